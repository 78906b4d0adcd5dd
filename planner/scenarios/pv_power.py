"""From irradiance and temperature to the output of a PV plant."""

from functools import lru_cache

import numpy as np

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.readers.series.series import Series
from planner.scenarios.alignment import resample_like
from planner.scenarios.sites import Site, SiteWeather
from planner.system.plants import Panel, PvPlant, PvType

_NIGHT_ZENITH = 100
_MOST_AT_NIGHT = 0.01


def needed_quantities(plant: PvType, site: Site) -> list[str]:
    needed = ["poa" if site.has("poa") and not site.has("ghi") else "ghi"]
    if plant.model == "tilted" and needed == ["ghi"] and site.has("dni") and site.has("dhi"):
        needed += ["dni", "dhi"]
    return needed if plant.model == "linear" else [*needed, "temperature"]


def sunlight(weather: SiteWeather) -> Series:
    return weather.series.get("ghi") or weather.series["poa"]


def pv_output(plant: PvPlant, weather: SiteWeather) -> Floats:
    """Output as a share of capacity, before losses, on the steps of the site's irradiance."""
    sun = sunlight(weather)
    if sun.quantity == "poa" and (plant.tilt_deg is not None or plant.azimuth_deg is not None):
        message = f"{sun.label} is on a tilted plane already, which cannot be turned; leave out tilt and azimuth"
        raise InputError(message, "system", "pv", plant.name)
    irradiance = _on_plane(plant, weather) if plant.model == "tilted" and sun.quantity == "ghi" else sun.values
    if plant.model == "linear":
        return irradiance / 1000
    cell_c = resample_like(weather.series["temperature"], sun, weather) + irradiance * (plant.noct_c - 20) / 800
    if plant.model == "fill-factor":
        return fill_factor_output(plant.panel, irradiance, cell_c)
    return np.maximum(irradiance / 1000 * (1 + plant.power_change_per_c * (cell_c - 25)), 0.0)


def fill_factor_output(panel: Panel, irradiance_w_m2: Floats, cell_c: Floats) -> Floats:
    """Mohamad et al. 2019, Eq. 4, as a share of its value at 1000 W/m² and 25 °C.

    The fill factor itself cancels in that share.
    """
    current = irradiance_w_m2 / 1000 * (panel.short_circuit_a + panel.current_rise_a_per_c * (cell_c - 25))
    voltage = panel.open_circuit_v - panel.voltage_drop_v_per_c * cell_c
    rated = panel.short_circuit_a * (panel.open_circuit_v - panel.voltage_drop_v_per_c * 25)
    return np.maximum(current * voltage / rated, 0.0)


@lru_cache(maxsize=64)
def _sun_position(utc_seconds: bytes, latitude: float, longitude: float) -> tuple[Floats, Floats, Floats]:
    """Zenith, azimuth and day of the year. Cached, since every synthetic year has the same sun."""
    import pandas as pd
    from pvlib import solarposition

    moments = pd.DatetimeIndex(np.frombuffer(utc_seconds, "datetime64[s]"), tz="UTC")
    position = solarposition.get_solarposition(moments, latitude, longitude)
    return (
        position["apparent_zenith"].to_numpy(),
        position["azimuth"].to_numpy(),
        moments.day_of_year.to_numpy(),
    )


def sun_position(weather: SiteWeather) -> tuple[Floats, Floats, Floats]:
    sun, key = sunlight(weather), ("weather", "sites", weather.site.name)
    latitude, longitude = weather.coordinate("latitude"), weather.coordinate("longitude")
    if latitude is None or longitude is None:
        raise InputError("a tilted plane needs the site's latitude and longitude", *key, "latitude")
    if sun.utc_offset_h is None:
        raise InputError(f"{sun.label}: a tilted plane needs the file's clock; set timezone", *key, "timezone")
    lead = np.timedelta64(round(60 * sun.centre_minutes - 3600 * sun.utc_offset_h), "s")
    position = _sun_position((sun.times.astype("datetime64[s]") + lead).tobytes(), latitude, longitude)
    if sun.values[position[0] > _NIGHT_ZENITH].sum() > _MOST_AT_NIGHT * sun.values.sum():
        message = f"{sun.label}: the sun shines at night on this clock; check timezone and longitude"
        raise InputError(message, *key, "timezone")
    return position


def _on_plane(plant: PvPlant, weather: SiteWeather) -> Floats:
    """Hay and Davies's sky model, on the file's beam and diffuse parts or on Erbs's split of the total."""
    from pvlib import irradiance

    zenith, azimuth, day = sun_position(weather)
    ghi, latitude = weather.series["ghi"], weather.coordinate("latitude") or 0.0
    if "dni" in weather.series:
        dni, dhi = (resample_like(weather.series[part], ghi, weather) for part in ("dni", "dhi"))
    else:
        split = irradiance.erbs(ghi.values, zenith, day)
        dni, dhi = split["dni"], split["dhi"]
    tilt = min(abs(latitude), 45.0) if plant.tilt_deg is None else plant.tilt_deg
    facing = (180.0 if latitude >= 0 else 0.0) if plant.azimuth_deg is None else plant.azimuth_deg
    # Hay and Davies divide by the sun's height, which inflates the sky of a step that holds sunrise.
    total = irradiance.get_total_irradiance(
        tilt, facing, np.minimum(zenith, 87), azimuth, dni, ghi.values, dhi,
        dni_extra=irradiance.get_extra_radiation(day), model="haydavies",
    )  # fmt: skip
    return np.asarray(np.maximum(np.nan_to_num(np.asarray(total["poa_global"], float)), 0.0))
