"""One column of one or more files as a regular series in the inner units, with every repair noted."""

from dataclasses import replace

import numpy as np

from planner.core.arrays import Flags, Floats, Ints, Times
from planner.core.dates import in_successive_years, is_date, span_text, year_of
from planner.core.errors import InputError, suggest
from planner.readers.series.clock import as_times, set_clock
from planner.readers.series.headings import INNER_UNITS, SUNLIGHT, words
from planner.readers.series.pras_column import pras_series
from planner.readers.series.record import Column, Record, read_record
from planner.readers.series.series import Series
from planner.readers.series.units import Unit, find_unit, unit_names
from planner.readers.sources import FileFacts, SeriesFile
from planner.readers.text import MAX_STEPS

_PLAUSIBLE = {
    "wind_speed": (0.0, 100.0),
    "temperature": (-95.0, 65.0),
    "load": (0.0, 1e8),
} | dict.fromkeys(SUNLIGHT, (-50.0, 2000.0))


def record_of(facts: FileFacts, index: int = 0) -> Record:
    assert facts.file
    return read_record(facts.file[index], facts.sheet, facts.day_first, facts.decimal)


def named_columns(record: Record, name: str) -> list[Column]:
    """Columns with this heading or, failing that, with these words in theirs."""
    tests = (
        lambda heading: heading == name,
        lambda heading: words(heading) == words(name),
        lambda heading: f" {words(name)} " in f" {words(heading)} ",
    )
    for test in tests:
        if found := [column for column in record.columns if test(column.heading.name)]:
            return found
    hint = suggest(name, (column.heading.name for column in record.columns))
    raise InputError(f"{record.path}: has no column '{name}'; {hint}", "column")


def stated_unit(text: str) -> Unit:
    if unit := find_unit(text):
        return unit
    known = unit_names(tuple(inner for units in INNER_UNITS.values() for inner in units))
    raise InputError(f"'{text}' is no known unit; expected one of {known}", "unit")


def _choose(record: Record, quantity: str, name: str | None, height_m: float | None) -> Column:
    pool = named_columns(record, name) if name else record.columns
    found = [column for column in pool if column.heading.quantity == quantity]
    if not found and (name or (len(pool) == 1 and pool[0].heading.quantity in (None, "irradiance", "load"))):
        found = pool
    if len(found) > 1 and height_m is not None:
        found = [column for column in found if column.heading.height_m == height_m] or found
    if len(found) == 1:
        return found[0]
    listed = ", ".join(f"'{column.heading.name}'" for column in (found or pool)[:30])
    if found:
        raise InputError(f"{record.path}: has several columns of {quantity}; set column to one of {listed}", "column")
    if quantity == "wind_speed" and any(column.heading.quantity in ("wind_u", "wind_v") for column in pool):
        message = f"a wind speed needs both components at one height, and the file has {listed}"
        raise InputError(f"{record.path}: {message}", "file")
    raise InputError(f"{record.path}: has no column known as {quantity}; set column to one of {listed}", "column")


def read_series(source: SeriesFile, quantity: str, height_m: float | None = None) -> Series:
    """The series of that quantity, or an error that asks for the fact which the files leave out."""
    assert source.file
    if source.file[0].suffix.lower() == ".pras":
        return _within_dates(pras_series(source, quantity), source)
    parts = [_read_one(record_of(source, i), source, quantity, height_m) for i in range(len(source.file))]
    series = parts[0] if len(parts) == 1 else _join(parts)
    return _fill_gaps(_within_dates(series, source), source.max_gap_h)


def _read_one(record: Record, source: SeriesFile, quantity: str, height_m: float | None) -> Series:
    column = _choose(record, quantity, source.column, height_m)
    heading, label = column.heading, f"{record.path.name}, column '{column.heading.name}'"
    notes: list[str] = []
    unit = stated_unit(source.unit) if source.unit else heading.unit
    choices = unit_names(INNER_UNITS[quantity])
    if unit is None:
        raise InputError(f"{label}: the file states no unit; set unit to one of {choices}", "unit")
    if unit.inner not in INNER_UNITS[quantity]:
        raise InputError(f"{label}: {unit.name} is no unit of {quantity}; expected one of {choices}", "unit")
    if heading.unit and heading.unit != unit:
        notes.append(f"read as {unit.name}, although the file says {heading.unit.name}")
    if heading.quantity not in (quantity, None, "irradiance"):
        if heading.quantity in ("wind_u", "wind_v", "poa", "dni", "dhi") and quantity in (
            "wind_speed",
            "ghi",
        ):
            raise InputError(f"{label}: holds {heading.quantity}, which cannot stand for {quantity}", "column")
        notes.append(f"read as {quantity}, although it looks like {heading.quantity}")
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
    lines = np.array(record.lines)[column.rows]
    keep = clocked.exists
    minutes, values = _in_order(clocked.minutes[keep], values[keep], lines[keep], clocked.step_minutes, record, notes)
    local = record.times.local_offset_h if record.layout.local_offset_h is None else record.layout.local_offset_h
    return Series(
        label=label,
        path=record.path,
        quantity=quantity,
        unit=unit.inner,
        times=as_times(minutes),
        values=values,
        step_minutes=clocked.step_minutes,
        centre_minutes=clocked.centre_minutes,
        stamp_minutes=clocked.stamp_minutes,
        summers=clocked.summers,
        skips_an_hour=clocked.skips_an_hour,
        dated=clocked.dated,
        utc_offset_h=clocked.utc_offset_h,
        local_offset_h=local,
        clock="lost"
        if record.layout.is_download
        else "unstated"
        if record.times.stamps and record.layout.format == "table"
        else "local",
        latitude=record.layout.latitude,
        longitude=record.layout.longitude,
        height_m=heading.height_m or height_m,
        rated_mw=heading.rated_mw,
        notes=(*record.notes, *(f"{label}: {note}" for note in notes)),
    )


def _in_order(
    minutes: Ints, values: Floats, lines: Ints, step: int, record: Record, notes: list[str]
) -> tuple[Ints, Floats]:
    if (off_grid := minutes % step != np.bincount(minutes % step).argmax()).any():
        raise InputError(
            f"{record.path}:{lines[off_grid.argmax()]}: this time is off the {step}-minute steps of the rest"
        )
    if (np.diff(minutes) < 0).any():
        notes.append("the rows were sorted by time")
    order = np.lexsort((np.isnan(values), minutes))
    minutes, values, lines = minutes[order], values[order], lines[order]
    repeated = np.diff(minutes, prepend=minutes[0] - 1) == 0
    if (clash := repeated & (values != np.roll(values, 1)) & ~np.isnan(values)).any():
        row = int(clash.argmax())
        message = f"the time of line {lines[row - 1]} comes again with another value"
        raise InputError(f"{record.path}:{lines[row]}: {message}; if clocks changed, set timezone", "timezone")
    if repeated.any():
        notes.append(f"{repeated.sum()} repeated rows were dropped, the first on line {lines[repeated][0]}")
    return minutes[~repeated], values[~repeated]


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
        skips_an_hour=any(part.skips_an_hour for part in parts),
    )


def _within_dates(series: Series, source: FileFacts) -> Series:
    days = series.times.astype("datetime64[D]")
    keep = (days >= np.datetime64(source.first_day or days[0])) & (days <= np.datetime64(source.last_day or days[-1]))
    if not keep.any():
        raise InputError(f"{series.label}: runs from {days[0]} to {days[-1]}, outside these days", "first_day")
    changes = () if keep.all() else (f"cut to the days from {days[keep][0]} to {days[keep][-1]}",)
    return replace(series, times=series.times[keep], values=series.values[keep], changes=changes)


def _fill_gaps(series: Series, max_gap_h: float) -> Series:
    step = np.timedelta64(series.step_minutes, "m")
    spans = np.diff(series.times) / step
    if spans.sum() > MAX_STEPS:
        raise InputError(f"{series.label}: spans more than the limit of {MAX_STEPS:,} steps", "file")
    times = np.arange(series.times[0], series.times[-1] + step, step)
    values = np.full(len(times), np.nan)
    values[np.searchsorted(times, series.times)] = series.values
    keep = ~_is_left_out(times, series)
    times, values = times[keep], values[keep]
    missing = np.isnan(values)
    if not missing.any():
        return replace(series, times=times, values=values)
    begins, ends = np.flatnonzero(np.diff(missing.astype(int), prepend=0, append=0)).reshape(-1, 2).T

    def dates(gap: int) -> str:
        return span_text(times[begins[gap] : ends[gap]], series.step_minutes)

    too_long = np.flatnonzero(((ends - begins) * series.step_minutes > max_gap_h * 60) | missing.all())
    if len(too_long):
        more = f", and {len(too_long) - 1} more such gaps" if len(too_long) > 1 else ""
        raise InputError(
            f"{series.label}: no values from {dates(too_long[0])}{more}; gaps of up to {max_gap_h:g} h are filled. "
            "Mend the file, raise max_gap_h, or cut it with first_day and last_day",
            "file",
        )
    listed = "; ".join(dates(gap) for gap in range(min(len(begins), 5)))
    note = f"{series.label}: {missing.sum()} missing values were filled in: {listed}"
    note += f"; and {len(begins) - 5} more gaps" if len(begins) > 5 else ""
    return replace(series, times=times, values=_filled(values, series), notes=(*series.notes, note))


def _is_left_out(times: Times, series: Series) -> Flags:
    """The times that make no gap: a leap day that the file skips, and what lies between the years of an undated one."""
    years, own_years = year_of(times), year_of(series.times)

    def lacks(month: int, day: int) -> Flags:
        return is_date(times, month, day) & ~np.isin(years, own_years[is_date(series.times, month, day)])

    return lacks(2, 29) if series.dated else lacks(2, 29) | lacks(12, 31) | ~np.isin(years, np.unique(own_years))


def _filled(values: Floats, series: Series) -> Floats:
    """Linear across the gap; sunlight along the same time of other days, so that nights stay dark."""
    values, per_day = values.copy(), max(1440 // series.step_minutes, 1)
    strands = [values[i::per_day] for i in range(per_day)] if series.quantity in SUNLIGHT else []
    for strand in (*strands, values):
        known = ~np.isnan(strand)
        if known.any():
            strand[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), strand[known])
    return values
