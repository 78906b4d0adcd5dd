"""What a design saves against building nothing."""

import numpy as np

from planner.core.calendar import Timeline
from planner.core.estimate import Estimate
from planner.economics.costs import Economics
from planner.results.outcome import Outcome
from planner.studies.common.cash_flow import CashFlow
from planner.studies.common.year import Year

NOTHING_BUILT = "nothing-built"
_RATES = np.geomspace(0.2, 101, 400) - 1
"""Between which a rate of return is sought."""


def serves_as_much(year: Year, other: Year, economics: Economics) -> bool:
    """Or pays for what it leaves unserved, so that the two costs can be compared."""
    own_mwh, other_mwh = (float(one.schedule.horizon.hours @ one.schedule.unserved_mw) for one in (year, other))
    return economics.lost_load_per_mwh is not None or own_mwh <= other_mwh + 1e-7 * year.schedule.horizon.demand_mwh


def report_savings(outcome: Outcome, built: Year, nothing: Year, timeline: Timeline, economics: Economics) -> None:
    before, after = nothing.accounts(economics), built.accounts(economics)
    without = Estimate.bounded(before.total, nothing.least_cost(economics), before.total)
    saving = without.scaled(1, -after.total)
    outcome.report({"annual_cost": without, "npc": without.scaled(economics.present_worth)}, NOTHING_BUILT)
    outcome.report({"saving": saving, "npv": saving.scaled(economics.present_worth)})
    if "bill" in before.amounts:
        outcome.report({"bill": before.amounts["bill"]}, NOTHING_BUILT)
        outcome.report({"bill_saving": before.amounts["bill"] - after.amounts["bill"]})
    if economics.convention == "once":
        return
    gains = CashFlow.of(nothing, timeline, economics).less(CashFlow.of(built, timeline, economics))
    flows = gains.table(economics.real_rate)
    outcome.tables["savings"] = {
        "year": flows["year"],
        "saving": flows["total"],
        "cumulative_saving": np.cumsum(flows["total"]),
        "present_value": flows["present_value"],
    }
    if flows["total"][0] < -1e-9 * sum(abs(one.amount) for one in gains.lumps):
        figures = {"irr": internal_rate(gains), "payback": payback_years(gains)}
        outcome.report({"investment": -flows["total"][0]} | {k: v for k, v in figures.items() if v is not None})


def internal_rate(gains: CashFlow) -> float | None:
    """The highest real rate at which the gains are worth nothing, if they are worth more at the rates just below it."""
    from scipy.optimize import brentq

    def worth(rate: float) -> float:
        return float(gains.present_values(rate).sum())

    with np.errstate(over="ignore", invalid="ignore"):
        for lower, higher in zip(_RATES[-2::-1], _RATES[:0:-1], strict=True):
            if worth(lower) > 0:
                return float(brentq(worth, lower, higher, xtol=1e-12)) if worth(higher) <= 0 else None
    return None


def payback_years(gains: CashFlow) -> float | None:
    """When the gains, undiscounted and without salvage, have covered the payments for good."""
    lumps = sorted((one.time_years, one.amount) for one in gains.lumps if one.part != "salvage")
    running = np.cumsum([0, *(sum(gains.running.values()) * np.diff(gains.ends))])
    times = np.unique([*gains.ends, *(time for time, _ in lumps)])
    paid = np.cumsum([0, *(amount for _, amount in lumps)])[
        np.searchsorted([time for time, _ in lumps], times, "right")
    ]
    earned = np.interp(times, gains.ends, running)
    # From each time to the next, the balance moves along a straight line.
    opening, closing = earned[:-1] + paid[:-1], earned[1:] + paid[:-1]
    if closing[-1] < 0:
        return None
    last = np.flatnonzero((opening < 0) | (closing < 0))[-1]
    share = opening[last] / (opening[last] - closing[last]) if closing[last] >= 0 else 1.0
    return float(times[last] + share * (times[last + 1] - times[last]))
