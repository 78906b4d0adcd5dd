"""From wind speed to the output of a turbine."""

import numpy as np

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.scenarios.air import air_quantities, density_share, rough_density_share
from planner.scenarios.sites import Site, SiteWeather
from planner.system.plants import WindCurve

_MISLEADING_DENSITY = 0.97
_PART_LOAD_M_S, _FULL_LOAD_M_S = 7.5, 12.5


def wind_quantities(turbine: WindCurve, site: Site) -> list[str]:
    """What is read for a turbine. A Weibull distribution takes the place of the wind."""
    return [*([] if site.weibull else ["wind_speed"]), *(air_quantities(site) if turbine.follows_density else [])]


def wind_output(turbine: WindCurve, weather: SiteWeather) -> Floats:
    """Output as a share of capacity, after losses, on the steps of the site's wind."""
    density = density_share(weather, turbine.hub_height_m) if turbine.follows_density else 1.0
    return turbine_output(turbine, hub_speed(weather, turbine.hub_height_m), density) * (1 - turbine.losses)


def steady_density(turbine: WindCurve, weather: SiteWeather) -> float:
    """The mean density, in which each step weighs as much as its output depends on the density."""
    speed_m_s, density = hub_speed(weather, turbine.hub_height_m), density_share(weather, turbine.hub_height_m)
    weights = np.abs(turbine_output(turbine, speed_m_s, density * 1.01) - turbine_output(turbine, speed_m_s, density))
    return float(np.average(density, weights=weights if weights.any() else None))


def wind_caveats(turbine: WindCurve, weather: SiteWeather) -> list[str]:
    if turbine.density_correction or (share := rough_density_share(weather)) > _MISLEADING_DENSITY:
        return []
    return [
        f"site '{weather.site.name}': its air is about {100 * (1 - share):.0f} % thinner than power curves assume, so "
        "turbines give too much there; set their density_correction, to none if the curve allows for it"
    ]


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


def turbine_output(turbine: WindCurve, speed_m_s: Floats, density: Floats | float = 1.0) -> Floats:
    """Output as a share of capacity, before losses. `density` is a share of the standard one."""
    if not turbine.follows_density:
        return _on_curve(turbine, speed_m_s)
    # A turbine stops by the wind that it measures, however thin the air.
    stops_at = turbine.last_running_m_s
    equivalent = np.minimum(_equivalent_speed(turbine, speed_m_s, density), stops_at)
    return _on_curve(turbine, np.where(speed_m_s > stops_at, speed_m_s, equivalent))


def _equivalent_speed(turbine: WindCurve, speed_m_s: Floats, density: Floats | float) -> Floats:
    """The speed that gives the same output in standard air.

    IEC 61400-12-1 scales it by the cube root of the density. Svenningsen (2010) lets that power rise to 2/3 towards
    rated output. His power depends on the speed that is sought, which a few rounds settle.
    """
    equivalent = speed_m_s * density ** (1 / 3)
    for _ in range(8 if turbine.density_correction == "svenningsen" else 0):
        power = np.interp(equivalent, (_PART_LOAD_M_S, _FULL_LOAD_M_S), (1 / 3, 2 / 3))
        equivalent = speed_m_s * density**power
    return np.asarray(equivalent)


def _on_curve(turbine: WindCurve, speed_m_s: Floats) -> Floats:
    if turbine.power_curve:
        speeds, powers = np.array([(point.speed_m_s, point.power_mw) for point in turbine.power_curve]).T
        # A speed that stands twice marks a step, which comes just above it.
        speeds[1:] = np.where(np.diff(speeds) > 0, speeds[1:], np.nextafter(speeds[1:], np.inf))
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
