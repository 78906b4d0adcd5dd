"""Nothing in a file is passed over in silence: what is odd is read right and told of, or refused with its place."""

import numpy as np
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
