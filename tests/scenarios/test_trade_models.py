"""PVWatts and the density of the air, against figures that the trade's own programs gave."""

import pandas as pd
import pytest

import planner
from planner import InputError
from tests.readers.test_real_files import series
from tests.readers.test_series import hours, table
from tests.scenarios.test_output_and_alignment import WIND, build
from tests.support import figures

YEAR = {"values_mw": [1] * 8760}
PVWATTS = {"name": "pv", "capacity_mw": 1, "model": "pvwatts"}
LAYOUTS = ({"tilt_deg": 25}, {"tilt_deg": 40, "dc_ac_ratio": 1.5}, {"tracking": "one-axis"})
CURVE = zip((3, 5, 7, 9, 11, 13, 25), (0, 0.2, 0.6, 1.2, 1.8, 2, 2), strict=True)
TURBINE = {"name": "wind", "capacity_mw": 2, "power_curve": [{"speed_m_s": v, "power_mw": p} for v, p in CURVE]}
SPEEDS = (4, 6, 8, 10, 12, 14, 20)


@pytest.mark.parametrize(
    ("file", "kwh_per_kw"),
    [
        ("723170TYA.CSV", (1360.9, 1310.5, 1502.8)),
        ("703165TY.csv", (796.4, 780.1, 825.3)),
        ("12839.tm2", (1452.0, 1367.8, 1660.1)),
    ],
)
def test_yearly_energy_is_that_of_pvwatts(file, kwh_per_kw):
    """From Pvwattsv8 in PySAM 7.1.1, with standard modules on open racks, 14.08 % of losses and backtracking."""
    plants = [PVWATTS | layout | {"name": f"pv{number}"} for number, layout in enumerate(LAYOUTS)]
    found, notes = build(YEAR, {"file": f"pvlib:{file}"}, pv=plants)
    assert found.output.sum(axis=1) == pytest.approx(kwh_per_kw, rel=0.03)
    assert found.output.min() == 0 and found.output[1].max() == pytest.approx(1 / 1.5)
    assert "PVWatts" not in notes


def test_a_plant_without_losses_is_warned_of():
    site, plant = {"file": "pvlib:723170TYA.CSV"}, {"name": "pv", "capacity_mw": 1, "tilt_deg": 25}
    found, notes = build(YEAR, site, pv=[plant])
    assert found.output.sum() / 1360.9 == pytest.approx(1.21, abs=0.03) and "a fifth more than PVWatts" in notes
    assert "PVWatts" not in build(YEAR, site, pv=[plant | {"losses": 0.15}])[1]


@pytest.mark.parametrize(("total", "beam", "days"), [(0.9, 1, 365), (1, 0, 365), (1, 0, 90)])
def test_parts_of_the_sun_that_do_not_add_up_to_its_total_are_not_used(write, total, beam, days):
    sun = pd.DataFrame({part: series("pvlib:723170TYA.CSV", part).values for part in ("ghi", "dni", "dhi")})
    sun = sun.assign(ghi=total * sun["ghi"], temperature=15).set_index(hours(8760, "2021-01-01", name="time"))
    sun.iloc[: 24 * days, 1] *= beam
    site = {"latitude": 36.1, "longitude": -79.95, "timezone": "UTC-5"}
    plant = PVWATTS | {"tracking": "one-axis", "ground_coverage_ratio": 0}
    found, notes = build(YEAR, site | {"file": write("a.csv", sun.to_csv())}, pv=[plant])
    alone, _ = build(YEAR, site | {"file": write("b.csv", sun[["ghi", "temperature"]].to_csv())}, pv=[plant])
    assert found.output[0, : 24 * days].sum() == pytest.approx(alone.output[0, : 24 * days].sum(), rel=0.02)
    assert "do not add up" in notes


def turbine_mw(write, turbine, speeds=SPEEDS, air="", heading="", **site):
    rows = [f"{speed}{air}" for speed in speeds]
    path = write("a.csv", table(hours(len(speeds), "2021-01-01"), rows, f"time,wind speed (m/s){heading}"))
    found, notes = build({"values_mw": [1] * len(speeds)}, {"file": path, "height_m": 2} | site, wind=[turbine])
    return found.output[0] * turbine["capacity_mw"], notes


@pytest.mark.parametrize(
    ("density", "right_mw"),
    [
        (1.0, (0.07384, 0.32151, 0.73094, 1.24123, 1.71869, 1.93052, 2.0)),
        (1.3, (0.108, 0.42401, 0.95755, 1.59542, 1.94675, 2.0, 2.0)),
    ],
)
def test_the_corrected_curve_is_that_of_windpowerlib(write, density, right_mw):
    """From `power_curve` of windpowerlib 0.2.2. It moves the curve's points, and we move the speed."""
    air = {"air": f",0,{density * 287.05 * 273.15 / 100}", "heading": ",temperature (C),pressure (hPa)"}
    found, _ = turbine_mw(write, TURBINE | {"density_correction": "svenningsen"}, **air)
    assert found.sum() == pytest.approx(sum(right_mw), rel=0.005)


def test_iec_reads_the_curve_at_the_speed_of_like_power_and_stops_by_the_true_wind(write):
    """The standard atmosphere has 1.0581 kg/m³ at 1,500 m."""
    turbine = WIND | {"curve": "power-law", "rated_m_s": 12, "cut_out_m_s": 25, "density_correction": "iec"}
    found, notes = turbine_mw(write, turbine, (6, 12, 25, 25.5), elevation_m=1498)
    assert found == pytest.approx([1.0581 / 1.225 / 8, 1.0581 / 1.225, 1, 0], rel=1e-4) and "thinner" not in notes


@pytest.mark.parametrize(
    ("air", "heading", "site"),
    [
        (",10,834", ",temperature (C),pressure (hPa)", {}),
        (",10,834", ",temperature (C),pressure (hPa)", {"elevation_m": 1610}),
        (",10,1013", ",temperature (C),pressure (hPa)", {"elevation_m": 1610}),
        (",10,1013", ",temperature (C),sea level pressure (hPa)", {"elevation_m": 1610}),
        (",50", ",temperature (F)", {"elevation_m": 1610}),
    ],
)
def test_the_density_at_the_hub_from_whatever_is_known(write, air, heading, site):
    """`density.ideal_gas` of windpowerlib gives 1.01329 kg/m³ at 100 m, from 834 hPa and 10 °C at 2 m."""
    turbine = WIND | {"curve": "power-law", "rated_m_s": 10, "hub_height_m": 100, "density_correction": "iec"}
    found, _ = turbine_mw(write, turbine, (10, 10), air, heading, shear_exponent=0, **site)
    assert 1.225 * found == pytest.approx(1.01329, rel=0.005)


def test_thin_air_is_warned_of_and_an_unknown_height_is_asked_for(write):
    plain, notes = turbine_mw(write, TURBINE, elevation_m=1600)
    assert plain == pytest.approx([0.1, 0.4, 0.9, 1.5, 1.9, 2, 2]) and "14 % thinner" in notes
    assert "thinner" not in turbine_mw(write, TURBINE, elevation_m=200)[1]
    assert "thinner" not in turbine_mw(write, TURBINE | {"density_correction": "none"}, elevation_m=1600)[1]
    with pytest.raises(InputError, match="is required for the density"):
        turbine_mw(write, TURBINE | {"density_correction": "iec"})


def test_siting_builds_where_the_air_is_dense(write):
    """Under the cube law a turbine gives 1.0581 / 1.225 as much at 1,500 m, which 3 % more wind does not make up."""
    path = write("a.csv", table(hours(24, "2021-01-01"), [8] * 24, "time,wind speed (m/s)"))
    sites = [{"name": "coast", "elevation_m": 0}, {"name": "plain", "elevation_m": 1500, "wind_scale": 1.03}]
    turbine = {"name": "t", "capacity_mw": 1, "cut_in_m_s": 0, "rated_m_s": 10}
    study = {
        "study": "wind-siting",
        "system": {"load": {"values_mw": [1] * 24}},
        "weather": {"sites": [site | {"file": path} for site in sites]},
        "candidates": {"turbines": [turbine], "sites": [{"name": site["name"], "max_mw": 1} for site in sites]},
        "economics": {"lost_load_per_mwh": 1},
        "objectives": {"total_mw": 1},
        "solver": {"analyses": []},
    }
    for correction, output in (("none", (0.8 * 1.03) ** 3), ("iec", 0.8**3)):
        results = planner.run(study, overrides={"candidates.turbines.t.density_correction": correction}, workers=1)
        assert figures(results)["eens"].value == pytest.approx(24 * (1 - output), rel=1e-4)
