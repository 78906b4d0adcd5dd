"""Chances of failure and repair that were given for one length of step, on the steps of the load."""

import math

import numpy as np

from planner.core.arrays import Floats
from planner.scenarios.alignment import Placing


def odds_by_step(failure: Placing, repair: Placing) -> tuple[Floats, Floats]:
    """The chance of being out after each step for what was in service before it, and the reverse.

    A chance acts once, when its own step begins. So shorter steps see the very same outages, and a longer step
    has the outcome of all the changes within it.
    """
    moments = math.lcm(failure.places.shape[1], repair.places.shape[1])
    fails, mends = (_at_their_starts(placing, moments) for placing in (failure, repair))
    failed, mended = fails[:, 0], mends[:, 0]
    for moment in range(1, moments):
        fail, mend = fails[:, moment], mends[:, moment]
        failed, mended = failed * (1 - mend) + (1 - failed) * fail, mended * (1 - fail) + (1 - mended) * mend
    return failed, mended


def _at_their_starts(placing: Placing, moments: int) -> Floats:
    """By step and moment of it: each chance where it begins, and 0 while it is held."""
    places = np.repeat(placing.places, moments // placing.places.shape[1], axis=1)
    begins = np.diff(places.ravel(), prepend=-1).reshape(places.shape) != 0
    return np.asarray(placing.source.series.values[places] * begins)
