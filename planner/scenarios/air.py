"""The density of the air at a turbine's hub, from a site's elevation, pressure and temperature.

What a record lacks comes from the standard atmosphere (ISO 2533). The air is taken to be dry.
"""

import numpy as np

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.readers.series.regular import record_of
from planner.scenarios.alignment import resample_like
from planner.scenarios.sites import Site, SiteWeather

STANDARD_DENSITY_KG_M3 = 1.225
_SEA_LEVEL_PA, _SEA_LEVEL_K, _FREEZING_K = 101_325.0, 288.15, 273.15
_LAPSE_K_PER_M = 0.0065
_GAS_CONSTANT_J_KG_K = 287.05
_GRAVITY_M_S2 = 9.80665
_SCREEN_HEIGHT_M = 2.0
"""Of a thermometer or barometer whose height is not stated."""
_MOST_FROM_STANDARD = 0.04
"""No climate keeps the pressure further than this share from that of its elevation."""


def air_quantities(site: Site) -> list[str]:
    """Those that bear on the density, and that the site's files hold."""
    return [quantity for quantity in ("temperature", "pressure") if site.has(quantity)]


def standard_pressure_pa(elevation_m: float) -> float:
    exponent = _GRAVITY_M_S2 / (_GAS_CONSTANT_J_KG_K * _LAPSE_K_PER_M)
    return float(_SEA_LEVEL_PA * (1 - _LAPSE_K_PER_M * elevation_m / _SEA_LEVEL_K) ** exponent)


def rough_density_share(weather: SiteWeather) -> float:
    """From the elevation, or else from the pressure in the wind's file, whose gaps need not be filled for this."""
    if (elevation_m := weather.coordinate("elevation_m")) is not None:
        return _standard_density_share(standard_pressure_pa(elevation_m))
    source = weather.site.source("wind_speed")
    for column in record_of(source).columns if source.file and source.file[0].suffix != ".pras" else ():
        values = column.cleared(None)
        if column.heading.quantity == "pressure" and column.heading.unit and np.isfinite(values).any():
            return _standard_density_share(max(float(np.nanmedian(column.heading.unit.to_inner(values, 1))), 0.0))
    return 1.0


def _standard_density_share(pressure_pa: float) -> float:
    """Where the standard atmosphere has this pressure."""
    return float((pressure_pa / _SEA_LEVEL_PA) ** (1 - _GAS_CONSTANT_J_KG_K * _LAPSE_K_PER_M / _GRAVITY_M_S2))


def density_share(weather: SiteWeather, hub_height_m: float | None) -> Floats:
    """The density at the hub as a share of 1.225 kg/m³, on the steps of the site's wind."""
    wind = weather.series["wind_speed"]
    hub_m = hub_height_m or wind.height_m or 0.0
    if temperature := weather.series.get("temperature"):
        measured_k = resample_like(temperature, wind, weather) + _FREEZING_K
        hub_k = measured_k - _LAPSE_K_PER_M * (hub_m - (temperature.height_m or _SCREEN_HEIGHT_M))
    else:
        hub_k = np.full(len(wind.values), _SEA_LEVEL_K - _LAPSE_K_PER_M * (_elevation_m(weather) + hub_m))
    pressure_pa, pressure_height_m = _pressure(weather)
    rise_m = hub_m - pressure_height_m
    mean_k = hub_k + _LAPSE_K_PER_M * rise_m / 2
    hub_pa = pressure_pa * np.exp(-_GRAVITY_M_S2 * rise_m / (_GAS_CONSTANT_J_KG_K * mean_k))
    return np.asarray(hub_pa / (_GAS_CONSTANT_J_KG_K * hub_k) / STANDARD_DENSITY_KG_M3)


def _pressure(weather: SiteWeather) -> tuple[Floats | float, float]:
    """In Pa, with the height above the ground at which it holds."""
    pressure, elevation_m = weather.series.get("pressure"), weather.coordinate("elevation_m")
    if pressure is None:
        return standard_pressure_pa(_elevation_m(weather)), 0.0
    height_m, mean_pa = pressure.height_m or _SCREEN_HEIGHT_M, float(pressure.values.mean())
    if elevation_m is not None:
        usual_pa = standard_pressure_pa(elevation_m + height_m)
        if abs(mean_pa - _SEA_LEVEL_PA) < min(abs(mean_pa - usual_pa), _MOST_FROM_STANDARD * _SEA_LEVEL_PA):
            # It was reduced to sea level, as weather reports give it.
            is_reduced = abs(mean_pa / usual_pa - 1) > _MOST_FROM_STANDARD / 2
            scale = usual_pa / _SEA_LEVEL_PA if is_reduced else 1.0
            return scale * resample_like(pressure, weather.series["wind_speed"], weather), height_m
        if abs(mean_pa / usual_pa - 1) > 2 * _MOST_FROM_STANDARD:
            message = (
                f"{pressure.label}: a mean of {mean_pa / 100:.0f} hPa does not fit an elevation of {elevation_m:g} m"
            )
            raise InputError(message, "weather", "sites", weather.site.name, "elevation_m")
    return resample_like(pressure, weather.series["wind_speed"], weather), height_m


def _elevation_m(weather: SiteWeather) -> float:
    if (elevation_m := weather.coordinate("elevation_m")) is None:
        message = "is required for the density of the air, unless columns of pressure and temperature are found"
        raise InputError(message, "weather", "sites", weather.site.name, "elevation_m")
    return elevation_m
