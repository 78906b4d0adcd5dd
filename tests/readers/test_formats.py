"""Each provider's format, written here from its description with values that are known."""

import io
import warnings

import numpy as np
import pandas as pd
import pvlib
import pytest
import xlwt

from planner import InputError
from tests.readers.test_real_files import series
from tests.readers.test_series import hours
from tests.support import exact


def facts(found):
    return str(found.times[0]), found.step_minutes, found.utc_offset_h


def nem12(*channels):
    """Each channel is its suffix, its unit, its minutes, and the value of all its intervals on each day."""
    lines = ["100,NEM12,202301050000,MDP,RETAILER"]
    for suffix, unit, minutes, days in channels:
        lines.append(f"200,NMI0000001,E1E2B1Q1,{suffix},{suffix},N1,METER,{unit},{minutes},")
        for day, value in days.items():
            lines.append(",".join(["300", f"202301{day:02}", *[str(value)] * (1440 // minutes), "A", "", "", "", ""]))
    return "\n".join([*lines, "900"])


def test_nem12_sums_what_a_site_draws_and_keeps_its_export_apart(write):
    path = write(
        "a.csv",
        nem12(
            ("E1", "kWh", 30, {1: 1}),
            ("E1", "Wh", 5, {2: 250}),
            ("E2", "kWh", 30, {1: 0.5, 2: 0.5}),
            ("B1", "kWh", 30, {1: 4, 2: 4}),
            ("Q1", "kvarh", 30, {1: 9, 2: 9}),
        ),
    )
    load = series(path, "load")
    assert facts(load) == ("2023-01-01T00:00", 5, 10)
    assert 1000 * load.values == pytest.approx(np.repeat([2 + 1, 3 + 1], 288))
    assert "Q1 (kvarh)" in " ".join(load.notes)
    assert 1000 * series(path, "output").values == pytest.approx(8)


def test_nem12_null_intervals_are_gaps_and_a_short_record_is_refused(write):
    lines = nem12(("E1", "kWh", 30, {1: 1, 2: 1})).splitlines()
    cells = ["300", "20230101", "1", "0", "0", *["1"] * 45, "V", "", "", "", ""]
    lines[2:3] = [",".join(cells), "400,1,1,A,,", "400,2,3,N,,", "400,4,48,A,,"]
    found = series(write("a.csv", "\n".join(lines)), "load")
    assert 1000 * found.values == pytest.approx(2) and "2 missing values" in " ".join(found.notes)
    lines[2] = ",".join(cells[:10] + cells[11:])
    with pytest.raises(InputError, match=r"b\.csv:3: .* is no complete record of NEM12"):
        series(write("b.csv", "\n".join(lines)), "load")


def green_button(*meters):
    """Each meter is its unit, its direction, its power of ten and its readings of a quarter hour."""
    entries = []
    for number, (unit, direction, power, values) in enumerate(meters):
        readings = "".join(
            f"<IntervalReading><timePeriod><duration>900</duration><start>{1672560000 + 900 * step}</start>"
            f"</timePeriod><value>{value}</value></IntervalReading>"
            for step, value in enumerate(values)
        )
        kind = f"<flowDirection>{direction}</flowDirection><powerOfTenMultiplier>{power}</powerOfTenMultiplier>"
        for links, tag, content in (
            ({"self": f"T/{number}"}, "ReadingType", f"{kind}<uom>{unit}</uom>"),
            ({"self": f"M/{number}", "related": f"T/{number}", "related ": f"M/{number}/B"}, "MeterReading", ""),
            ({"self": f"M/{number}/B/1", "up": f"M/{number}/B"}, "IntervalBlock", readings),
        ):
            linked = "".join(f'<link rel="{relation.strip()}" href="{href}"/>' for relation, href in links.items())
            entries.append(f'<entry>{linked}<content><{tag} xmlns="urn:espi">{content}</{tag}></content></entry>')
    return f'<?xml version="1.0" encoding="UTF-8"?><feed xmlns="urn:atom">{"".join(entries)}</feed>'


def test_green_button_gives_each_block_the_unit_of_its_own_meter(write):
    drawn = np.arange(1, 97)
    path = write("a.xml", green_button((169, 1, 0, [7] * 96), (72, 19, 0, [5] * 96), (72, 1, -3, 1000 * drawn)))
    load = series(path, "load")
    assert facts(load) == ("2023-01-01T08:00", 15, 0)
    assert 1e6 * load.values == pytest.approx(4 * drawn)
    assert "96 readings that are not of electric energy" in " ".join(load.notes)
    assert 1e6 * series(path, "output").values == pytest.approx(20)


def test_cams_agrees_with_pvlib(write):
    times = pd.date_range("2020-06-01 10:00", periods=16, freq="15min")
    rows = [
        f"{t:%Y-%m-%dT%H:%M:%S}.0/{t + pd.Timedelta('15min'):%Y-%m-%dT%H:%M:%S}.0;270;210;190;20;230;{150 + i};"
        f"{100 + i};50;{130 + i};1.0"
        for i, t in enumerate(times)
    ]
    head = [
        "Title: CAMS Radiation Service v4.5 all-sky irradiation",
        "Latitude (positive North, ISO 19115): 55.7906",
        "Longitude (positive East, ISO 19115): 12.5251",
        "Altitude (m): 39.00",
        "Time reference: Universal time (UT)",
        "Summarization (integration) period: 0 year 0 month 0 day 0 h 15 min 0 s",
        "Observation period;TOA;Clear sky GHI;Clear sky BHI;Clear sky DHI;Clear sky BNI;GHI;BHI;DHI;BNI;Reliability",
    ]
    path = write("a.csv", "\n".join([*(f"# {line}" for line in head), *rows]))
    truth, _ = pvlib.iotools.read_cams(path)
    for quantity in ("ghi", "dni", "dhi"):
        found = series(path, quantity)
        assert found.values == pytest.approx(truth[quantity].to_numpy())
    assert facts(found) == ("2020-06-01T10:00", 15, 0)
    assert (found.latitude, found.longitude, found.elevation_m) == (55.7906, 12.5251, 39)


def test_a_campbell_logger_stamps_the_end_of_each_mean(write):
    times = pd.date_range("2023-05-01 00:10", periods=30, freq="10min")
    rows = [f'"{t}",{i},{"NAN" if i == 4 else 5 + i / 10},0.7,{9 + i}' for i, t in enumerate(times)]
    head = """
        "TOA5","mast","CR1000","1","OS","CPU:a.CR1","1","Table10"
        "TIMESTAMP","RECORD","WS_80m_Avg","WS_80m_Std","WS_80m_Max"
        "TS","RN","m/s","m/s","m/s"
        "","","Avg","Std","Max"
    """
    found = series(write("a.dat", "\n".join([*head.split(), *rows])), "wind_speed", timezone="UTC+1")
    assert facts(found) == ("2023-05-01T00:00", 10, 1) and found.height_m == 80
    assert found.values == pytest.approx(5 + np.arange(30) / 10)


def test_a_buoy_with_its_newest_row_first(write):
    head = ["#YY  MM DD hh mm WDIR WSPD GST   PRES  ATMP  WTMP", "#yr  mo dy hr mn degT m/s  m/s    hPa  degC  degC"]
    rows = [
        f"{t:%Y %m %d %H} 50  200 {'MM' if t.hour == 5 else t.hour / 2:>4} 99.0 1013.0 {999.0 if t.hour == 9 else 7} 12"
        for t in hours(24)
    ]
    path = write("a.txt", "\n".join([*head, *rows[::-1]]))
    assert facts(series(path, "wind_speed")) == ("2021-06-20T00:00", 60, 0)
    assert series(path, "wind_speed").values == pytest.approx(np.arange(24) / 2)
    assert series(path, "temperature").values == pytest.approx(7)


def test_knmi_has_tenths_and_joules_in_hours_that_end_in_utc(write):
    head = [
        "# SOURCE: ROYAL NETHERLANDS METEOROLOGICAL INSTITUTE (KNMI)",
        "# STN,YYYYMMDD,   HH,   FH,   FF,    T,    Q",
    ]
    rows = [f"  260,20210620,{hour:5},{10 * hour:5},   11,  -15,{9 * hour:5}" for hour in range(1, 25)]
    path, ends = write("a.txt", "\n".join([*head, "", *rows])), np.arange(1, 25)
    assert facts(series(path, "wind_speed")) == ("2021-06-20T00:00", 60, 0)
    assert series(path, "wind_speed").values == pytest.approx(ends)
    assert series(path, "temperature").values == pytest.approx(-1.5)
    assert series(path, "ghi").values == pytest.approx(9 * ends * 1e4 / 3600)


def test_an_old_workbook_holds_a_load_and_a_table_of_units(write):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY hh:mm")
    load, units = book.add_sheet("Load"), book.add_sheet("Units")
    for column, cell in enumerate(["Time", "Load (kW)"]):
        load.write(0, column, cell)
    for row, time in enumerate(hours(24), start=1):
        load.write(row, 0, time.to_pydatetime(), dated)
        load.write(row, 1, 1000 * row)
    for row, cells in enumerate([["Name", "Capacity (MW)", "Outage rate (%)"], ["a", 20, 10]]):
        for column, cell in enumerate(cells):
            units.write(row, column, cell)
    book.save(content := io.BytesIO())
    path = write("a.xls", content.getvalue())
    assert facts(series(path, "load", sheet="Load")) == ("2021-06-20T00:00", 60, None)
    system = {"load": {"file": path, "sheet": "Load"}, "units": {"file": path, "sheet": "Units"}}
    assert exact(system)["lole"] == pytest.approx(4 + 0.1 * 20)


def test_parquet_with_an_index_on_a_clock_that_changes(write):
    times = hours(72, "2021-10-30", tz="Europe/Berlin", name="time")
    found = series(write("a.parquet", pd.DataFrame({"load_mw": np.arange(72.0)[::-1]}, times).to_parquet()), "load")
    assert facts(found) == ("2021-10-29T23:00", 60, 1) and found.values.tolist() == list(range(72))[::-1]


def era5(path, longitudes):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the version of numpy that it was built with
        import netCDF4
    with netCDF4.Dataset(path, "w") as file:
        axes = {"valid_time": 1672531200 + 3600 * np.arange(24), "latitude": [54.0], "longitude": longitudes}
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,))[:] = values
        file["valid_time"].units = "seconds since 1970-01-01"
        for name, unit, value in (("u100", "m s**-1", -3), ("v100", "m s**-1", 4), ("t2m", "K", 280)):
            variable = file.createVariable(name, "i2", tuple(axes))
            variable.setncatts({"units": unit, "scale_factor": 0.01, "add_offset": 100.0})
            variable[:] = np.full(variable.shape, value)
        variable = file.createVariable("ssrd", "f4", tuple(axes))
        variable.units = "J m**-2"
        variable[:] = np.broadcast_to(36_000 * np.arange(24)[:, None, None], variable.shape)
    return path


def test_a_point_of_era5_in_netcdf(tmp_path):
    path = era5(tmp_path / "a.nc", [7.0])
    wind, sun = series(path, "wind_speed"), series(path, "ghi")
    assert facts(wind) == ("2023-01-01T00:00", 60, 0) and (wind.height_m, wind.latitude, wind.longitude) == (100, 54, 7)
    assert wind.values == pytest.approx(5) and series(path, "temperature").values == pytest.approx(6.85)
    assert facts(sun) == ("2022-12-31T23:00", 60, 0) and sun.values == pytest.approx(10 * np.arange(24))
    with pytest.raises(InputError, match="has 2 of longitude, and one point is needed"):
        series(era5(tmp_path / "b.nc", [7.0, 7.25]), "wind_speed")


def test_nem12_with_a_channel_that_was_fitted_later(write):
    path = write("a.csv", nem12(("E1", "kWh", 30, {1: 1, 2: 1}), ("E2", "kWh", 30, {2: 0.5})))
    assert 1000 * series(path, "load").values == pytest.approx(np.repeat([2, 3], 48))
