"""From a file's stamps to the starts of its steps on one clock without daylight saving."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np

from planner.core.arrays import Flags, Ints, Times
from planner.core.errors import InputError
from planner.readers.series.record import Column, Record
from planner.readers.sources import FileFacts
from planner.readers.zones import offset_name, parse_zone, standard_offset_h

NOMINAL_YEAR, NOMINAL_LEAP_YEAR = 2001, 2024
"""Series without a year are laid on these, which begin on a Monday."""


@dataclass
class Clocked:
    minutes: Ints
    """Start of each row's step, since 1970."""
    exists: Flags
    """False for rows at a time that the clock skipped."""
    step_minutes: int
    utc_offset_h: float | None = None
    dated: bool = True
    centre_minutes: float = 0
    """When, after the start of its step, a value was seen."""


def as_times(minutes: Ints) -> Times:
    return minutes.astype("datetime64[m]")


def in_year(times: Times, year: Ints | int) -> Times:
    """The same dates and times in another year. 29 February becomes the 28th where there is none."""
    months = times.astype("datetime64[M]")
    moved = ((np.asarray(year) - 1970) * 12 + months.astype(np.int64) % 12).astype("datetime64[M]")
    result = moved.astype("datetime64[m]") + (times - months.astype("datetime64[m]"))
    return np.asarray(np.where(result.astype("datetime64[M]") == moved, result, result - np.timedelta64(1, "D")))


def year_of(times: Times) -> Ints:
    return times.astype("datetime64[Y]").astype(np.int64) + 1970


def is_leap_day(times: Times) -> Flags:
    months = times.astype("datetime64[M]")
    day = (times.astype("datetime64[D]") - months.astype("datetime64[D]")).astype(np.int64)
    return np.asarray((months.astype(np.int64) % 12 == 1) & (day == 28))


def hour_ending(record: Record, facts: FileFacts) -> bool | None:
    """Whether stamps end their steps, by the user, the format, the heading or the span of the file."""
    for stated in (facts.hour_ending, record.layout.ending, record.times.ending):
        if stated is not None:
            return stated
    if record.times.stamps is not None and record.step_minutes:
        first, last = record.times.stamps.minutes.min(), record.times.stamps.minutes.max()
        if first % 1440 == record.step_minutes and last % 1440 == 0:
            return True
    return None


def file_zone(record: Record, facts: FileFacts) -> tzinfo | None:
    if facts.timezone:
        return parse_zone(facts.timezone)
    return UTC if record.times.is_utc else record.layout.zone


def set_clock(record: Record, column: Column, facts: FileFacts, notes: list[str]) -> Clocked:
    if record.doubt:
        raise InputError(str(record.doubt), *record.doubt.key)
    step = record.step_minutes if record.times.stamps else facts.step_minutes or record.step_minutes
    if step is None:
        message = f"has {len(column.rows):,} rows and no times; give step_minutes, or add a time column"
        raise InputError(f"{record.path}: {message}", "step_minutes")
    if step > 1440 or (facts.step_minutes or step) != step:
        raise InputError(f"{record.path}: its stamps are {step} minutes apart", "step_minutes")
    zone, stamps = file_zone(record, facts), record.times.stamps
    if stamps is None:
        return _without_stamps(record, len(column.rows), step, zone)
    ending = bool(hour_ending(record, facts)) or column.heading.ending
    if ending and facts.hour_ending is record.layout.ending is record.times.ending is None:
        notes.append("the stamps run from the end of a day's first step to midnight, and were taken as step ends")
    wall = stamps.minutes[column.rows]
    clocked = Clocked(wall - step * ending, np.ones(len(wall), bool), step, dated=stamps.has_year)
    if _is_typical_year(as_times(clocked.minutes)):
        clocked.minutes, clocked.dated = (
            in_year(as_times(clocked.minutes), NOMINAL_YEAR).astype(np.int64),
            False,
        )
    if stamps.offsets is not None:
        offsets = stamps.offsets[column.rows]
        clocked.minutes, clocked.utc_offset_h = clocked.minutes - offsets + offsets.min(), offsets.min() / 60
    elif zone is not None:
        _leave_daylight_saving(clocked, zone, ending, np.isfinite(column.values), record, notes)
    else:
        _infer_daylight_saving(clocked, notes)
    phase = int(np.bincount(clocked.minutes % step).argmax())
    instant = record.layout.instantaneous and not ending
    clocked.centre_minutes = step / 2
    if instant or phase:
        clocked.centre_minutes = phase + (
            record.layout.sun_delay_minutes if instant else 0 if phase * 2 == step else step / 2
        )
    clocked.minutes = clocked.minutes - phase
    return clocked


def _without_stamps(record: Record, rows: int, step: int, zone: tzinfo | None) -> Clocked:
    has_leap_day = rows * step == 366 * 1440
    year = record.layout.year or (NOMINAL_LEAP_YEAR if has_leap_day else NOMINAL_YEAR)
    times = np.datetime64(f"{year}-01-01T00:00") + np.arange(rows + 1440 // step) * np.timedelta64(step, "m")
    if rows * step == 365 * 1440:
        times = times[~is_leap_day(times)]
    offset = None if zone is None else standard_offset_h(zone, year)
    return Clocked(times[:rows].astype(np.int64), np.ones(rows, bool), step, offset, bool(record.layout.year), step / 2)


def _is_typical_year(times: Times) -> bool:
    """Months of different years that together make at most one."""
    months = np.unique(times.astype("datetime64[M]").astype(np.int64))
    return len(set(months % 12)) == len(months) and int((np.diff(months[np.argsort(months % 12)]) != 1).sum()) >= 2


def _summer_shift(minutes: Ints, zone: tzinfo, standard_h: float) -> tuple[Ints, Flags]:
    """Minutes of daylight saving at each wall time, and whether that time exists.

    A time that comes twice is summer time the first time.
    """
    hours, hour_of_row = np.unique(minutes // 60, return_inverse=True)
    epoch, standard = datetime(1970, 1, 1), timedelta(hours=standard_h)
    moments = [epoch + timedelta(hours=hour, minutes=30) for hour in hours.tolist()]
    early, late = (
        np.array(
            [((zone.utcoffset(m.replace(fold=fold)) or timedelta()) - standard).total_seconds() // 60 for m in moments],
            np.int64,
        )[hour_of_row]
        for fold in (0, 1)
    )
    order = np.arange(len(minutes))[:: 1 if minutes[0] <= minutes[-1] else -1]
    is_first = np.zeros(len(minutes), bool)
    is_first[order[np.unique(minutes[order], return_index=True)[1]]] = True
    return np.where(is_first, early, late), early >= late


def _leave_daylight_saving(
    clocked: Clocked, zone: tzinfo, ending: bool, has_value: Flags, record: Record, notes: list[str]
) -> None:
    standard = clocked.utc_offset_h = standard_offset_h(zone, int(year_of(as_times(clocked.minutes[:1]))[0]))
    if zone.utcoffset(None) is not None:
        return
    # A stamp that ends an hour may be the hour's start plus one, or the time that the clock then showed.
    for lead in (0, clocked.step_minutes) if ending else (0,):
        shift, exists = _summer_shift(clocked.minutes + lead, zone, standard)
        if not (has_value & ~exists).any():
            break
    else:
        when = as_times(clocked.minutes)[has_value & ~exists][0]
        raise InputError(
            f"{record.path}: has a value at {str(when).replace('T', ' ')}, which the clocks of {zone} skipped; "
            f"if the file ignores daylight saving, set timezone to {offset_name(standard)}",
            "timezone",
        )
    clocked.minutes, clocked.exists = clocked.minutes - shift, exists
    if shift.any():
        notes.append(f"daylight saving was taken out; times are {offset_name(standard)}")


def _infer_daylight_saving(clocked: Clocked, notes: list[str]) -> None:
    """Without a zone, a night hour skipped in spring and another repeated in autumn still tell."""
    order = np.arange(len(clocked.minutes))[:: 1 if clocked.minutes[0] <= clocked.minutes[-1] else -1]
    minutes = clocked.minutes[order]
    month = as_times(minutes[1:]).astype("datetime64[M]").astype(np.int64) % 12 + 1
    sunday = (minutes[1:] // 1440 + 3) % 7 == 6
    plausible = np.isin(month, (3, 4, 9, 10, 11)) & sunday & (minutes[1:] % 1440 <= 240)
    jumps = np.diff(minutes) - clocked.step_minutes
    jumps = np.where(plausible & (np.abs(jumps) == 60), jumps, 0)
    shift = np.concatenate([[0], np.cumsum(jumps)])
    if (jumps < 0).any() and np.ptp(shift) == 60:
        clocked.minutes = clocked.minutes.copy()
        clocked.minutes[order] -= shift - shift.min()
        notes.append("a repeated night hour shows daylight saving, which was taken out")
