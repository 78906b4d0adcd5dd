"""From a file's stamps to the starts of its steps on one clock without daylight saving."""

from dataclasses import dataclass
from datetime import UTC, tzinfo
from itertools import product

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
from planner.readers.series import summer_time
from planner.readers.series.column import Column
from planner.readers.series.record import Record
from planner.readers.series.stamps import Stamps
from planner.readers.sources import FileFacts
from planner.readers.zones import UNIVERSAL, offset_name, parse_zone, standard_offset_h

_LONGEST_SUMMER = np.timedelta64(240, "D")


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
    """As in `Series`, and so are the next two."""
    wall_summers: tuple[np.datetime64, ...] = ()
    skips_an_hour: bool = False
    stray_minutes: int = 0
    """Added to the time of a row between the steps, this carries it into the step that it belongs to."""


def as_times(minutes: Ints) -> Times:
    return minutes.astype("datetime64[m]")


def hour_ending(record: Record, facts: FileFacts) -> bool | None:
    """Whether stamps end their steps, by the user, the format, the heading or the span of the file."""
    for stated in (facts.hour_ending, record.layout.ending, record.times.ending, record.layout.says_ending or None):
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
    return UTC if record.times.is_utc else (record.times.stamps and record.times.stamps.zone) or record.layout.zone


def _own_offsets(stamps: Stamps, facts: FileFacts, notes: list[str]) -> Ints | None:
    """The offsets of the stamps, unless they rest on an abbreviation that does not suit the user's zone."""
    if stamps.offsets is None or set(stamps.abbreviations) <= set(UNIVERSAL):
        return stamps.offsets
    names = " and ".join(stamps.abbreviations)
    if facts.timezone is None:
        if stamps.abbreviations == ("CST",):
            notes.append("CST was taken as UTC-06:00; if it is another clock, such as China's, set timezone")
        return stamps.offsets
    standard = 60 * standard_offset_h(parse_zone(facts.timezone), int(year_of(as_times(stamps.minutes[:1]))[0]))
    is_summer = any(name.endswith(("DT", "EST")) and name != "EST" for name in stamps.abbreviations)
    if stamps.offsets.min() == standard or (is_summer and stamps.offsets.max() == standard + 60):
        return stamps.offsets
    notes.append(f"{names} in the stamps was taken to be the clock of {facts.timezone}, as the study says")
    return None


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
    is_stated = record.layout.says_ending or not (
        facts.hour_ending is record.layout.ending is record.times.ending is None
    )
    if ending and not is_stated:
        taken = "were taken as step ends; if they begin their steps, set hour_ending to false"
        notes.append(f"the stamps run from the end of a day's first step to midnight, and {taken}")
    wall = stamps.minutes[column.rows]
    clocked = Clocked(wall - step * ending, np.ones(len(wall), bool), step, dated=stamps.has_year)
    clocked.stray_minutes = (step - 1) * ending
    if is_typical_year(as_times(clocked.minutes)):
        clocked.minutes, clocked.dated = (
            in_year(as_times(clocked.minutes), NOMINAL_YEAR).astype(np.int64),
            False,
        )
    as_shown = clocked.minutes
    if (offsets := _own_offsets(stamps, facts, notes)) is not None:
        offsets = offsets[column.rows]
        clocked.minutes, clocked.utc_offset_h = clocked.minutes - offsets + offsets.min(), offsets.min() / 60
    elif stamps.midnights is not None and clocked.dated:
        _count_from_midnight(clocked, stamps.midnights[column.rows], zone, notes)
    elif zone is not None:
        _leave_daylight_saving(clocked, zone, ending, np.isfinite(column.values), notes)
    else:
        _infer_daylight_saving(clocked, np.isfinite(column.values), record, notes)
        if record.layout.usual_clock:
            notes.append(f"{record.layout.usual_clock}; if this file still has them so, set timezone")
    if clocked.dated:
        shift, order = as_shown - clocked.minutes, np.argsort(clocked.minutes, kind="stable")
        clocked.wall_summers = _summers(clocked, shift, order[clocked.exists[order]]) if shift.any() else ()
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
    clocked.stray_minutes = clocked.stray_minutes or phase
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


def is_typical_year(times: Times) -> bool:
    """Months of different years that together make at most one."""
    months = np.unique(times.astype("datetime64[M]").astype(np.int64))
    return len(set(months % 12)) == len(months) and int((np.diff(months[np.argsort(months % 12)]) != 1).sum()) >= 2


def _leave_daylight_saving(clocked: Clocked, zone: tzinfo, ending: bool, has_value: Flags, notes: list[str]) -> None:
    standard = clocked.utc_offset_h = standard_offset_h(zone, int(year_of(as_times(clocked.minutes[:1]))[0]))
    if zone.utcoffset(None) is not None:
        return
    # A stamp that ends an hour may be the hour's start plus one, or the time that the clock then showed.
    # Some files do the one in spring and the other in autumn.
    leads, is_early = (0, clocked.step_minutes) if ending else (0,), month_of(as_times(clocked.minutes)) < 6
    tries = [
        summer_time.shift_in_zone(clocked.minutes + np.where(is_early, early, late), zone, standard)
        for early, late in product(leads, leads)
    ]
    shift, exists = min(tries, key=lambda one: ((has_value & ~one[1]).sum(), -len(np.unique(clocked.minutes - one[0]))))
    if (skipped := has_value & ~exists).any():
        notes.append(
            f"the clocks of {zone} skipped {time_text(as_times(clocked.minutes)[skipped].min())}, so the values of "
            f"such times were dropped ({skipped.sum()} in all); if the file ignores daylight saving, "
            f"set timezone to {offset_name(standard)}"
        )
    clocked.minutes, clocked.exists = clocked.minutes - shift, exists
    if shift.any():
        notes.append(f"daylight saving was taken out; times are {offset_name(standard)}")


def _count_from_midnight(clocked: Clocked, midnights: Ints, zone: tzinfo | None, notes: list[str]) -> None:
    """Numbered periods run on through a change of the clocks, so only the day's midnight is moved."""
    if zone is not None and zone.utcoffset(None) is None:
        clocked.utc_offset_h = standard_offset_h(zone, int(year_of(as_times(midnights[:1]))[0]))
        clocked.minutes = clocked.minutes - summer_time.shift_in_zone(midnights, zone, clocked.utc_offset_h)[0]
    else:
        shift = summer_time.shift_by_length_of_day(clocked.minutes, midnights, clocked.step_minutes)
        _take_out(clocked, shift, np.argsort(clocked.minutes - shift))
        if zone is not None:
            clocked.summers, clocked.utc_offset_h = (), standard_offset_h(zone, NOMINAL_YEAR)
    notes.append("days of 23 or 25 hours show daylight saving, which was taken out")


def _infer_daylight_saving(clocked: Clocked, has_value: Flags, record: Record, notes: list[str]) -> None:
    """Without a zone, a night hour skipped in spring and another repeated in autumn still tell."""
    order = np.arange(len(clocked.minutes))[:: 1 if clocked.minutes[0] <= clocked.minutes[-1] else -1]
    minutes, step = clocked.minutes[order], clocked.step_minutes
    # The hour that was skipped may stand in the file without values.
    for ignored in (np.zeros(len(order), bool), ~has_value[order] & summer_time.is_in_a_night_of_change(minutes)):
        jumps = np.zeros(len(order), np.int64)
        jumps[~ignored] = summer_time.jumps_of_an_hour(minutes[~ignored], step)
        shift = np.cumsum(jumps)
        if (jumps < 0).any() and np.ptp(shift) == 60 and (jumps > 0).any():
            break
    if (jumps < 0).any() and np.ptp(shift) == 60:
        clocked.exists[order[ignored]] = False
        _take_out(clocked, (shift - shift.min())[order], order)
        if np.diff(clocked.summers)[::2].max() > _LONGEST_SUMMER:
            message = "repeats an hour in autumn and skips none in spring, so its clock is in doubt; set timezone"
            raise InputError(f"{record.path}: {message}", "timezone")
        notes.append("a repeated night hour shows daylight saving, which was taken out")
    elif (summer_time.jumps_of_an_hour(minutes, step) > 0).any():
        clocked.skips_an_hour = True
        notes.append("a Sunday night lacks an hour, as when clocks go forward; if they did, set timezone")


def _take_out(clocked: Clocked, shift: Ints, order: Ints) -> None:
    """`order` puts the rows in the order of time."""
    clocked.minutes = clocked.minutes - shift
    clocked.summers = _summers(clocked, shift, order)


def _summers(clocked: Clocked, shift: Ints, order: Ints) -> tuple[np.datetime64, ...]:
    starts = np.append(clocked.minutes[order], clocked.minutes.max() + clocked.step_minutes)
    return tuple(as_times(starts[np.flatnonzero(np.diff(shift[order], prepend=0, append=0))]))
