"""A file as it was understood: every series in it, with nothing repaired yet."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.errors import InputError
from planner.readers.numbers import Decimal, find_decimal, looks_numeric, parse_number
from planner.readers.series.formats import Layout, recognise
from planner.readers.series.headings import SUNLIGHT, Heading, quantity_of_unit, read_heading
from planner.readers.series.sheet import Sheet, is_blank, read_sheet
from planner.readers.series.stamps import OrderUnknown
from planner.readers.series.time_columns import TimeColumns, find_times
from planner.readers.series.units import IRRADIANCE, find_unit
from planner.readers.text import version_of

_MARKS_BELOW = (-999.0, -999.9, -999.99, -9900.0, -9999.0, -9999.9, -99999.0)
_MARKS_ABOVE = (999.0, 999.9, 9999.0, 9999.9, 99.9, -99.0, -99.9)
# Rows of a whole year of 364, 365 or 366 days. 17,520 is left out: it may be two years of hours.
_STEP_OF_ROWS = {days * 1440 // step: step for days in (364, 365, 366) for step in (60, 15, 10, 5, 1)}


@dataclass
class Column:
    heading: Heading
    values: Floats
    """In the file's own unit; NaN where missing."""
    rows: Ints
    """The rows of the sheet that they stand in."""


@dataclass
class Record:
    path: Path
    layout: Layout
    times: TimeColumns
    lines: list[int]
    columns: list[Column]
    step_minutes: int | None
    doubt: InputError | None = None
    """Why the stamps cannot be used until the user says more."""
    notes: list[str] = field(default_factory=list)


def read_record(
    path: Path, sheet: str | None = None, day_first: bool | None = None, decimal: Decimal | None = None
) -> Record:
    return _read_record(path, version_of(path), sheet, day_first, decimal)


@lru_cache(maxsize=64)
def _read_record(path: Path, version: str, page: str | None, day_first: bool | None, decimal: Decimal | None) -> Record:
    """Cached by the file's `version`, since every case of a sweep asks for the same files."""
    sheet = read_sheet(path, page)
    layout = recognise(sheet)
    _check_widths(sheet)
    doubt = None
    try:
        times = find_times(sheet, day_first)
    except OrderUnknown as error:
        times = find_times(sheet, bool(layout.day_first))
        doubt = InputError(f"{path}: {error}", *error.key) if layout.day_first is None else None
    if times.stamps is None:
        _restore_blank_rows(sheet)
    columns = _columns(sheet, layout, times, decimal)
    if not columns:
        raise InputError(f"{path}: holds no column of values beside its times")
    columns = _split_by_label(sheet, times, columns)
    columns += _derived(columns)
    record = Record(path, layout, times, sheet.lines, columns, _step(sheet, times, columns[0].rows), doubt)
    if sheet.ignored and layout.format in ("table", "single-column"):
        record.notes.append(f"{path.name}: passed over {len(sheet.ignored)} lines of text from line {sheet.ignored[0]}")
    return record


def _check_widths(sheet: Sheet) -> None:
    """A stray separator would move values into other columns."""
    for index, row in enumerate(sheet.rows):
        if sheet.header and len(row) > len(sheet.header) and any(map(looks_numeric, row[len(sheet.header) :])):
            hint = "; numbers with commas need quotes around them" if sheet.delimiter == "," else ""
            message = f"{len(row)} cells, but the header has {len(sheet.header)}{hint}"
            raise InputError(f"{sheet.place(index)}: {message}")


def _restore_blank_rows(sheet: Sheet) -> None:
    """In rows without stamps, an empty line is a missing value if the year is short without it."""
    span = sheet.lines[-1] - sheet.lines[0] + 1
    if len(sheet.rows) not in _STEP_OF_ROWS and span in _STEP_OF_ROWS:
        by_line = dict(zip(sheet.lines, sheet.rows, strict=True))
        sheet.lines = list(range(sheet.lines[0], sheet.lines[-1] + 1))
        sheet.rows = [by_line.get(line, []) for line in sheet.lines]


def _step(sheet: Sheet, times: TimeColumns, rows: Ints) -> int | None:
    if times.stamps is None:
        return 60 if times.counts_hours else _STEP_OF_ROWS.get(len(sheet.rows))
    steps, counts = np.unique(np.diff(np.unique(times.stamps.minutes[rows])), return_counts=True)
    return int(steps[counts.argmax()]) if len(steps) else None


def _columns(sheet: Sheet, layout: Layout, times: TimeColumns, decimal: Decimal | None) -> list[Column]:
    cells = {}
    for index, heading in enumerate(layout.headings):
        if index not in times.used and heading.quantity not in ("flag", "coordinate"):
            written = _without_unit(sheet.column(index), heading)
            filled = [cell for cell in set(written) if not is_blank(cell)][:200]
            if 2 * sum(map(looks_numeric, filled)) >= len(filled) > 0 or (not filled and heading.unit):
                cells[index] = written
    if layout.format in ("eia-930", "ercot", "pjm") and sheet.delimiter == ",":
        decimal = decimal or "point"
    decimal = decimal or find_decimal(
        (
            (sheet.place(row), cell)
            for column in cells.values()
            for row, cell in enumerate(column)
            if not cell.isdigit()
        ),
        sheet.delimiter,
        "set decimal to point or comma",
    )
    columns = [
        Column(
            layout.headings[index],
            _values(sheet, written, layout.headings[index], decimal),
            np.arange(len(written)),
        )
        for index, written in cells.items()
    ]
    if len(columns) > 1 and columns[0].heading.quantity is None and (np.diff(columns[0].values) == 1).all():
        del columns[0]  # it numbers the rows
    for column in columns:
        # Only one unit puts the midday sun in the hundreds.
        if column.heading.quantity in SUNLIGHT and not column.heading.unit:
            peak = np.nanmax(column.values, initial=0)
            column.heading.unit = find_unit(IRRADIANCE) if 300 < peak < 1500 else None
    return columns


def _without_unit(cells: list[str], heading: Heading) -> list[str]:
    """Cells such as `12 kW` give their unit to the heading, unless it has another."""
    suffix = re.fullmatch(r"[-+\d.,]+( ?[^\d\s.,%].*)", cells[len(cells) // 2])
    unit = find_unit(suffix[1]) if suffix else None
    if suffix is None or unit is None or heading.unit not in (None, unit):
        return cells
    heading.unit, heading.quantity = unit, heading.quantity or quantity_of_unit(unit)
    return [cell.removesuffix(suffix[1]) for cell in cells]


def _values(sheet: Sheet, cells: list[str], heading: Heading, decimal: Decimal) -> Floats:
    known: dict[str, float] = {}
    for cell in dict.fromkeys(cells):
        number = parse_number(cell, decimal)
        if number is None and looks_numeric(cell):
            message = f"'{cell}' does not use the decimal {decimal} of the other values"
            raise InputError(f"{sheet.place(cells.index(cell))}: {message}")
        known[cell] = np.nan if number is None else number
        if cell.endswith("%"):
            heading.unit = heading.unit or find_unit("%")
    values = np.array([known[cell] for cell in cells])
    missing = np.isin(values, _MARKS_BELOW) | ~np.isfinite(values)
    if heading.quantity in ("wind_speed", "temperature", "dew_point"):
        missing |= np.isin(values, _MARKS_ABOVE) & ~((values == 99.9) & (_unit_name(heading) in ("degF", "km/h")))
    elif heading.quantity in SUNLIGHT and _unit_name(heading) not in ("J/m2", "kJ/m2"):
        missing |= np.isin(values, (9999.0, -99.0))
    if heading.missing_from is not None:
        missing |= values >= heading.missing_from
    return np.where(missing, np.nan, values + 0.0)


def _unit_name(heading: Heading) -> str | None:
    return heading.unit.name if heading.unit else None


def _split_by_label(sheet: Sheet, times: TimeColumns, columns: list[Column]) -> list[Column]:
    """Files that stack several areas or kinds of value get a series for each, named `column: label`."""
    if times.stamps is None or len(np.unique(times.stamps.minutes)) > 0.75 * len(sheet.rows):
        return columns
    texts = [c for c in range(sheet.width) if c not in times.used and not looks_numeric(sheet.column(c)[0])]
    labels = [""] * len(sheet.rows)
    # The columns with the most labels come first, and others join only if they tell more rows apart.
    for c in sorted(texts, key=lambda c: -len(set(sheet.column(c)))):
        joined = [f"{label} {cell}".strip() for label, cell in zip(labels, sheet.column(c), strict=True)]
        minutes = times.stamps.minutes.tolist()
        if len(set(zip(minutes, joined, strict=True))) > 1.01 * len(set(zip(minutes, labels, strict=True))):
            labels = joined
    names, label_of_row = np.unique(labels, return_inverse=True)
    if not 1 < len(names) <= 1000:
        return columns
    parts = []
    for index, label in enumerate(names.tolist()):
        rows = np.flatnonzero(label_of_row == index)
        for column in columns:
            heading = replace(column.heading, name=f"{column.heading.name}: {label}")
            if other := re.search(r"\b(DF|NG|TI)\b", label) if column.heading.name.lower() == "value" else None:
                heading.quantity = "load_forecast" if other[1] == "DF" else "output"
            elif heading.quantity is None:
                heading = replace(read_heading(label), name=heading.name)
            parts.append(Column(heading, column.values[rows], rows))
    return parts


def _derived(columns: list[Column]) -> list[Column]:
    """Wind speed from two components at one height, and a plane's irradiance from its parts."""
    derived = []
    for u in (column for column in columns if column.heading.quantity == "wind_u"):
        for v in (column for column in columns if column.heading.quantity == "wind_v"):
            if (u.heading.height_m, u.heading.unit) == (v.heading.height_m, v.heading.unit):
                name = f"speed of {u.heading.name} and {v.heading.name}"
                heading = replace(u.heading, name=name, quantity="wind_speed")
                derived.append(Column(heading, np.hypot(u.values, v.values), u.rows))
    parts = [column for column in columns if column.heading.quantity == "poa_part"]
    if len(parts) > 1:
        heading = replace(parts[0].heading, name=" + ".join(p.heading.name for p in parts), quantity="poa")
        derived.append(Column(heading, np.sum([part.values for part in parts], axis=0), parts[0].rows))
    return derived
