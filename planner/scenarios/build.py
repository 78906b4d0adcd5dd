"""From a system and its weather to the scenarios that studies run on."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from planner.arrays import Floats
from planner.errors import InputError, under
from planner.execution.seeds import generator
from planner.readers.series.clock import year_of
from planner.readers.series.regular import Series, read_series
from planner.readers.series.units import POWER
from planner.scenarios.alignment import Aligned, Source, align, on_local_clock, take
from planner.scenarios.models.resampling import Resampler
from planner.scenarios.output import AnyPlant, profile_source, read_sites, site_source
from planner.scenarios.rts_load import rts_shape
from planner.scenarios.sites import SiteWeather, Weather
from planner.scenarios.timeline import Fixed, Scenario, Scenarios, Timeline
from planner.system.load import Load
from planner.system.system import System

if TYPE_CHECKING:
    from planner.scenarios.models.climate import Climate


@dataclass(frozen=True)
class Inputs:
    scenarios: Scenarios
    notes: list[str]
    """What was repaired or assumed on the way."""


def read_load(load: Load) -> Series:
    if load.file:
        with under("system", "load"):
            series = on_local_clock(read_series(load, "load"))
    else:
        values = (
            np.resize(rts_shape(), 8736 if load.shape == "rts79" else 8760)
            if load.shape
            else np.array(load.values_mw, float)
        )
        step = load.step_minutes or 60
        series = Series("the load", "load", POWER, Timeline.nominal(len(values), step).times, values, step)
    values = series.values
    if load.peak_mw is not None:
        if values.max() == 0:
            raise InputError("a load that is always zero has no peak to scale", "system", "load", "peak_mw")
        values = values / values.max() * load.peak_mw
    if load.repeat > 1:
        values = np.outer((1 + load.growth) ** np.arange(load.repeat), values).ravel()
        series = replace(series, times=Timeline.nominal(len(values), series.step_minutes).times)
    return replace(series, values=values * load.scale)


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


def _scenario(aligned: Aligned, sources: list[Source]) -> Scenario:
    output = [take(source.series.values, places) for source, places in zip(sources, aligned.positions, strict=True)]
    return Scenario(aligned.timeline, aligned.load_mw, np.array(output).reshape(-1, len(aligned.timeline)))


def build_scenarios(system: System, weather: Weather) -> Inputs:
    load, plants = Source(read_load(system.load), ("system", "load")), system.plants
    sites = read_sites(plants, weather)
    profiles = {plant.name: profile_source(plant, load.series) for plant in plants if plant.profile}
    read = [
        load.series,
        *(s for site in sites.values() for s in site.series.values()),
        *(p.series for p in profiles.values()),
    ]
    notes = [note for series in read for note in series.notes]
    scenarios: Scenarios
    if weather.model == "synthetic" and sites:
        scenarios = _synthetic(load, plants, profiles, weather, sites, notes)
    else:
        sources = _sources(plants, profiles, weather, list(sites.values()))
        aligned = align(load, sources)
        notes += aligned.notes
        scenarios = Fixed(_scenario(aligned, sources))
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
    return Inputs(scenarios, list(dict.fromkeys(notes)))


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
        return Scenario(self.resampler.timeline, self.history.load_mw[steps], self.history.output[:, steps])

    def draw(self, seed: int, index: int) -> Scenario:
        steps, whole = self.resampler.draw(generator(seed, "years", index))
        load = self.history.load_mw[steps if self.load_follows else whole]
        return Scenario(self.resampler.timeline, load, self.history.output[:, steps])


@dataclass(frozen=True, eq=False)
class _Synthetic:
    plants: tuple[AnyPlant, ...]
    profiles: dict[str, Source]
    climate: "Climate"
    aligned: Aligned
    years: int
    is_random: bool = True

    @cached_property
    def record(self) -> Scenario:
        return self.draw(0, 0)

    def draw(self, seed: int, index: int) -> Scenario:
        drawn = self.climate.draw(seed, index, self.years)
        return _scenario(self.aligned, _sources(self.plants, self.profiles, self.climate.weather, drawn))


def _sources(
    plants: tuple[AnyPlant, ...], profiles: dict[str, Source], weather: Weather, sites: list[SiteWeather]
) -> list[Source]:
    by_name = {site.site.name: site for site in sites}
    return [profiles.get(p.name) or site_source(p, by_name[weather.site(p.site).name]) for p in plants]


def _synthetic(
    load: Source,
    plants: tuple[AnyPlant, ...],
    profiles: dict[str, Source],
    weather: Weather,
    sites: dict[str, SiteWeather],
    notes: list[str],
) -> _Synthetic:
    from planner.scenarios.models.climate import fit_climate

    climate = fit_climate(weather, list(sites.values()), notes)
    times = load.series.times
    years = 1 if Timeline(times, load.series.step_minutes).years == 1 else len(np.unique(year_of(times)))
    aligned = align(load, _sources(plants, profiles, weather, climate.draw(0, 0, years)), every_year=False)
    notes += aligned.notes
    if load.series.dated:
        notes.append("synthetic weather knows nothing of the load's own weather; bootstrap keeps the two together")
    return _Synthetic(plants, profiles, climate, aligned, years)
