"""What the owner of a site asks of its schedule: the bills, what foresight is worth, and what ageing changes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.core.calendar import Timeline
from planner.core.estimate import Estimate
from planner.economics.ageing import aged
from planner.economics.costs import Economics
from planner.operation.peak_shaving import shave_peaks
from planner.operation.rules import beginning_at, follow_rule, unfollowed_keys, verify_rule
from planner.optimize.milp.limits import Deadline, OutOfTime
from planner.results.outcome import Outcome
from planner.scenarios.horizons import Horizon
from planner.studies.common import schedule_tables
from planner.studies.common.savings import report_savings, serves_as_much
from planner.studies.common.year import Year
from planner.system.system import System

PEAK_SHAVING = "peak-shaving"
_SHAVING_S_PER_STEP = 3e-4
HEADLINES = ("survival_probability", "resilience_premium", "bill", "saving", "npv", "irr", "payback", "saving_kept")
TABLES = {
    "bills": "With a tariff: each month's bill at its prices, in its parts.",
    "savings": "Against building nothing: what is saved in each year, in real terms.",
}


def report_site(outcome: Outcome, year: Year, nothing: Year | None, timeline: Timeline, economics: Economics) -> None:
    """`nothing` is the site with nothing built, if it has any supply then."""
    if nothing and not serves_as_much(nothing, year, economics):
        nothing = None
    if nothing:
        report_savings(outcome, year, nothing, timeline, economics)
    outcome.tables["bills"] = schedule_tables.bill_table(year.schedule, nothing.schedule if nothing else None)


def report_tariff_error(outcome: Outcome, error: float, cost: float, gap: float) -> None:
    """`gap` is the one that was asked for."""
    outcome.report({"tariff_error": error})
    if error > gap * abs(cost):
        outcome.warnings.append(
            f"the optimiser could only bound this tariff's tiers, by bills that are {error:.4g} a year too low; "
            "all costs are those of the true bills, and the gap includes the difference"
        )


def can_shave_peaks(system: System, horizon: Horizon) -> bool:
    has_means = any(table in ("storage", "units") for table, _ in system.present())
    return bool(horizon.meter and has_means and not any(unfollowed_keys(system)))


def without_foresight(best: Year, economics: Economics, deadline: Deadline) -> Year:
    """The same site under peak shaving, from the charge with which its optimised schedule begins."""
    system, horizon = best.system, best.schedule.horizon
    steps = len(horizon) * (horizon.turns_a_year if horizon.recurs else 1)
    if deadline.left_to_finish < _SHAVING_S_PER_STEP * steps:
        raise OutOfTime
    if system.operation.storage_end == "cyclic":
        system = beginning_at(system, best.schedule.energy_mwh[:, -1])
    schedule = shave_peaks(system, horizon, economics)
    verify_rule(system, horizon, schedule)
    return Year(best.system, schedule, converter=best.converter)


def report_foresight(outcome: Outcome, rule: Year, best: Year, economics: Economics) -> None:
    """The saving is over load following with the stores idle, so that what PV saves does not flatter the rule."""
    idle_system = best.system.model_copy(update={"storage": ()})
    idle = Year(idle_system, follow_rule(idle_system, best.schedule.horizon, economics, None))
    by_rule, by_foresight = rule.accounts(economics), best.accounts(economics)
    figures = {name: by_rule.amounts[name] for name in ("bill", "demand_charge", "unserved_energy")}
    outcome.report({"annual_cost": by_rule.total} | figures, PEAK_SHAVING)
    least = best.least_cost(economics)
    outcome.report({"foresight_cost": Estimate.bounded(by_foresight.total, least, by_foresight.total)})
    saving = idle.running_cost(economics) - best.running_cost(economics)
    is_comparable = serves_as_much(rule, best, economics) and serves_as_much(idle, best, economics)
    if is_comparable and saving > 1e-6 * abs(by_foresight.total):
        kept = saving - max(by_rule.total - by_foresight.total, 0.0)
        shares = kept / saving, kept / (saving + by_foresight.total - least)
        outcome.report({"saving_kept": Estimate.bounded(shares[0], min(shares), max(shares))})


def report_fade(
    outcome: Outcome, new: System, horizon: Horizon, economics: Economics, run: Callable[[System, Horizon], Year]
) -> None:
    """The error of costing all years at the mean age, for which the horizon is. `new` has not yet faded."""
    mean = aged(new, economics)

    def at(deviations: float) -> Year:
        system = aged(new, economics, deviations)
        pairs = zip(system.wind_and_pv, mean.wind_and_pv, strict=True)
        shares = np.array([(1 - plant.losses) / (1 - usual.losses) for plant, usual in pairs])
        return run(system, replace(horizon, output=horizon.output * shares[:, None]))

    young, middle, old = at(-1), at(0), at(1)
    costs = [year.accounts(economics).total for year in (young, middle, old)]
    outcome.report({"fade_error": (costs[0] + costs[2]) / 2 - costs[1]})
    if not serves_as_much(old, middle, economics):
        outcome.warnings.append(
            "equipment that fades is taken at its mean age; when it is older, more load goes unserved"
        )
