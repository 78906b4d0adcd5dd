"""Arithmetic on dates, and the dates that a series without any is given."""

import calendar
from collections.abc import Iterable

import numpy as np

from planner.core.arrays import Flags, Ints, Times

DAY_MINUTES = 1440
NOMINAL_YEAR, NOMINAL_LEAP_YEAR = 2001, 2024
"""Series without a year are laid on these, which begin on a Monday."""
YEAR_DAYS = 365
YEAR_LENGTHS = (YEAR_DAYS, 364, 366)
"""In days."""


def minutes(count: int) -> np.timedelta64:
    return np.timedelta64(count, "m")


def time_text(time: np.datetime64) -> str:
    """As messages give a time."""
    return str(time).replace("T", " ")


def span_text(times: Times, step_minutes: int) -> str:
    """From the start of the first step to the end of the last."""
    return f"{time_text(times[0])} to {time_text(times[-1] + minutes(step_minutes))}"


def year_of(times: Times) -> Ints:
    return times.astype("datetime64[Y]").astype(np.int64) + 1970


def new_years(times: Times) -> Ints:
    """The places at which another calendar year begins."""
    return np.flatnonzero(np.diff(year_of(times))) + 1


def month_of(times: Times) -> Ints:
    """From 0."""
    return times.astype("datetime64[M]").astype(np.int64) % 12


def is_date(times: Times, month: int, day: int) -> Flags:
    days = (times.astype("datetime64[D]") - times.astype("datetime64[M]").astype("datetime64[D]")).astype(np.int64)
    return np.asarray((month_of(times) + 1 == month) & (days + 1 == day))


def is_leap_day(times: Times) -> Flags:
    return is_date(times, 2, 29)


def in_year(times: Times, year: Ints | int) -> Times:
    """The same dates and times in another year. 29 February becomes the 28th where there is none."""
    months = times.astype("datetime64[M]")
    moved = ((np.asarray(year) - 1970) * 12 + month_of(months)).astype("datetime64[M]")
    result = moved.astype("datetime64[m]") + (times - months.astype("datetime64[m]"))
    return np.asarray(np.where(result.astype("datetime64[M]") == moved, result, result - np.timedelta64(1, "D")))


def running_times(steps: int, step_minutes: int, year: int = NOMINAL_YEAR) -> Times:
    """From midnight on 1 January, without a break."""
    return np.datetime64(f"{year}-01-01T00:00") + np.arange(steps) * minutes(step_minutes)


def days_a_year(steps: int, step_minutes: int) -> int | None:
    """365, 364 or 366, if so many steps are a whole number of such years."""
    for days in YEAR_LENGTHS:
        if steps * step_minutes % (days * DAY_MINUTES) == 0 and days * DAY_MINUTES % step_minutes == 0:
            return days
    return None


def undated_times(steps: int, step_minutes: int) -> Times:
    """Whole years of one length each begin on 1 January. Any other span runs on, with a leap day every fourth year."""
    days = days_a_year(steps, step_minutes)
    if days is None:
        return running_times(steps, step_minutes)
    one = running_times(
        days * DAY_MINUTES // step_minutes, step_minutes, NOMINAL_LEAP_YEAR if days == 366 else NOMINAL_YEAR
    )
    return in_successive_years([one] * (steps // len(one)))


def in_successive_years(parts: Iterable[Times]) -> Times:
    """Each year of each part, moved to the year after the one before. One with 29 February goes to a leap year."""
    moved: list[Times] = []
    for part in parts:
        for times in np.split(part, new_years(part)):
            year = int(year_of(moved[-1][:1])[0] + 1 if moved else year_of(times[:1])[0])
            needs_leap_year = is_leap_day(times).any()
            while needs_leap_year and not calendar.isleap(year):
                year += 1
            moved.append(in_year(times, year))
    return np.concatenate(moved)
