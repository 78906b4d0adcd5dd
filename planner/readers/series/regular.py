"""One column of one or more files as a regular series in the inner units, with every repair noted."""

from dataclasses import replace

import numpy as np

from planner.core.dates import in_successive_years
from planner.core.errors import InputError
from planner.readers.series.choice import choose_column, rival_loads, unit_for
from planner.readers.series.clock import as_times, set_clock
from planner.readers.series.gaps import fill_gaps
from planner.readers.series.headings import SUNLIGHT
from planner.readers.series.marks import without_marks
from planner.readers.series.pras_column import pras_series
from planner.readers.series.pypsa_column import PREFIX, pypsa_series
from planner.readers.series.record import Record, read_record
from planner.readers.series.registers import other_register
from planner.readers.series.series import Series
from planner.readers.series.steps import Rows, one_for_each_step
from planner.readers.series.suspicions import suspicions
from planner.readers.sources import FileFacts, SeriesFile

_PLAUSIBLE = {
    "wind_speed": (0.0, 100.0),
    "temperature": (-95.0, 65.0),
    "pressure": (40_000.0, 115_000.0),
    "load": (0.0, 1e8),
} | dict.fromkeys(SUNLIGHT, (-50.0, 2000.0))


def record_of(facts: FileFacts, index: int = 0) -> Record:
    assert facts.file
    return read_record(facts.file[index], facts.sheet, facts.day_first, facts.decimal, facts.encoding)


def read_series(
    source: SeriesFile, quantity: str, height_m: float | None = None, usual_unit: str | None = None
) -> Series:
    """The series of that quantity, or an error that asks for the fact which the files leave out.

    `usual_unit` holds if neither the source nor the file states one.
    """
    assert source.file
    if source.file[0].suffix.lower() == ".pras":
        return _within_dates(pras_series(source, quantity), source)
    if (source.column or "").startswith(PREFIX):
        return _within_dates(pypsa_series(source, quantity), source)
    parts = [_read_one(record_of(source, i), source, quantity, height_m, usual_unit) for i in range(len(source.file))]
    series = fill_gaps(_within_dates(parts[0] if len(parts) == 1 else _join(parts), source), source.max_gap_h)
    return replace(series, notes=(*series.notes, *suspicions(series)))


def _read_one(
    record: Record, source: SeriesFile, quantity: str, height_m: float | None, usual_unit: str | None
) -> Series:
    column = choose_column(record, quantity, source.column, height_m)
    heading, label = column.heading, f"{record.path.name}, column '{column.heading.name}'"
    notes: list[str] = []
    remedy = other_register(record, column) if quantity in ("load", "output") else ""
    notes += [remedy] if remedy else []
    notes += rival_loads(record, column) if quantity == "load" and not source.column else []
    unit = unit_for(column, quantity, source.unit, usual_unit, label, notes)
    column = replace(column, values=without_marks(column.values, quantity, unit, record.step_minutes))
    if height_m is not None and heading.height_m not in (None, height_m):
        raise InputError(f"{label}: was measured at {heading.height_m:g} m, not {height_m:g} m", "height_m")
    clocked = set_clock(record, column, source, quantity, notes)
    values = unit.to_inner(column.values, clocked.step_minutes / 60)
    low, high = _PLAUSIBLE.get(quantity, (-np.inf, np.inf))
    if (wrong := (values < low) | (values > high)).any():
        line, value = record.lines[column.rows[wrong.argmax()]], column.values[wrong.argmax()]
        raise InputError(f"{record.path}:{line}: {value:g} {unit.name} is no possible {quantity}", "file")
    if quantity in SUNLIGHT and (values < 0).any():
        notes.append(f"{(values < 0).sum()} slightly negative values were set to 0")
        values = np.where(values < 0, 0.0, values)
    stamps = record.times.stamps
    is_rounded = np.zeros(len(record.lines), bool) if stamps is None or stamps.is_rounded is None else stamps.is_rounded
    rows = Rows(clocked.minutes, values, np.array(record.lines)[column.rows], is_rounded[column.rows]).taken(
        clocked.exists
    )
    if not len(rows.minutes):
        raise InputError(f"{label}: has only times that the clocks skipped", "timezone")
    rows = one_for_each_step(_near_the_days(rows, source), clocked, unit.per_step, record, notes)
    local = record.times.local_offset_h if record.layout.local_offset_h is None else record.layout.local_offset_h
    return Series(
        label=label,
        path=record.path,
        quantity=quantity,
        unit=unit.inner,
        times=as_times(rows.minutes),
        values=rows.values,
        step_minutes=clocked.step_minutes,
        centre_minutes=clocked.centre_minutes,
        stamp_minutes=clocked.stamp_minutes,
        summers=clocked.summers,
        wall_summers=clocked.wall_summers,
        skips_an_hour=clocked.skips_an_hour,
        dated=clocked.dated,
        utc_offset_h=clocked.utc_offset_h,
        local_offset_h=local,
        clock="lost"
        if record.layout.is_download
        else "unstated"
        if record.times.stamps and record.layout.format in ("table", "toa5", "knmi")
        else "local",
        latitude=record.layout.latitude,
        longitude=record.layout.longitude,
        elevation_m=record.layout.elevation_m,
        height_m=heading.height_m or height_m,
        rated_mw=heading.rated_mw,
        remedy=remedy,
        notes=(*record.notes, *(f"{label}: {note}" for note in notes)),
    )


def _near_the_days(rows: Rows, source: FileFacts) -> Rows:
    """A fault in a part that is cut off is no reason to stop. A step on either side shows that there was more."""
    days = as_times(rows.minutes).astype("datetime64[D]")
    is_early = days < np.datetime64(source.first_day or days.min())
    is_late = days > np.datetime64(source.last_day or days.max())
    if (is_early | is_late).all():
        return rows
    is_kept = ~(is_early | is_late)
    for is_cut, nearest in ((is_early, np.argmax), (is_late, np.argmin)):
        if is_cut.any():
            is_kept[np.flatnonzero(is_cut)[nearest(rows.minutes[is_cut])]] = True
    return rows.taken(is_kept)


def _join(parts: list[Series]) -> Series:
    first = parts[0]
    for part in parts[1:]:
        for fact in ("step_minutes", "dated", "utc_offset_h", "height_m", "unit"):
            if getattr(part, fact) != getattr(first, fact):
                raise InputError(f"{part.label}: differs from {first.label} in {fact}", "file")
        if first.dated and (part.times[0] - first.times[0]).astype(np.int64) % first.step_minutes:
            raise InputError(f"{part.label}: its steps begin between those of {first.label}", "file")
    if first.dated:
        parts = sorted(parts, key=lambda part: int(part.times[0].astype(np.int64)))
    join = np.concatenate if first.dated else in_successive_years
    times, values = join([part.times for part in parts]), np.concatenate([part.values for part in parts])
    times, rows, place = np.unique(times, return_index=True, return_inverse=True)
    if not np.array_equal(values[rows][place], values, equal_nan=True):
        hint = "; if clocks changed, set timezone" if any(part.summers for part in parts) else ""
        raise InputError(f"the files overlap in time with different values{hint}", "file")
    notes = tuple(note for part in parts for note in part.notes)
    return replace(
        first,
        label=f"{first.label} and {len(parts) - 1} more",
        times=times,
        values=values[rows],
        notes=notes,
        summers=tuple(sorted(change for part in parts for change in part.summers)),
        wall_summers=tuple(sorted(change for part in parts for change in part.wall_summers)),
        skips_an_hour=any(part.skips_an_hour for part in parts),
    )


def _within_dates(series: Series, source: FileFacts) -> Series:
    days = series.times.astype("datetime64[D]")
    keep = (days >= np.datetime64(source.first_day or days[0])) & (days <= np.datetime64(source.last_day or days[-1]))
    if not keep.any():
        raise InputError(f"{series.label}: runs from {days[0]} to {days[-1]}, outside these days", "first_day")
    changes = () if keep.all() else (f"cut to the days from {days[keep][0]} to {days[keep][-1]}",)
    return replace(series, times=series.times[keep], values=series.values[keep], changes=changes)
