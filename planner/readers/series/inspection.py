"""What was understood of a file, with null for what it does not say."""

from pathlib import Path
from typing import Any

import numpy as np

from planner.core.dates import time_text
from planner.core.errors import InputError
from planner.readers.numbers import Decimal
from planner.readers.series.choice import named_columns, stated_unit
from planner.readers.series.clock import as_times, file_zone, hour_ending, is_typical_year
from planner.readers.series.column import Column
from planner.readers.series.headings import INNER_UNITS, quantity_of_unit
from planner.readers.series.marks import without_marks
from planner.readers.series.record import Record, read_record
from planner.readers.series.regular import read_series
from planner.readers.series.units import Unit
from planner.readers.sources import FileFacts, SeriesFile
from planner.readers.zones import offset_name

_MOST_TRIED = 6


def describe(
    path: Path,
    name: str | None,
    unit: str | None,
    sheet: str | None,
    decimal: Decimal | None,
    encoding: str | None = None,
) -> dict[str, Any]:
    record = read_record(path, sheet, None, decimal, encoding)
    columns = named_columns(record, name) if name else record.columns
    given = stated_unit(unit) if unit else None
    series = [_series(record, column, given, len(columns) == 1) for column in columns]
    notes, zone, stamps = list(record.notes), file_zone(record, FileFacts()), record.times.stamps
    clock = None if zone is None else str(zone)
    if stamps and stamps.offsets is not None:
        clock = offset_name(stamps.offsets.min() / 60)
    facts = SeriesFile.model_construct(file=(path,), sheet=sheet, decimal=decimal, encoding=encoding)
    notes += _trial_notes(record, columns, facts, unit if len(columns) == 1 else None)
    quantities = {entry["quantity"] for entry in series}
    if quantities & {"wind_u", "wind_v"} and "wind_speed" not in quantities and not name:
        notes.append("No wind speed can be formed: it needs u and v at one height.")
    span: list[str | None] = [None, None]
    if stamps and not record.doubt:
        times = as_times(stamps.minutes)
        span = [time_text(time) for time in (times if is_typical_year(times) else np.sort(times))[[0, -1]]]
    return {
        "format": record.layout.format,
        "rows": len(record.lines),
        "step_minutes": record.step_minutes,
        "first_stamp": span[0],
        "last_stamp": span[1],
        "timezone": clock,
        "hour_ending": hour_ending(record, FileFacts()),
        "latitude": record.layout.latitude,
        "longitude": record.layout.longitude,
        "elevation_m": record.layout.elevation_m,
        "series": series,
        "other_columns": record.other_columns,
        "notes": notes,
    }


def _trial_notes(record: Record, columns: list[Column], facts: SeriesFile, unit: str | None) -> list[str]:
    """What a run would say of the first columns that it could use. What holds for several is said once."""
    usable = [column for column in columns if column.heading.quantity in INNER_UNITS and (unit or column.heading.unit)]
    said: dict[str, str] = {}
    for column in usable[:_MOST_TRIED] or columns[:1]:
        name, quantity = column.heading.name, column.heading.quantity
        source = facts.model_copy(update={"column": name, "unit": unit if usable else "MW"})
        try:
            told = read_series(source, quantity if usable and quantity else "output").notes
        except InputError as error:
            told = (f"A run would stop: {error}",)
        for note in told:
            if note not in record.notes and (usable or not note.partition("': ")[2].startswith("read as ")):
                said.setdefault(
                    note.replace(f"'{name}'", ""), note.replace(f"{record.path.name}, column '", "column '")
                )
    return list(said.values())


def _series(record: Record, column: Column, given: Unit | None, is_only: bool) -> dict[str, Any]:
    heading = column.heading
    unit, quantity = heading.unit, heading.quantity
    fits = given is not None and (quantity is None or given.inner in INNER_UNITS.get(quantity, ()))
    if given and is_only and quantity in INNER_UNITS and not fits:
        raise InputError(f"{record.path}: {given.name} is no unit of '{heading.name}', which holds {quantity}")
    if given and (is_only or (fits and unit is None)):
        unit, quantity = given, quantity or quantity_of_unit(given)
    values = without_marks(column.values, quantity, unit, record.step_minutes)
    values = values[np.isfinite(values)]
    if unit and (unit.per_step and not record.step_minutes):
        unit = None
    if unit:
        values = unit.to_inner(values, (record.step_minutes or 60) / 60)
    return {
        "column": heading.name,
        "quantity": quantity,
        "unit": unit.inner if unit else None,
        "height_m": heading.height_m,
        **{name: float(getattr(values, name)()) if len(values) else None for name in ("mean", "min", "max")},
        "missing": len(column.values) - len(values),
    }
