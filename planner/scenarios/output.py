"""The output of plants, from the weather of their sites or from their own profiles."""

from dataclasses import replace

import numpy as np

from planner.errors import InputError, under
from planner.readers.series.regular import Series, read_series
from planner.readers.series.units import POWER
from planner.scenarios.alignment import Source
from planner.scenarios.pv_power import needed_quantities, pv_output, sunlight
from planner.scenarios.sites import SiteWeather, Weather
from planner.scenarios.wind_power import hub_speed, turbine_output
from planner.system.plants import PvPlant, WindPlant

AnyPlant = WindPlant | PvPlant


def _key(plant: AnyPlant) -> tuple[str, ...]:
    return "system", "wind" if isinstance(plant, WindPlant) else "pv", plant.name


def read_sites(plants: tuple[AnyPlant, ...], weather: Weather) -> dict[str, SiteWeather]:
    """The series that these plants need, by site."""
    sites: dict[str, SiteWeather] = {}
    for plant in plants:
        if plant.profile is None:
            with under(*_key(plant)):
                site = weather.site(plant.site)
            found = sites.setdefault(site.name, SiteWeather(site, {}))
            needed = (
                needed_quantities(plant, site) if isinstance(plant, PvPlant) else [] if site.weibull else ["wind_speed"]
            )
            for quantity in needed:
                if quantity not in found.series:
                    found.series[quantity] = site.read(quantity)
    return {site.name: sites[site.name] for site in weather.sites if site.name in sites}


def site_source(plant: AnyPlant, weather: SiteWeather) -> Source:
    """A plant's output as a share of its capacity, on the steps of its weather."""
    if isinstance(plant, WindPlant):
        series, share = weather.series["wind_speed"], turbine_output(plant, hub_speed(weather, plant.hub_height_m))
    else:
        series, share = sunlight(weather), pv_output(plant, weather)
    key = ("weather", "sites", weather.site.name)
    return Source(replace(series, values=share * (1 - plant.losses)), key, weather.coordinate("longitude"))


def profile_source(plant: AnyPlant, load: Series) -> Source:
    profile, key = plant.profile, (*_key(plant), "profile")
    assert profile is not None
    with under(*key):
        if profile.values is None:
            series = read_series(profile, "output")
        elif len(profile.values) == len(load.values):
            series = replace(load, values=np.array(profile.values), notes=())
        else:
            raise InputError(f"has {len(profile.values)} values, and the load has {len(load.values)}", "values")
        share = series.values
        if profile.file and series.unit == POWER:
            share = share / (profile.rated_mw or series.rated_mw or plant.capacity_mw * plant.count or 1.0)
        if share.max() > 1.25 or share.min() < -0.05:
            span = f"{share.min():.3g} to {share.max():.3g}"
            raise InputError(f"{series.label}: runs from {span} times the capacity; check unit and rated_mw")
    return Source(replace(series, values=np.maximum(share, 0.0) * (1 - plant.losses)), key)
