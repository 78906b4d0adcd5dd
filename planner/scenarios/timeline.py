"""The steps that a study runs over, and the load and plant output in them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from planner.arrays import Floats, Ints, Times
from planner.execution.seeds import generator

# Series without dates are laid on this year, which has 365 days and begins on a Monday.
NOMINAL_START = np.datetime64("2001-01-01T00:00")
_MEAN_YEAR_H = 8766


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

    @cached_property
    def years(self) -> float:
        """What the sums over one pass are divided by: 1 up to a year, the number of years beyond."""
        span = len(self) / self.laps * self.step_h / _MEAN_YEAR_H
        return self.laps * (float(round(span)) if abs(span - round(span)) < 0.01 * round(span) else max(span, 1.0))

    @property
    def cost_years(self) -> float:
        """The span that running costs belong to. A load shorter than 364 days stands for part of a year."""
        return self.years * min(len(self) / self.laps * self.step_h / 8760, 1.0) if self.is_short else self.years

    @property
    def is_short(self) -> bool:
        return len(self) / self.laps * self.step_h < 8736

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
        return np.concatenate([[0], np.cumsum((dates[1:] != dates[:-1]) | (self.times[1:] <= self.times[:-1]))]).astype(
            np.int64
        )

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


@dataclass(frozen=True, eq=False)
class Scenario:
    """Load and weather-driven output over one pass."""

    timeline: Timeline
    load_mw: Floats
    output: Floats
    """Output as a share of capacity, for each of the system's plants and each step."""
    area_load_mw: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    """By area and step, if there are areas."""
    series: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    """A row for each of `System.step_series`."""

    def pick(self, timeline: Timeline, load_steps: Ints | slice, weather_steps: Ints | slice) -> "Scenario":
        def columns(rows: Floats, steps: Ints | slice) -> Floats:
            return rows[:, steps] if len(rows) else rows

        areas, series = columns(self.area_load_mw, load_steps), columns(self.series, weather_steps)
        return Scenario(timeline, self.load_mw[load_steps], self.output[:, weather_steps], areas, series)

    def lap(self, number: int) -> "Scenario":
        """One year of weather, where the load was run through several."""
        whole, length = self.timeline, len(self.timeline) // self.timeline.laps
        steps = slice(number * length, (number + 1) * length)
        timeline = Timeline(whole.times[steps], whole.step_minutes, whole.utc_offset_h, whole.dated)
        return self.pick(timeline, steps, steps)


class Scenarios(Protocol):
    """Where a study's scenarios come from."""

    @property
    def record(self) -> Scenario:
        """The one scenario of a fixed source; for a random one, an example on the same timeline."""

    @property
    def is_random(self) -> bool: ...

    def draw(self, seed: int, index: int) -> Scenario: ...


@dataclass(frozen=True)
class Fixed:
    """The same scenario every time."""

    record: Scenario
    is_random: bool = False

    def draw(self, seed: int, index: int) -> Scenario:
        return self.record


@dataclass(frozen=True, eq=False)
class Mixture:
    """One of a few scenarios on the same timeline, by their probabilities."""

    scenarios: Sequence[Scenario]
    probabilities: Sequence[float]

    @property
    def record(self) -> Scenario:
        return self.scenarios[0]

    @property
    def is_random(self) -> bool:
        return len(self.scenarios) > 1

    def draw(self, seed: int, index: int) -> Scenario:
        chance = generator(seed, "scenario", index).random()
        return self.scenarios[int(np.searchsorted(np.cumsum(self.probabilities)[:-1], chance))]


@dataclass(frozen=True, eq=False)
class SomePlants:
    """The same scenarios with fewer rows of output."""

    whole: Scenarios
    rows: Ints

    @property
    def is_random(self) -> bool:
        return self.whole.is_random

    @cached_property
    def record(self) -> Scenario:
        return replace(self.whole.record, output=self.whole.record.output[self.rows])

    def draw(self, seed: int, index: int) -> Scenario:
        drawn = self.whole.draw(seed, index)
        return replace(drawn, output=drawn.output[self.rows])


@dataclass(frozen=True, eq=False)
class PeakDay:
    """Only the day of the highest load, with whatever weather each draw brings to it."""

    whole: Scenarios

    @property
    def is_random(self) -> bool:
        return self.whole.is_random or self.whole.record.timeline.laps > 1

    @cached_property
    def record(self) -> Scenario:
        return self._cut(self.whole.record.lap(0))

    def draw(self, seed: int, index: int) -> Scenario:
        return self._cut(self.whole.draw(seed, index).lap(index % self.whole.record.timeline.laps))

    @staticmethod
    def _cut(scenario: Scenario) -> Scenario:
        timeline = scenario.timeline
        steps = np.flatnonzero(timeline.day == timeline.day[scenario.load_mw.argmax()])
        day = Timeline(timeline.times[steps], timeline.step_minutes, timeline.utc_offset_h)
        return scenario.pick(day, steps, steps)
