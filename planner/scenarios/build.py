"""From a system and its weather to the scenarios that studies run on."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from planner.core.arrays import Floats
from planner.core.calendar import Timeline
from planner.core.dates import year_of
from planner.core.errors import InputError
from planner.core.seeds import generator
from planner.scenarios.alignment import Placing
from planner.scenarios.description import Description, Entry, entry_of, site_entries, warnings_of
from planner.scenarios.models.resampling import Resampler
from planner.scenarios.output import read_sites
from planner.scenarios.record import Given, Record, as_rows
from planner.scenarios.scenario import Fixed, Scenario, Scenarios
from planner.scenarios.sites import SiteWeather, Weather
from planner.system.system import System

if TYPE_CHECKING:
    from planner.scenarios.models.climate import Climate

_DRAWS_FOR_A_MEAN = 50

Weigh = Callable[[Timeline], Floats | None]


@dataclass(frozen=True)
class Inputs:
    scenarios: Scenarios
    notes: list[str]
    """What was repaired or assumed on the way."""
    calendar: Description


def build_scenarios(system: System, weather: Weather, priced: bool = False, weigh: Weigh | None = None) -> Inputs:
    """With `priced`, the scenarios have the grid's prices. `weigh` gives the `worth` of years that are resampled."""
    given, sites = Given.read(system, priced), list(read_sites(system.plants, weather).values())
    notes = given.loads.notes + [note for site in sites for series in site.series.values() for note in series.notes]
    notes += given.notes
    scenarios: Scenarios
    if weather.model == "synthetic" and sites:
        scenarios = _synthetic(given, weather, sites, notes)
        record, remark = scenarios.laid, "Each pass has new weather, from the models of the sites."
        fitted_to = scenarios.climate.aligned
        behind = site_entries(fitted_to, "the site's model is fitted to it") if fitted_to else []
    else:
        record, remark = given.lay(given.outputs(weather, sites)), ""
        scenarios, behind = Fixed(record.scenario), _beside_the_sun(sites)
    notes += warnings_of(record.aligned) + record.notes
    if weather.model in ("historical-years", "bootstrap"):
        scenarios = _resampled(given, record, weather, weigh)
        remark = scenarios.remark
        paired = [len(set(one.years)) for one in record.aligned.placings if one.pairing == "date"]
        years = max(paired) if paired and not scenarios.moves_load else len(scenarios.resampler.years)
        notes.append(
            f"the errors cover the draws from this record of {years} year(s), "
            "and not how far the record itself is from the climate"
        )
    timeline, calendar = record.scenario.timeline, record.description
    if timeline.part_year:
        covered = f"the load covers {timeline.lap_years:.3f} years"
        notes.append(f"{covered}, so some seasons count more than others in the means per year")
    remarks = [*calendar.remarks, remark] if remark else calendar.remarks
    return Inputs(scenarios, _condensed(notes), replace(calendar, remarks=remarks, series=calendar.series + behind))


def _beside_the_sun(sites: list[SiteWeather]) -> list[Entry]:
    """The series that reach the calendar only as a part of the output of PV."""
    return [
        entry_of(series, ("weather", "sites", site.site.name), ["laid on the steps of the site's irradiance"])
        for site in sites
        for quantity, series in site.series.items()
        if quantity in ("dni", "dhi", "temperature")
    ]


def _condensed(notes: list[str]) -> list[str]:
    """What is said alike of many series is said once."""
    alike: dict[str, list[str]] = {}
    for note in dict.fromkeys(notes):
        alike.setdefault(note.partition(": ")[2] or note, []).append(note)
    return [
        note
        for same in alike.values()
        for note in (same if len(same) < 4 else [f"{same[0]}; so too for {len(same) - 1} more series"])
    ]


@dataclass(frozen=True, eq=False)
class _Resampled:
    history: Scenario
    resampler: Resampler
    moves_load: bool
    """Whether the load moves with the weather. If not, it keeps its own dates."""
    moves_prices: bool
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


def _resampled(given: Given, record: Record, weather: Weather, weigh: Weigh | None) -> _Resampled:
    placings = record.aligned.placings
    others, prices = (placings[:-1], placings[-1]) if given.prices else (placings, None)
    moves_load = any(_shares_the_dates_of_the_load(placing, given) for placing in others)
    moves_load |= not others and given.loads.whole.series.dated
    moves_prices = moves_load or (prices is not None and any(_share_dates(prices, other) for other in others))
    history = record.scenario
    if weigh and (worth := weigh(history.timeline)) is not None:
        history = replace(history, worth=worth)
    return _Resampled(history, Resampler.of(history.timeline, weather), moves_load, moves_prices)


def _shares_the_dates_of_the_load(placing: Placing, given: Given) -> bool:
    """Without dates, a series does so if it is written beside the load, or runs beside it for several years."""
    series, load = placing.source.series, given.loads.whole.series
    if placing.pairing == "date":
        return any(series.times is one.times or (series.path and series.path == one.path) for one in given.loads.given)
    if placing.pairing == "row":
        is_beside = any(
            series.path == one.path if series.path else series.times is one.times for one in given.loads.given
        )
        return is_beside or (not series.dated and not load.dated and len(np.unique(year_of(load.times))) > 1)
    return True


def _share_dates(one: Placing, other: Placing) -> bool:
    first, second = one.source.series, other.source.series
    is_dated = first.dated and second.dated
    return bool(set(one.years) & set(other.years)) if is_dated else first.path is not None and first.path == second.path


@dataclass(frozen=True, eq=False)
class _Synthetic:
    given: Given
    climate: "Climate"
    laid: Record
    """With one draw of the weather."""
    years: int
    """That a pass needs."""
    sites: list[SiteWeather]
    """As their files have them."""
    is_random: bool = True

    @property
    def record(self) -> Scenario:
        return self.laid.scenario

    @cached_property
    def energy_shares(self) -> Floats:
        """Where parameters stand in for a record, or no year of it covers the load, many draws serve instead."""
        if not any(site.site.weibull for site in self.sites):
            with suppress(InputError):
                return self.given.lay(self.given.outputs(self.climate.weather, self.sites)).scenario.energy_shares
        return np.asarray(np.mean([self.draw(0, index).energy_shares for index in range(_DRAWS_FOR_A_MEAN)], axis=0))

    @property
    def every_load_mw(self) -> Floats:
        return self.record.load_mw

    def draw(self, seed: int, index: int) -> Scenario:
        outputs = self.given.outputs(self.climate.weather, self.climate.draw(seed, index, self.years))
        placed = zip(self.laid.aligned.placings, outputs, strict=False)
        rows = [placing.take(source.series.values) for placing, source in placed]
        return replace(self.record, output=as_rows(rows, self.record.timeline))


def _synthetic(given: Given, weather: Weather, sites: list[SiteWeather], notes: list[str]) -> _Synthetic:
    from planner.scenarios.models.climate import fit_climate

    climate = fit_climate(weather, sites, notes)

    def laid_with(years: int) -> Record:
        return given.lay(given.outputs(weather, climate.draw(0, 0, years), adds_laps=False))

    record = laid_with(1)
    timeline = record.scenario.timeline
    # A lap that begins in the middle of a year runs into one calendar year more.
    years = math.ceil(timeline.lap_years) * timeline.laps
    if timeline.lap_years > 1:
        years = max(years, len(np.unique(year_of(timeline.times))))
    if years > 1:
        record = laid_with(years)
    if timeline.dated:
        notes.append("synthetic weather knows nothing of the load's own weather; bootstrap keeps the two together")
    return _Synthetic(given, climate, record, years, sites)
