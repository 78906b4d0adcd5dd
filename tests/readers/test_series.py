import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from planner import InputError
from planner.readers import text
from tests.readers.test_real_files import series
from tests.support import cli

reuses_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
STAMPS = [
    "%Y-%m-%d %H:%M",
    "%Y-%m-%dT%H:%M:%SZ",
    "%d.%m.%Y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%d/%m/%y %H:%M",
    "%d-%b-%Y %H:%M",
    "%b %d, %Y %H:%M",
    "%Y%m%d:%H%M",
]


def table(times, values, header="time,load (MW)"):
    return "\n".join([header, *(f"{time},{value}" for time, value in zip(times, values, strict=True))])


def hours(count, start="2021-06-20", **more):
    return pd.date_range(start, periods=count, freq="h", **more)


@reuses_folder
@given(
    st.integers(0, 10**6),
    st.sampled_from(STAMPS),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from([15, 30, 60]),
    st.sets(st.sampled_from(["title", "blank", "grouped", "reversed", "upper", "total"])),
)
def test_any_way_of_saving_gives_the_same_series(write, seed, stamp, marks, encoding, step, habits):
    (delimiter, decimal), rng = marks, np.random.default_rng(seed)
    times = pd.date_range("2021-06-20", periods=100, freq=f"{step}min")
    values = rng.uniform(0, 5000, 100).round(2)
    style = str.maketrans({".": decimal, ",": "." if decimal == "," else ","})
    cells = [f"{value:,.2f}" if "grouped" in habits else f"{value:.2f}" for value in values]
    rows = [f'"{time:{stamp}}"{delimiter}"{cell.translate(style)}"' for time, cell in zip(times, cells, strict=True)]
    rows = rows[::-1] if "reversed" in habits else rows
    header = f"Zeit{delimiter}Load Süd [kW]"
    lines = ["Export 2021"] * ("title" in habits) + [header.upper() if "upper" in habits else header] + rows
    lines += [f"Total{delimiter}123"] * ("total" in habits)
    found = series(write("a.csv", ("\r\n\r\n" if "blank" in habits else "\r\n").join(lines).encode(encoding)), "load")
    np.testing.assert_array_equal(found.times, times.to_numpy())
    np.testing.assert_allclose(found.values, values / 1000)


@reuses_folder
@given(st.lists(st.tuples(st.integers(0, 700), st.binary(max_size=6)), max_size=6))
def test_damage_gives_a_series_or_a_message(write, damage):
    data = bytearray(table(hours(30), range(30)).encode())
    for position, junk in damage:
        data[position : position + 3] = junk
    assert cli("inspect", write("a.csv", bytes(data)), "--json").exit_code in (0, 2)
    try:
        assert np.isfinite(series("a.csv", "load").values).all()
    except InputError as error:
        assert "a.csv" in str(error)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/New_York", "Pacific/Auckland"])
@pytest.mark.parametrize("told", ["offsets", "timezone", "nothing"])
def test_daylight_saving_gives_one_regular_series(write, zone, told):
    times = hours(8760, "2021-01-01", tz=zone)
    stamps = times.strftime("%Y-%m-%dT%H:%M%z" if told == "offsets" else "%Y-%m-%d %H:%M")
    found = series(write("a.csv", table(stamps, range(8760))), "load", timezone=zone if told == "timezone" else None)
    np.testing.assert_array_equal(found.values, np.arange(8760))
    assert str(found.times[0]) == ("2020-12-31T23:00" if "Auckland" in zone else "2021-01-01T00:00")


def test_a_file_with_24_hours_in_every_day_is_read_on_the_zone_that_is_given(write):
    found = series(write("a.csv", table(hours(8760, "2021-01-01"), range(8760))), "load", timezone="America/Chicago")
    at = dict(zip(map(str, found.times), found.values, strict=True))
    assert (at["2021-01-01T00:00"], at["2021-07-01T00:00"], at["2021-12-01T00:00"]) == (0, 181 * 24 + 1, 334 * 24)
    said = " ".join(found.notes)
    assert "skipped 2021-03-14 02:00" in said and "set timezone to UTC-06:00" in said
    assert "filled in: 2021-11-07 01:00 to 2021-11-07 02:00" in said


def test_hours_1_to_24_end_their_steps(write):
    rows = [f"2021-06-{day},{hour}" for day in (20, 21) for hour in range(1, 25)]
    found = series(write("a.csv", table(rows, range(48), "Date,Hour,Demand MW")), "load")
    assert (str(found.times[0]), len(found.times)) == ("2021-06-20T00:00", 48)


def test_day_or_month_first_is_asked_for_and_inspect_still_reads(write):
    path = write("a.csv", table(hours(48, "2024-02-01").strftime("%d/%m/%Y %H:%M"), range(48)))
    with pytest.raises(InputError, match="day_first"):
        series(path, "load")
    assert str(series(path, "load", day_first=True).times[-1]) == "2024-02-02T23:00"
    assert json.loads(cli("inspect", path, "--json").stdout)["series"][0]["mean"] == 23.5


@pytest.mark.parametrize("mark", ["", "-999", "-9900", "N/A", "EMPTY"])
def test_short_gaps_are_filled_and_long_ones_refused_with_their_dates(write, mark):
    values = list(range(48))
    values[5] = mark
    found = series(write("a.csv", table(hours(48), values)), "load")
    assert found.values[5] == 5 and "2021-06-20 05:00 to 2021-06-20 06:00" in found.notes[0]
    values[10:20] = [mark] * 10
    with pytest.raises(InputError, match="2021-06-20 10:00 to 2021-06-20 20:00"):
        series(write("b.csv", table(hours(48), values)), "load")


def test_a_gap_at_dusk_puts_no_sun_in_the_night(write):
    values = [800 * (6 <= hour % 24 < 18) for hour in range(72)]
    values[40:45] = [""] * 5
    assert series(write("a.csv", table(hours(72), values, "time,GHI")), "ghi").values[40:45].tolist() == [
        800,
        800,
        0,
        0,
        0,
    ]


@pytest.mark.parametrize(("rows", "step"), [(8760, 60), (8784, 60), (35040, 15)])
def test_a_single_column_with_decimal_commas_and_a_blank(write, rows, step):
    cells = ["12,5"] * rows
    cells[100] = ""
    found = series(write("a.csv", "\n".join(cells)), "load", unit="kWh")
    assert (len(found.values), found.step_minutes) == (rows, step)
    assert found.values.sum() * step / 60 == pytest.approx(rows * 0.0125)


def test_a_single_column_of_another_length_is_not_guessed(write):
    with pytest.raises(InputError, match="8,759 rows and no times"):
        series(write("a.csv", "1\n" * 8759), "load", unit="MW")


def test_a_workbook_with_a_title_and_real_dates(write):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in [
        ["Our island"],
        [],
        [None, "Time", "Load (kW)"],
        *([None, t, i] for i, t in enumerate(hours(48).to_pydatetime())),
    ]:
        book.active.append(row)
    book.save(data)
    np.testing.assert_allclose(series(write("a.xlsx", data.getvalue()), "load").values, np.arange(48) / 1000)


def test_pjm_with_several_areas(write):
    rows = [
        f"{t:%m/%d/%Y %I:%M:%S %p},{t.tz_convert('America/New_York'):%m/%d/%Y %I:%M:%S %p},RFC,MIDATL,{area},{area}CO,{base + i},True"
        for i, t in enumerate(hours(72, "2021-11-06 04:00", tz="UTC"))
        for area, base in (("AE", 1000), ("BC", 3000))
    ]
    path = write(
        "a.csv",
        "\n".join(
            [
                "datetime_beginning_utc,datetime_beginning_ept,nerc_region,mkt_region,zone,load_area,mw,is_verified",
                *rows,
            ]
        ),
    )
    found = series(path, "load", column="BC")
    np.testing.assert_array_equal(found.values, 3000 + np.arange(72))
    assert (str(found.times[0]), found.utc_offset_h, found.local_offset_h) == ("2021-11-06T04:00", 0, -5)


def test_eia_930_takes_demand_and_not_its_forecast(write):
    header = "Balancing Authority,Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour,Demand Forecast (MW),Demand (MW),Net Generation (MW),Demand (MW) (Adjusted)"
    rows = [
        f'PJM,{(t - pd.Timedelta("6h")):%m/%d/%Y},{i % 24 + 1},{t - pd.Timedelta("5h"):%m/%d/%Y %I:%M:%S %p},{t:%m/%d/%Y %I:%M:%S %p},"1,000","{80000 + i:,}",5,7'
        for i, t in enumerate(hours(48, "2021-01-01 06:00"))
    ]
    found = series(write("a.csv", "\n".join([header, *rows])), "load")
    assert (found.values[0], str(found.times[0]), found.local_offset_h) == (80000, "2021-01-01T05:00", -5)


def test_era5_components_kelvin_and_joules(write):
    path = write(
        "a.csv", table(hours(24), ["3,4,283.15,360000,50,8"] * 24, "valid_time,u100,v100,t2m,ssrd,latitude,longitude")
    )
    wind, sun = series(path, "wind_speed"), series(path, "ghi")
    assert (wind.values[0], wind.height_m, sun.values[0]) == (5, 100, 100)
    assert series(path, "temperature").values[0] == pytest.approx(10)
    assert str(sun.times[0]) == "2021-06-19T23:00"


def test_open_meteo_json_in_kilometres_an_hour(write):
    hourly = {"time": list(hours(24).strftime("%Y-%m-%dT%H:%M")), "wind_speed_10m": [36] * 24}
    site = {"latitude": 1, "longitude": 2, "utc_offset_seconds": 7200, "hourly_units": {"wind_speed_10m": "km/h"}}
    found = series(write("a.json", json.dumps(site | {"hourly": hourly})), "wind_speed")
    assert (found.values[0], found.height_m, found.utc_offset_h) == (10, 10, 2)


def test_the_size_limit_is_stated(write):
    with pytest.raises(InputError, match="limit of 1 MB"):
        text.read_bytes(write("a.csv", b"1" * 1_000_001), limit_mb=1)
