"""Nothing in a file is passed over in silence: what is odd is read right and told of, or refused with its place."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import planner
from planner import InputError
from tests.readers.test_real_files import series
from tests.readers.test_series import hours, table
from tests.support import adequacy, exact

SHAPE = 100 + 10 * np.sin(np.arange(24 * 5))
UNITS = "name,capacity_mw,outage_rate\n{},100,0.1\nB,100,0.1\n"
LOAD = {"values_mw": [150] * 100}


def told(found):
    return " ".join(found.notes)


@pytest.mark.parametrize("timezone", [None, "Europe/London"])
def test_days_of_46_and_50_settlement_periods(write, timezone):
    times = pd.date_range("2021-03-20", "2021-11-05", freq="30min", tz="Europe/London", inclusive="left")
    periods = pd.Series(times.date).groupby(times.date).cumcount() + 1
    assert {46, 48, 50} == set(periods.groupby(times.date).max())
    stamps = [f"{time:%d-%b-%Y},{period}" for time, period in zip(times, periods, strict=True)]
    values = 100 + np.arange(len(times)) % 37
    found = series(write("a.csv", table(stamps, values, "Date,Period,Load (MW)")), "load", timezone=timezone)
    assert np.array_equal(found.times, times.tz_convert(None).to_numpy()) and np.array_equal(found.values, values)


@pytest.mark.parametrize(("timezone", "offset_h"), [(None, -6), ("Asia/Shanghai", 8), ("America/Chicago", -6)])
def test_the_users_zone_beats_an_abbreviation(write, timezone, offset_h):
    path = write("a.csv", table(hours(120, "2021-01-01").strftime("%Y-%m-%d %H:%M CST"), SHAPE))
    found = series(path, "load", timezone=timezone)
    assert (str(found.times[0]), found.utc_offset_h) == ("2021-01-01T00:00", offset_h)
    assert ("CST" in told(found)) == (timezone != "America/Chicago")


def test_a_row_for_each_zone_and_time(write):
    rows = [f"{time},{zone},{factor * value}" for time, value in zip(hours(120), SHAPE, strict=True)
            for zone, factor in (("North", 1), ("South", 2))]  # fmt: skip
    path = write("a.csv", "\n".join(["time,zone,load (MW)", *rows]))
    assert series(path, "load", column="South").values == pytest.approx(2 * SHAPE)
    with pytest.raises(InputError, match=r"set column to one of .*North.*South"):
        series(path, "load")


@pytest.mark.parametrize(
    ("heading", "quantity", "mark", "is_missing"),
    [
        ("wind speed (m/s)", "wind_speed", 99.0, True),
        ("wind speed (km/h)", "wind_speed", 99.0, False),
        ("temperature (C)", "temperature", -99.9, True),
        ("ghi (W/m2)", "ghi", 999, False),
        ("ghi (W/m2)", "ghi", 9999, True),
        ("load (MW)", "load", 99999, True),
        ("load (MW)", "load", 99, False),
        ("price ($/MWh)", "price", -999.99, False),
        ("price ($/MWh)", "price", -9999, True),
    ],
)
def test_a_mark_of_a_missing_value_suits_its_quantity(write, heading, quantity, mark, is_missing):
    values = [40] * 30 + [mark] + [40] * 30
    found = series(write("a.csv", table(hours(61), values, f"time,{heading}")), quantity)
    assert found.values[30] / found.values[0] == pytest.approx(1 if is_missing else mark / 40)
    assert ("1 missing values" in told(found)) == is_missing


@pytest.mark.parametrize(
    ("heading", "quantity", "inner"),
    [
        ("Load x1000 kW", "load", 50),
        ("実績(万kW)", "load", 500),
        ("Last in Tsd. kWh", "load", 50),
        ("负荷(万千瓦)", "load", 500),
        ("Load (10^3 kW)", "load", 50),
        ("Demand in NSW MW", "load", 50),
        ("Wind speed (0.1 m/s)", "wind_speed", 5),
        ("Global radiation (J/cm²)", "ghi", 50e4 / 3600),
        ("Capacity factor (%)", "output", 0.5),
    ],
)
def test_a_multiple_in_a_heading(write, heading, quantity, inner):
    assert series(write("a.csv", table(hours(30), [50] * 30, f"time,{heading}")), quantity).values == pytest.approx(
        inner
    )


@pytest.mark.parametrize(
    ("changed", "warning"),
    [
        (lambda values: values, None),
        (np.cumsum, "the values only rise"),
        (lambda values: np.where(np.arange(120) == 40, 900, values), "2021-10-30 16:00 is a lone spike"),
        (lambda values: np.where(np.arange(120) == 50, 2 * values, values), "2021-10-31 02:00 is about double"),
    ],
)
def test_odd_values_are_kept_and_warned_of(write, changed, warning):
    found = series(write("a.csv", table(hours(120, "2021-10-29"), changed(SHAPE))), "load")
    assert found.values == pytest.approx(changed(SHAPE))
    assert warning in told(found) if warning else not found.notes


def test_an_inverter_that_logs_nothing_at_night(write):
    output = np.maximum(np.sin((np.arange(240) % 24 - 5.9) * np.pi / 12), 0).round(3)
    times = hours(240)[output > 0]
    found = series(write("a.csv", table(times, output[output > 0], "time,output (kW)")), "output")
    assert 1000 * found.values == pytest.approx(output[6:-6]) and "no values at night" in told(found)


@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#N/A", "#WERT!"])
def test_a_spreadsheet_error_is_a_gap_in_a_series_and_refused_in_a_table(write, error):
    found = series(write("a.csv", table(hours(30), [5] * 10 + [error] + [5] * 19)), "load")
    assert found.values == pytest.approx(5) and "1 missing values" in told(found)
    write("units.csv", UNITS.format("A").replace("B,100,0.1", f"B,100,{error}"))
    with pytest.raises(InputError, match=f"units.csv:3.*{error}"):
        exact({"load": LOAD, "units": "units.csv"})


@pytest.mark.parametrize(
    ("last_row", "lole", "warning"),
    [
        ("Summe,200,", 19, "is the sum of the rows above it"),
        ("Total Energies 1,50,0", 1, "may be a row of sums, and was kept"),
        ("Fleet,200,", 0, "may be a row of sums, and was kept"),
    ],
)
def test_a_row_of_totals_needs_its_name_and_its_sum(write, last_row, lole, warning):
    results = adequacy({"load": LOAD, "units": write("u.csv", UNITS.format("A") + last_row)}, method="analytical")
    assert results["summary"].query("metric == 'lole'")["value"].item() == pytest.approx(lole)
    assert warning in " ".join(results.info["warnings"])


@pytest.mark.parametrize(
    ("name", "page", "is_told"),
    [
        ("Северная электростанция", "cp1251", False),
        ("Σταθμός Λαυρίου", "cp1253", False),
        ("東京火力発電所", "cp932", False),
        ("华北火力发电厂", "gb18030", False),
        ("Süd", "cp1252", False),
        ("Łódź", "cp1250", True),
    ],
)
def test_a_name_in_a_code_page_is_the_name_that_the_study_uses(write, name, page, is_told):
    units = {"file": write("u.csv", UNITS.format(name), page)} | ({"encoding": page} if is_told else {})
    study = {"study": "adequacy", "system": {"load": LOAD, "units": units}, "solver": {"method": "analytical"}}
    summary = planner.run(study, overrides={f"system.units.{name}.outage_rate": 0}, workers=1)["summary"]
    assert summary.query("metric == 'lole'")["value"].item() == pytest.approx(10)


def workbook(write, rows, percents=(), merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in percents:
        book.active[cell].number_format = "0.0%"
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(content := io.BytesIO())
    return write("a.xlsx", content.getvalue())


@pytest.mark.parametrize("heading", ["Outage rate (%)", "Outage rate"])
def test_a_workbook_means_what_it_shows(write, heading):
    rows = [["Name", "Capacity", heading], [None, "MW", None], ["A", 100, 0.05], ["B", 50, 0.1], ["C", 50, None]]
    path = workbook(write, rows, percents=["C3", "C4"], merged=["A1:A2", "C4:C5"])
    assert exact({"load": {"values_mw": [120]}, "units": path})["lole"] == pytest.approx(1 - 0.95 * (1 - 0.1**2))


@pytest.mark.parametrize(("heading", "keys"), [("Output (%)", {}), ("Output", {}), ("Output", {"unit": "pu"})])
def test_a_series_that_is_shown_in_per_cent(write, heading, keys):
    rows = [["Time", heading], *([time, 0.4] for time in hours(30).to_pydatetime())]
    path = workbook(write, rows, percents=[f"B{row}" for row in range(2, 32 if "%" in heading else 20)])
    assert series(path, "output", **keys).values == pytest.approx(0.4)


def test_a_row_without_outage_data_among_others_is_warned_of(write):
    results = adequacy({"load": LOAD, "units": write("u.csv", UNITS.format("A") + "C,5,n/a")}, method="analytical")
    assert "u.csv:4: this row has no outage data" in " ".join(results.info["warnings"])


@pytest.mark.parametrize(("header", "date"), [("Date", "%Y-%m-%d"), ("Year,Month,Day", "%Y,%m,%d"), ("Day", "%Y%m%d")])
def test_a_date_that_stands_only_on_the_first_row_of_its_day(write, header, date):
    stamps = [("," * date.count(",") if time.hour else f"{time:{date}}") + f",{time:%H:%M}" for time in hours(120)]
    found = series(write("a.csv", table(stamps, SHAPE, f"{header},Time,Load (MW)")), "load")
    assert np.array_equal(found.times, hours(120).to_numpy()) and found.values == pytest.approx(SHAPE)


def test_a_first_column_of_values_that_is_mostly_empty_is_not_filled_down(write):
    sun = [50 + hour % 24 if 8 <= hour % 24 <= 16 else "" for hour in range(8760)]
    found = series(write("a.csv", table(sun, ["5,7"] * 8760, "output (kW),wind (m/s),temperature (C)")), "wind_speed")
    assert len(found.values) == 8760
    with pytest.raises(InputError, match="no values from"):
        series("a.csv", "output")


@pytest.mark.parametrize("second", ["time,South (MW),North (MW)", "time,North (kW),South (kW)"])
def test_two_exports_with_other_headers_are_not_read_as_one(write, second):
    lines = table(hours(60), ["1,2"] * 60, "time,North (MW),South (MW)").splitlines()
    with pytest.raises(InputError, match=r"a\.csv:31: .* heads the column 'North \(MW\)' from here on"):
        series(write("a.csv", "\n".join([*lines[:30], second, *lines[30:]])), "load", column="North")


def test_days_and_months_that_a_spreadsheet_swapped(write):
    stamps = [f"{t:%d/%m/%Y %H:%M}" if t.day > 12 else f"{t:%Y-%d-%m %H:%M}" for t in hours(24 * 40, "2021-01-01")]
    with pytest.raises(InputError, match="has swapped its day and month"):
        series(write("a.csv", table(stamps, [1] * len(stamps))), "load")


def test_words_in_cells(write):
    found = series(
        write("a.csv", table(hours(30), [4, "Calm", 4, "icing"] + [4] * 26, "time,wind (m/s)")), "wind_speed"
    )
    assert found.values[:4].tolist() == [4, 0, 4, 4] and "'icing' was taken for a missing value" in told(found)
    found = series(write("b.csv", table(hours(30), ["1.2 MW"] + ["900 kW"] * 29, "time,load")), "load")
    assert found.values[:2] == pytest.approx([1.2, 0.9])


def test_morning_and_afternoon_in_korean(write):
    stamps = [f"{time:%Y-%m-%d} {'오후' if time.hour > 11 else '오전'} {time:%I:%M}" for time in hours(120)]
    assert series(write("a.csv", table(stamps, SHAPE)), "load").values == pytest.approx(SHAPE)
