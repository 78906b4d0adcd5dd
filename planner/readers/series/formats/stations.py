"""Weather as stations, buoys and loggers record it."""

import re

from planner.readers.series.formats.layout import (
    Layout,
    name_by_position,
    names_of,
)
from planner.readers.series.sheet import Sheet
from planner.readers.series.units import find_unit
from planner.readers.zones import fixed_zone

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


def meteostat(sheet: Sheet) -> Layout | None:
    row = sheet.rows[0]
    if not sheet.header and 11 <= sheet.width <= 13 and re.fullmatch(r"\d{4}-\d\d-\d\d,\d\d?", ",".join(row[:2])):
        name_by_position(sheet, dict(enumerate(_METEOSTAT)))
    if not {"temp", "rhum", "wspd"} <= set(names_of(sheet)):
        return None
    units = {"wind_speed": "km/h", "wind_gust": "km/h", "temperature": "C", "dew_point": "C"}
    layout = Layout("meteostat", zone=fixed_zone(0), ending=False, instantaneous=True).assume(sheet, units)
    return _with_columns(layout, {"pres": ("sea_level_pressure", "hPa")})


def _with_columns(layout: Layout, meanings: dict[str, tuple[str, str]]) -> Layout:
    """`meanings` has the quantity and the unit of each code."""
    for heading in layout.headings:
        if meaning := meanings.get(heading.name.lower()):
            heading.quantity, heading.unit = meaning[0], find_unit(meaning[1])
    return layout


def toa5(sheet: Sheet) -> Layout | None:
    """A Campbell logger writes each row at the end of the interval that it sums up, on the clock that it was set to."""
    if not sheet.preamble.startswith("TOA5") and names_of(sheet)[:2] != ["timestamp", "record"]:
        return None
    layout = Layout("toa5", is_download=False, ending=True).assume(sheet, {})
    for heading in layout.headings:
        if heading.name == "RECORD":
            heading.quantity = "coordinate"
        elif re.search(r"(?:_|\dm[A-Z]?)(Std|Max|Min)$", heading.name):
            heading.quantity = "statistic"
    return layout


_NDBC = {
    "wspd": ("wind_speed", "m/s"),
    "gst": ("wind_gust", "m/s"),
    "atmp": ("temperature", "C"),
    "wtmp": ("other_temperature", "C"),
    "dewp": ("dew_point", "C"),
    "pres": ("sea_level_pressure", "hPa"),
    "bar": ("sea_level_pressure", "hPa"),
}


def ndbc(sheet: Sheet) -> Layout | None:
    """NOAA's standard meteorological data of buoys. Wind is the mean of the last few minutes before the stamp."""
    names = names_of(sheet)
    if names[1:4] != ["mm", "dd", "hh"] or "wspd" not in names or not {"wd", "wdir"} & set(names):
        return None
    return _with_columns(Layout("ndbc", zone=fixed_zone(0), ending=False, instantaneous=True).assume(sheet, {}), _NDBC)


_KNMI = {
    "fh": ("wind_speed", "0.1 m/s"),
    "ff": ("statistic", "0.1 m/s"),
    "fx": ("wind_gust", "0.1 m/s"),
    "t": ("temperature", "0.1 C"),
    "td": ("dew_point", "0.1 C"),
    "q": ("ghi", "J/cm2"),
    "p": ("sea_level_pressure", "0.1 hPa"),
}


def knmi(sheet: Sheet) -> Layout | None:
    """The hourly data of Dutch stations. Without its legend, a file may have been moved to another clock."""
    if names_of(sheet)[:2] != ["stn", "yyyymmdd"] or names_of(sheet)[2:3] not in (["hh"], ["h"]):
        return None
    layout = Layout("knmi", ending=True, is_download=False)
    if "KNMI" in sheet.preamble:
        layout.zone, layout.local_offset_h = fixed_zone(0), 1
    layout.usual_clock = "KNMI gives its hours in UTC"
    return _with_columns(layout.assume(sheet, {}), _KNMI)
