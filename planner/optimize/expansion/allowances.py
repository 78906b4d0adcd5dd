"""Limits that are moved to allow for sampling, and the sizes of sample that keep the cost of that small."""

import math
from collections.abc import Iterator

from planner.optimize.expansion.assess import Figure
from planner.optimize.expansion.master import Master
from planner.optimize.expansion.problem import Limits, Measure, Plan, is_risk
from planner.optimize.expansion.search import Search
from planner.optimize.expansion.trials import Judged
from planner.optimize.targets import upper_bound
from planner.reliability.slopes.sample import GROUPS

Errors = tuple[dict[Measure, float], ...]
"""By period: the standard error of each limited figure at its limit, as a share of that."""

_NEAREST = 3
_SPARE_ERRORS_OF_AMOUNTS = 3.0
_LARGEST_FACTOR = 2.0
"""An error that moves a limit by more says too little."""


def error_at_limit(value: float, error: float, limit: float) -> float:
    """The variance of a shortfall grows about as its mean does."""
    return error / math.sqrt(value * limit) if value > 0 and limit > 0 else 0.0


def sampling_errors(search: Search, limits: Limits) -> Errors:
    """The largest among the few designs that came nearest to each limit."""

    def error(figures: list[Figure], limit: float) -> float:
        seen = sorted(
            (one for one in figures if one.value > 0 < limit), key=lambda one: abs(math.log(one.value / limit))
        )
        return max((error_at_limit(one.value, one.error, limit) for one in seen[:_NEAREST]), default=0.0)

    return tuple(
        {measure: error([found.figures[measure] for found in own.values()], limit) for measure, limit in most.items()}
        for own, most in zip(search.assessed, limits, strict=True)
    )


def judged_errors(judged: list[Judged], limits: Limits) -> Errors:
    def error(found: Judged, measure: Measure, limit: float) -> float:
        index = found.indices.get(measure)
        return error_at_limit(index.value, index.std_error or 0.0, limit) if index else 0.0

    return tuple({one: error(found, one, own[one]) for one in own} for found, own in zip(judged, limits, strict=True))


def moved(limits: Limits, errors: Errors, by: float) -> Limits:
    """By so many errors, in proportion, since shortfalls are skewed."""
    return tuple(
        {measure: limit * math.exp(min(by * shares[measure], 50)) for measure, limit in own.items()}
        for own, shares in zip(limits, errors, strict=True)
    )


def errors_for(chance: float) -> float:
    """A mean over the groups of a sample lies more than so many standard errors too high with this chance."""
    from scipy.special import stdtrit

    return float(stdtrit(GROUPS - 1, 1 - chance))


def aims(search: Search, plan: Plan, judged: list[Judged], before: Limits, confidence: float, spare: float) -> Limits:
    """The limits on the search's sample at which designs like this plan just pass on a larger one.

    They pass if their bound at this confidence, and so many errors beyond it, is within the true limit.
    """
    found: list[dict[Measure, float]] = []
    for period, own, larger, earlier in zip(search.problem.periods, search.look_at(plan), judged, before, strict=True):
        found.append(dict(earlier))
        for measure, limit in period.limits.items():
            figure = own.figures[measure]
            if not is_risk(measure):
                found[-1][measure] = max(limit - _SPARE_ERRORS_OF_AMOUNTS * figure.error, 0.0)
                continue
            bound = upper_bound(larger.indices[measure], confidence, spare)
            if figure.value and larger.indices[measure].value and (bound > limit or figure.value > limit / 3):
                found[-1][measure] = figure.value * limit / bound
    return tuple(found)


def doubling(first: float, most: float) -> Iterator[float]:
    while first < most:
        yield first
        first *= 2
    yield most


def is_precise(search: Search, limits: Limits, others: Limits, most_cost: float) -> bool:
    """Whether the other limits are like these, and change the least cost by no more than this."""
    pairs = ((own[one], other[one]) for own, other in zip(limits, others, strict=True) for one in own)
    if any(max(pair) > _LARGEST_FACTOR * min(pair) for pair in pairs):
        return False
    answers = [Master(search.problem, search.guides, one).cheapest() for one in (limits, others)]
    costs = [answer.cost if answer else math.inf for answer in answers]
    return costs[0] == costs[1] or abs(costs[0] - costs[1]) <= most_cost
