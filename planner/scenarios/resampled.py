"""Scenarios whose years are drawn from the record, with the series that share dates kept together."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.core.arrays import Floats
from planner.core.calendar import Timeline
from planner.core.seeds import generator
from planner.scenarios.alignment import Placing
from planner.scenarios.clocks import timeline_of
from planner.scenarios.models.resampling import Resampler
from planner.scenarios.record import Given, Record
from planner.scenarios.scenario import Scenario, Scenarios, SomePlants
from planner.scenarios.sites import Weather

Weigh = Callable[[Timeline], Floats | None]
"""Gives what a payment weighs in each step of a record, or None if all weigh the same."""


@dataclass(frozen=True, eq=False)
class Resampled:
    history: Scenario
    resampler: Resampler
    moves_load: bool
    """Whether the load moves with the weather. If not, it keeps its own dates."""
    moves_prices: bool
    weather_years: int
    """How many different ones there are to draw from."""
    is_random: bool = True

    @property
    def remark(self) -> str:
        if self.resampler.weather.model == "historical-years":
            return "Each pass is one of these years, drawn at random."
        load = (
            "All series move together." if self.moves_load else "The load keeps its dates, which nothing else shares."
        )
        return f"Each pass is a year made of blocks of days from this record. {load}"

    @cached_property
    def record(self) -> Scenario:
        """The first year, with the dates that it lacks from the others."""
        steps = np.zeros(len(self.resampler.frame), np.int64)
        for year in reversed(self.resampler.years):
            steps[year.places] = year.steps
        return self.history.pick(self.resampler.frame, steps)

    @property
    def energy_shares(self) -> Floats:
        return self.history.energy_shares

    @property
    def every_load_mw(self) -> Floats:
        return self.history.load_mw

    def draw(self, seed: int, index: int) -> Scenario:
        year, steps = self.resampler.draw(generator(seed, "years", index))
        load_steps, price_steps = (steps if moves else year.steps for moves in (self.moves_load, self.moves_prices))
        drawn = self.history.pick(year.timeline, load_steps, steps, price_steps)
        places = None if len(year.places) == len(self.resampler.frame) else year.places
        return replace(drawn, places=places, own_steps=year.own if year.own < len(steps) else None)


def resampled(given: Given, record: Record, weather: Weather, weigh: Weigh | None) -> Resampled:
    placings = record.aligned.placings
    others, prices = (placings[:-1], placings[-1]) if given.prices else (placings, None)
    moves_load = any(_shares_the_dates_of_the_load(placing, given) for placing in others)
    moves_load |= not others and given.loads.whole.series.dated
    moves_prices = moves_load or (prices is not None and any(_share_dates(prices, other) for other in others))
    history = record.scenario
    if weigh and (worth := weigh(history.timeline)) is not None:
        history = replace(history, worth=worth)
    resampler = Resampler.of(history.timeline, weather)
    paired = [len(set(placing.years)) for placing in placings if placing.pairing == "date"]
    weather_years = max(paired) if paired and not moves_load else len(resampler.years)
    return Resampled(history, resampler, moves_load, moves_prices, weather_years)


def _shares_the_dates_of_the_load(placing: Placing, given: Given) -> bool:
    """Without dates, a series does so if it is written beside the load, or runs beside it for several years."""
    if placing.pairing in ("time", "time or date"):
        return True
    series, load = placing.source.series, given.loads.whole.series
    is_inline = any(series.times is one.times for one in given.loads.given)
    is_in_its_file = any(series.path and series.path == one.path for one in given.loads.given)
    runs_beside = placing.pairing == "row" and not (series.dated or load.dated) and timeline_of(load).years > 1
    return is_inline or is_in_its_file or runs_beside


def _share_dates(one: Placing, other: Placing) -> bool:
    first, second = one.source.series, other.source.series
    is_dated = first.dated and second.dated
    return bool(set(one.years) & set(other.years)) if is_dated else first.path is not None and first.path == second.path


def history_of(scenarios: Scenarios) -> Scenario:
    """The whole record that the draws come from."""
    if isinstance(scenarios, SomePlants):
        history = history_of(scenarios.whole)
        return replace(history, output=history.output[scenarios.rows])
    return scenarios.history if isinstance(scenarios, Resampled) else scenarios.record


def yearly_demand_mwh(scenarios: Scenarios) -> Floats:
    """Of the system and then of each area, over the time that the indices of risk are for."""
    history = history_of(scenarios)
    load_mw = np.vstack([history.load_mw, *history.area_load_mw])
    return np.asarray(load_mw.sum(axis=1) * history.timeline.step_h / history.timeline.years)
