"""Running costs of a series of several years, each year discounted in its own year of the project.

The first year of the series is the first of the project, and its costs fall due at the end of that year. A series
that ends before the project begins again. All weights turn these payments into one equal yearly payment.
"""

import math

import numpy as np

from planner.core.arrays import Floats
from planner.core.calendar import Timeline
from planner.economics.costs import Economics, capital_recovery_factor


def year_ends(economics: Economics) -> Floats:
    """In years from the start of the project, from 0. The project may end within its last year."""
    return np.minimum(np.arange(math.ceil(economics.project_years) + 1), economics.project_years)


def worth_until(years: Floats, rate: float) -> Floats:
    """The present worth of paying 1 a year for so long."""
    return np.array([1 / capital_recovery_factor(rate, span) if span else 0.0 for span in years.tolist()])


def has_years_in_order(timeline: Timeline, economics: Economics) -> bool:
    """The convention `once` adds up the costs of the whole series as they are."""
    return timeline.lap_years > 1 and economics.convention != "once"


def worth_by_step(timeline: Timeline, economics: Economics) -> Floats | None:
    """What a payment in each step weighs in the yearly cost, around a mean of 1. None if all weigh the same."""
    if not has_years_in_order(timeline, economics):
        return None
    ends = year_ends(economics)
    worth = worth_until(ends, economics.real_rate)
    return _spread(timeline, ends, worth / worth[-1])


def rises_by_step(timeline: Timeline, economics: Economics) -> Floats | None:
    """`Horizon.rises`: the mean factor on a price over the years in which a step comes up. None if nothing rises."""
    escalations = economics.electricity_escalation, economics.fuel_escalation
    if not any(escalations) or economics.convention == "once":
        return None
    worth = worth_by_step(timeline, economics)
    if worth is None:
        return np.repeat([[economics.level(escalation)] for escalation in escalations], len(timeline), axis=1)
    weights, ends = np.array(economics.year_weights()), year_ends(economics)
    by_then = (np.cumsum([0, *weights * (1 + escalation) ** np.arange(len(weights))]) for escalation in escalations)
    return np.array([_spread(timeline, ends, shares) / np.where(worth > 0, worth, 1) for shares in by_then])


def rises_in_year(economics: Economics, year: int, steps: int) -> Floats | None:
    """The same for one year of the project, counted from 0."""
    escalations = np.array([[economics.electricity_escalation], [economics.fuel_escalation]])
    if not escalations.any() or economics.convention == "once":
        return None
    return np.repeat((1 + escalations) ** year, steps, axis=1)


def share_of_year(timeline: Timeline, begin: float, end: float) -> Floats:
    """The weights that give the costs a year between these times of the project."""
    return _spread(timeline, np.array([begin, end]), np.array([0.0, 1.0]))


def _spread(timeline: Timeline, times: Floats, share_by_then: Floats) -> Floats:
    """Each step gets the share of the times at which it comes up, over its own share of a lap."""
    elapsed, span = timeline.elapsed_years, timeline.lap_years
    shares = np.zeros(timeline.lap_steps)
    for turn in range(math.floor(times[0] / span), math.ceil(times[-1] / span)):
        shares += np.diff(np.interp(elapsed + turn * span, times, share_by_then))
    return np.tile(shares / np.diff(elapsed) * span, timeline.laps)
