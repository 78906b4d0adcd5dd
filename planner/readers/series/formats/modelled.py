"""Typical years, and weather from satellites and reanalyses."""

import re

from planner.readers.series.formats.layout import (
    METRIC,
    Layout,
    name_by_position,
    names_of,
    number_after,
    number_in,
    site_rows,
    zone_at,
)
from planner.readers.series.headings import SUNLIGHT, words
from planner.readers.series.sheet import Sheet
from planner.readers.series.stamps import looks_like_clock, looks_like_date
from planner.readers.series.units import find_unit
from planner.readers.zones import fixed_zone

# Name, position and the mark of a missing value, from the EnergyPlus weather file data dictionary.
_EPW = {
    6: ("dry bulb", 99.9),
    9: ("pressure (Pa)", 999_999),
    13: ("GHI", 9999),
    14: ("DNI", 9999),
    15: ("DHI", 9999),
    20: ("wind direction", 999),
    21: ("wind speed", 999),
}


def epw(sheet: Sheet) -> Layout | None:
    site = next((row for row in sheet.above if row[0].upper() == "LOCATION" and len(row) > 8), [""] * 9)
    row = sheet.rows[0]
    flagged = len(row) >= 30 and len(row[5]) > 20 and all(cell.isdigit() for cell in row[:5])
    if not (flagged or (site[0] and len(row) > max(_EPW))):
        return None
    times = {0: "year", 1: "month", 2: "day", 3: "hour"}
    if sheet.rows[1:] and sheet.rows[1][3] == row[3]:
        # Several rows an hour: hour 1 with minute 15 ends at 00:15.
        sheet.rows = [[*r[:3], str(int(r[3]) - 1), *r[4:]] for r in sheet.rows]
        times[4] = "minute"
    name_by_position(sheet, times | {position: name for position, (name, _) in _EPW.items()})
    layout = Layout("epw", [], number_in(site[6]), number_in(site[7]), zone_at(number_in(site[8])), ending=True)
    layout.is_download, layout.elevation_m = False, number_in(site[9]) if len(site) > 9 else None
    for heading, (_, mark) in zip(layout.assume(sheet, METRIC, 10).headings[len(times) :], _EPW.values(), strict=True):
        heading.missing_from = mark
    return layout


def tmy3(sheet: Sheet) -> Layout | None:
    row = sheet.rows[0]
    if not sheet.header and len(row) >= 68 and looks_like_date(row[0]) and looks_like_clock(row[1]):
        columns = {
            4: "GHI (W/m^2)",
            7: "DNI (W/m^2)",
            10: "DHI (W/m^2)",
            31: "Dry-bulb (C)",
            40: "Pressure (mbar)",
            46: "Wspd (m/s)",
        }
        name_by_position(sheet, {0: "date", 1: "time"} | columns)
    elif not {"etr w m 2", "wspd m s"} <= set(names_of(sheet)):
        return None
    return _with_site_row("tmy3", sheet).assume(sheet, METRIC, 10)


def _with_site_row(name: str, sheet: Sheet) -> Layout:
    """Of station, name, state, clock, latitude, longitude and elevation."""
    site = next((row for row in sheet.above if len(row) in (7, 8)), [""] * 7)
    layout = Layout(name, [], number_in(site[4]), number_in(site[5]), zone_at(number_in(site[3])), ending=True)
    layout.is_download, layout.elevation_m = False, number_in(site[6])
    return layout


def solar_anywhere(sheet: Sheet) -> Layout | None:
    if "observation time lst" not in names_of(sheet):
        return None
    layout = _with_site_row("solaranywhere", sheet)
    layout.day_first = False
    if re.search(r"Averaging Method: (?!End)", sheet.preamble):
        layout.ending = None
    return layout.assume(sheet, METRIC, 10)


def cams(sheet: Sheet) -> Layout | None:
    """The radiation service gives the energy of each step, which under McClear is that of a clear sky."""
    if not {"observation period", "toa"} <= set(names_of(sheet)):
        return None
    text = sheet.preamble
    layout = Layout("cams", ending=False)
    layout.latitude, layout.longitude = (
        number_after(rf"{name} \([^)]*\): #", text) for name in ("latitude", "longitude")
    )
    if "Universal time" in text:
        layout.zone = fixed_zone(0)
    elif "True solar time" in text and layout.longitude is not None:
        layout.zone = fixed_zone(round(layout.longitude / 15))
    for heading in layout.assume(sheet, dict.fromkeys(SUNLIGHT, "Wh/m2")).headings:
        if heading.name == "BNI":
            heading.quantity, heading.unit = "dni", find_unit("Wh/m2")
    return layout


def srw(sheet: Sheet) -> Layout | None:
    fields = {"temperature", "pressure", "speed", "direction"}
    rows = [*sheet.above, sheet.header, sheet.units, *sheet.rows[:1]]
    rows = [row for row in rows if row]
    top = next((i for i, row in enumerate(rows) if len(row) > 1 and set(map(words, row)) <= fields), None)
    if top is None or len(rows) != top + 3 or "speed" not in map(words, rows[top]):
        return None
    names, units, heights = rows[top:]
    sheet.header = [f"{name} {height} m" for name, height in zip(names, heights, strict=False)]
    sheet.units, sheet.rows, sheet.lines = units, sheet.rows[1:], sheet.lines[1:]
    site = next((row for row in rows[:top] if len(row) >= 7), [""] * 7)
    year = int(site[4]) if re.fullmatch(r"(19|20)\d\d", site[4]) else None
    layout = Layout("srw", [], number_in(site[5]), number_in(site[6]), year=year, is_download=False)
    layout.elevation_m = number_in(site[7]) if len(site) > 7 else None
    return layout.assume(sheet, {})


def wind_toolkit(sheet: Sheet) -> Layout | None:
    if not any(name.startswith("wind speed at") for name in names_of(sheet)) or "year" not in names_of(sheet):
        return None
    site = {words(k): v for row in sheet.above for k, v in zip(row[::2], row[1::2], strict=False)}
    latitude, longitude, clock, local = (
        number_in(site.get(key)) for key in ("latitude", "longitude", "data timezone", "site timezone")
    )
    return Layout("wind-toolkit", [], latitude, longitude, zone_at(clock), local, False, True).assume(sheet, {})


def nrel_solar(sheet: Sheet) -> Layout | None:
    names, site = set(names_of(sheet)), site_rows(sheet)
    if not {"year", "month", "day", "hour"} <= names:
        return None
    source = site.get("source", "").upper()
    layout = Layout("sam-csv", ending=False)
    if sheet.preamble.startswith("TMY2 fixed"):
        layout = Layout("tmy2", ending=True, is_download=False)
    elif (
        "NSRDB" in source
        or "local time zone" in site
        or (not site and "minute" in names and names & {"ghi", "dni", "dhi"})
    ):
        layout = Layout("nsrdb", ending=False, instantaneous=True)
        if not site and not ({"dni", "dhi"} <= names or any("zenith" in name for name in names)):
            return None
    elif not ("time zone" in site or "tz" in site or {"tdry", "wspd"} <= names):
        return None
    layout.latitude = number_in(site.get("latitude", site.get("lat")))
    layout.longitude = number_in(site.get("longitude", site.get("lon")))
    layout.zone = zone_at(number_in(site.get("time zone", site.get("tz"))))
    layout.local_offset_h = number_in(site.get("local time zone"))
    layout.assume(sheet, METRIC, 2 if layout.format == "nsrdb" else 10)
    for heading in layout.headings:
        heading.missing_from = 9999 if heading.quantity in SUNLIGHT else None
    return layout


def pvgis(sheet: Sheet) -> Layout | None:
    names, text = set(names_of(sheet)), sheet.preamble
    if not names & {"g h", "g i", "gb i"}:
        return None
    layout = Layout("pvgis-tmy" if "g h" in names else "pvgis-hourly", zone=fixed_zone(0), ending=False)
    layout.latitude, layout.longitude = (
        number_after(rf"{name}[^:\n]*:[\s,]*#", text) for name in ("latitude", "longitude")
    )
    layout.instantaneous = True
    layout.sun_delay_minutes = 60 * (number_after(r"time.offset[^:\n]*:[\s,]*#", text) or 0)
    peak_kw = number_after(r"(?:\(kWp\)|peak_power):[\s,]*#", text)
    for heading in layout.assume(sheet, METRIC | {"output": "W", "poa_part": "W/m2"}).headings:
        if heading.quantity == "output" and peak_kw:
            heading.rated_mw = peak_kw / 1000
    return layout


def nasa_power(sheet: Sheet) -> Layout | None:
    text = sheet.preamble
    if not ({"year", "mo", "dy"} <= set(names_of(sheet)) or "NASA/POWER" in text):
        return None
    layout = Layout("nasa-power", ending=False)
    layout.latitude = (
        number_after(r"latitude[\s,]+#", text)
        if "latitude" in text.lower()
        else number_after(r"coordinates: \[[^,]*, #", text)
    )
    layout.longitude = number_after(r"(?:longitude[\s,]+|coordinates: \[)#", text)
    if re.search(r"(in|time_standard:)[ ,]UTC", text):
        layout.zone = fixed_zone(0)
    elif re.search(r"(in|time_standard:)[ ,]LST", text) and layout.longitude is not None:
        layout.zone = fixed_zone(round(layout.longitude / 15))
    if not any(sheet.units):
        stated = dict(re.findall(r"^(\w+)[\s,].*\(([^()]*)\)", text, re.MULTILINE))
        sheet.units = [stated.get(name.upper(), "") for name in sheet.header]
    # Irradiance comes in Wh/m² or in MJ/m², as the user chose, so it has no default.
    return layout.assume(sheet, {"wind_speed": "m/s", "wind_u": "m/s", "wind_v": "m/s", "temperature": "C"})


def open_meteo(sheet: Sheet) -> Layout | None:
    pattern = r"temperature 2m|wind ?speed \d+m|shortwave radiation"
    site = site_rows(sheet) | {words(k): v for k, v in re.findall(r"^(\w+): (.*)", sheet.preamble, re.MULTILINE)}
    typical = any(re.match(pattern, words(name)) and "_" in name for name in sheet.header)
    bracketed = all("(" in name for name in sheet.header[1:])
    if "utc offset seconds" not in site and not (typical and bracketed and names_of(sheet)[0] == "time"):
        return None
    seconds = number_in(site.get("utc offset seconds"))
    zone = zone_at(None if seconds is None else seconds / 3600)
    layout = Layout("open-meteo", [], number_in(site.get("latitude")), number_in(site.get("longitude")), zone)
    layout.ending, layout.instantaneous = False, True
    for heading in layout.assume(sheet, {}).headings:
        heading.ending = heading.quantity in SUNLIGHT and "instant" not in heading.name.lower()
    return layout


def ninja(sheet: Sheet) -> Layout | None:
    text = sheet.preamble.replace('"', "")
    if "electricity" not in names_of(sheet) or not ("ninja" in text.lower() or names_of(sheet)[0] == "time"):
        return None
    layout = Layout("renewables-ninja", zone=fixed_zone(0), ending=False)
    layout.latitude, layout.longitude, height, peak_kw = (
        number_after(rf"\b{key}: ?#", text) for key in ("lat", "lon", "height", "capacity")
    )
    units = {"output": "kW", "wind_speed": "m/s", "temperature": "C", "ghi": "W/m2"}
    for heading in layout.assume(sheet, units, height).headings:
        if heading.quantity == "output" and peak_kw:
            heading.rated_mw = peak_kw / 1000
        if words(heading.name) in ("irradiance direct", "irradiance diffuse"):
            heading.quantity, heading.unit = "poa_part", find_unit("kW/m2")
    return layout


def era5(sheet: Sheet) -> Layout | None:
    names = names_of(sheet)
    if "valid time" not in names and not {"latitude", "longitude"} <= set(names):
        return None
    if not set(names) & {"u10", "v10", "u100", "v100", "t2m", "ssrd"}:
        return None
    first = dict(zip(names, sheet.rows[0], strict=False))
    layout = Layout("era5", [], number_in(first.get("latitude")), number_in(first.get("longitude")), fixed_zone(0))
    layout.ending, layout.instantaneous = False, True
    units = {"wind_u": "m/s", "wind_v": "m/s", "temperature": "K", "dew_point": "K", "ghi": "J/m2", "pressure": "Pa"}
    for heading in layout.assume(sheet, units).headings:
        heading.ending = heading.quantity == "ghi"
    return layout
