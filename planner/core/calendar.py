"""The calendar of a study: the date of each step, its year, and which steps follow one another."""

import calendar
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from planner.core.arrays import Floats, Ints, Times
from planner.core.dates import DAY_MINUTES, YEAR_DAYS, in_year, is_leap_day, month_of, undated_times, year_of

EVERY_WEEK = np.arange(54)
"""As `Timeline.week` numbers them, after a 0 that no step has. An array over these can be indexed by it."""
_FEWEST_YEAR_DAYS = 364
_MOST_STRAY_DAYS = 3
"""So many days after the last whole year still belong to it."""


@dataclass(frozen=True, eq=False)
class Timeline:
    """One pass. It has one lap or several, and a lap is shorter than a year, or whole years and perhaps a part."""

    times: Times
    """Start of each step on the local clock, without daylight saving."""
    step_minutes: int
    utc_offset_h: float | None = None
    dated: bool = False
    """Whether the years are real ones."""
    laps: int = 1
    """How often the same dates come round, each time with other years of weather."""
    repeats: int = 1
    """How often a lap runs through the same undated years."""
    leap_years: tuple[int, ...] = ()
    """For some steps of a longer pass: the years in which that had a 29 February."""

    @classmethod
    def nominal(cls, steps: int, step_minutes: int = 60) -> "Timeline":
        return cls(undated_times(steps, step_minutes), step_minutes)

    def __len__(self) -> int:
        return len(self.times)

    def of(self, steps: Ints | slice, laps: int = 1) -> "Timeline":
        """Some of the steps, as a pass of their own."""
        return replace(self, times=self.times[steps], laps=laps, repeats=1, leap_years=self._years_with_leap_day)

    @property
    def step_h(self) -> float:
        return self.step_minutes / 60

    def _days(self, steps: int) -> float:
        return steps * self.step_minutes / DAY_MINUTES

    # Which steps follow one another

    @property
    def lap_steps(self) -> int:
        return len(self) // self.laps

    @property
    def is_short(self) -> bool:
        """Whether a lap is shorter than a year."""
        return self._days(self.lap_steps) < _FEWEST_YEAR_DAYS

    @property
    def period(self) -> int:
        """The steps in one unbroken stretch. Only a lap of whole years leads into the next."""
        return self.lap_steps if self.is_short or self.part_year else len(self)

    @property
    def stretches(self) -> list[slice]:
        return [slice(first, first + self.period) for first in range(0, len(self), self.period)]

    @property
    def previous(self) -> Ints:
        return steps_before(len(self), self.period)

    # Years

    @cached_property
    def _lap_edges(self) -> Ints:
        """The first step of each year of a lap, counted from the lap's own first date, and then the lap's length."""
        times = self.times[: self.lap_steps]
        first, last = year_of(times[[0, -1]])
        anniversaries = np.searchsorted(times, in_year(times[:1], np.arange(first + 1, last + 1)))
        edges = np.unique([0, *anniversaries.tolist(), len(times)])
        has_strays = len(edges) > 2 and self._days(edges[-1] - edges[-2]) <= _MOST_STRAY_DAYS
        return np.delete(edges, -2) if has_strays else edges

    @cached_property
    def part_year(self) -> float:
        """The share of a year by which a lap runs on beyond its whole years."""
        days = self._days(int(self._lap_edges[-1] - self._lap_edges[-2]))
        return 0.0 if self.is_short or days >= _FEWEST_YEAR_DAYS else days / YEAR_DAYS

    @property
    def lap_years(self) -> float:
        """1 for a lap of up to a year."""
        return len(self._lap_edges) - 2 + (self.part_year or 1.0)

    @property
    def years(self) -> float:
        """What the sums over one pass are divided by. A lap of less than a year counts as one."""
        return self.laps * self.lap_years

    @property
    def cost_years(self) -> float:
        """The span that running costs belong to. A short lap stands for its part of 365 days."""
        return self._days(len(self)) / YEAR_DAYS if self.is_short else self.years

    @property
    def span_years(self) -> float:
        """Of the load itself, however many years of weather it is run through."""
        return self.cost_years / self.laps

    @cached_property
    def year_steps(self) -> list[list[slice]]:
        """By lap, the steps of each of its years. The last is short of a year if there is a `part_year`."""
        edges = (self._lap_edges + lap * self.lap_steps for lap in range(self.laps))
        return [[slice(first, end) for first, end in pairwise(of_lap.tolist())] for of_lap in edges]

    @cached_property
    def year(self) -> Ints:
        """For each step: its place among the `year_steps` of all laps."""
        lengths = [year.stop - year.start for lap in self.year_steps for year in lap]
        return np.repeat(np.arange(len(lengths)), lengths)

    @cached_property
    def elapsed_years(self) -> Floats:
        """From the start of a lap to the start of each of its steps, and to its end."""
        at_edges = np.minimum(np.arange(len(self._lap_edges)), self.lap_years)
        return np.interp(np.arange(self.lap_steps + 1), self._lap_edges, at_edges)

    @cached_property
    def segment(self) -> Ints:
        """For each step of a stretch: its year, from 0, except that the year before a part year has two segments."""
        starts = [year.start for lap in self.year_steps for year in lap if year.start < self.period]
        if self.part_year:
            starts.insert(-1, starts[-2] + self.period - starts[-1])
        return np.searchsorted(starts, np.arange(self.period), side="right") - 1

    def whole_years(self, by_segment: Floats) -> tuple[Floats, Floats]:
        """From sums over each `segment`, along the last axis: those over whole years, and the weight of each year.

        A part year is made whole by the days before it, and weighs as much as its own share of a year.
        """
        if not self.part_year:
            return by_segment, np.ones(by_segment.shape[-1])
        last_two = by_segment[..., -3:-1] + by_segment[..., -2:]
        sums = np.concatenate([by_segment[..., :-3], last_two], axis=-1)
        return sums, np.append(np.ones(sums.shape[-1] - 1), self.part_year)

    # Dates and times

    @cached_property
    def day(self) -> Ints:
        """The day of the pass, from 0."""
        dates = self.times.astype("datetime64[D]")
        is_new_date = dates[1:] != dates[:-1]
        is_new_lap = self.times[1:] <= self.times[:-1]
        return np.concatenate([[0], np.cumsum(is_new_date | is_new_lap)]).astype(np.int64)

    @cached_property
    def day_of_year(self) -> Ints:
        """From 0. An undated year without 29 February has 365 days, whichever year it was laid on."""
        days = (self.times.astype("datetime64[D]") - self.times.astype("datetime64[Y]")).astype(np.int64)
        if self.dated:
            return np.asarray(days)
        year = year_of(self.times)
        skipping = {one for one in np.unique(year).tolist() if calendar.isleap(one)} - set(self._years_with_leap_day)
        return np.asarray(days - (np.isin(year, list(skipping)) & (days >= 31 + 29)))

    @cached_property
    def _years_with_leap_day(self) -> tuple[int, ...]:
        return (*self.leap_years, *np.unique(year_of(self.times[is_leap_day(self.times)])).tolist())

    @cached_property
    def month(self) -> Ints:
        """From 0."""
        return month_of(self.times)

    @cached_property
    def week(self) -> Ints:
        """From 1, in sevens of days from 1 January."""
        return self.day_of_year // 7 + 1

    @cached_property
    def weekday(self) -> Ints:
        """From 0 for Monday. Undated steps begin on a Monday, and so does each of their repeats."""
        if self.dated:
            return (self.times.astype("datetime64[D]").astype(np.int64) + 3) % 7  # 1970 began on a Thursday
        return np.resize(self.day[: self.lap_steps // self.repeats], len(self)) % 7

    @cached_property
    def minute(self) -> Ints:
        """Of the day."""
        return self.times.astype("datetime64[m]").astype(np.int64) % DAY_MINUTES

    @property
    def hour(self) -> Ints:
        return self.minute // 60


def steps_before(steps: int, period: int) -> Ints:
    """The step before each, where every stretch of `period` steps comes round to its own start."""
    return np.roll(np.arange(steps).reshape(-1, period), 1, axis=1).ravel()
