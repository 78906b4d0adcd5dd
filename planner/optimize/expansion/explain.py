"""Why a plan is as it is: what its standard implies, what each candidate is worth, and what other standards cost."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from planner.core.estimate import Estimate
from planner.optimize.expansion.assess import Assessment, assess
from planner.optimize.expansion.candidates import NewStore
from planner.optimize.expansion.decisions import USUAL_STORAGE_H, Design
from planner.optimize.expansion.master import Master
from planner.optimize.expansion.problem import COSTS, Limits, Measure, Plan, is_risk
from planner.optimize.expansion.solve import Solver
from planner.reliability.statistics import SYSTEM

_DURATIONS_H = (1.0, 2.0, 8.0, 24.0, 100.0)
_FACTORS = (0.5, 0.25, 2.0, 4.0)
_ROUGH_YEARS, _ROUGH_TOLERANCE = 4000, 0.01


class Worth(NamedTuple):
    """Of one more MW of a candidate, or of a row that may close, in one period."""

    name: str
    table: str
    duration_h: float
    """Of a store: as it is built, or else the one at which it comes nearest to paying."""
    credit: Estimate | None
    cost: float
    """A year, as is the next."""
    value: float


class Explainer:
    def __init__(self, solver: Solver) -> None:
        self._solver, self._problem = solver, solver.trials.problem
        self._found = solver.search.look_at(solver.plan)
        self._prices = Master(self._problem, solver.search.guides, solver.aims).prices(solver.plan)
        for number, period in enumerate(self._problem.periods):
            risks = [measure for measure in period.limits if is_risk(measure)]
            is_priced = period.economics.lost_load_per_mwh or any(self._prices[number, one] > 0 for one in risks)
            if risks and not is_priced:
                tightest = max(risks, key=lambda one: self._found[number].figures[one].value / period.limits[one])
                self._prices[number, tightest] = self._price_of_the_next_step(number, tightest)

    def _price_of_the_next_step(self, number: int, measure: Measure) -> float:
        """Where whole units leave room below the limits: the least that a candidate asks for lowering this measure."""
        design, found, prices = self._solver.plan[number], self._found[number], []
        guide = next(cut for cut in found.guides if cut.measure == measure)
        for name, steps in self._steps(number, design, USUAL_STORAGE_H).items():
            gain = -sum(step * guide.slope_above(place, design[place]) for place, step in steps.items())
            if gain > 0 and all(design[place] < self._problem.periods[number].decisions[place].most for place in steps):
                worth = self._worth(number, name, found, USUAL_STORAGE_H)
                prices.append(max(worth.cost - worth.value, 0.0) / gain)
        return min(prices, default=0.0)

    def price(self, number: int, measure: Measure) -> float:
        """What one less of its limit would cost a year, in what is built."""
        return self._prices[number, measure]

    def implied_prices(self, number: int) -> dict[str, Estimate]:
        """By scope: the price of lost load at which the plan would be chosen without its limits on risk.

        It is what one MWh less costs, with the fuel for that MWh, if the limits are tightened in proportion.
        """
        period, figures = self._problem.periods[number], self._found[number].figures
        paid_share, totals = self._solver.verdict.judged[number].paid_share, {SYSTEM: 0.0}
        for measure in filter(is_risk, period.limits):
            for scope in dict.fromkeys((SYSTEM, measure.scope)):
                totals[scope] = totals.get(scope, 0.0) + self._prices[number, measure] * figures[measure].value
        given, prices = max(period.economics.lost_load_per_mwh or 0.0, period.worst.cost), {}
        for scope, total in totals.items():
            if (eens := figures[Measure("eens", scope)]).value and (total > 0 or period.economics.lost_load_per_mwh):
                price = total / (paid_share * eens.value)
                prices[scope] = Estimate(given + price, price * eens.error / eens.value or None)
        return prices

    def worths(self, number: int) -> list[Worth]:
        design, period = self._solver.plan[number], self._problem.periods[number]
        worths = []
        for name, steps in self._steps(number, design, USUAL_STORAGE_H).items():
            options = [self._worth(number, name, self._found[number], USUAL_STORAGE_H)]
            if len(steps) == 2 and not min(design[place] for place in steps):
                options += [
                    self._worth(number, name, self._with_traces(number, hours), hours) for hours in _DURATIONS_H
                ]
            if any(period.decisions[place].most for place in steps):
                worths.append(max(options, key=lambda one: one.value / (one.cost or 1.0)))
        return worths

    def _with_traces(self, number: int, hours: float) -> Assessment:
        trials, design = self._solver.trials, self._solver.plan[number]
        years, period = min(self._solver.years, _ROUGH_YEARS), self._problem.periods[number]
        find = partial(assess, period, design, trials.sample(number, years), trials.context, hours)
        return trials.remembered((number, design, years, hours), find)

    def _steps(self, number: int, design: Design, trace_h: float) -> dict[str, dict[int, float]]:
        """By name: the steps of each of its decisions that make one more MW."""
        steps: dict[str, dict[int, float]] = {}
        for place, decision in enumerate(self._problem.periods[number].decisions):
            if decision.mw:
                steps[decision.name] = {place: 1 / decision.mw}
            elif isinstance(decision.item, NewStore):
                power_mw, energy_mwh = design[place - 1 : place + 1]
                steps[decision.name][place] = energy_mwh / power_mw if power_mw and energy_mwh else trace_h
        return steps

    def _worth(self, number: int, name: str, found: Assessment, trace_h: float) -> Worth:
        design, decisions = self._solver.plan[number], self._problem.periods[number].decisions
        steps = self._steps(number, design, trace_h)[name]
        cost = sum(step * self._problem.yearly_costs[number, place] for place, step in steps.items())
        value = 0.0
        for cut in found.guides:
            gain = -sum(step * cut.slope_above(place, design[place]) for place, step in steps.items())
            value += gain * (1.0 if cut.measure in COSTS else self._prices[number, cut.measure])
        duration_h = sum(step * decisions[place].mwh for place, step in steps.items()) or math.nan
        return Worth(name, decisions[min(steps)].table, duration_h, found.credit(steps), float(cost), value)


def other_standards(solver: Solver) -> Iterator[tuple[float, Plan, float]]:
    """Rougher plans for multiples of the limits on risk: each multiple, its plan and what that costs more."""
    search = solver.trials.search(min(solver.years, _ROUGH_YEARS), solver.plan)
    search.learn_from(solver.search, solver.plan)
    pairs = list(zip(search.look_at(solver.plan), solver.search.look_at(solver.plan), solver.aims, strict=True))

    def limit(measure: Measure, aim: float, rough: Assessment, fine: Assessment, factor: float) -> float:
        """The smaller sample is brought to agree with the larger at the plan."""
        if not is_risk(measure):
            return aim
        own, truer = rough.figures[measure].value, fine.figures[measure].value
        return aim * factor * (own / truer if own and truer else 1.0)

    def limits(factor: float) -> Limits:
        return tuple({one: limit(one, aims[one], rough, fine, factor) for one in aims} for rough, fine, aims in pairs)

    for factor in _FACTORS:
        plan = search.descend(limits(factor), _ROUGH_TOLERANCE, is_exhaustive=False)
        if not search.excess(plan, limits(factor)):
            yield factor, plan, search.cost(plan).value - search.cost(solver.plan).value
