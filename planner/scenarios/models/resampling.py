"""New years made of the record's own: whole, or stitched together from blocks of days."""

from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Ints
from planner.core.calendar import Timeline
from planner.core.errors import InputError
from planner.readers.series.clock import is_leap_day
from planner.scenarios.sites import Weather


@dataclass(frozen=True, eq=False)
class Resampler:
    weather: Weather
    years: Ints
    """The record's steps, by year and by step of the year."""
    timeline: Timeline
    """Of one year."""

    @classmethod
    def of(cls, record: Timeline, weather: Weather) -> "Resampler":
        steps = np.arange(len(record))
        if record.laps > 1 or record.years == 1:
            years = steps.reshape(record.laps, -1)
        else:
            steps, length = steps[~is_leap_day(record.times)], 365 * 1440 // record.step_minutes
            years = steps[: len(steps) // length * length].reshape(-1, length)
        if weather.model == "historical-years" and len(years) < 2:
            message = "historical-years needs two years or more that go with the load; use record or bootstrap"
            raise InputError(message, "weather", "model")
        return cls(weather, years, Timeline(record.times[years[0]], record.step_minutes, record.utc_offset_h))

    def draw(self, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """The record's steps that make a new year, and those of one year left as it is."""
        count, length = self.years.shape
        whole = self.years[rng.integers(count)]
        if self.weather.model == "historical-years":
            return whole, whole
        block = self.timeline.day // self.weather.block_days
        year = rng.integers(count, size=block[-1] + 1)
        days = rng.integers(-self.weather.window_days, self.weather.window_days + 1, size=block[-1] + 1)
        moved = (np.arange(length) + days[block] * (1440 // self.timeline.step_minutes)) % length
        return self.years[year[block], moved], whole
