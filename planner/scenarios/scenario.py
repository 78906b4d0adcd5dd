"""The load and plant output of one pass, and the sources that such passes are drawn from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.calendar import Timeline
from planner.core.seeds import generator
from planner.scenarios.metering import Rate
from planner.system.temperature import Curve

Steps = Ints | slice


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
    prices: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    """Of buying from the grid and of selling to it, by step, if the study needs them."""
    worth: Floats = field(default_factory=lambda: np.zeros(0))
    """For a draw from a growing load, by step: what a payment weighs in the year that the load came from."""
    places: Ints | None = None
    """For a draw that lacks some dates of its source's `record`: where its steps lie in that."""
    own_steps: int | None = None
    """For the part of a year with which a record ends: the steps that it has. The rest only make a whole year of it."""
    rate: Rate | None = None
    """The tariff that the `prices` come from."""
    temperature_c: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    """For each of `sites`, by step, if the study follows it."""
    sites: tuple[str, ...] = ()
    """As the units that follow their temperature name them."""

    def along(self, curve: Curve, steps: Steps = slice(None)) -> Floats:
        """Its value in each step."""
        return curve.at(self.temperature_c[self.sites.index(curve.site), steps])

    @property
    def energy_shares(self) -> Floats:
        """By plant: the share of the load's energy that 1 MW of it could give."""
        return np.asarray(self.output.sum(axis=1) / (self.load_mw.sum() or 1))

    @property
    def peak_day(self) -> Ints:
        """The steps of the day with the highest load."""
        return np.flatnonzero(self.timeline.day == self.timeline.day[self.load_mw.argmax()])

    def pick(
        self, timeline: Timeline, steps: Steps, weather_steps: Steps | None = None, price_steps: Steps | None = None
    ) -> "Scenario":
        """These steps of the load on a new timeline, with the same steps of the rest unless others are given."""

        def columns(rows: Floats, own: Steps | None) -> Floats:
            return rows[:, steps if own is None else own] if rows.shape[1] else rows

        return Scenario(
            timeline=timeline,
            load_mw=self.load_mw[steps],
            output=columns(self.output, weather_steps),
            area_load_mw=columns(self.area_load_mw, None),
            series=columns(self.series, weather_steps),
            prices=columns(self.prices, price_steps),
            worth=self.worth[steps] if len(self.worth) else self.worth,
            rate=self.rate,
            temperature_c=columns(self.temperature_c, weather_steps),
            sites=self.sites,
        )

    def part(self, steps: Steps) -> "Scenario":
        return self.pick(self.timeline.of(steps), steps)

    def lap(self, number: int) -> "Scenario":
        """One run through the load, where it was run through several years of weather."""
        length = self.timeline.lap_steps
        return self.part(slice(number * length, (number + 1) * length))

    @property
    def counted(self) -> tuple["Scenario", float]:
        """The steps that count in a mean over draws, and the factor that makes their sums stand for a whole draw."""
        if self.own_steps is None:
            return self, 1.0
        places = np.arange(self.own_steps) if self.places is None else self.places[: self.own_steps]
        return replace(self.part(slice(self.own_steps)), places=places), len(self.timeline) / self.own_steps

    @property
    def stretches(self) -> list["Scenario"]:
        """The runs of steps that follow one another. Nothing carries over from one to the next."""
        spans = self.timeline.stretches
        if len(spans) == 1:
            return [self]
        return [replace(self.part(span), places=np.arange(span.start, span.stop)) for span in spans]


class Scenarios(Protocol):
    """Where a study's scenarios come from."""

    @property
    def record(self) -> Scenario:
        """The one scenario of a fixed source; for a random one, an example with every date that a draw may have."""

    @property
    def is_random(self) -> bool: ...

    @property
    def energy_shares(self) -> Floats:
        """`Scenario.energy_shares` of the whole record that the draws come from."""

    @property
    def every_load_mw(self) -> Floats:
        """The load in each step of that record."""

    def draw(self, seed: int, index: int) -> Scenario: ...


@dataclass(frozen=True)
class Fixed:
    """The same scenario every time."""

    record: Scenario
    is_random: bool = False

    @property
    def energy_shares(self) -> Floats:
        return self.record.energy_shares

    @property
    def every_load_mw(self) -> Floats:
        return self.record.load_mw

    def draw(self, seed: int, index: int) -> Scenario:
        return self.record


@dataclass(frozen=True, eq=False)
class Mixture:
    """One of a few draws from the same source, by their probabilities."""

    record: Scenario
    scenarios: Sequence[Scenario]
    probabilities: Sequence[float]

    @property
    def is_random(self) -> bool:
        return len(self.scenarios) > 1

    @property
    def energy_shares(self) -> Floats:
        return np.asarray(np.dot(self.probabilities, [scenario.energy_shares for scenario in self.scenarios]))

    @property
    def every_load_mw(self) -> Floats:
        return np.concatenate([scenario.load_mw for scenario in self.scenarios])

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

    @property
    def every_load_mw(self) -> Floats:
        return self.whole.every_load_mw

    def draw(self, seed: int, index: int) -> Scenario:
        drawn = self.whole.draw(seed, index)
        return replace(drawn, output=drawn.output[self.rows])


@dataclass(frozen=True, eq=False)
class PeakDay:
    """Only the day of the highest load of each draw, with the weather that the draw brings to it."""

    whole: Scenarios

    @property
    def is_random(self) -> bool:
        return self.whole.is_random or self.whole.record.timeline.laps > 1

    @cached_property
    def record(self) -> Scenario:
        lap = self.whole.record.lap(0)
        return lap.part(lap.peak_day)

    @property
    def energy_shares(self) -> Floats:
        return self.whole.energy_shares

    @property
    def every_load_mw(self) -> Floats:
        return self.whole.every_load_mw

    def draw(self, seed: int, index: int) -> Scenario:
        lap = self.whole.draw(seed, index).lap(index % self.whole.record.timeline.laps)
        # The day of `record` is shorter than others only if the series begins or ends within it.
        return lap.part(lap.peak_day[: len(self.record.timeline)])
