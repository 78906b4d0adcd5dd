"""The steps that a study runs over, with their dates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.core.arrays import Ints, Times

# Series without dates are laid on this year, which has 365 days and begins on a Monday.
NOMINAL_START = np.datetime64("2001-01-01T00:00")

_MEAN_YEAR_H = 8766
_NOMINAL_YEAR_H = 365 * 24
_SHORTEST_YEAR_H = 364 * 24


def time_text(time: np.datetime64) -> str:
    """As messages give a time."""
    return str(time).replace("T", " ")


@dataclass(frozen=True, eq=False)
class Timeline:
    times: Times
    """Start of each step on the local clock, without daylight saving."""
    step_minutes: int
    utc_offset_h: float | None = None
    dated: bool = False
    """Whether the years are real ones."""
    laps: int = 1
    """How often the same dates come round, each time with another year of weather."""

    @classmethod
    def nominal(cls, steps: int, step_minutes: int = 60) -> "Timeline":
        return cls(NOMINAL_START + np.arange(steps) * np.timedelta64(step_minutes, "m"), step_minutes)

    def __len__(self) -> int:
        return len(self.times)

    @property
    def step_h(self) -> float:
        return self.step_minutes / 60

    @property
    def _lap_h(self) -> float:
        return len(self) / self.laps * self.step_h

    @cached_property
    def years(self) -> float:
        """What the sums over one pass are divided by: 1 up to a year, the number of years beyond."""
        lap_years = self._lap_h / _MEAN_YEAR_H
        nearest = round(lap_years)
        is_whole = abs(lap_years - nearest) < 0.01 * nearest
        return self.laps * (float(nearest) if is_whole else max(lap_years, 1.0))

    @property
    def cost_years(self) -> float:
        """The span that running costs belong to. A load shorter than 364 days stands for part of a year."""
        return self.years * (self._lap_h / _NOMINAL_YEAR_H) if self.is_short else self.years

    @property
    def is_short(self) -> bool:
        return self._lap_h < _SHORTEST_YEAR_H

    @cached_property
    def year(self) -> Ints:
        """The year of the pass that each step belongs to, from 0. Broken years are not told apart."""
        whole = int(self.years) if self.years.is_integer() else 1
        calendar = self.times.astype("datetime64[Y]").astype(np.int64)
        counted = np.cumsum(np.diff(calendar, prepend=calendar[0]) != 0)
        is_calendar = self.laps == 1 and counted[-1] + 1 == whole and self.day_of_year[0] == 0
        return counted if is_calendar else np.arange(len(self)) * whole // len(self)

    @cached_property
    def day(self) -> Ints:
        """The day of the pass, from 0."""
        dates = self.times.astype("datetime64[D]")
        is_new_date = dates[1:] != dates[:-1]
        is_new_lap = self.times[1:] <= self.times[:-1]
        return np.concatenate([[0], np.cumsum(is_new_date | is_new_lap)]).astype(np.int64)

    @cached_property
    def day_of_year(self) -> Ints:
        """From 0."""
        return np.asarray((self.times.astype("datetime64[D]") - self.times.astype("datetime64[Y]")).astype(np.int64))

    @cached_property
    def month(self) -> Ints:
        """From 0."""
        return self.times.astype("datetime64[M]").astype(np.int64) % 12

    @cached_property
    def hour(self) -> Ints:
        return self.times.astype("datetime64[h]").astype(np.int64) % 24

    @property
    def week(self) -> Ints:
        """From 1, in sevens of days from 1 January."""
        return self.day_of_year // 7 + 1
