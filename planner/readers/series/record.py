"""A file as it was understood: every series in it, with nothing repaired yet."""

from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

import numpy as np

from planner.core.arrays import Ints
from planner.core.errors import InputError
from planner.readers.numbers import Decimal, looks_numeric
from planner.readers.series.column import Column, derived_columns, value_columns
from planner.readers.series.dates import OrderUnknown
from planner.readers.series.formats.known import recognise
from planner.readers.series.formats.layout import Layout
from planner.readers.series.opening import read_sheet
from planner.readers.series.sheet import Sheet
from planner.readers.series.stacks import label_columns, take_units_from_columns, unstacked
from planner.readers.series.time_columns import TimeColumns, find_times
from planner.readers.text import version_of

# Rows of a whole year of 364, 365 or 366 days. 17,520 is left out: it may be two years of hours.
_STEP_OF_ROWS = {days * 1440 // step: step for days in (364, 365, 366) for step in (60, 15, 10, 5, 1)}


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
    other_columns: dict[str, str] = field(default_factory=dict)
    """What each column that is no series was taken for."""


def read_record(
    path: Path,
    sheet: str | None = None,
    day_first: bool | None = None,
    decimal: Decimal | None = None,
    encoding: str | None = None,
) -> Record:
    return _read_record(path, version_of(path), sheet, day_first, decimal, encoding)


@lru_cache(maxsize=64)
def _read_record(
    path: Path, version: str, page: str | None, day_first: bool | None, decimal: Decimal | None, encoding: str | None
) -> Record:
    """Cached by the file's `version`, since every case of a sweep asks for the same files."""
    sheet = read_sheet(path, page, encoding)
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
    labelling = label_columns(sheet, times)
    by_place = value_columns(sheet, layout, {*times.used, *labelling}, decimal)
    if not by_place:
        raise InputError(f"{path}: holds no column of values beside its times")
    columns = unstacked(sheet, labelling, list(by_place.values()))
    roles = dict.fromkeys(times.used, "time") | dict.fromkeys(labelling, "label")
    roles |= dict.fromkeys(take_units_from_columns(sheet, columns), "unit")
    _number_namesakes(columns)
    columns += derived_columns(columns)
    if times.stamps is None:
        _drop_a_last_row_of_sums(sheet, columns)
    record = Record(path, layout, times, sheet.lines, columns, _step(sheet, times, columns[0].rows), doubt)
    record.notes = [f"{path.name}: {note}" for note in (*sheet.notes, *_passed_over(sheet, layout))]
    others = ((place, heading) for place, heading in enumerate(layout.headings) if place not in by_place)
    record.other_columns = {heading.name: roles.get(place, "not used") for place, heading in others}
    return record


def _number_namesakes(columns: list[Column]) -> None:
    """So that `column` can tell them apart."""
    for name, count in Counter(column.heading.name for column in columns).items():
        namesakes = [column for column in columns if column.heading.name == name] if count > 1 else []
        for number, column in enumerate(namesakes, 1):
            column.heading.name = f"{name} ({number})"


def _passed_over(sheet: Sheet, layout: Layout) -> list[str]:
    """A provider's format may end with its legend."""
    is_plain = layout.format in ("table", "single-column")
    lines = [line for line in sheet.ignored if is_plain or line < sheet.lines[-1]]
    return [f"passed over {len(lines)} line{'s' * (len(lines) > 1)} of text from line {lines[0]}"] if lines else []


def _drop_a_last_row_of_sums(sheet: Sheet, columns: list[Column]) -> None:
    """Without stamps, nothing else tells it from a step."""

    def ends_with_its_sum(column: Column) -> bool:
        *others, last = column.values
        return bool(last > 3 * np.nanmax(others, initial=0) > 0 and np.isclose(np.nansum(others), last, rtol=1e-3))

    if len(sheet.rows) > 12 and any(map(ends_with_its_sum, columns)):
        sheet.notes.append(f"line {sheet.lines[-1]} is the sum of those above it, and was left out")
        sheet.rows, sheet.lines = sheet.rows[:-1], sheet.lines[:-1]
        for column in columns:
            column.values, column.rows = column.values[:-1], column.rows[:-1]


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
