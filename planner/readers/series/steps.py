"""Puts the rows of a file in order, with one for each step."""

from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.core.errors import InputError
from planner.readers.series.clock import Clocked
from planner.readers.series.record import Record

_MOST_STRAY_SHARE = 0.5
_ANOTHER_STEP = 12
"""So many equal gaps in a row are a longer step."""


class Rows(NamedTuple):
    minutes: Ints
    values: Floats
    lines: Ints
    is_rounded: Flags

    def taken(self, which: Ints | Flags) -> "Rows":
        return Rows(self.minutes[which], self.values[which], self.lines[which], self.is_rounded[which])


def one_for_each_step(rows: Rows, clocked: Clocked, are_amounts: bool, record: Record, notes: list[str]) -> Rows:
    """`are_amounts` says that each value was gathered since the last, as energy is."""
    step = clocked.step_minutes
    if (np.diff(rows.minutes) < 0).any():
        notes.append("the rows were sorted by time")
    rows = rows.taken(np.lexsort((rows.is_rounded, np.isnan(rows.values), rows.minutes)))
    has_value = ~np.isnan(rows.values)
    beyond = (rows.minutes - np.bincount(rows.minutes % step, has_value + 1e-6).argmax()) % step
    repeated = np.diff(rows.minutes, prepend=rows.minutes[0] - 1) == 0
    is_stray = (beyond > 0) | (repeated & (rows.is_rounded != np.roll(rows.is_rounded, 1)))
    strays, rows = rows.taken(is_stray & has_value), _without_repeats(rows.taken(~is_stray), record, notes)
    if are_amounts:
        _check_length_of_amounts(rows, step, record)
    if not len(strays.minutes):
        return rows
    if are_amounts or len(strays.minutes) > _MOST_STRAY_SHARE * has_value.sum():
        cause = "so the energy of each step is in doubt" if are_amounts else "and so are most"
        raise InputError(
            f"{record.path}:{strays.lines[0]}: this time is off the {step}-minute steps of the rest, {cause}"
        )
    count, first = len(strays.minutes), strays.lines.min()
    notes.append(f"rows between the {step}-minute steps were averaged into them: {count}, from line {first}")
    beyond = beyond[is_stray & has_value]
    return _averaged(
        rows, strays._replace(minutes=strays.minutes - beyond + (beyond + clocked.stray_minutes) // step * step)
    )


def _without_repeats(rows: Rows, record: Record, notes: list[str]) -> Rows:
    minutes, values, lines, _ = rows
    repeated = np.diff(minutes, prepend=minutes[0] - 1) == 0
    if (clash := repeated & (values != np.roll(values, 1)) & ~np.isnan(values)).any():
        row = int(clash.argmax())
        message = f"{record.path}:{lines[row]}: the time of line {lines[row - 1]} comes again with another value"
        if clash.mean() > 0.25:
            raise InputError(f"{message}, as most times do; no column was found that tells such rows apart", "file")
        raise InputError(f"{message}; if clocks changed, set timezone", "timezone")
    if repeated.any():
        notes.append(f"{repeated.sum()} repeated rows were dropped, the first on line {lines[repeated][0]}")
    return rows.taken(~repeated)


def _check_length_of_amounts(rows: Rows, step: int, record: Record) -> None:
    """The energy of an hour would otherwise be taken for that of a quarter, and be filled in beside it."""
    known = rows.taken(~np.isnan(rows.values))
    gaps = np.diff(known.minutes)
    is_longer = (gaps[1:] > step) & (gaps[1:] == gaps[:-1])
    if (
        len(is_longer) >= _ANOTHER_STEP
        and (runs := np.convolve(is_longer, np.ones(_ANOTHER_STEP), "valid")).max() == _ANOTHER_STEP
    ):
        row = int(runs.argmax())
        message = (
            f"from here the values are {gaps[row]} minutes apart, and not {step}; bring them to one length of step"
        )
        raise InputError(f"{record.path}:{known.lines[row]}: {message}", "file")


def _averaged(rows: Rows, strays: Rows) -> Rows:
    both = Rows._make(np.concatenate(parts) for parts in zip(rows, strays, strict=True))
    _, first, step = np.unique(both.minutes, return_index=True, return_inverse=True)
    sums, counts = np.bincount(step, np.nan_to_num(both.values)), np.bincount(step, ~np.isnan(both.values))
    return both.taken(first)._replace(values=np.where(counts > 0, sums / np.maximum(counts, 1), np.nan))
