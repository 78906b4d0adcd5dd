"""The facts of one file, and the ways in which formats state them."""

import re
from dataclasses import dataclass, field
from datetime import tzinfo

from planner.readers.numbers import parse_number
from planner.readers.series.headings import SUNLIGHT, Heading, read_heading, words
from planner.readers.series.sheet import Sheet
from planner.readers.series.units import find_unit
from planner.readers.zones import fixed_zone

_NUMBER = r"(-?\d+(?:[.,]\d+)?)"
METRIC = {"wind_speed": "m/s", "temperature": "C", "dew_point": "C"} | dict.fromkeys(SUNLIGHT, "W/m2")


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
    elevation_m: float | None = None
    usual_clock: str = ""
    """What to tell a user if neither the file nor the study states the clock."""
    says_ending: bool = False
    """Whether text above the header says that stamps end their steps. A heading that says otherwise beats it."""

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


def names_of(sheet: Sheet) -> list[str]:
    return [words(name) for name in sheet.header]


def number_in(cell: str | None) -> float | None:
    return None if cell is None else parse_number(cell.replace(",", "."), "point")


def number_after(pattern: str, text: str) -> float | None:
    match = re.search(pattern.replace("#", _NUMBER), text, re.IGNORECASE)
    return number_in(match[1]) if match else None


def zone_at(offset_h: float | None) -> tzinfo | None:
    return None if offset_h is None or abs(offset_h) > 14 else fixed_zone(offset_h)


def site_rows(sheet: Sheet) -> dict[str, str]:
    """A row of names with a row of values below it."""
    for names, values in zip(sheet.above, sheet.above[1:], strict=False):
        if {"latitude", "lat"} & set(map(words, names)):
            return dict(zip(map(words, names), values, strict=False))
    return {}


def name_by_position(sheet: Sheet, names: dict[int, str]) -> None:
    """Give a header to a format that has none, leaving the unnamed columns out."""
    sheet.above, sheet.header, sheet.units = (
        [*sheet.above, sheet.header, sheet.units],
        list(names.values()),
        [],
    )
    sheet.rows = [[row[i] if i < len(row) else "" for i in names] for row in sheet.rows]
