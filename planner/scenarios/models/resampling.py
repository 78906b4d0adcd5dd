"""New years made of the record's own: whole, or stitched together from blocks of days.

A draw has the dates of one of the record's years, so it may have 364, 365 or 366 days, or be the part of a year
with which the record ends. Every step of the record weighs the same in the mean of many draws.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.core.calendar import Timeline
from planner.core.dates import DAY_MINUTES, is_leap_day, minutes
from planner.core.errors import InputError
from planner.scenarios.sites import Weather


class RecordYear(NamedTuple):
    """A year of the record. A part year is made whole with the dates that it lacks, from the year before."""

    steps: Ints
    """Of the record."""
    places: Ints
    """Of the same dates in the frame."""
    timeline: Timeline
    own: int
    """How many of the steps are its own."""


@dataclass(frozen=True, eq=False)
class Resampler:
    weather: Weather
    years: list[RecordYear]
    frame: Timeline
    """One year with every date that any of them has."""

    @classmethod
    def of(cls, record: Timeline, weather: Weather) -> "Resampler":
        spans = [span for lap in record.year_steps for span in lap]
        if weather.model == "historical-years" and len(spans) < 2:
            message = (
                "historical-years needs two years or more that go with the load, and weather that has the load's own "
                "dates is cut to them; use record or bootstrap"
            )
            raise InputError(message, "weather", "model")
        leap_days = [np.flatnonzero(is_leap_day(record.times[span])) for span in spans]
        model = max(range(len(spans)), key=lambda year: len(leap_days[year]))
        years: list[RecordYear] = []
        for number, span in enumerate(spans):
            places = np.arange(span.stop - span.start)
            if not len(leap_days[number]) and len(leap_days[model]):
                places[leap_days[model][0] :] += round(DAY_MINUTES / record.step_minutes)
            year = RecordYear(np.arange(span.start, span.stop), places, record.of(span), len(places))
            is_part = record.part_year and span.stop % record.lap_steps == 0
            years.append(_made_whole(year, years[-1]) if is_part else year)
        length = max(int(year.places[-1]) + 1 for year in years)
        return cls(weather, years, _lengthened(record.of(spans[model]), length))

    @cached_property
    def _odds(self) -> Floats | None:
        """A part year comes up in proportion to its length. None if all years are whole."""
        shares = np.array([year.own / len(year.steps) for year in self.years])
        return None if shares.min() == 1 else shares / shares.sum()

    def draw(self, rng: np.random.Generator) -> tuple[RecordYear, Ints]:
        """One of the years, and the record's steps that make a new year on its dates."""
        count = len(self.years)
        year = self.years[rng.integers(count) if self._odds is None else rng.choice(count, p=self._odds)]
        if self.weather.model == "historical-years":
            return year, year.steps
        block, has_block = self._blocks
        # For each block, the n-th of the years that have its dates.
        nth = rng.integers(np.maximum(has_block.sum(axis=0), 1))
        source = (np.cumsum(has_block, axis=0) > nth).argmax(axis=0)[block]
        days = rng.integers(-self.weather.window_days, self.weather.window_days + 1, size=block[-1] + 1)
        shift = np.round(days * DAY_MINUTES / self.frame.step_minutes).astype(np.int64)[block]
        return year, self._moved(source, shift)[year.places]

    def whole_year(self, rng: np.random.Generator) -> Ints:
        """The record's steps that make a new year in which each date is as likely to be from one year as another."""
        if self.weather.model != "historical-years" or self._odds is None:
            return self.draw(rng)[1]
        year, other = self.years[rng.integers(len(self.years))], self.years[rng.integers(len(self.years) - 1)]
        return np.append(year.steps[: year.own], other.steps[other.places > year.places[year.own - 1]])

    @cached_property
    def _positions(self) -> Ints:
        """By year and step of the frame: the step of that year's own with this date, or −1."""
        positions = np.full((len(self.years), len(self.frame)), -1)
        for row, year in zip(positions, self.years, strict=True):
            row[year.places[: year.own]] = np.arange(year.own)
        return positions

    @cached_property
    def _blocks(self) -> tuple[Ints, Flags]:
        """The block of each step of the frame, and by year whether it has each block. No year has a part of one."""
        has_step = self._positions >= 0
        begins = np.diff(self.frame.day // self.weather.block_days, prepend=-1) != 0
        begins[1:] |= (has_step[:, 1:] != has_step[:, :-1]).any(axis=0)
        return np.cumsum(begins) - 1, has_step[:, begins]

    def _moved(self, source: Ints, shift: Ints) -> Ints:
        """By step of the frame: the step of the record that is so many steps from its date, in that year.

        A year whose end is near its start in season comes round to it. In any other, such a step stays where it is.
        """
        first, length, wraps = (column[source] for column in self._spans)
        position = self._positions[source, np.arange(len(source))]
        moved = position + shift
        is_inside = (moved >= 0) & (moved < length)
        return np.asarray(first + np.where(is_inside | wraps, moved % length, position))

    @cached_property
    def _spans(self) -> tuple[Ints, Ints, Flags]:
        """By year: its first step in the record, its own steps, and whether it comes round."""
        length = np.array([year.own for year in self.years])
        days, rest = np.divmod(length * self.frame.step_minutes, DAY_MINUTES)
        is_a_year = np.array([year.own == len(year.steps) and not year.timeline.is_short for year in self.years])
        wraps = (rest == 0) & (is_a_year | (days <= self.weather.window_days + 1))
        return np.array([year.steps[0] for year in self.years]), length, wraps


def _made_whole(part: RecordYear, before: RecordYear) -> RecordYear:
    lacking = before.places > part.places[-1]
    steps, places = np.append(part.steps, before.steps[lacking]), np.append(part.places, before.places[lacking])
    return RecordYear(steps, places, _lengthened(part.timeline, len(steps)), part.own)


def _lengthened(timeline: Timeline, steps: int) -> Timeline:
    more = timeline.times[-1] + np.arange(1, steps - len(timeline) + 1) * minutes(timeline.step_minutes)
    return replace(timeline, times=np.append(timeline.times, more))
