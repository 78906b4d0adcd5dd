"""From irradiance and temperature to the output of a PV plant."""

import numpy as np

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.scenarios import pvwatts
from planner.scenarios.alignment import resample_like
from planner.scenarios.sites import Site, SiteWeather
from planner.scenarios.sun import Sky, sky_of, sun_caveats, sunlight
from planner.system.plants import Panel, PvPlant, PvType


def needed_quantities(plant: PvType, site: Site) -> list[str]:
    needed = ["poa" if site.has("poa") and not site.has("ghi") else "ghi"]
    if plant.has_a_plane and needed == ["ghi"] and site.has("dni") and site.has("dhi"):
        needed += ["dni", "dhi"]
    return needed if plant.model == "linear" else [*needed, "temperature"]


def pv_output(plant: PvPlant, weather: SiteWeather) -> Floats:
    """Output as a share of capacity, after losses, on the steps of the site's irradiance."""
    irradiance, absorbed = _on_plane(plant, weather)
    if plant.model == "linear":
        return irradiance / 1000 * (1 - plant.losses)
    air_c = resample_like(weather.series["temperature"], sunlight(weather), weather)
    if plant.model == "pvwatts":
        return pvwatts.ac_output(plant, irradiance, absorbed, air_c)
    cell_c = air_c + irradiance * (plant.noct_c - 20) / 800
    if plant.model == "fill-factor":
        return fill_factor_output(plant.panel, irradiance, cell_c) * (1 - plant.losses)
    return np.maximum(irradiance / 1000 * (1 + plant.power_change_per_c * (cell_c - 25)), 0.0) * (1 - plant.losses)


def pv_caveats(plant: PvPlant, weather: SiteWeather) -> list[str]:
    notes = sun_caveats(weather) if plant.has_a_plane else []
    if plant.model != "tilted" or plant.losses:
        return notes
    return [
        *notes,
        f"PV '{plant.name}': has no losses and no inverter, so it gives about a fifth more than PVWatts would; "
        "set model to pvwatts, or give losses",
    ]


def fill_factor_output(panel: Panel, irradiance_w_m2: Floats, cell_c: Floats) -> Floats:
    """Mohamad et al. 2019, Eq. 4, as a share of its value at 1000 W/m² and 25 °C.

    The fill factor itself cancels in that share.
    """
    current = irradiance_w_m2 / 1000 * (panel.short_circuit_a + panel.current_rise_a_per_c * (cell_c - 25))
    voltage = panel.open_circuit_v - panel.voltage_drop_v_per_c * cell_c
    rated = panel.short_circuit_a * (panel.open_circuit_v - panel.voltage_drop_v_per_c * 25)
    return np.maximum(current * voltage / rated, 0.0)


def _on_plane(plant: PvPlant, weather: SiteWeather) -> tuple[Floats, Floats]:
    """In W/m²: the irradiance on the modules, and what reaches their cells."""
    sun = sunlight(weather)
    if sun.quantity == "poa" and (plant.tilt_deg is not None or plant.azimuth_deg is not None):
        message = f"{sun.label} is on a tilted plane already, which cannot be turned; leave out tilt and azimuth"
        raise InputError(message, "system", "pv", plant.name)
    if sun.quantity == "poa" or not plant.has_a_plane:
        return sun.values, sun.values
    sky, latitude = sky_of(weather), weather.coordinate("latitude") or 0.0
    usual_tilt = 0.0 if plant.model == "pvwatts" and plant.tracking == "one-axis" else min(abs(latitude), 45.0)
    tilt = usual_tilt if plant.tilt_deg is None else plant.tilt_deg
    facing = (180.0 if latitude >= 0 else 0.0) if plant.azimuth_deg is None else plant.azimuth_deg
    if plant.model == "pvwatts":
        return pvwatts.absorbed_irradiance(plant, sky, tilt, facing)
    total = _hay_davies(sky, tilt, facing)
    return total, total


def _hay_davies(sky: Sky, tilt_deg: float, facing_deg: float) -> Floats:
    from pvlib import irradiance

    # Hay and Davies divide by the sun's height, which inflates the sky of a step that holds sunrise.
    total = irradiance.get_total_irradiance(
        tilt_deg, facing_deg, np.minimum(sky.zenith_deg, 87), sky.azimuth_deg, sky.dni, sky.ghi, sky.dhi,
        dni_extra=sky.extra_w_m2, model="haydavies",
    )  # fmt: skip
    return np.asarray(np.maximum(np.nan_to_num(np.asarray(total["poa_global"], float)), 0.0))
