"""The output of a PV plant as PVWatts computes it (Dobos 2014), from pvlib's models of each stage."""

import numpy as np

from planner.core.arrays import Floats
from planner.scenarios.sun import Sky
from planner.system.plants import PvType

_ALBEDO = 0.2
_MOST_ROTATION_DEG = 45
_GLASS = {"n": 1.526, "n_ar": 1.3}
"""Refractive indices of the cover and of its coating."""
_WIND_M_S = 3.0
_MODULE_EFFICIENCY = 0.19


def absorbed_irradiance(plant: PvType, sky: Sky, tilt_deg: float, facing_deg: float) -> tuple[Floats, Floats]:
    """In W/m²: what falls on the plane of rows that shade one another, and what passes their glass."""
    from pvlib import atmosphere, iam, irradiance, shading, tracking
    from pvlib.bifacial.utils import vf_row_sky_2d_integ

    zenith, cover = np.minimum(sky.zenith_deg, 87), plant.ground_coverage_ratio
    tilt, facing, shaded = np.full(len(zenith), tilt_deg), np.full(len(zenith), facing_deg), np.zeros(len(zenith))
    if plant.tracking == "one-axis":
        turning = {"max_angle": _MOST_ROTATION_DEG, "backtrack": cover > 0, "gcr": cover}
        turned = tracking.singleaxis(zenith, sky.azimuth_deg, tilt_deg, facing_deg, **turning)
        tilt, facing = (np.nan_to_num(np.asarray(turned[key])) for key in ("surface_tilt", "surface_azimuth"))
    elif cover:
        row = {"collector_width": cover, "pitch": 1}
        shaded = np.nan_to_num(shading.shaded_fraction1d(zenith, sky.azimuth_deg, facing_deg - 90, tilt_deg, **row))
    angle = irradiance.aoi(tilt, facing, zenith, sky.azimuth_deg)
    beam = irradiance.beam_component(tilt, facing, zenith, sky.azimuth_deg, sky.dni) * (1 - shaded)
    air_mass = atmosphere.get_relative_airmass(zenith)
    diffuse = irradiance.perez(tilt, facing, sky.dhi, sky.dni, sky.extra_w_m2, zenith, sky.azimuth_deg, air_mass)
    seen = vf_row_sky_2d_integ(tilt, cover) / ((1 + np.cos(np.radians(tilt))) / 2) if cover else 1.0
    diffuse = np.nan_to_num(diffuse) * seen
    diffuse += irradiance.get_ground_diffuse(tilt, sky.ghi, _ALBEDO) * (1 - cover)
    return np.maximum(beam + diffuse, 0.0), np.maximum(beam * iam.physical(angle, **_GLASS) + diffuse, 0.0)


def ac_output(plant: PvType, incident_w_m2: Floats, absorbed_w_m2: Floats, air_c: Floats) -> Floats:
    """As a share of the DC capacity, after the losses and the inverter, which clips at its rating."""
    from pvlib import inverter, pvsystem, temperature

    cell_c = temperature.noct_sam(incident_w_m2, air_c, _WIND_M_S, plant.noct_c, _MODULE_EFFICIENCY)
    dc = pvsystem.pvwatts_dc(absorbed_w_m2, cell_c, 1.0, plant.power_change_per_c) * (1 - plant.losses)
    if plant.inverter_efficiency == 1:
        return np.asarray(np.maximum(dc, 0.0))
    most_dc = 1 / plant.dc_ac_ratio / plant.inverter_efficiency
    return np.asarray(inverter.pvwatts(np.clip(dc, 0.0, 2 * most_dc), most_dc, plant.inverter_efficiency))
