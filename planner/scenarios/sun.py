"""Where the sun stands at a site, and the parts of its light."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats
from planner.core.dates import DAY_MINUTES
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
_LIT_SHARE, _FEWEST_DAYS, _MOST_MINUTES_OFF = 0.02, 7, 40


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


def clock_caveats(weather: SiteWeather) -> list[str]:
    """Halfway from dawn to dusk is solar noon, whatever the clouds. That shows stamps which end their steps unsaid."""
    sun, longitude = weather.series.get("ghi"), weather.coordinate("longitude")
    if sun is None or longitude is None or sun.utc_offset_h is None or sun.step_minutes > 60:
        return []
    solar_minutes = sun.times.astype(np.int64) + sun.centre_minutes - 60 * sun.utc_offset_h + 4 * longitude
    days, minutes = np.divmod(solar_minutes[sun.values > _LIT_SHARE * sun.values.max()], DAY_MINUTES)
    days, first, count = np.unique(days, return_index=True, return_counts=True)
    if len(days) < _FEWEST_DAYS:
        return []
    noon = (minutes[first] + minutes[first + count - 1]) / 2
    late_minutes = float(np.mean(noon + _equation_of_time(days))) - DAY_MINUTES / 2
    if abs(late_minutes) < _MOST_MINUTES_OFF:
        return []
    remedy = "check timezone and longitude"
    if abs(abs(late_minutes) - sun.step_minutes) < _MOST_MINUTES_OFF / 2:
        remedy = (
            f"if its stamps {'end' if late_minutes > 0 else 'begin'} their steps, set hour_ending; or else {remedy}"
        )
    how = "late" if late_minutes > 0 else "early"
    return [f"{sun.label}: the sun comes about {abs(late_minutes):.0f} minutes {how} on this clock; {remedy}"]


def _equation_of_time(days: Floats) -> Floats:
    """The minutes by which the sun is ahead of its mean, to within one, by days since 1970."""
    angle = 2 * np.pi * (days % 365.2422 - 80) / 365.2422
    return np.asarray(9.87 * np.sin(2 * angle) - 7.53 * np.cos(angle) - 1.5 * np.sin(angle))
