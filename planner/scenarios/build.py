"""From a system and its weather to the scenario that studies run on."""

from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Floats
from planner.errors import InputError, under
from planner.readers.series.regular import Series, read_series
from planner.readers.series.units import POWER
from planner.scenarios.alignment import Source, align, on_local_clock, take
from planner.scenarios.pv_power import needed_quantities, pv_output, sunlight
from planner.scenarios.rts_load import rts_shape
from planner.scenarios.sites import SiteWeather, Weather
from planner.scenarios.timeline import Fixed, Scenario, Scenarios, Timeline
from planner.scenarios.wind_power import hub_speed, turbine_output
from planner.system.load import Load
from planner.system.plants import PvPlant, WindPlant
from planner.system.system import System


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
        values = rts_shape() if load.shape else np.array(load.values_mw, float)
        step = load.step_minutes or 60
        series = Series("the load", "load", POWER, Timeline.nominal(len(values), step).times, values, step)
    values = series.values
    if load.peak_mw is not None:
        if values.max() == 0:
            raise InputError("a load that is always zero has no peak to scale", "system", "load", "peak_mw")
        values = values / values.max() * load.peak_mw
    return replace(series, values=values * load.scale)


def _table(plant: WindPlant | PvPlant) -> str:
    return "wind" if isinstance(plant, WindPlant) else "pv"


def read_sites(plants: tuple[WindPlant | PvPlant, ...], weather: Weather) -> dict[str | None, SiteWeather]:
    """The series that these plants need, by the site that each plant names."""
    sites: dict[str, SiteWeather] = {}
    named = {}
    for plant in plants:
        if plant.profile is None:
            with under("system", _table(plant), plant.name):
                site = weather.site(plant.site)
            named[plant.site] = found = sites.setdefault(site.name, SiteWeather(site, {}))
            for quantity in ["wind_speed"] if isinstance(plant, WindPlant) else needed_quantities(plant, site):
                if quantity not in found.series:
                    found.series[quantity] = site.read(quantity)
    return named


def site_output(plant: WindPlant | PvPlant, weather: SiteWeather) -> Series:
    """A plant's output as a share of its capacity, on the steps of its weather."""
    if isinstance(plant, WindPlant):
        series, share = (
            weather.series["wind_speed"],
            turbine_output(plant, hub_speed(weather, plant.hub_height_m)),
        )
    else:
        series, share = sunlight(weather), pv_output(plant, weather)
    return replace(series, values=share * (1 - plant.losses))


def _profile_output(plant: WindPlant | PvPlant, load: Series) -> Series:
    profile = plant.profile
    assert profile is not None
    if profile.values is not None:
        if len(profile.values) != len(load.values):
            raise InputError(f"has {len(profile.values)} values, and the load has {len(load.values)}", "values")
        series = replace(load, values=np.array(profile.values), notes=())
    else:
        series = read_series(profile, "output")
    share: Floats = series.values
    if profile.file and series.unit == POWER:
        share = share / (profile.rated_mw or series.rated_mw or plant.capacity_mw * plant.count or 1.0)
    if share.max() > 1.25 or share.min() < -0.05:
        span = f"{share.min():.3g} to {share.max():.3g}"
        raise InputError(f"{series.label}: runs from {span} times the capacity; check unit and rated_mw")
    return replace(series, values=np.maximum(share, 0.0) * (1 - plant.losses))


def build_scenarios(system: System, weather: Weather) -> Inputs:
    load = read_load(system.load)
    sites = read_sites(system.plants, weather)
    sources = []
    for plant in system.plants:
        if plant.profile is None:
            found = sites[plant.site]
            key = ("weather", "sites", found.site.name)
            sources.append(Source(site_output(plant, found), key, found.coordinate("longitude")))
        else:
            with under("system", _table(plant), plant.name, "profile"):
                sources.append(Source(_profile_output(plant, load), ("system", _table(plant), plant.name, "profile")))
    aligned = align(Source(load, ("system", "load")), sources)
    output = [take(source.series.values, places) for source, places in zip(sources, aligned.positions, strict=True)]
    scenario = Scenario(aligned.timeline, aligned.load_mw, np.array(output).reshape(-1, len(aligned.timeline)))
    read = [load, *(s for site in sites.values() for s in site.series.values()), *(s.series for s in sources)]
    notes = [*(note for series in read for note in series.notes), *aligned.notes]
    return Inputs(Fixed(scenario), list(dict.fromkeys(notes)))
