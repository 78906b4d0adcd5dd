"""A lower bound on the least cost that allows for sampling.

The true optimum is one fixed plan. Unless a sample overstates its risk by more than an allowance, it keeps limits that
are widened by that, and no cut can rule it out. So the least cost under the cuts is a bound at that confidence, however
their designs were chosen (Wang and Ahmed 2008).

A sample overstates like plans alike, and the verdict tells by how much it overstates the plan that was found. That
leaves only the error of the verdict and that of the difference between two plans, which needs far fewer years.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.optimize.expansion.allowances import Errors, error_at_limit, moved, sampling_errors
from planner.optimize.expansion.assess import Figure
from planner.optimize.expansion.problem import Limits, Measure, Plan
from planner.optimize.expansion.search import Search
from planner.optimize.expansion.trials import Judged

_LIKE = 3.0
"""The plan tells of the designs at a limit only if its own risk is within this factor of that."""
_RIVAL_RISK = 1.25
_MOST_ERRORS = 4.0
_FEWEST_RIVALS = 3


class Spread(NamedTuple):
    """Standard errors for one year of sample, at the rival of a plan that has the largest."""

    limits: Errors
    cost: float


@dataclass(frozen=True, eq=False)
class Yardstick:
    """A plan whose risk is known from other years than those of the bound."""

    plan: Plan
    verdict: list[Judged]
    limits: Limits

    def tells(self, number: int, measure: Measure) -> bool:
        index, limit = self.verdict[number].indices.get(measure), self.limits[number][measure]
        return index is not None and limit / _LIKE < index.value < limit * _LIKE

    def limits_on(self, search: Search) -> Limits:
        """Each as far above the true limit as this sample puts the plan above its verdict."""
        found: list[dict[Measure, float]] = []
        for number, (own, limits) in enumerate(zip(search.look_at(self.plan), self.limits, strict=True)):
            indices, figures = self.verdict[number].indices, own.figures
            told = [one for one in limits if self.tells(number, one) and figures[one].value]
            found.append(limits | {one: limits[one] * figures[one].value / indices[one].value for one in told})
        return tuple(found)

    def spread(self, search: Search, years: float) -> Spread:
        """Among the designs that a search has seen."""
        limits, cost = self.limits_on(search), search.cost(self.plan)
        errors = sampling_errors(search, limits)
        for number, own in enumerate(search.look_at(self.plan)):
            for measure, limit in limits[number].items():
                if self.tells(number, measure) and own.figures[measure].value:
                    others = [found.figures[measure] for found in search.assessed[number].values() if found is not own]
                    errors[number][measure] = _of_differences(others, own.figures[measure], limit)
                errors[number][measure] *= math.sqrt(years)
        differences = [Figure(one.by_group - cost.by_group) for one in search.costs.values()]
        # A rival that is dearer by many of its errors needs no allowance.
        of_cost = (one.error - max(one.value, 0.0) / _MOST_ERRORS for one in differences)
        return Spread(errors, max(of_cost, default=0.0) * math.sqrt(years))

    def errors(self, spreads: list[Spread], years: float) -> Errors:
        """Of the limits on a sample of so many years, with those of the verdict."""
        found: list[dict[Measure, float]] = []
        for number, limits in enumerate(self.limits):
            found.append(
                {one: max(spread.limits[number][one] for spread in spreads) / math.sqrt(years) for one in limits}
            )
            for measure in (one for one in limits if self.tells(number, one)):
                found[-1][measure] = math.hypot(
                    found[-1][measure], self.verdict[number].indices[measure].relative_error
                )
        return tuple(found)


def _of_differences(others: list[Figure], plan: Figure, limit: float) -> float:
    seen = sorted((one for one in others if one.value), key=lambda one: abs(math.log(one.value / limit)))
    rivals = [one for one in seen if limit / _RIVAL_RISK < one.value < limit * _RIVAL_RISK] + seen[:_FEWEST_RIVALS]
    differences = ((one, Figure(one.by_group - plan.by_group * one.value / plan.value)) for one in rivals)
    return max((error_at_limit(one.value, difference.error, limit) for one, difference in differences), default=0.0)


def most_saving(
    prover: Search, years: float, yardstick: Yardstick, known: Spread, by: float, enough: float, insists: bool
) -> float:
    """The most that any plan can cost less than the yardstick's, with so many errors allowed for.

    It is −∞ if no plan keeps the limits. The trials end once it is down to `enough`.
    """
    cost = prover.cost(yardstick.plan).value

    def allowances() -> tuple[Limits, float]:
        spreads = [known, yardstick.spread(prover, years)]
        widened = moved(yardstick.limits_on(prover), yardstick.errors(spreads, years), by)
        limits = tuple(period.with_implied(own) for period, own in zip(prover.problem.periods, widened, strict=True))
        return limits, by * float(np.max([spread.cost for spread in spreads])) / math.sqrt(years)

    def goal() -> tuple[Limits, float]:
        limits, of_cost = allowances()
        return limits, cost - enough + of_cost

    return cost - prover.bound(goal, yardstick.plan, insists) + allowances()[1]
