"""Days whose steps are numbered: hours ending, settlement periods, and intervals within an hour."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.core.arrays import Flags, Ints
from planner.core.dates import DAY_MINUTES, month_of
from planner.core.errors import InputError
from planner.readers.series.stamps import Stamps

_NUMBER = re.compile(r"(?:[^\W\d]+[ _.]?){0,2}(\d{1,4})(?:[.,]0+)? ?[X*AB시時时]?", re.IGNORECASE)
_STEPS_A_DAY = (24, 48, 96, 144, 288, 1440)


def numbers_in(cells: list[str]) -> Ints | None:
    """Of cells such as `7`, `HE07` or `02X`, the last of which is an hour that comes again."""
    found = {cell: _NUMBER.fullmatch(cell) for cell in dict.fromkeys(cells)}
    known = {cell: int(match[1]) for cell, match in found.items() if match}
    return np.array([known[cell] for cell in cells]) if len(known) == len(found) else None


def counts_within(groups: Ints, numbers: Ints) -> bool:
    """Whether the numbers count the rows of each group from 0 or 1, as those of zones or of stations do not."""
    distinct = np.unique(numbers)
    if distinct[0] > 1 or len(distinct) < 2 or (np.diff(distinct) != 1).any():
        return False
    pairs = len(np.unique(np.unique(groups, return_inverse=True)[1] * (distinct[-1] + 1) + numbers))
    return pairs >= 0.6 * len(distinct) * max(len(np.unique(groups)) - 1, 1)


def steps_a_day(numbers: Ints) -> int | None:
    """A day on which the clocks change may have an hour's worth more or fewer."""
    count = int(numbers.max() - min(numbers.min(), 1)) + 1
    return next((steps for steps in _STEPS_A_DAY if abs(count - steps) <= steps // 24), None)


def with_periods(days: Stamps, numbers: Ints, steps: int) -> Stamps:
    """Periods from 1 are given their ends, and those from 0 their starts."""
    first, hour = min(int(numbers.min()), 1), steps // 24
    _, day = np.unique(days.minutes, return_inverse=True)
    present = np.zeros((day.max() + 1, steps + hour + 1), bool)
    present[day, numbers - first] = True
    counts, lengths = present.sum(axis=1), present.shape[1] - present[:, ::-1].argmax(axis=1)
    is_short = (counts == steps - hour) & may_change_clocks(np.unique(days.minutes))
    midnights = None
    if (lengths == steps + hour).any() or (is_short & (lengths == counts))[:-1].any():
        # Periods count the time since midnight. A short day may skip numbers all the same, as the clock does.
        numbers = np.where(is_short[day], present.cumsum(axis=1)[day, numbers - first] - 1 + first, numbers)
        midnights = days.minutes
    minutes = days.minutes + numbers * (DAY_MINUTES // steps)
    return Stamps(minutes, ending=True if first else None, has_year=days.has_year, midnights=midnights)


def within_hours(hours: Stamps, numbers: Ints, place: Callable[[int], str]) -> Stamps:
    """Each hour split into the intervals that are numbered within it."""
    first, count = min(int(numbers.min()), 1), len(np.unique(numbers))
    if 60 % count:
        raise InputError(f"{place(int(numbers.argmax()))}: an hour cannot have {count} intervals")
    step = 60 // count
    within = (numbers - first) * step + (step - 60 if hours.ending else 0)
    return replace(hours, minutes=hours.minutes + within)


def may_change_clocks(minutes: Ints) -> Flags:
    """Whether each time lies on a Sunday of spring or autumn."""
    return np.asarray(np.isin(_month(minutes), (3, 4, 9, 10, 11)) & ((minutes // DAY_MINUTES + 3) % 7 == 6))


def may_go_back(minutes: Ints) -> Flags:
    """Whether each time lies on the last Sunday of October, or on the first of November or April."""
    month, a_week = _month(minutes), 7 * DAY_MINUTES
    is_last, is_first = _month(minutes + a_week) != month, _month(minutes - a_week) != month
    return np.asarray(may_change_clocks(minutes) & np.where(month == 10, is_last, is_first & np.isin(month, (4, 11))))


def _month(minutes: Ints) -> Ints:
    return np.asarray(month_of(minutes.astype("datetime64[m]")) + 1)
