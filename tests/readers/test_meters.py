"""What the downloads of meters and stations bring beyond a plain table."""

import numpy as np
import pandas as pd
import pvlib
import pytest

import planner
from planner import InputError
from planner.readers.series.inspection import describe
from tests.readers.test_real_files import series
from tests.readers.test_repairs import told
from tests.readers.test_series import hours

TIMES = hours(24 * 10, "2023-05-01")
USED = 1 + np.arange(len(TIMES)) % 7
IS_DAY = (TIMES.hour >= 7) & (TIMES.hour < 22)


def csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False)


def inspected(path):
    return describe(path, None, None, None, None)


@pytest.mark.parametrize("resting", [np.nan, 0])
def test_registers_in_two_columns_are_added_up_as_the_message_says(write, resting):
    day, night = np.where(IS_DAY, USED, resting), np.where(IS_DAY, resting, USED)
    path, advice = write("a.csv", csv(time=TIMES, high=day, low=night)), "set column to 'high + low'"
    try:
        said = told(series(path, "load", column="high", unit="kWh"))
    except InputError as error:
        said = str(error)
    assert advice in said
    found = series(path, "load", column="high + low", unit="kWh")
    assert np.allclose(found.values, USED / 1000) and not found.notes


def test_registers_in_rows_are_added_up_through_a_change_of_the_clocks(write):
    times = pd.date_range("2023-10-27", "2023-10-31", freq="15min", tz="Europe/Brussels", inclusive="left")
    used, band = 1 + np.arange(len(times)) % 7, np.where(times.hour >= 7, "Day", "Night")
    rows = [
        f"{time:%Y-%m-%d %H:%M},{way} {own},{amount},kWh"
        for time, own, kwh in zip(times, band, used, strict=True)
        for way, amount in (("Offtake", kwh), ("Injection", 0.5))
    ]
    path = write("a.csv", "\n".join(["Time,Register,Volume,Unit", *rows]))
    for column in (None, "Offtake Day + Offtake Night"):
        assert np.allclose(series(path, "load", column=column, timezone="Europe/Brussels").values, 4 * used / 1000)


def test_a_sum_needs_one_unit(write):
    path = write("a.csv", csv(time=TIMES, **{"a (kW)": USED, "b (MW)": USED}))
    with pytest.raises(InputError, match="different units"):
        series(path, "load", column="a + b")


def test_columns_of_one_name_are_numbered_and_keep_their_own_units(write):
    rows = [f"{time},{used},MWh,{used},kWh" for time, used in zip(TIMES, USED, strict=True)]
    path = write("a.csv", "\n".join(["Time,Usage,Units,Usage,Units", *rows]))
    with pytest.raises(InputError, match=r"'Usage \(1\)', 'Usage \(2\)'"):
        series(path, "load", column="Usage")
    assert np.allclose(series(path, "load", column="Usage (2)").values, USED / 1000)


@pytest.mark.parametrize(
    ("columns", "factor"),
    [
        ({"Active energy Wh (A)": USED}, 1e-6),
        ({"ConsumptionKwh": USED}, 1e-3),
        ({"Load (MW; SCADA 45583)": USED}, 1),
        ({"Read Value": USED, "Read Type": "Active Import Interval (kW)"}, 1e-3),
    ],
)
def test_units_wherever_they_are_stated(write, columns, factor):
    assert np.allclose(series(write("a.csv", csv(time=TIMES, **columns)), "load").values, USED * factor)


def test_a_load_picked_by_its_name_among_its_like_is_told_of(write):
    path = write("a.csv", csv(time=TIMES, ND=100 + USED, WALES_DEMAND=90 + USED, WIND_CAPACITY=5))
    assert "if that is 'ND', set column" in told(series(path, "load", unit="MW"))
    assert not series(path, "load", unit="MW", column="ND").notes


@pytest.mark.parametrize("order", [1, -1])
def test_the_moment_when_clocks_go_back_may_be_in_the_old_time(write, order):
    times = pd.date_range("2022-11-05", "2022-11-08", freq="15min", tz="America/Chicago", inclusive="left")
    stamps, load = list(times.strftime("%Y-%m-%d %H:%M")), 1.0 + np.arange(len(times)) % 11
    stamps[stamps.index("2022-11-06 01:45") + 1] = "2022-11-06 02:00"
    path = write("a.csv", csv(time=stamps[::order], load_mw=load[::order]))
    assert np.array_equal(series(path, "load", timezone="America/Chicago").values, load)


def test_a_fault_beyond_the_last_day_does_not_count(write):
    path = write("a.csv", csv(time=[*TIMES, TIMES[-1]], load_mw=[*USED, 99]))
    assert np.array_equal(series(path, "load", last_day="2023-05-05").values, USED[:120])
    with pytest.raises(InputError, match="comes again"):
        series(path, "load")


def test_inspect_tells_the_span_and_what_a_run_would_say(write):
    found = inspected(write("a.csv", csv(time=TIMES[::-1], **{"Import kWh": np.cumsum(USED)[::-1]})))
    assert (found["first_stamp"], found["last_stamp"]) == ("2023-05-01 00:00", "2023-05-10 23:00")
    assert "the values only rise" in " ".join(found["notes"])
    gappy = inspected(write("b.csv", csv(time=TIMES.delete(range(50, 70)), load_mw=USED[20:])))
    assert gappy["notes"][0].startswith("A run would stop") and "no values from 2023-05-03 02:00" in gappy["notes"][0]


def test_a_flow_of_minus_999_among_its_like_is_real(write):
    flows = np.resize([-999, -1010, 500], len(TIMES))
    found = inspected(write("a.csv", csv(time=TIMES, flow=flows, other=np.where(flows > 0, 5, -999))))
    assert [one["missing"] for one in found["series"]] == [0, 160]


@pytest.mark.parametrize(("month", "longitude"), [(2, -47.9), (11, 140.0)])
def test_sun_that_is_stamped_at_the_end_of_its_hour_is_told_of(write, month, longitude):
    ends = hours(24 * 14, f"2023-{month:02}-01")
    zenith = pvlib.solarposition.get_solarposition(ends - pd.Timedelta("30min"), -16, longitude)["zenith"]
    sun = {"Time UTC": ends, "GHI (W/m2)": 900 * np.cos(np.radians(zenith.to_numpy())).clip(0)}
    path = write("a.csv", f"LATITUDE:,-16\nLONGITUDE:,{longitude}\n{csv(**sun)}")
    load = write("load.csv", csv(**{"Time UTC": ends[24:240], "Load (MW)": 1}))

    def warnings(**facts):
        system = {"load": {"file": load}, "pv": [{"name": "pv", "capacity_mw": 1, "model": "linear"}]}
        study = {"study": "adequacy", "system": system, "solver": {"method": "analytical"}}
        return " ".join(
            planner.run(study | {"weather": {"sites": [{"name": "s", "file": path} | facts]}}).info["warnings"]
        )

    assert "late on this clock; if its stamps end their steps, set hour_ending" in warnings()
    assert "on this clock" not in warnings(hour_ending=True)
