"""The formats of interval meters: Australia's NEM12, and Green Button's XML."""

import math
import re
from collections import defaultdict
from datetime import date
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from planner.core.errors import InputError
from planner.readers.grid import Grid
from planner.readers.numbers import parse_number
from planner.readers.series.sheet import Sheet
from planner.readers.series.units import POWER, find_unit
from planner.readers.text import MAX_STEPS
from planner.readers.zones import offset_name

_NEM_OFFSET_H = 10
_WATT_HOURS, _WATTS = "72", "38"
_FLOWS = {"1": "load", "19": "export", "4": "net load"}
"""The codes of units and of directions in NAESB's REQ.21."""


class Reading(NamedTuple):
    start: int
    """In minutes since 1970."""
    minutes: int
    power_kw: float
    line: int


Channels = dict[str, list[Reading]]


def is_nem12(grid: Grid) -> bool:
    return grid.rows[0][:2] == ["100", "NEM12"] or (
        [row[0] for row in grid.rows[:2]] == ["200", "300"] and len(grid.rows[1]) > 48
    )


def from_nem12(grid: Grid) -> Sheet:
    """By AEMO's Meter Data File Format Specification. Channel E is taken from the grid, and B is sent to it."""
    channels: Channels = defaultdict(list)
    passed: dict[str, None] = {}
    name, unit, step = "", None, 0
    for index, (row, line) in enumerate(zip(grid.rows, grid.lines, strict=True)):
        try:
            if row[0] == "200":
                unit, step = find_unit(row[7]), int(row[8])
                name = f"{row[1]} {row[4]} {'export' if row[4].startswith('B') else 'load'}"
                if unit is None or unit.inner != POWER or row[4][0] not in "EB":
                    unit, passed[f"{row[1]} {row[4]} ({row[7]})"] = None, None
            elif row[0] == "300" and (unit or not name):
                assert unit
                midnight, count = 1440 * (date.fromisoformat(row[1]) - date(1970, 1, 1)).days, 1440 // step
                if not row[2 + count][:1].isalpha():
                    raise ValueError
                values = np.array([parse_number(cell, "point") for cell in row[2 : 2 + count]], float)
                powers = 1000 * unit.to_inner(values, step / 60) * (math.nan if row[2 + count][0] == "N" else 1)
                channels[name] += [Reading(midnight + step * i, step, power, line) for i, power in enumerate(powers)]
            elif row[0] == "400" and unit and row[3].startswith("N"):
                for place in range(int(row[1]) - 1 - 1440 // step, int(row[2]) - 1440 // step):
                    channels[name][place] = channels[name][place]._replace(power_kw=math.nan)
            elif row[0] not in ("100", "300", "400", "500", "900"):
                raise ValueError
        except (ValueError, IndexError, ZeroDivisionError, AssertionError):
            raise InputError(f"{grid.place(index)}: '{','.join(row)[:40]}' is no complete record of NEM12") from None
    notes = [f"passed over the channels {', '.join(passed)}, which hold no real energy"] if passed else []
    sheet = _sheet(grid.path, "NEM12", channels, offset_name(_NEM_OFFSET_H)[3:], notes)
    _add_whole_loads(sheet)
    return sheet


def _add_whole_loads(sheet: Sheet) -> None:
    """A site with a second meter, as for its water heater, draws the sum of its channels."""
    by_site = defaultdict(list)
    for column, name in enumerate(sheet.header):
        if name.endswith(" load"):
            by_site[name.split()[0]].append(column)
    for site, columns in by_site.items():
        if len(columns) > 1:
            sheet.header.append(f"{site} whole load")
            sheet.units.append("kW")
            powers = np.array([[float(row[column] or "nan") for column in columns] for row in sheet.rows])
            is_read = np.array([[bool(row[column]) for column in columns] for row in sheet.rows])
            is_fitted = is_read.cumsum(axis=0).astype(bool) & is_read[::-1].cumsum(axis=0)[::-1].astype(bool)
            totals = np.where(is_fitted.any(axis=1), np.where(is_fitted, powers, 0.0).sum(axis=1), np.nan)
            for row, total in zip(sheet.rows, totals, strict=True):
                row.append(f"{total:.12g}")
            for column in np.array(columns)[~is_fitted.all(axis=0)]:
                sheet.notes.append(f"'{sheet.header[column]}' counts as 0 before its first reading and after its last")


def from_green_button(text: str, path: Path) -> Sheet:
    if re.search("<!(DOCTYPE|ENTITY)", text) or "IntervalReading" not in text:
        raise InputError(f"{path}: is XML or HTML, and no Green Button file; save it as CSV or xlsx")
    try:
        feed = ElementTree.fromstring(re.sub(r"^<\?xml [^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"{path}:{error.position[0]}: not valid XML: {error.msg}") from None
    entries = feed.findall("{*}entry") or [feed]
    channels: Channels = defaultdict(list)
    owners: dict[tuple[str, str], str] = {}
    passed = 0
    for entry in entries:
        if not (readings := entry.findall(".//{*}IntervalReading")):
            continue
        meter, kind = _reading_type(entry, entries, path)
        if kind.findtext("{*}uom") not in (_WATT_HOURS, _WATTS):
            passed += len(readings)
            continue
        flow = _FLOWS.get(kind.findtext("{*}flowDirection") or "1", "other")
        others = sum(key[1] == flow for key in owners)
        name = owners.setdefault((meter, flow), f"{flow} {others + 1}" if others else flow)
        channels[name] += [_reading(reading, kind, path) for reading in readings]
    notes = [f"passed over {passed} readings that are not of electric energy"] if passed else []
    sheet = _sheet(path, "Green Button", channels, "Z", notes)
    if offset_s := feed.findtext(".//{*}tzOffset"):
        sheet.above.append([f"local offset in seconds: {offset_s}"])
    return sheet


def _links(entry: ElementTree.Element, relation: str) -> list[str]:
    return [link.get("href", "") for link in entry.findall("{*}link") if link.get("rel") == relation]


def _reading_type(
    block: ElementTree.Element, entries: list[ElementTree.Element], path: Path
) -> tuple[str, ElementTree.Element]:
    """The address of the meter reading that a block of intervals belongs to, and the type that it links to."""
    kinds = [(entry, kind) for entry in entries for kind in entry.findall("{*}content/{*}ReadingType")]
    addresses = _links(block, "up") + _links(block, "self")
    for entry in entries:
        related = _links(entry, "related")
        owns = any(address == link or address.startswith(f"{link}/") for address in addresses for link in related)
        if owns and entry.find("{*}content/{*}MeterReading") is not None:
            for owner, kind in kinds:
                if set(_links(owner, "self")) & set(related):
                    return "".join(_links(entry, "self")), kind
    if len(kinds) != 1:
        raise InputError(
            f"{path}: has {len(kinds)} reading types, and does not say which one gives the unit of a block"
        )
    return "", kinds[0][1]


def _reading(reading: ElementTree.Element, kind: ElementTree.Element, path: Path) -> Reading:
    start, duration, value = (reading.findtext(f".//{{*}}{tag}") or "" for tag in ("start", "duration", "value"))
    try:
        minutes = round(int(duration or kind.findtext("{*}intervalLength") or "") / 60)
        amount = float(value or "nan") * 10.0 ** int(kind.findtext("{*}powerOfTenMultiplier") or 0) / 1000
        return Reading(
            int(start) // 60, minutes, amount * (60 / minutes if kind.findtext("{*}uom") == _WATT_HOURS else 1), 1
        )
    except (ValueError, ZeroDivisionError, OverflowError):
        raise InputError(
            f"{path}: a reading with the start '{start}' and the duration '{duration}' cannot be read"
        ) from None


def _sheet(path: Path, title: str, channels: Channels, offset: str, notes: list[str]) -> Sheet:
    """Each reading's mean power is held over the shortest step of the file, since meters change their intervals."""
    if not any(channels.values()):
        raise InputError(f"{path}: holds no readings of electric energy")
    step = math.gcd(*{reading.minutes for readings in channels.values() for reading in readings})
    if sum(abs(reading.minutes) for readings in channels.values() for reading in readings) > MAX_STEPS * step:
        raise InputError(f"{path}: spans more than the limit of {MAX_STEPS:,} steps")
    cells: dict[int, list[str]] = {}
    lines: dict[int, int] = {}
    for column, (name, readings) in enumerate(channels.items()):
        for reading in readings:
            for start in range(reading.start, reading.start + reading.minutes, step):
                row, cell = cells.setdefault(start, [""] * len(channels)), f"{reading.power_kw:.12g}"
                if row[column] not in ("", "nan", cell):
                    notes.append(f"where '{name}' has two readings for one time, the later in the file was taken")
                row[column], lines[start] = cell, reading.line
    starts = sorted(cells)
    times = np.datetime_as_string(np.array(starts, "datetime64[m]"))
    rows = [[f"{time}{offset}", *cells[start]] for time, start in zip(times, starts, strict=True)]
    header, units = ["start", *channels], ["", *["kW"] * len(channels)]
    return Sheet(path, rows, [lines[s] for s in starts], header, [[title]], units, notes=list(dict.fromkeys(notes)))
