"""Where in a series the values of some steps are."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.core.arrays import Flags, Ints, Times
from planner.core.dates import DAY_MINUTES, in_year, minutes, year_of
from planner.scenarios.clocks import SummerLead

Year = tuple[int, ...]
"""A year of a series: the calendar year that it is taken from, then those that make up the dates which that lacks."""


class Found(NamedTuple):
    places: Ints
    """By step: the places of the values that cover it, each for the same length of time; −1 where there is none."""
    is_borrowed: Flags
    """By step: whether the series lacks it, so that it has another day's values."""

    @property
    def is_complete(self) -> bool:
        """Whether every step has values, and most have their own."""
        return bool((self.places >= 0).all() and self.is_borrowed.mean() < 0.5)


@dataclass(frozen=True, eq=False)
class Lookup:
    """The steps of a series as a load sees them."""

    times: Times
    step_minutes: int
    moments: NDArray[np.timedelta64]
    """From the start of a step of the load to the times, on the series' clock, at which the series is read."""
    summer_lead: SummerLead | None = None

    @classmethod
    def of(cls, times: Times, step_minutes: int, load: Times, load_step_minutes: int, lead_minutes: int) -> "Lookup":
        """`lead_minutes` is how far the series' clock is ahead of the load's."""
        offset = int((load[0] - times[0]).astype(np.int64)) + lead_minutes
        grain = math.gcd(load_step_minutes, step_minutes, offset)
        return cls(times, step_minutes, (np.arange(0, load_step_minutes, grain) + lead_minutes) * minutes(1))

    def _places(self, wanted: Times) -> Ints:
        moments = wanted[:, None] + self.moments
        if self.summer_lead:
            moments += self.summer_lead.at(moments)
        row = np.maximum(np.searchsorted(self.times, moments, side="right") - 1, 0)
        late = (moments - self.times[row]).astype(np.int64)
        return np.where((late >= 0) & (late < self.step_minutes), row, -1)

    def at(self, *choices: Times) -> Found:
        """Each step from the first of these times that the series has, or else from the day beside one."""
        places = self._places(choices[0])
        is_borrowed = np.zeros(len(places), bool)
        # A missing 29 February, or the hours that a change of clock leaves bare, are what is borrowed.
        for days in (0, -1, 1):
            for wanted in choices:
                open_steps = np.flatnonzero((places < 0).any(axis=1))
                is_borrowed[open_steps] |= bool(days)
                others = self._places(wanted[open_steps] + minutes(days * DAY_MINUTES))
                places[open_steps] = np.where(places[open_steps] < 0, others, places[open_steps])
        return Found(places, is_borrowed)

    def by_date(self, times: Times, year: Year) -> Found:
        return self.at(*(in_year(times, one) for one in year))

    def years(self, dates: Times) -> list[Year]:
        """The years that the series has for these dates, which span a year at most.

        The broken years at its two ends count as many as they add up to, to the nearest whole one.
        """
        calendar_years = np.unique(year_of(self.times)).tolist()
        whole: list[Year] = []
        shares: dict[int, float] = {}
        for year in calendar_years:
            found = self.by_date(dates, (year,))
            if found.is_complete:
                whole.append((year,))
            elif share := 1 - float(found.is_borrowed.mean()):
                shares[year] = share
        broken = sorted(shares, key=shares.__getitem__, reverse=True)
        kept = math.floor(sum(shares.values()) + 0.5)
        # Two ends that make one year fill each other in. Otherwise the year beside each does.
        for ends in [broken] if kept == 1 else [[year] for year in broken[:kept]]:
            beside = [year for year in calendar_years if abs(year - ends[0]) == 1 and year not in ends]
            if self.by_date(dates, (*ends, *beside)).is_complete:
                whole.append((*ends, *beside))
        return sorted(whole)
