from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from planner import InputError
from planner.batch.checking import open_study
from planner.core.calendar import Timeline
from planner.scenarios.build import build_scenarios
from planner.scenarios.pv_power import fill_factor_output
from planner.scenarios.reduction import load_blocks, representative_days
from planner.scenarios.wind_power import turbine_output
from planner.system.plants import Panel, WindPlant
from tests.readers.test_series import hours, table
from tests.support import SHARED, needs_shared

PV = {"name": "pv", "capacity_mw": 1, "model": "linear"}
WIND = {"name": "wind", "capacity_mw": 1, "curve": "linear", "cut_in_m_s": 0, "rated_m_s": 100, "cut_out_m_s": 100}
RTS = {"shape": "rts79", "peak_mw": 1}


def build(load, site, **plants):
    study = {"study": "adequacy", "system": {"load": load, **plants}, "weather": {"sites": [{"name": "a", **site}]}}
    config = open_study(study).case("base").config
    inputs = build_scenarios(config.system, config.weather)
    return inputs.scenarios.record, " ".join(inputs.notes)


def test_power_curves():
    def output(speeds, **keys):
        return turbine_output(WindPlant(name="a", capacity_mw=2, **keys), np.array(speeds, float))

    assert output([2, 7.5, 12, 25, 25.1], curve="linear") == pytest.approx([0, 0.5, 1, 1, 0])
    assert output([6]) == pytest.approx((216 - 27) / (1728 - 27))
    points = [{"speed_m_s": 3, "power_kw": 0}, {"speed_m_s": 11, "power_kw": 2000}, {"speed_m_s": 20, "power_kw": 2000}]
    assert output([2, 5, 20, 21], power_curve=points) == pytest.approx([0, 0.25, 1, 0])
    # Jadidoleslam and Ghaseminezhad 2022, Eqs. 5 to 8, as printed.
    low, high, speeds = 3, 12, np.linspace(3, 12, 400)
    cube = ((low + high) / (2 * high)) ** 3
    terms = low * (low + high) - 4 * low * high * cube, 4 * (low + high) * cube - (3 * low + high), 2 - 4 * cube
    printed = np.polynomial.polynomial.polyval(speeds, terms) / (low - high) ** 2
    assert printed.min() < 0 and output(speeds, curve="quadratic") == pytest.approx(printed.clip(0), abs=1e-12)


def test_fill_factor_model_by_hand():
    expected = 0.8 * (5.32 + 0.00122 * 18) * (21.98 - 0.0144 * 43) / (5.32 * (21.98 - 0.0144 * 25))
    assert fill_factor_output(Panel(), np.array([800.0, 1000]), np.array([43.0, 25])) == pytest.approx([expected, 1])


def test_shear_and_the_tilted_plane_agree_with_pvlib():
    data, site = pvlib.iotools.read_tmy3(Path(pvlib.__file__).parent / "data/723170TYA.CSV", 2001, map_variables=True)
    sun = pvlib.solarposition.get_solarposition(data.index - pd.Timedelta("30min"), site["latitude"], site["longitude"])
    plane = pvlib.irradiance.get_total_irradiance(
        30, 200, sun["apparent_zenith"].values, sun["azimuth"].values, data["dni"], data["ghi"], data["dhi"],
        pvlib.irradiance.get_extra_radiation(data.index), model="haydavies",
    )["poa_global"]  # fmt: skip
    truth = pvlib.pvsystem.pvwatts_dc(plane, pvlib.temperature.ross(plane, data["temp_air"], 43), 1, -0.004).to_numpy()
    pv = {"name": "pv", "capacity_mw": 1, "tilt_deg": 30, "azimuth_deg": 200}
    found, _ = build(
        {"values_mw": [1] * 8760}, {"file": "pvlib:723170TYA.CSV"}, pv=[pv], wind=[WIND | {"hub_height_m": 80}]
    )
    assert found.output[0] * 100 == pytest.approx(data["wind_speed"].to_numpy() * 8 ** (1 / 7))
    assert found.output[1].sum() == pytest.approx(truth.sum(), rel=0.003)
    assert np.quantile(np.abs(found.output[1] - truth), 0.97) < 0.001


def dated_wind(write, start, count, header="time,wind speed (m/s)"):
    """Wind whose speed tells its own month and day."""
    times = hours(count, start)
    return write(f"{start}.csv", table(times, times.month + times.day / 100, header))


@pytest.mark.parametrize(("weather_year", "load_year"), [(2013, 2020), (2012, 2018)])
def test_other_years_are_paired_by_date_across_a_leap_day(write, weather_year, load_year):
    times = pd.date_range(f"{load_year}-01-01", f"{load_year}-12-31 23:00", freq="h")
    wind = dated_wind(write, f"{weather_year}-01-01", 8784 if weather_year == 2012 else 8760)
    found, notes = build({"file": write("load.csv", table(times, [1] * len(times)))}, {"file": wind}, wind=[WIND])
    assert found.output[0] * 100 == pytest.approx(
        times.month + np.where(times.month == 2, np.minimum(times.day, 28), times.day) / 100
    )
    assert f"weather of {weather_year} was paired with the load by date" in notes


def test_one_year_of_load_runs_through_every_year_of_weather(write):
    found, _ = build(RTS, {"file": dated_wind(write, "2013-01-01", 3 * 8760)}, wind=[WIND])
    assert (len(found.load_mw), found.timeline.years) == (3 * 8736, 3)


def test_facts_that_are_missing_are_asked_for(write):
    wind = dated_wind(write, "2013-01-01", 8760)
    with pytest.raises(InputError, match="set height_m"):
        build(RTS, {"file": wind}, wind=[WIND | {"hub_height_m": 80}])
    with pytest.raises(InputError, match="set timezone") as caught:
        build({"file": write("load.csv", table(hours(48), [1] * 48))}, {"file": wind, "timezone": "UTC"}, wind=[WIND])
    assert caught.value.key == ("system", "load", "timezone")
    with pytest.raises(InputError, match="no year of it covers"):
        build(RTS, {"file": dated_wind(write, "2014-01-01", 720)}, wind=[WIND])


def test_a_wrong_clock_is_caught_by_the_sun():
    with pytest.raises(InputError, match="sun shines at night"):
        build(RTS, {"file": "pvlib:723170TYA.CSV", "timezone": "UTC"}, pv=[{"name": "pv", "capacity_mw": 1}])


def test_quarter_hours_of_load_get_the_energy_of_hourly_weather():
    plants = {"pv": [{"name": "pv", "capacity_mw": 1}], "wind": [WIND]}
    coarse, fine = (
        build({"values_mw": [1] * (8760 * n), "step_minutes": 60 // n}, {"file": "pvlib:703165TY.csv"}, **plants)[0]
        for n in (1, 4)
    )
    assert fine.output.mean(axis=1) == pytest.approx(coarse.output.mean(axis=1))


@needs_shared
def test_utc_weather_meets_local_load_at_the_right_hours():
    folder = SHARED / "data" / "series"
    for load in (RTS, {"file": folder / "load_entsoe_germany_2020_15min.csv"}):
        found, notes = build(load, {"file": folder / "pvgis_tmy_45N_8E.csv"}, pv=[PV])
        assert np.average(found.timeline.hour + 0.5, weights=found.output[0]) == pytest.approx(12.7, abs=0.4)
        assert "moved by +1 h" in notes and found.load_mw.min() > 0
    # Two downloads of one place and year, the first in UTC and the second in local time without stamps.
    utc, local = (
        build(
            {"file": folder / "load_ercot_2020.csv", "column": "WEST"},
            {"file": folder / name, "height_m": 100},
            wind=[WIND],
        )[0].output[0]
        for name in ("wtk_amarillo_2012_utc.csv", "wtk_amarillo_2012_80m_100m.srw")
    )
    assert max(range(-8, 9), key=lambda lag: np.corrcoef(np.roll(utc, lag), local)[0, 1]) in (0, 1)


@pytest.mark.parametrize("seed", range(3))
def test_reductions_keep_totals_and_extremes(seed):
    rng = np.random.default_rng(seed)
    load, wind = rng.uniform(1, 2, 8760), rng.uniform(0, 1, (2, 8760))
    reduced = load_blocks(load, wind, 8, 6, 0, seed)
    assert np.bincount(reduced.block, reduced.sizes)[1:].tolist() == [400, 1000, 1100, 1500, 1500, 1500, 1000, 760]
    assert len(reduced.sizes) == 48 and reduced.means(wind) @ reduced.sizes == pytest.approx(wind.sum(axis=1))
    assert reduced.means(load).max() < load.max() == load_blocks(load, wind, 8, 6, 5, seed).means(load).max()
    months = representative_days(Timeline.nominal(8760), load, wind, None, False, seed)
    assert months.weights[:2].tolist() == [31, 28] and months.of(load) @ months.weights.repeat(24) == pytest.approx(
        load.sum()
    )
    clustered = representative_days(Timeline.nominal(8760), load, wind, 10, True, seed)
    assert clustered.weights.sum() == 365 and clustered.of(load).max() == load.max()
