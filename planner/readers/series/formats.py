"""What each provider's format means, beyond what its column headings say.

Formats are known by their columns, so a download still reads after its header block was cut off or
a spreadsheet saved it again. pvlib's readers take only untouched files; the tests compare with them.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import tzinfo

from planner.readers.numbers import parse_number
from planner.readers.series.headings import SUNLIGHT, Heading, read_heading, words
from planner.readers.series.sheet import Sheet
from planner.readers.series.stamps import looks_like_clock, looks_like_date
from planner.readers.series.units import find_unit
from planner.readers.zones import fixed_zone, parse_zone

_NUMBER = r"(-?\d+(?:[.,]\d+)?)"
_METRIC = {"wind_speed": "m/s", "temperature": "C", "dew_point": "C"} | dict.fromkeys(SUNLIGHT, "W/m2")


@dataclass
class Layout:
    """The facts of one file. None means that it does not say."""

    format: str
    headings: list[Heading] = field(default_factory=list)
    latitude: float | None = None
    longitude: float | None = None
    zone: tzinfo | None = None
    local_offset_h: float | None = None
    """Standard time at the site, where the stamps are on another clock."""
    ending: bool | None = None
    instantaneous: bool = False
    sun_delay_minutes: float = 0
    """How long after its stamp an instantaneous irradiance was seen."""
    day_first: bool | None = None
    year: int | None = None
    """For rows without stamps."""
    is_download: bool = True
    """Such a file may be on any clock, so one that does not say must be asked."""

    def assume(self, sheet: Sheet, units: dict[str, str], wind_height_m: float | None = None) -> "Layout":
        """Read the headings, and fill in what the format fixes."""
        self.headings = headings_of(sheet)
        for heading in self.headings:
            heading.unit = heading.unit or find_unit(units.get(heading.quantity or "", ""))
            if heading.quantity == "wind_speed" and heading.height_m is None:
                heading.height_m = wind_height_m
        return self


def headings_of(sheet: Sheet) -> list[Heading]:
    names = [*sheet.header, *[""] * (sheet.width - len(sheet.header))]
    units = [*sheet.units, *[""] * sheet.width]
    headings = [read_heading(name, unit) for name, unit in zip(names, units, strict=False)]
    for index, heading in enumerate(headings):
        heading.name = heading.name or f"column {index + 1}"
    return headings


def _names(sheet: Sheet) -> list[str]:
    return [words(name) for name in sheet.header]


def _number(cell: str | None) -> float | None:
    return None if cell is None else parse_number(cell.replace(",", "."), "point")


def _found(pattern: str, text: str) -> float | None:
    match = re.search(pattern.replace("#", _NUMBER), text, re.IGNORECASE)
    return _number(match[1]) if match else None


def _zone(offset_h: float | None) -> tzinfo | None:
    return None if offset_h is None or abs(offset_h) > 14 else fixed_zone(offset_h)


def _site_rows(sheet: Sheet) -> dict[str, str]:
    """A row of names with a row of values below it."""
    for names, values in zip(sheet.above, sheet.above[1:], strict=False):
        if {"latitude", "lat"} & set(map(words, names)):
            return dict(zip(map(words, names), values, strict=False))
    return {}


def _name_by_position(sheet: Sheet, names: dict[int, str]) -> None:
    """Give a header to a format that has none, leaving the unnamed columns out."""
    sheet.above, sheet.header, sheet.units = (
        [*sheet.above, sheet.header, sheet.units],
        list(names.values()),
        [],
    )
    sheet.rows = [[row[i] if i < len(row) else "" for i in names] for row in sheet.rows]


# Name, position and the mark of a missing value, from the EnergyPlus weather file data dictionary.
_EPW = {
    6: ("dry bulb", 99.9),
    13: ("GHI", 9999),
    14: ("DNI", 9999),
    15: ("DHI", 9999),
    20: ("wind direction", 999),
    21: ("wind speed", 999),
}


def _epw(sheet: Sheet) -> Layout | None:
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
    _name_by_position(sheet, times | {position: name for position, (name, _) in _EPW.items()})
    layout = Layout("epw", [], _number(site[6]), _number(site[7]), _zone(_number(site[8])), ending=True)
    layout.is_download = False
    for heading, (_, mark) in zip(layout.assume(sheet, _METRIC, 10).headings[len(times) :], _EPW.values(), strict=True):
        heading.missing_from = mark
    return layout


def _tmy3(sheet: Sheet) -> Layout | None:
    row = sheet.rows[0]
    if not sheet.header and len(row) >= 68 and looks_like_date(row[0]) and looks_like_clock(row[1]):
        columns = {
            4: "GHI (W/m^2)",
            7: "DNI (W/m^2)",
            10: "DHI (W/m^2)",
            31: "Dry-bulb (C)",
            46: "Wspd (m/s)",
        }
        _name_by_position(sheet, {0: "date", 1: "time"} | columns)
    elif not {"etr w m 2", "wspd m s"} <= set(_names(sheet)):
        return None
    site = next((row for row in sheet.above if len(row) == 7), [""] * 7)
    layout = Layout("tmy3", [], _number(site[4]), _number(site[5]), _zone(_number(site[3])), ending=True)
    layout.is_download = False
    return layout.assume(sheet, _METRIC, 10)


def _srw(sheet: Sheet) -> Layout | None:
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
    return Layout("srw", [], _number(site[5]), _number(site[6]), year=year, is_download=False).assume(sheet, {})


def _wind_toolkit(sheet: Sheet) -> Layout | None:
    if not any(name.startswith("wind speed at") for name in _names(sheet)) or "year" not in _names(sheet):
        return None
    site = {words(k): v for row in sheet.above for k, v in zip(row[::2], row[1::2], strict=False)}
    latitude, longitude, clock, local = (
        _number(site.get(key)) for key in ("latitude", "longitude", "data timezone", "site timezone")
    )
    return Layout("wind-toolkit", [], latitude, longitude, _zone(clock), local, False, True).assume(sheet, {})


def _nrel_solar(sheet: Sheet) -> Layout | None:
    names, site = set(_names(sheet)), _site_rows(sheet)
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
    layout.latitude = _number(site.get("latitude", site.get("lat")))
    layout.longitude = _number(site.get("longitude", site.get("lon")))
    layout.zone = _zone(_number(site.get("time zone", site.get("tz"))))
    layout.local_offset_h = _number(site.get("local time zone"))
    layout.assume(sheet, _METRIC, 2 if layout.format == "nsrdb" else 10)
    for heading in layout.headings:
        heading.missing_from = 9999 if heading.quantity in SUNLIGHT else None
    return layout


def _pvgis(sheet: Sheet) -> Layout | None:
    names, text = set(_names(sheet)), sheet.preamble
    if not names & {"g h", "g i", "gb i"}:
        return None
    layout = Layout("pvgis-tmy" if "g h" in names else "pvgis-hourly", zone=fixed_zone(0), ending=False)
    layout.latitude, layout.longitude = (_found(rf"{name}[^:\n]*:[\s,]*#", text) for name in ("latitude", "longitude"))
    layout.instantaneous = True
    layout.sun_delay_minutes = 60 * (_found(r"time.offset[^:\n]*:[\s,]*#", text) or 0)
    peak_kw = _found(r"(?:\(kWp\)|peak_power):[\s,]*#", text)
    for heading in layout.assume(sheet, _METRIC | {"output": "W", "poa_part": "W/m2"}).headings:
        if heading.quantity == "output" and peak_kw:
            heading.rated_mw = peak_kw / 1000
    return layout


def _nasa_power(sheet: Sheet) -> Layout | None:
    text = sheet.preamble
    if not ({"year", "mo", "dy"} <= set(_names(sheet)) or "NASA/POWER" in text):
        return None
    layout = Layout("nasa-power", ending=False)
    layout.latitude = (
        _found(r"latitude[\s,]+#", text) if "latitude" in text.lower() else _found(r"coordinates: \[[^,]*, #", text)
    )
    layout.longitude = _found(r"(?:longitude[\s,]+|coordinates: \[)#", text)
    if re.search(r"(in|time_standard:)[ ,]UTC", text):
        layout.zone = fixed_zone(0)
    elif re.search(r"(in|time_standard:)[ ,]LST", text) and layout.longitude is not None:
        layout.zone = fixed_zone(round(layout.longitude / 15))
    if not any(sheet.units):
        stated = dict(re.findall(r"^(\w+)[\s,].*\(([^()]*)\)", text, re.MULTILINE))
        sheet.units = [stated.get(name.upper(), "") for name in sheet.header]
    # Irradiance comes in Wh/m² or in MJ/m², as the user chose, so it has no default.
    return layout.assume(sheet, {"wind_speed": "m/s", "wind_u": "m/s", "wind_v": "m/s", "temperature": "C"})


def _open_meteo(sheet: Sheet) -> Layout | None:
    pattern = r"temperature 2m|wind ?speed \d+m|shortwave radiation"
    site = _site_rows(sheet) | {words(k): v for k, v in re.findall(r"^(\w+): (.*)", sheet.preamble, re.MULTILINE)}
    typical = any(re.match(pattern, words(name)) and "_" in name for name in sheet.header)
    bracketed = all("(" in name for name in sheet.header[1:])
    if "utc offset seconds" not in site and not (typical and bracketed and _names(sheet)[0] == "time"):
        return None
    seconds = _number(site.get("utc offset seconds"))
    zone = _zone(None if seconds is None else seconds / 3600)
    layout = Layout("open-meteo", [], _number(site.get("latitude")), _number(site.get("longitude")), zone)
    layout.ending, layout.instantaneous = False, True
    for heading in layout.assume(sheet, {}).headings:
        heading.ending = heading.quantity in SUNLIGHT and "instant" not in heading.name.lower()
    return layout


def _ninja(sheet: Sheet) -> Layout | None:
    text = sheet.preamble.replace('"', "")
    if "electricity" not in _names(sheet) or not ("ninja" in text.lower() or _names(sheet)[0] == "time"):
        return None
    layout = Layout("renewables-ninja", zone=fixed_zone(0), ending=False)
    layout.latitude, layout.longitude, height, peak_kw = (
        _found(rf"\b{key}: ?#", text) for key in ("lat", "lon", "height", "capacity")
    )
    units = {"output": "kW", "wind_speed": "m/s", "temperature": "C", "ghi": "W/m2"}
    for heading in layout.assume(sheet, units, height).headings:
        if heading.quantity == "output" and peak_kw:
            heading.rated_mw = peak_kw / 1000
        if words(heading.name) in ("irradiance direct", "irradiance diffuse"):
            heading.quantity, heading.unit = "poa_part", find_unit("kW/m2")
    return layout


def _era5(sheet: Sheet) -> Layout | None:
    names = _names(sheet)
    if "valid time" not in names and not {"latitude", "longitude"} <= set(names):
        return None
    if not set(names) & {"u10", "v10", "u100", "v100", "t2m", "ssrd"}:
        return None
    first = dict(zip(names, sheet.rows[0], strict=False))
    layout = Layout("era5", [], _number(first.get("latitude")), _number(first.get("longitude")), fixed_zone(0))
    layout.ending, layout.instantaneous = False, True
    units = {"wind_u": "m/s", "wind_v": "m/s", "temperature": "K", "dew_point": "K", "ghi": "J/m2"}
    for heading in layout.assume(sheet, units).headings:
        heading.ending = heading.quantity == "ghi"
    return layout


_METEOSTAT = (
    "date",
    "hour",
    "temp",
    "dwpt",
    "rhum",
    "prcp",
    "snow",
    "wdir",
    "wspd",
    "wpgt",
    "pres",
    "tsun",
    "coco",
)


def _meteostat(sheet: Sheet) -> Layout | None:
    row = sheet.rows[0]
    if not sheet.header and 11 <= sheet.width <= 13 and re.fullmatch(r"\d{4}-\d\d-\d\d,\d\d?", ",".join(row[:2])):
        _name_by_position(sheet, dict(enumerate(_METEOSTAT)))
    if not {"temp", "rhum", "wspd"} <= set(_names(sheet)):
        return None
    units = {"wind_speed": "km/h", "wind_gust": "km/h", "temperature": "C", "dew_point": "C"}
    return Layout("meteostat", zone=fixed_zone(0), ending=False, instantaneous=True).assume(sheet, units)


_ENTSOE_ZONES = {"cet": "Europe/Brussels", "eet": "Europe/Athens", "wet": "Europe/Lisbon", "utc": "UTC"}


def _entsoe(sheet: Sheet) -> Layout | None:
    names = _names(sheet)
    if not any("total load" in name and re.search("actual|forecast", name) for name in names):
        return None
    zone = next((parse_zone(zone) for key, zone in _ENTSOE_ZONES.items() if key in " ".join(names).split()), None)
    return Layout("entsoe", zone=zone, ending=False).assume(sheet, {"load": "MW", "load_forecast": "MW"})


def _ercot(sheet: Sheet) -> Layout | None:
    if not ({"coast", "east"} <= set(_names(sheet)) or ("ercot" in _names(sheet) and "end" in _names(sheet)[0])):
        return None
    layout = Layout("ercot", zone=parse_zone("America/Chicago"), ending=True).assume(sheet, {})
    for heading in layout.headings:
        if heading.quantity is None:
            heading.quantity, heading.unit = "load", find_unit("MW")
    return layout


def _pjm(sheet: Sheet) -> Layout | None:
    if not any(re.fullmatch("datetime (beginning|ending) (utc|ept)", name) for name in _names(sheet)):
        return None
    return Layout("pjm", zone=parse_zone("America/New_York"), day_first=False).assume(sheet, {"load": "MW"})


def _eia930(sheet: Sheet) -> Layout | None:
    names = _names(sheet)
    by_interface = {"period", "respondent", "value"} <= set(names)
    if not (by_interface or {"balancing authority", "ba", "ba code", "region code"} & set(names)):
        return None
    if not by_interface and not any(name == "d" or "demand" in name for name in names):
        return None
    layout = Layout("eia-930", zone=fixed_zone(0) if by_interface else None, ending=True, day_first=False)
    for heading in layout.assume(sheet, {"load": "MW", "load_forecast": "MW"}).headings:
        name = words(heading.name)
        if name in ("d", "df", "value"):
            heading.quantity, heading.unit = "load_forecast" if name == "df" else "load", find_unit("MW")
        elif heading.quantity == "load" and not re.fullmatch(r"demand( mwh?)?", name):
            heading.quantity = "load_variant"
    return layout


def _plain(sheet: Sheet) -> Layout:
    return Layout("table" if sheet.width > 1 else "single-column", is_download=False).assume(sheet, {})


_FORMATS: tuple[Callable[[Sheet], Layout | None], ...] = (
    _epw, _tmy3, _srw, _wind_toolkit, _meteostat, _nrel_solar, _pvgis, _nasa_power, _open_meteo, _ninja,
    _era5, _entsoe, _ercot, _pjm, _eia930,
)  # fmt: skip


def recognise(sheet: Sheet) -> Layout:
    """The sheet's layout. Formats with no ordinary header give the sheet one."""
    return next((layout for known in _FORMATS if (layout := known(sheet))), None) or _plain(sheet)
