"""A plan and a proven bound, by cutting planes on the cost with derated turbines.

That cost is convex in each situation's wind and never above the multi-state cost, so its minimum bounds
every plan. The plans that the cuts yield are then polished with the multi-state model.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from pyomo import core as pyo
from scipy import sparse

from planner.core.arrays import Floats, Ints
from planner.optimize.milp.highs import Program
from planner.optimize.milp.limits import Deadline, relative_gap
from planner.optimize.milp.matrix import compile_model
from planner.optimize.siting.problem import SLACK, Siting

_MOST_ROUNDS = 200
_MOST_TRIED = 300


@dataclass(frozen=True, eq=False)
class Bounded:
    plan: Ints | None
    bound: float
    converged: bool
    rounds: int


def _most_turbines(siting: Siting) -> Floats:
    limits = siting.limits
    most = (
        np.minimum(limits.most_mw, math.inf if limits.total_mw is None else limits.total_mw)[:, None] / siting.size_mw
    )
    if limits.budget is not None:
        most = np.minimum(most, limits.budget / np.maximum(siting.capital, 1e-9))
    return np.floor(np.minimum(most, 1e6) + SLACK)


def _model(siting: Siting, money: float) -> Any:
    limits, most = siting.limits, _most_turbines(siting)
    sites, types, situations = (range(n) for n in siting.output.shape)
    m = pyo.ConcreteModel()
    m.count = pyo.Var(sites, types, within=pyo.NonNegativeIntegers, bounds=lambda _, s, k: (0, most[s, k]))
    m.wind_mw = pyo.Var(situations, within=pyo.NonNegativeReals)
    m.risk_cost = pyo.Var(situations, within=pyo.NonNegativeReals)
    counts = list(m.count.values())

    def total(weights: Floats) -> Any:
        return pyo.quicksum(
            float(w) * n for w, n in zip(np.broadcast_to(weights, most.shape).ravel(), counts, strict=True)
        )

    def capacity(site: int) -> Any:
        return pyo.quicksum(float(siting.size_mw[k]) * m.count[site, k] for k in types)

    m.wind_is_derated_output = pyo.Constraint(
        situations, rule=lambda _, j: m.wind_mw[j] == total(siting.derated_mw[:, j].reshape(most.shape))
    )
    m.site_within_limits = pyo.Constraint(
        sites, rule=lambda _, s: (float(limits.least_mw[s]), capacity(s), min(float(limits.most_mw[s]), 1e15))
    )
    if limits.total_mw is not None:
        m.total_is_met = pyo.Constraint(expr=total(siting.size_mw) == limits.total_mw)
    if limits.budget is not None:
        m.within_budget = pyo.Constraint(expr=total(siting.capital / money) <= limits.budget / money)
    if limits.max_types is not None:
        m.chosen = pyo.Var(sites, types, within=pyo.Binary)
        m.only_chosen_types = pyo.Constraint(
            sites, types, rule=lambda _, s, k: m.count[s, k] <= float(most[s, k]) * m.chosen[s, k]
        )
        m.few_types = pyo.Constraint(sites, rule=lambda _, s: pyo.quicksum(m.chosen[s, :]) <= limits.max_types)
    m.cost = pyo.Objective(expr=total(siting.yearly_cost / money) + pyo.quicksum(m.risk_cost.values()))
    return m


def cutting_planes(siting: Siting, gap: float, deadline: Deadline) -> Bounded:
    count = len(siting.situations.hours)
    money = max(float(siting.risk_cost(np.zeros(count))[0].sum()), float(siting.yearly_cost.max()), 1e-6) / 1e4
    model = _model(siting, money)
    compiled = compile_model(model)
    turbines, wind, risk = (compiled.columns(variable) for variable in (model.count, model.wind_mw, model.risk_cost))
    master = Program(compiled.matrix, relaxed=True)
    plans: list[Ints] = []
    best, bound, start, whole = math.inf, 0.0, None, False
    for rounds in range(1, _MOST_ROUNDS + 1):
        # One plan is sought even when the time is up.
        found = master.solve(
            gap / 2, deadline.left if plans else math.inf if not whole else max(deadline.left, 5), start
        )
        if found.is_infeasible:
            return Bounded(None, math.inf, True, rounds)
        bound = max(bound, found.bound * money)
        if not found.found:
            break
        counts = np.round(found.x[turbines]) if whole else found.x[turbines]
        wind_mw = counts @ siting.derated_mw
        cost, slope = siting.risk_cost(wind_mw)
        value = float(counts.reshape(-1, len(siting.turbines)).sum(axis=0) @ siting.yearly_cost + cost.sum())
        entries = (
            np.concatenate([np.ones(count), -slope / money]),
            (np.tile(np.arange(count), 2), np.concatenate([risk, wind])),
        )
        master.add_rows(
            sparse.coo_array(entries, (count, master.width)), (cost - slope * wind_mw) / money, np.full(count, np.inf)
        )
        if whole:
            plans.append(counts.reshape(-1, len(siting.turbines)).astype(np.int64))
            if value < best:
                best, start = value, found.x.copy()
                start[risk] = cost / money
            if relative_gap(best, bound) <= gap + 1e-9 or not deadline.left:
                break
        elif relative_gap(value, bound) <= gap / 10 + 1e-9 or rounds > _MOST_ROUNDS / 4 or not deadline.left:
            # Cuts are cheap while counts may be fractions, so most are made before the first whole plan.
            master.require_whole(compiled.matrix.integer)
            whole = True
    polished = [polish(siting, plan, deadline) for plan in sorted(plans, key=siting.objective)[:3]]
    return Bounded(
        min(polished, key=siting.objective, default=None), bound, relative_gap(best, bound) <= gap + 1e-9, rounds
    )


def _moves(siting: Siting, plan: Ints) -> Iterator[tuple[int, int, Ints, Ints]]:
    """Turbines taken from one place, and for each other place the number that may be put there instead."""
    places, sizes = np.arange(plan.size), np.tile(siting.size_mw, len(plan))
    yield 0, 0, places, np.ones(plan.size, np.int64)
    for source in np.flatnonzero(plan).tolist():
        have, size = int(plan.flat[source]), sizes[source]
        exchanges = {Fraction(size / other).limit_denominator(50).denominator for other in siting.size_mw}
        for taken in sorted({n for n in (1, 2, *exchanges, have) if n <= have}):
            yield source, taken, places[:1], np.zeros(1, np.int64)
            for rounding in (np.floor, np.ceil):
                yield source, taken, places, rounding(np.round(taken * size / sizes, 6)).astype(np.int64)


def polish(siting: Siting, plan: Ints, deadline: Deadline) -> Ints:
    """Move turbines while that helps. A move whose derated cost is no better cannot, and is not tried."""
    best, prices = siting.objective(plan), np.tile(siting.yearly_cost, len(plan))
    while deadline.left:
        wind_mw, hopeful = plan.ravel() @ siting.derated_mw, set()
        slope = siting.risk_cost(wind_mw)[1]
        now, margin = plan.ravel() @ prices + siting.risk_cost(wind_mw)[0].sum(), prices + siting.derated_mw @ slope
        for source, taken, places, added in _moves(siting, plan):
            floor = now - taken * margin[source] + added * margin[places]
            hopeful |= {(floor[i], source, taken, places[i], added[i]) for i in np.flatnonzero(floor < best).tolist()}
        improved, tried = None, 0
        for floor_cost, source, taken, place, count in sorted(hopeful):
            if floor_cost >= best or tried == _MOST_TRIED:
                break
            other = plan.copy()
            other.flat[source] -= taken
            other.flat[place] += count
            if not siting.violation(other):
                tried += 1
                if (value := siting.objective(other)) < best * (1 - 1e-9):
                    best, improved = value, other
        if improved is None:
            break
        plan = improved
    return plan


def conflict(siting: Siting, site_names: list[str]) -> str:
    """Why no plan meets the limits."""
    limits = siting.limits
    least, most = float(limits.least_mw.sum()), float(limits.most_mw.sum())
    if limits.total_mw is not None and not least - SLACK <= limits.total_mw <= most + SLACK:
        side = f"min_mw add up to {least:g}" if limits.total_mw < least else f"max_mw add up to {most:g}"
        return f"objectives.total_mw is {limits.total_mw:g} MW, but the sites' {side} MW"
    needed = max(least, limits.total_mw or 0) * float((siting.capital / siting.size_mw).min())
    if limits.budget is not None and limits.budget < needed:
        return (
            f"objectives.budget is {limits.budget:,.0f}, but the capacity that is required costs {needed:,.0f} or more"
        )
    others = np.arange(len(site_names))
    loosened = {
        "objectives.total_mw": replace(limits, total_mw=None),
        "objectives.budget": replace(limits, budget=None),
        "objectives.max_types": replace(limits, max_types=None),
    } | {
        f"min_mw and max_mw of {name}": replace(
            limits, least_mw=limits.least_mw * (others != s), most_mw=np.where(others == s, np.inf, limits.most_mw)
        )
        for s, name in enumerate(site_names)
    }
    culprits = [
        name
        for name, looser in loosened.items()
        if not Program(compile_model(_model(replace(siting, limits=looser), 1.0)).matrix).solve(1.0, 5).is_infeasible
    ]
    return f"whole turbines cannot meet these together: {', '.join(culprits) or 'the limits of the sites'}"
