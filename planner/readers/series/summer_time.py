"""How much daylight saving each stamp has: by the rules of a zone, or as the stamps themselves show."""

from datetime import datetime, timedelta, tzinfo
from itertools import pairwise

import numpy as np

from planner.core.arrays import Flags, Ints
from planner.core.dates import DAY_MINUTES
from planner.readers.series.periods import may_change_clocks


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


def shift_in_zone(minutes: Ints, zone: tzinfo, standard_h: float) -> tuple[Ints, Flags]:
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
    # The moment at which the clocks go back may be written as the old clock showed it.
    for before, after in pairwise(doubtful.tolist()):
        between = (before + after) // 2
        if abs(after - before) == 2 and minutes[after] < minutes[before] < minutes[between] <= minutes[before] + 60:
            shift[between] = early[before]
    return shift, early >= late


def is_in_a_night_of_change(minutes: Ints) -> Flags:
    return np.asarray(may_change_clocks(minutes) & (minutes % DAY_MINUTES <= 240))


def jumps_of_an_hour(minutes: Ints, step: int) -> Ints:
    """For stamps in order: the hour that is skipped (60) or repeated (-60) before each, where clocks may change."""
    jumps = np.diff(minutes) - step
    is_plausible = is_in_a_night_of_change(minutes[1:]) & (np.abs(jumps) == 60)
    return np.concatenate([[0], np.where(is_plausible, jumps, 0)])[: len(minutes)]


def shift_by_length_of_day(minutes: Ints, midnights: Ints, step: int) -> Ints:
    """For steps counted from midnight. Summer time begins after a day of 23 hours, and ends after one of 25."""
    days, day = np.unique(midnights, return_inverse=True)
    lengths = np.zeros(len(days), np.int64)
    np.maximum.at(lengths, day, minutes - midnights + step)
    lacking = DAY_MINUTES - lengths
    changes = np.where((lacking == -60) | ((lacking == 60) & may_change_clocks(days)), lacking, 0)
    after = np.cumsum(changes)
    return np.asarray((after - changes - min(after.min(), 0))[day])
