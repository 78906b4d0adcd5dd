"""From wind speed to the output of a turbine."""

import numpy as np

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.scenarios.sites import SiteWeather
from planner.system.plants import WindCurve


def hub_speed(weather: SiteWeather, hub_height_m: float | None) -> Floats:
    return weather.series["wind_speed"].values * shear_factor(weather, hub_height_m)


def shear_factor(weather: SiteWeather, hub_height_m: float | None) -> float:
    """What carries the site's wind to the hub, by the power law."""
    site, wind = weather.site, weather.series["wind_speed"]
    if hub_height_m is None:
        return site.wind_scale
    if wind.height_m is None:
        message = f"{wind.label}: the height of the measurement is not stated; set height_m"
        raise InputError(message, "weather", "sites", site.name, "height_m")
    return float(site.wind_scale * (hub_height_m / wind.height_m) ** site.shear_exponent)


def turbine_output(turbine: WindCurve, speed_m_s: Floats) -> Floats:
    """Output as a share of capacity, before losses."""
    if turbine.power_curve:
        speeds, powers = np.array([(point.speed_m_s, point.power_mw) for point in turbine.power_curve]).T
        return np.asarray(np.interp(speed_m_s, speeds, powers, left=0, right=0) / (turbine.capacity_mw or 1))
    cut_in, rated = turbine.cut_in_m_s, turbine.rated_m_s
    speed = np.clip(speed_m_s, cut_in, rated)
    if turbine.curve == "quadratic":
        # The parabola through 0 at cut-in, 1 at rated speed and the cube law halfway (Mohamad et al. 2019, Eq. 7).
        along, halfway = (speed - cut_in) / (rated - cut_in), ((cut_in + rated) / (2 * rated)) ** 3
        share = along * (4 * halfway - 1) + along**2 * (2 - 4 * halfway)
    else:
        power = turbine.exponent if turbine.curve == "power-law" else 1
        share = (speed**power - cut_in**power) / (rated**power - cut_in**power)
    return np.where(speed_m_s > turbine.cut_out_m_s, 0.0, np.clip(share, 0.0, 1.0))
