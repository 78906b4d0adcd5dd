"""Where the sun stands at a site, and the parts of its light."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats
from planner.core.errors import InputError
from planner.readers.series.series import Series
from planner.scenarios.alignment import resample_like
from planner.scenarios.sites import SiteWeather

_NIGHT_ZENITH = 100
_MOST_AT_NIGHT = 0.01
_MOST_ERROR_IN_ALL, _MOST_ERROR_OF_A_DAY = 0.04, 0.25
"""Shares of the total by which its parts may miss it."""
_LEAST_ERROR_W_M2 = 20
"""In the mean of a day. Less is within what rounding and a low sun can do."""


class Sky(NamedTuple):
    """On the steps of the site's irradiance, which is in W/m²."""

    zenith_deg: Floats
    azimuth_deg: Floats
    ghi: Floats
    dni: Floats
    dhi: Floats
    extra_w_m2: Floats
    """Outside the atmosphere."""


def sunlight(weather: SiteWeather) -> Series:
    return weather.series.get("ghi") or weather.series["poa"]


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


def sky_of(weather: SiteWeather) -> Sky:
    """With the file's beam and diffuse parts where they add up to its total, and else with Erbs's split of that."""
    from pvlib import irradiance

    zenith, azimuth, day = sun_position(weather)
    ghi = weather.series["ghi"].values
    dni, dhi, is_unfit = _parts(weather)
    if is_unfit.any():
        split = irradiance.erbs(ghi, zenith, day)
        dni, dhi = np.where(is_unfit, split["dni"], dni), np.where(is_unfit, split["dhi"], dhi)
    return Sky(zenith, azimuth, ghi, dni, dhi, irradiance.get_extra_radiation(day))


def _parts(weather: SiteWeather) -> tuple[Floats, Floats, Flags]:
    """Beam and diffuse irradiance, and the steps in which they cannot be used.

    They may be of another site than the total, or from a sensor that was out.
    """
    ghi = weather.series["ghi"]
    if "dni" not in weather.series:
        return ghi.values, ghi.values, np.ones(len(ghi.values), bool)
    dni, dhi = (resample_like(weather.series[part], ghi, weather) for part in ("dni", "dhi"))
    error = dni * np.maximum(np.cos(np.radians(sun_position(weather)[0])), 0.0) + dhi - ghi.values
    day = np.unique(ghi.times.astype("datetime64[D]"), return_inverse=True)[1]
    daily_error, daily_total = (np.bincount(day, values) / np.bincount(day) for values in (error, ghi.values))
    is_unfit = (np.abs(daily_error) > np.maximum(_MOST_ERROR_OF_A_DAY * daily_total, _LEAST_ERROR_W_M2))[day]
    if abs(error[~is_unfit].sum()) > _MOST_ERROR_IN_ALL * ghi.values[~is_unfit].sum():
        is_unfit[:] = True
    return dni, dhi, is_unfit


def sun_caveats(weather: SiteWeather) -> list[str]:
    if not {"ghi", "dni"} <= weather.series.keys() or not (share := _parts(weather)[2].mean()):
        return []
    return [
        f"{weather.series['ghi'].label}: the file's beam and diffuse parts do not add up to it on {share:.1%} of the "
        "days, for which they were estimated from it instead"
    ]
