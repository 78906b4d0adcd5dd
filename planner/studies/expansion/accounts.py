"""What a plan costs and emits, from fresh samples."""

from typing import Any, NamedTuple

import numpy as np

from planner.core.estimate import Estimate
from planner.economics.costs import asset_as_built, yearly_cost
from planner.optimize.expansion.assess import Assessment, Costed, add_running
from planner.optimize.expansion.decisions import USUAL_STORAGE_H
from planner.optimize.expansion.levers import Levers
from planner.optimize.expansion.problem import CO2, EENS, Plan
from planner.optimize.expansion.trials import Judged, Trials
from planner.reliability.slopes.sample import GROUPS, mean_and_error

_LEAST_STEPS = 9000
_MOST_COSTED_YEARS = 100_000


class Account(NamedTuple):
    """Of one period, a year."""

    figures: dict[str, Estimate]
    rows: list[dict[str, Any]]
    """By component."""
    refill_cost: float
    """Of what stores and demand response supply."""


def settle(trials: Trials, plan: Plan, judged: list[Judged]) -> list[Account]:
    return [_settle(trials, plan, number, found) for number, found in enumerate(judged)]


def annual_cost(trials: Trials, plan: Plan, judged: list[Judged]) -> Estimate:
    return levelled(trials, [account.figures["annual_cost"] for account in settle(trials, plan, judged)])


def levelled(trials: Trials, figures: list[Estimate]) -> Estimate:
    """The periods' yearly figures as one equal payment."""
    return _sum_of([one.scaled(weight) for one, weight in zip(figures, trials.problem.weights.tolist(), strict=True)])


def _sum_of(figures: list[Estimate]) -> Estimate:
    """They share some outages, so their errors are added."""
    value = sum(one.value for one in figures)
    lower = sum(one.value if one.lower is None else one.lower for one in figures)
    upper = sum(one.value if one.upper is None else one.upper for one in figures)
    return (
        Estimate(value, sum(one.std_error or 0.0 for one in figures), lower, upper)
        if lower < upper
        else Estimate(value)
    )


def _estimate(value: float, error: float) -> Estimate:
    return Estimate.normal(value, error, GROUPS) if error else Estimate(value)


def _settle(trials: Trials, plan: Plan, number: int, judged: Judged) -> Account:
    period, owning = trials.problem.periods[number], _owning_costs(trials, plan, number)
    eens, price = judged.indices[EENS], period.economics.lost_load_per_mwh or 0.0
    figures = {"ownership_cost": Estimate(sum(owning.values()))}
    rows = {name: {"component": name, "ownership_cost_per_year": cost} for name, cost in owning.items()}
    refill = 0.0
    if period.is_dispatched:
        costed = trials.remembered((number, plan[number], "costs"), lambda: _dispatch(trials, plan, number, judged))
        figures |= _running_figures(trials, number, costed, judged)
        running = figures["running_cost"].value
        energies, costs = (by_group.mean(axis=0).tolist() for by_group in costed.dispatched[:2])
        for name, energy_mwh, cost in zip(costed.names, energies, costs, strict=False):
            if energy_mwh or name in rows:
                row = rows.setdefault(name, {"component": name, "ownership_cost_per_year": 0.0})
                row["running_cost_per_year"] = row.get("running_cost_per_year", 0.0) + cost
                row["energy_mwh_per_year"] = row.get("energy_mwh_per_year", 0.0) + energy_mwh
        if (refill := running - sum(costs[:-1])) > 1e-9 * abs(running):
            rows["\0refill"] = {"component": "stores and demand response", "running_cost_per_year": refill}
    if price:
        figures["lost_load_cost"] = lost = eens.scaled(price * judged.paid_share)
        rows["\0lost"] = {"component": "lost load", "running_cost_per_year": lost.value}
    annual = _sum_of([figure for name, figure in figures.items() if name.endswith("_cost")])
    return Account({"annual_cost": annual} | figures, list(rows.values()), refill)


def _owning_costs(trials: Trials, plan: Plan, number: int) -> dict[str, float]:
    period = trials.problem.periods[number]
    years, decided = period.scenarios.record.timeline.span_years, {one.name for one in period.decisions}
    rows = [row for row in period.existing.owned if row.is_present and row.name not in decided]
    costs = {row.name: yearly_cost(asset_as_built(row), period.economics, years).total for row in rows}
    owned = zip(period.decisions, plan[number], trials.problem.owning_costs(plan)[number].tolist(), strict=True)
    for decision, size, cost in owned:
        if size:
            costs[decision.name] = costs.get(decision.name, 0.0) + cost
    return costs


def _dispatch(trials: Trials, plan: Plan, number: int, judged: Judged) -> Costed:
    sample = trials.sample(number, min(judged.years, _MOST_COSTED_YEARS), "costs")
    levers = Levers(trials.problem.periods[number], plan[number], sample, USUAL_STORAGE_H)
    return add_running(Assessment(), levers, trials.context, np.zeros(GROUPS), max(len(sample.timeline), _LEAST_STEPS))


def _running_figures(trials: Trials, number: int, costed: Costed, judged: Judged) -> dict[str, Estimate]:
    """The merit order charges all load that generation leaves. Here only what stores and shifted load supply is."""
    period, dispatched = trials.problem.periods[number], costed.dispatched
    timeline = period.scenarios.record.timeline
    left_mwh = dispatched.energy_mwh[:, -1]
    lost_mwh = judged.indices[EENS].value * timeline.years / timeline.cost_years
    supplied = max(1 - lost_mwh / left_mwh.mean(), 0.0) if costed.has_stores and left_mwh.any() else 0.0
    left = np.column_stack([dispatched.cost[:, -1], np.outer(left_mwh, period.worst[1:])])
    cost, co2, fossil = (dispatched.amounts - (1 - supplied) * left).T
    served = dispatched.energy_mwh.sum(axis=1) - (1 - supplied) * left_mwh
    by_group = {
        "running_cost": cost,
        "co2": co2,
        "renewable_share": (1 - fossil / np.where(served > 0, served, 1.0)).round(12).clip(0),
    }
    figures = {metric: _estimate(*mean_and_error(values)) for metric, values in by_group.items()}
    return figures | ({"co2_price": Estimate(costed.carbon_price)} if CO2 in period.limits else {})
