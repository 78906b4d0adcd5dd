"""From a system and its weather to the scenarios that studies run on."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from planner.core.arrays import Floats
from planner.core.calendar import Timeline
from planner.core.errors import InputError, under
from planner.core.seeds import generator
from planner.readers.series.clock import year_of
from planner.readers.series.regular import read_series
from planner.scenarios.alignment import Aligned, Source, align, take
from planner.scenarios.loads import read_load, read_loads
from planner.scenarios.models.resampling import Resampler
from planner.scenarios.output import profile_source, read_sites, site_source, step_sources
from planner.scenarios.scenario import Fixed, Scenario, Scenarios
from planner.scenarios.sites import SiteWeather, Weather
from planner.system.system import AnyPlant, System
from planner.system.units import Unit

if TYPE_CHECKING:
    from planner.scenarios.models.climate import Climate

_DRAWS_FOR_A_MEAN = 50


@dataclass(frozen=True)
class Inputs:
    scenarios: Scenarios
    notes: list[str]
    """What was repaired or assumed on the way."""


def read_prices(system: System, timeline: Timeline, notes: list[str]) -> Floats:
    """Two rows: the price of what is bought from the grid in each step, and of what is sold."""
    grid, steps = system.grid, len(timeline) // timeline.laps
    if grid is None:
        return np.zeros((2, len(timeline)))
    if grid.prices:
        with under("system", "grid", "prices"):
            source = Source(read_series(grid.prices, "price"), ("system", "grid", "prices"))
        load = replace(read_load(system.load), times=timeline.times[:steps], values=np.zeros(steps))
        aligned = align(Source(load, ("system", "load")), [source], every_year=False)
        buying = take(source.series.values, aligned.positions[0])
        notes += [*source.series.notes, *aligned.notes]
    elif grid.price_per_mwh is None:
        raise InputError("is required, or else prices", "system", "grid", "price_per_mwh")
    else:
        buying = np.resize(np.array(grid.price_per_mwh, float), steps)
    selling = buying if grid.export_price_per_mwh is None else np.minimum(buying, grid.export_price_per_mwh)
    return np.tile([buying, selling], timeline.laps)


@dataclass(frozen=True, eq=False)
class _Given:
    """All that is read as it stands, whatever the weather."""

    plants: tuple[AnyPlant, ...]
    profiles: dict[str, Source]
    series: list[Source]
    area_load_mw: Floats

    def sources(self, weather: Weather, sites: list[SiteWeather]) -> list[Source]:
        by_name = {site.site.name: site for site in sites}
        outputs = [
            self.profiles[p.name]
            if p.profile or isinstance(p, Unit)
            else site_source(p, by_name[weather.site(p.site).name])
            for p in self.plants
        ]
        return outputs + self.series

    def scenario(self, aligned: Aligned, sources: list[Source]) -> Scenario:
        rows = [take(source.series.values, places) for source, places in zip(sources, aligned.positions, strict=True)]
        output, series = np.vsplit(np.array(rows).reshape(-1, len(aligned.timeline)), [len(self.plants)])
        return Scenario(
            aligned.timeline, aligned.load_mw, output, np.tile(self.area_load_mw, aligned.timeline.laps), series
        )


def build_scenarios(system: System, weather: Weather) -> Inputs:
    (load, area_load_mw), plants = read_loads(system), system.plants
    sites = read_sites(plants, weather)
    profiles = {plant.name: profile_source(plant, load.series) for plant in plants if plant.profile}
    given = _Given(plants, profiles, step_sources(system, load.series), area_load_mw)
    read = [
        load.series,
        *(s for site in sites.values() for s in site.series.values()),
        *(p.series for p in (*profiles.values(), *given.series)),
    ]
    notes = [note for series in read for note in series.notes]
    scenarios: Scenarios
    if weather.model == "synthetic" and sites:
        scenarios = _synthetic(load, given, weather, sites, notes)
    else:
        sources = given.sources(weather, list(sites.values()))
        aligned = align(load, sources)
        notes += aligned.notes
        scenarios = Fixed(given.scenario(aligned, sources))
        if weather.model in ("historical-years", "bootstrap"):
            resampler = Resampler.of(aligned.timeline, weather)
            scenarios = _Resampled(scenarios.record, resampler, aligned.concurrent and load.series.dated)
            notes.append(
                f"the errors cover the draws from this record of {len(resampler.years)} year(s), "
                "and not how far the record itself is from the climate"
            )
    years = scenarios.record.timeline.years
    if not years.is_integer():
        notes.append(f"the load covers {years:.2f} years, so some seasons count more than others in figures per year")
    return Inputs(scenarios, _condensed(notes))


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
    load_follows: bool
    """A load of the same hours as the weather moves with it. Any other keeps its calendar."""
    is_random: bool = True

    @cached_property
    def record(self) -> Scenario:
        steps = self.resampler.years[0]
        return self.history.pick(self.resampler.timeline, steps, steps)

    @property
    def energy_shares(self) -> Floats:
        return self.history.energy_shares

    def draw(self, seed: int, index: int) -> Scenario:
        steps, whole = self.resampler.draw(generator(seed, "years", index))
        return self.history.pick(self.resampler.timeline, steps if self.load_follows else whole, steps)


@dataclass(frozen=True, eq=False)
class _Synthetic:
    given: _Given
    climate: "Climate"
    aligned: Aligned
    years: int
    load: Source
    sites: list[SiteWeather]
    """As their files have them."""
    is_random: bool = True

    @cached_property
    def record(self) -> Scenario:
        return self.draw(0, 0)

    @cached_property
    def energy_shares(self) -> Floats:
        """Where parameters stand in for a record, or no year of it covers the load, many draws serve instead."""
        if not any(site.site.weibull for site in self.sites):
            with suppress(InputError):
                sources = self.given.sources(self.climate.weather, self.sites)
                return self.given.scenario(align(self.load, sources), sources).energy_shares
        return np.asarray(np.mean([self.draw(0, index).energy_shares for index in range(_DRAWS_FOR_A_MEAN)], axis=0))

    def draw(self, seed: int, index: int) -> Scenario:
        drawn = self.climate.draw(seed, index, self.years)
        return self.given.scenario(self.aligned, self.given.sources(self.climate.weather, drawn))


def _synthetic(
    load: Source,
    given: _Given,
    weather: Weather,
    sites: dict[str, SiteWeather],
    notes: list[str],
) -> _Synthetic:
    from planner.scenarios.models.climate import fit_climate

    climate = fit_climate(weather, list(sites.values()), notes)
    times = load.series.times
    years = 1 if Timeline(times, load.series.step_minutes).years == 1 else len(np.unique(year_of(times)))
    aligned = align(load, given.sources(weather, climate.draw(0, 0, years)), every_year=False)
    notes += aligned.notes
    if load.series.dated:
        notes.append("synthetic weather knows nothing of the load's own weather; bootstrap keeps the two together")
    return _Synthetic(given, climate, aligned, years, load, list(sites.values()))
