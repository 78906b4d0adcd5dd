"""Tells which format a sheet is in."""

import re
from collections.abc import Callable

from planner.readers.series.block import join_header_rows
from planner.readers.series.formats import modelled, operators, stations
from planner.readers.series.formats.layout import Layout, number_after, number_in, site_rows
from planner.readers.series.headings import words
from planner.readers.series.sheet import Sheet
from planner.readers.series.wide import unfold

_FORMATS: tuple[Callable[[Sheet], Layout | None], ...] = (
    modelled.epw, modelled.tmy3, modelled.srw, modelled.wind_toolkit, stations.meteostat, modelled.nrel_solar,
    modelled.pvgis, modelled.nasa_power, modelled.open_meteo, modelled.ninja, modelled.era5, modelled.cams,
    modelled.solar_anywhere, stations.toa5, stations.ndbc, stations.knmi,
    operators.meter, operators.entsoe, operators.ercot, operators.pjm, operators.eia930,
)  # fmt: skip
_SAYS_ENDING = re.compile(r"end of (the )?(period|interval|hour|step)|(period|interval|hour)[- ]ending", re.IGNORECASE)


def recognise(sheet: Sheet) -> Layout:
    """The sheet's layout. Formats with no ordinary header give the sheet one, and a table of days is unfolded."""
    layout = next((layout for known in _FORMATS if (layout := known(sheet))), None) or _plain(sheet)
    if layout.elevation_m is None:
        layout.elevation_m = _elevation_m(sheet)
    return layout


def _plain(sheet: Sheet) -> Layout:
    join_header_rows(sheet)
    unfold(sheet)
    layout = Layout("table" if sheet.width > 1 else "single-column", is_download=False)
    layout.says_ending = _SAYS_ENDING.search(sheet.preamble) is not None
    layout.latitude, layout.longitude = _stated(sheet, "latitude", 90), _stated(sheet, "longitude", 360)
    layout.elevation_m = _stated(sheet, "(altitude|elevation)( m)?", 9000)
    return layout.assume(sheet, {})


def _stated(sheet: Sheet, name: str, most: float) -> float | None:
    """From a row above the header that has only this name and a number."""
    pairs = ([cell for cell in row if cell] for row in sheet.above)
    number = next((number_in(pair[1]) for pair in pairs if len(pair) == 2 and re.fullmatch(name, words(pair[0]))), None)
    return number if number is not None and abs(number) <= most else None


def _elevation_m(sheet: Sheet) -> float | None:
    site = site_rows(sheet)
    if site:
        return number_in(site.get("elevation", site.get("elev")))
    for line in sheet.preamble.splitlines():
        if re.search(r"\b(elev|elevation|altitude)\b", line, re.IGNORECASE) and not re.search(r"\b(ft|feet)\b", line):
            return number_after(r"(?:elev|elevation|altitude)\b(?:.*= |[ (m):,]*)#", line)
    return None
