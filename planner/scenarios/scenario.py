"""The load and plant output of one pass, and the sources that such passes are drawn from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.calendar import Timeline
from planner.core.seeds import generator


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

    @property
    def energy_shares(self) -> Floats:
        """By plant: the share of the load's energy that 1 MW of it could give."""
        return np.asarray(self.output.sum(axis=1) / (self.load_mw.sum() or 1))

    @property
    def peak_day(self) -> Ints:
        """The steps of the day with the highest load."""
        return np.flatnonzero(self.timeline.day == self.timeline.day[self.load_mw.argmax()])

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

    @property
    def energy_shares(self) -> Floats:
        """`Scenario.energy_shares` of the whole record that the draws come from."""

    def draw(self, seed: int, index: int) -> Scenario: ...


@dataclass(frozen=True)
class Fixed:
    """The same scenario every time."""

    record: Scenario
    is_random: bool = False

    @property
    def energy_shares(self) -> Floats:
        return self.record.energy_shares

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

    @property
    def energy_shares(self) -> Floats:
        return np.asarray(np.dot(self.probabilities, [scenario.energy_shares for scenario in self.scenarios]))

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

    @property
    def energy_shares(self) -> Floats:
        return self.whole.energy_shares[self.rows]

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

    @property
    def energy_shares(self) -> Floats:
        return self.whole.energy_shares

    def draw(self, seed: int, index: int) -> Scenario:
        return self._cut(self.whole.draw(seed, index).lap(index % self.whole.record.timeline.laps))

    @staticmethod
    def _cut(scenario: Scenario) -> Scenario:
        timeline, steps = scenario.timeline, scenario.peak_day
        day = Timeline(timeline.times[steps], timeline.step_minutes, timeline.utc_offset_h)
        return scenario.pick(day, steps, steps)
