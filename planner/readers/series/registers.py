"""A meter may keep a register for each tariff, so that its energy is the sum of several columns."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.core.arrays import Flags, Ints
from planner.core.errors import InputError
from planner.readers.series.column import Column
from planner.readers.series.record import Record

PLUS = " + "
_LEAST_IDLE_SHARE, _MOST_OVERLAP = 0.2, 0.1
_MOST_COLUMNS = 50


def summed(record: Record, parts: Sequence[Column]) -> Column:
    """An empty cell counts as 0 where another of the columns has a value."""
    heading = replace(parts[0].heading, name=PLUS.join(part.heading.name for part in parts))
    if len({part.heading.unit for part in parts}) > 1:
        raise InputError(f"{record.path}: the columns of '{heading.name}' have different units", "column")
    if len({part.heading.name for part in parts}) < len(parts):
        raise InputError(f"{record.path}: '{heading.name}' has a column twice", "column")
    keys = np.concatenate([_moments(record, part) for part in parts])
    _, first, place = np.unique(keys, return_index=True, return_inverse=True)
    values = np.concatenate([part.cleared(record.step_minutes) for part in parts])
    sums = np.where(np.bincount(place, ~np.isnan(values)) > 0, np.bincount(place, np.nan_to_num(values)), np.nan)
    rows = np.concatenate([part.rows for part in parts])[first]
    return Column(heading, sums[np.argsort(rows)], np.sort(rows))


def other_register(record: Record, column: Column) -> str:
    """What to tell a user whose column rests just when another counts. Empty if there is none such."""
    if not 1 < len(record.columns) <= _MOST_COLUMNS:
        return ""
    for other in record.columns:
        if other.heading.unit != column.heading.unit or other.heading.quantity != column.heading.quantity:
            continue
        own, theirs = _counting(record, column, other)
        if (own == theirs).mean() < _MOST_OVERLAP and min(own.mean(), theirs.mean()) > _LEAST_IDLE_SHARE:
            both = PLUS.join((column.heading.name, other.heading.name))
            return f"it takes turns with another column; if they are registers of one meter, set column to '{both}'"
    return ""


def _counting(record: Record, *columns: Column) -> list[Flags]:
    """Whether each has a value other than 0, at all times that any of them has a row for."""
    flags = [np.nan_to_num(column.values) != 0 for column in columns]
    if all(len(own) == len(record.lines) for own in flags):
        return flags
    moments = [_moments(record, column) for column in columns]
    every = np.unique(np.concatenate(moments))
    return [np.isin(every, own[is_counting]) for own, is_counting in zip(moments, flags, strict=True)]


def _moments(record: Record, column: Column) -> Ints:
    """A number for the time of each row. A time that the column has again, as in autumn, gets another."""
    if record.times.stamps is None or len(column.rows) == len(record.lines):
        return column.rows
    minutes = record.times.stamps.minutes[column.rows]
    order = np.argsort(minutes, kind="stable")
    repeats = np.empty(len(order), np.int64)
    repeats[order] = np.arange(len(order)) - np.searchsorted(minutes[order], minutes[order])
    return np.asarray(minutes * len(record.lines) + repeats)
