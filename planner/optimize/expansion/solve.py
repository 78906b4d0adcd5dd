"""The whole method: search on small samples, select and judge on fresh ones, and bound on yet another."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

from pydantic import Field

from planner.core.estimate import Estimate
from planner.core.model import Model, Whole
from planner.optimize.expansion import allowances
from planner.optimize.expansion.allowances import doubling, errors_for, is_precise, moved, sampling_errors
from planner.optimize.expansion.assess import NOTHING
from planner.optimize.expansion.bound import Spread, Yardstick, most_saving
from planner.optimize.expansion.problem import EENS, LOST, Limits, Plan, Problem, is_risk
from planner.optimize.expansion.search import Search
from planner.optimize.expansion.trials import Judged, Trials
from planner.optimize.targets import upper_bound
from planner.reliability.monte_carlo import Start

_FIRST_YEARS, _FEWEST_YEARS, _MOST_SEARCH_YEARS, _MOST_YEARS = 128, 4_000, 32_000, 1_000_000
_FEWEST_FINAL_YEARS, _MOST_FINAL_YEARS = 20_000, 4_000_000
_SHARE_WITH_RANDOM_WEATHER = 0.1
_FEW_STEPS, _FACTOR_FOR_FEW_STEPS = 200, 5
_SEARCH_ERROR, _ROUGH_ERROR = 0.04, 0.15
# Shares of the gap: for the search, for the allowance of the verdict, and for that of the bound.
_FOR_THE_SEARCH, _FOR_THE_VERDICT, _FOR_THE_BOUND = 0.12, 0.45, 0.2
_SPARE_ERRORS = 2.0
"""By which a plan must clear the selection, so that it seldom fails the verdict."""
_SELECTIONS, _VERDICTS, _ATTEMPTS = 5, 3, 3
_FIRST_SHARE = 0.7
"""Each verdict, and each bound, takes this share of what is left of the chance that one is wrong."""
_SMALL_MOVE, _SMALL_UNIT = 0.1, 0.01
"""Shares of a risk and of the peak load."""
_LIKE_THE_BEST = 0.97


class Effort(Model):
    """How close to the optimum a plan must be, and on how many years."""

    gap: Annotated[float, Field(ge=0, lt=1)] = 0.01
    """Go on until the plan is shown to be within this share of the least cost."""
    years: Annotated[Whole, Field(ge=1, le=10**9)] | None = None
    """Years for the bound, and the most for the search. Default: [as the gap needs](expansion.md#samples)."""
    final_years: Annotated[Whole, Field(ge=100, le=10**10)] | None = None
    """Fresh years for the verdict. Default: as the gap needs."""
    start: Start = "stationary"
    """The state of components when a pass begins."""


class Verdict(NamedTuple):
    plan: Plan
    judged: list[Judged]
    bounds: Limits
    """One-sided, of each risk that has a limit."""
    passes: bool


def reach_of(cost: Estimate) -> float:
    """The longer side of its interval. Shortfalls that were seldom seen make that the upper one."""
    return max((abs(end - cost.value) for end in (cost.lower, cost.upper) if end is not None), default=0.0)


@dataclass
class Solver:
    trials: Trials
    effort: Effort
    confidence: float
    cost_of: Callable[[Plan, list[Judged]], Estimate]
    """The yearly cost that will be reported for a plan. The gap must leave room for its error."""
    search: Search = field(init=False)
    years: float = field(init=False)
    """Of the search's sample."""
    aims: Limits = field(init=False)
    """The limits on that sample."""
    plan: Plan = field(init=False)
    verdict: Verdict = field(init=False)
    final_years: float = 0.0
    most_saving: float = math.inf
    """That another plan could bring. It is −∞ if there is none within the limits."""
    bound_years: float = 0.0
    _verdicts: int = 0

    def solve(self, suggested: Plan) -> None:
        """The search also looks at the suggested plan, so its own is never worse."""
        self.aims = self.problem.limits
        self._find_a_first_plan(suggested)
        self._select()
        self.verdict = self._pass_a_verdict()
        for attempt in range(1, _ATTEMPTS + 1):
            if not (self.can_be_bounded or self.clearly_misses) or self._is_bounded(attempt):
                break
            self._search_on_more_years()

    @property
    def problem(self) -> Problem:
        return self.trials.problem

    @property
    def is_random(self) -> bool:
        return any(period.is_random for period in self.problem.periods)

    @property
    def can_be_bounded(self) -> bool:
        """LOLE is not convex, so a bound needs a limit on EENS or a price beside it."""
        return all(
            period.economics.lost_load_per_mwh or any(measure.metric == "eens" for measure in period.limits)
            for period in self.problem.periods
        )

    @property
    def sampling_is_to_blame(self) -> bool:
        """For a gap that is left. If not, the bound sees less risk in the plan than the simulation does."""
        for design, found, aims in zip(self.plan, self.search.look_at(self.plan), self.aims, strict=True):
            proven = {cut.measure: cut.at(design) for cut in found.proofs}
            for measure in (*aims, LOST) if not self.problem.is_all_whole else ():
                value = found.figures.get(measure, NOTHING).value
                if value > aims.get(measure, 0.0) / 3 and proven.get(measure, 0.0) < _LIKE_THE_BEST * value:
                    return False
        return self.is_random

    @property
    def clearly_misses(self) -> bool:
        limits = self.problem.limits
        widened = moved(limits, sampling_errors(self.search, limits), 4.0)
        return min(self.search.excess(self.plan, one) for one in (widened, self.aims)) > 0

    def _most(self, years: float) -> float:
        """Drawing weather is slow, and a pass through a short series is quick."""
        if any(period.scenarios.is_random for period in self.problem.periods):
            return years * _SHARE_WITH_RANDOM_WEATHER
        steps = max(len(period.scenarios.record.timeline) for period in self.problem.periods)
        return years * (_FACTOR_FOR_FEW_STEPS if steps <= _FEW_STEPS else 1)

    @property
    def _tolerance(self) -> float:
        return max(_FOR_THE_SEARCH * self.effort.gap, 1e-5) if self.is_random else min(self.effort.gap / 2, 1e-6)

    @property
    def _worth_of_the_gap(self) -> float:
        return self.effort.gap * abs(self.search.cost(self.plan).value)

    def _level(self, number: int) -> float:
        """The confidence of the verdict, or of the bound, that comes in this place."""
        return 1 - (1 - self.confidence) * _FIRST_SHARE * (1 - _FIRST_SHARE) ** (number - 1)

    # The search

    def _find_a_first_plan(self, suggested: Plan) -> None:
        """Each sample begins with the plan of a smaller one, on which designs far from the best cost little time."""
        most = min(self.effort.years or math.inf, _MOST_SEARCH_YEARS) if self.is_random else 1
        self.plan, self.years = tuple(period.as_it_is for period in self.problem.periods), min(_FIRST_YEARS, most)
        self.search, fewest = self.trials.search(self.years, self.plan), min(_FEWEST_YEARS, most)
        self.search.look_at(suggested)
        while True:
            self.plan = self.search.descend(self.aims, max(self._tolerance, 0.01 * (self.years < fewest)))
            growth = 8.0 if self.years < fewest else min((self._relative_error() / _SEARCH_ERROR) ** 2, 8)
            if self.years >= most or (self.years >= fewest and (growth <= 2 or self.clearly_misses)):
                return
            self._move_to(min(math.ceil(growth * self.years), fewest if self.years < fewest else most))

    def _move_to(self, years: float) -> None:
        earlier, self.search, self.years = self.search, self.trials.search(years, self.plan), years
        self.search.learn_from(earlier, self.plan)

    def _relative_error(self) -> float:
        errors = [error for own in sampling_errors(self.search, self.aims) for error in own.values()]
        lost = [found.figures.get(LOST, NOTHING) for found in self.search.look_at(self.plan)]
        return max([0.0, *errors, *(figure.error / figure.value for figure in lost if figure.value)])

    def _search_on_more_years(self) -> None:
        """A plan that has passed gives way only to another that does."""
        before = self.verdict
        self.final_years = self.effort.final_years or min(3 * self.final_years, self._most(_MOST_FINAL_YEARS))
        self._move_to(min(3 * self.years, self._most(_MOST_YEARS)))
        self.aims = self.problem.limits
        self._aim_by(before.judged)
        self._select()
        self.verdict = self._pass_a_verdict()
        if before.passes and not self.verdict.passes:
            self.verdict, self.plan = before, before.plan

    # The selection and the verdict

    def _select(self) -> None:
        """Correct the limits of the search by what a larger sample finds, until its best plan passes there."""
        if self.clearly_misses or not self.is_random:
            self.final_years = self.effort.final_years or _FEWEST_FINAL_YEARS if self.is_random else 1
            return
        self.final_years = self.effort.final_years or self._years_for_the_verdict()
        if (years := self._years_to_see_the_risk()) > self.years:
            self._move_to(years)
            self.plan = self.search.descend(self.aims, self._tolerance)
            return self._select()
        judged: set[Plan] = set()
        while len(judged) < _SELECTIONS and self.plan not in judged and any(self.aims):
            judged.add(before := self.plan)
            self._aim_by(self.trials.judge(before, self.final_years, f"selection {self._verdicts}"))
            if self._is_near(before):
                break

    def _years_to_see_the_risk(self) -> float:
        """More than the search has, if shortfalls that matter are so rare that it has seen hardly any."""
        years, most = self.years, self.effort.years or self._most(_MOST_YEARS)
        for number, (period, own) in enumerate(zip(self.problem.periods, self.search.look_at(self.plan), strict=True)):
            seen = own.figures[EENS]
            if seen.value and seen.error <= 2 * _ROUGH_ERROR * seen.value:
                continue
            judged = self.trials.judge(self.plan, self.final_years, f"selection {self._verdicts}")[number]
            eens, price = judged.indices[EENS], (period.economics.lost_load_per_mwh or 0.0) * judged.paid_share
            matters = price * eens.value > _FOR_THE_SEARCH * self._worth_of_the_gap
            if matters or any(
                judged.indices[one].value > period.limits[one] / 2 for one in filter(is_risk, period.limits)
            ):
                years = max(years, 4 * self.years, judged.years * (eens.relative_error / _ROUGH_ERROR) ** 2)
        return min(math.ceil(years), most)

    def _aim_by(self, judged: list[Judged]) -> None:
        level = self._level(self._verdicts + 1)
        self.aims = allowances.aims(self.search, self.plan, judged, self.aims, level, _SPARE_ERRORS)
        self.plan = self.search.descend(self.aims, self._tolerance)

    def _is_near(self, other: Plan) -> bool:
        """On one sample the risks of like plans move together, so what a larger one found for one holds for both."""
        pairs = zip(self.search.look_at(self.plan), self.search.look_at(other), self.aims, strict=True)
        figures = [(new.figures[one].value, old.figures[one].value) for new, old, aims in pairs for one in aims]
        sizes = zip(self.problem.decisions * len(other), sum(self.plan, ()), sum(other, ()), strict=True)
        swapped_mw = max((abs(new - old) * one.mw for one, new, old in sizes if one.is_whole), default=0.0)
        is_alike = swapped_mw <= _SMALL_UNIT * self.problem.periods[0].peak_mw
        return is_alike and all(abs(new - old) <= _SMALL_MOVE * old for new, old in figures)

    def _years_for_the_verdict(self) -> float:
        limits, first = self.problem.limits, max(self.final_years, self.years, _FEWEST_FINAL_YEARS)
        judged = self.trials.judge(self.plan, first, f"selection {self._verdicts}")
        errors, by = allowances.judged_errors(judged, limits), errors_for(1 - self._level(1)) + _SPARE_ERRORS
        true_limits = allowances.aims(self.search, self.plan, judged, self.aims, 0.5, 0.0)
        # A sample without any shortfall bounds the risk only loosely, and in proportion to its size.
        bounds = zip(judged, self._bounds(judged, self._level(1)), limits, strict=True)
        unseen = [2 * bound[m] / own[m] for one, bound, own in bounds for m in bound if not one.indices[m].value]
        cost = self.cost_of(self.plan, judged)
        unsure, power = reach_of(cost), 0.5 if any(one.indices[EENS].value for one in judged) else 1.0
        for years in doubling(first, max(self._most(_MOST_FINAL_YEARS), first)):
            left = _FOR_THE_VERDICT * self.effort.gap * abs(cost.value) - unsure * (first / years) ** power
            tighter = moved(true_limits, errors, -by * math.sqrt(first / years))
            is_enough = years >= first * max(unseen, default=0) and left >= 0
            if is_enough and is_precise(self.search, true_limits, tighter, left):
                break
        return years

    def _bounds(self, judged: list[Judged], level: float) -> Limits:
        periods = zip(judged, self.problem.limits, strict=True)
        return tuple({m: upper_bound(one.indices[m], level) for m in own if is_risk(m)} for one, own in periods)

    def _pass_a_verdict(self) -> Verdict:
        for left in range(_VERDICTS - 1, -1, -1):
            self._verdicts += 1
            judged = self.trials.judge(self.plan, self.final_years, f"verdict {self._verdicts}")
            bounds = self._bounds(judged, self._level(self._verdicts))
            periods = zip(bounds, self.problem.limits, strict=True)
            passes = all(bound <= own[one] * (1 + 1e-9) for found, own in periods for one, bound in found.items())
            if passes or self.clearly_misses or not left:
                break
            self._aim_by(judged)
            self.final_years = self.effort.final_years or min(2 * self.final_years, self._most(_MOST_FINAL_YEARS))
        return Verdict(self.plan, judged, bounds, passes and not self.clearly_misses)

    # The bound

    def _years_for_the_bound(self, yardstick: Yardstick, spread: Spread, by: float) -> float:
        limits, first = yardstick.limits_on(self.search), max(self.years, 4 * self.bound_years)
        # More years do nothing for the verdict's part of the error.
        least = moved(limits, yardstick.errors([spread], math.inf), by)
        for years in doubling(min(first, self._most(_MOST_YEARS)), self._most(_MOST_YEARS)):
            left = _FOR_THE_BOUND * self._worth_of_the_gap - by * spread.cost / math.sqrt(years)
            if left >= 0 and is_precise(self.search, least, moved(limits, yardstick.errors([spread], years), by), left):
                break
        return years

    def _saving_within_the_gap(self) -> float:
        cost = self.cost_of(self.plan, self.verdict.judged)
        return max(0.99 * self.effort.gap * abs(cost.value) - reach_of(cost), 0.0)

    def _is_bounded(self, attempt: int) -> bool:
        """Finds the most that another plan could save, and says whether that is the end."""
        yardstick = Yardstick(self.plan, self.verdict.judged, self.problem.limits)
        spread, can_close = (
            yardstick.spread(self.search, self.years),
            self.sampling_is_to_blame and not self.clearly_misses,
        )
        by = errors_for((1 - self._level(attempt)) / max(sum(map(len, self.problem.limits)) + bool(spread.cost), 1))
        years = self.effort.years or self.years
        if can_close and not self.effort.years:
            years = self._years_for_the_bound(yardstick, spread, by)
        is_last = not can_close or attempt == _ATTEMPTS or bool(self.effort.years) or years >= self._most(_MOST_YEARS)
        prover = self.trials.search(years, self.plan, f"bound {attempt}") if self.is_random else self.search
        enough = self._saving_within_the_gap() if self.verdict.passes else -math.inf
        insists = is_last and self.verdict.passes
        self.most_saving, self.bound_years = most_saving(prover, years, yardstick, spread, by, enough, insists), years
        if self.verdict.passes:  # what this sample has missed of the plan's own cost, another plan may be spared
            cost, seen = self.cost_of(self.plan, self.verdict.judged), prover.cost(self.plan)
            self.most_saving += max(cost.value - reach_of(cost) - seen.value - 2 * by * seen.error, 0.0)
        return is_last or self.most_saving <= enough
