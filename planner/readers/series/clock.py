"""From a file's stamps to the starts of its steps on one clock without daylight saving."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np

from planner.core.arrays import Flags, Ints, Times
from planner.core.dates import (
    DAY_MINUTES,
    NOMINAL_YEAR,
    in_year,
    is_leap_day,
    month_of,
    running_times,
    time_text,
    undated_times,
    year_of,
)
from planner.core.errors import InputError
from planner.readers.series.record import Column, Record
from planner.readers.sources import FileFacts
from planner.readers.zones import offset_name, parse_zone, standard_offset_h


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
    stamp_minutes: int = 0
    """How far into its step each stamp was taken to lie, where it might also be the step's start."""
    summers: tuple[np.datetime64, ...] = ()
    """As in `Series`, and so is the next."""
    skips_an_hour: bool = False


def as_times(minutes: Ints) -> Times:
    return minutes.astype("datetime64[m]")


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


def set_clock(record: Record, column: Column, facts: FileFacts, quantity: str, notes: list[str]) -> Clocked:
    if record.doubt:
        raise InputError(str(record.doubt), *record.doubt.key)
    step = record.step_minutes if record.times.stamps else facts.step_minutes or record.step_minutes
    if step is None:
        message = f"has {len(column.rows):,} rows and no times; give step_minutes, or add a time column"
        raise InputError(f"{record.path}: {message}", "step_minutes")
    if step > DAY_MINUTES:
        raise InputError(f"{record.path}: its stamps are {step} minutes apart, and a step is a day at most", "file")
    if (facts.step_minutes or step) != step:
        raise InputError(f"{record.path}: its stamps are {step} minutes apart", "step_minutes")
    zone, stamps = file_zone(record, facts), record.times.stamps
    if stamps is None:
        return _without_stamps(record, len(column.rows), step, zone)
    ending = bool(hour_ending(record, facts)) or column.heading.ending
    if ending and facts.hour_ending is record.layout.ending is record.times.ending is None:
        taken = "were taken as step ends; if they begin their steps, set hour_ending to false"
        notes.append(f"the stamps run from the end of a day's first step to midnight, and {taken}")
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
    instant = record.layout.instantaneous and not ending
    phase = int(np.bincount(clocked.minutes % step).argmax())
    clocked.centre_minutes = step / 2
    if instant:
        clocked.centre_minutes = phase + record.layout.sun_delay_minutes
    elif not phase or facts.hour_ending is False or not _may_lie_within_steps(quantity, phase * 2 == step):
        return clocked
    else:
        clocked.centre_minutes = phase + (0 if phase * 2 == step else step / 2)
    clocked.minutes, clocked.stamp_minutes = clocked.minutes - phase, 0 if instant else phase
    return clocked


def _may_lie_within_steps(quantity: str, is_halfway: bool) -> bool:
    """Weather is read at moments, and output is often stamped halfway. Any other stamp begins its step."""
    return is_halfway if quantity == "output" else quantity not in ("load", "price")


def _without_stamps(record: Record, rows: int, step: int, zone: tzinfo | None) -> Clocked:
    if year := record.layout.year:
        times = running_times(rows + DAY_MINUTES // step, step, year)
        if rows * step == 365 * DAY_MINUTES:
            times = times[~is_leap_day(times)]
    else:
        times = undated_times(rows, step)
    offset = None if zone is None else standard_offset_h(zone, int(year_of(times[:1])[0]))
    return Clocked(times[:rows].astype(np.int64), np.ones(rows, bool), step, offset, bool(year), step / 2)


def _is_typical_year(times: Times) -> bool:
    """Months of different years that together make at most one."""
    months = np.unique(times.astype("datetime64[M]").astype(np.int64))
    return len(set(months % 12)) == len(months) and int((np.diff(months[np.argsort(months % 12)]) != 1).sum()) >= 2


def _shifts(hours: Ints, zone: tzinfo, standard_h: float, fold: int) -> Ints:
    """Minutes of daylight saving within each of these hours since 1970. `fold` is 1 for an hour's second coming."""
    epoch, standard = datetime(1970, 1, 1), timedelta(hours=standard_h)

    def at(hours: Ints) -> Ints:
        moments = ((epoch + timedelta(hours=hour, minutes=30)).replace(fold=fold) for hour in hours.tolist())
        return np.array(
            [((zone.utcoffset(m) or timedelta()) - standard) // timedelta(minutes=1) for m in moments], np.int64
        )

    # Only the days on which the clocks change are asked hour by hour.
    days, day_of_hour = np.unique(hours // 24, return_inverse=True)
    shifts, after = at(24 * days - 1)[day_of_hour], at(24 * days + 24)[day_of_hour]
    changing = np.flatnonzero(shifts != after)
    shifts[changing] = at(hours[changing])
    return shifts


def _summer_shift(minutes: Ints, zone: tzinfo, standard_h: float) -> tuple[Ints, Flags]:
    """Minutes of daylight saving at each wall time, and whether that time exists.

    A time that comes twice is summer time the first time. One that comes once in the hour that the clocks repeat
    is summer time until the stamps have stepped back.
    """
    early, late = (_shifts(minutes // 60, zone, standard_h, fold) for fold in (0, 1))
    shift = early.copy()
    doubtful = np.flatnonzero(early > late)[:: 1 if minutes[0] <= minutes[-1] else -1]
    for day in np.unique(minutes[doubtful] // DAY_MINUTES):
        rows = doubtful[minutes[doubtful] // DAY_MINUTES == day]
        _, first, which, count = np.unique(minutes[rows], return_index=True, return_inverse=True, return_counts=True)
        has_stepped_back = np.cumsum(np.diff(minutes[rows], prepend=minutes[rows[0]]) < 0) > 0
        is_late = np.where(count[which] > 1, first[which] != np.arange(len(rows)), has_stepped_back)
        shift[rows[is_late]] = late[rows[is_late]]
    return shift, early >= late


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
            f"{record.path}: has a value at {time_text(when)}, which the clocks of {zone} skipped; "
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
    month = month_of(as_times(minutes[1:])) + 1
    sunday = (minutes[1:] // 1440 + 3) % 7 == 6
    plausible = np.isin(month, (3, 4, 9, 10, 11)) & sunday & (minutes[1:] % 1440 <= 240)
    jumps = np.diff(minutes) - clocked.step_minutes
    jumps = np.where(plausible & (np.abs(jumps) == 60), jumps, 0)
    shift = np.concatenate([[0], np.cumsum(jumps)])
    if (jumps < 0).any() and np.ptp(shift) == 60:
        clocked.minutes = clocked.minutes.copy()
        clocked.minutes[order] -= shift - shift.min()
        starts = np.append(clocked.minutes[order], clocked.minutes.max() + clocked.step_minutes)
        changes = np.flatnonzero(np.diff(shift - shift.min(), prepend=0, append=0))
        clocked.summers = tuple(as_times(starts[changes]))
        notes.append("a repeated night hour shows daylight saving, which was taken out")
    elif (jumps > 0).any():
        clocked.skips_an_hour = True
        notes.append("a Sunday night lacks an hour, as when clocks go forward; if they did, set timezone")
