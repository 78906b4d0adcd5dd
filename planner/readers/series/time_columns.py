"""Which columns of a sheet tell the time, and what they say."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.errors import InputError
from planner.readers.numbers import looks_numeric, parse_number
from planner.readers.series import dates, periods, stamps, time_names
from planner.readers.series.headings import read_heading
from planner.readers.series.sheet import Sheet, is_blank
from planner.readers.series.stamps import Stamps

_LIKE_A_TIME = re.compile(r".*(\d:\d\d|(19|20)\d\d\D+\d|\d\D+(19|20)\d\d\b).*")


@dataclass
class TimeColumns:
    stamps: Stamps | None = None
    used: set[int] = field(default_factory=set)
    ending: bool | None = None
    is_utc: bool = False
    local_offset_h: float | None = None
    counts_hours: bool = False
    """There are no dates, but a column numbers the hours."""


class _Reading(NamedTuple):
    """One way in which a sheet tells the time."""

    stamps: Stamps
    title: str
    columns: tuple[int, ...]


@dataclass
class _Columns:
    """A sheet's columns by what most of their cells look like."""

    sheet: Sheet
    day_first: bool | None

    def __post_init__(self) -> None:
        self.names = [*self.sheet.header, *[""] * self.sheet.width][: self.sheet.width]
        self.numeric, self.clocks = self.mostly(looks_numeric), self.mostly(stamps.looks_like_clock)
        self.parts = {
            part: column
            for part, column in time_names.parts_named(self.names).items()
            if column in self.numeric or (part == "month" and self.is_mostly(column, _is_month))
        }

    def is_mostly(self, column: int, test: Callable[[str], bool]) -> bool:
        cells = self.sheet.sample(column)
        return 2 * sum(map(test, filter(None, cells))) > len(cells) > 0

    def mostly(self, test: Callable[[str], bool]) -> list[int]:
        return [column for column in range(self.sheet.width) if self.is_mostly(column, test)]

    def numbers(self, column: int) -> Floats:
        cells = self.sheet.column(column)
        known = {cell: parse_number(cell, "point") for cell in set(cells)}
        known |= {cell: parse_number(cell, "comma") for cell, value in known.items() if value is None}
        known |= {cell: dates.month_number(cell) for cell, value in known.items() if value is None}
        for row, cell in enumerate(cells):
            if known[cell] is None:
                raise InputError(f"{self.sheet.place(row)}: '{cell}' is no part of a date or time")
        return np.array([known[cell] for cell in cells], float)

    def whole(self, part: str) -> Ints:
        return np.asarray(np.clip(self.numbers(self.parts[part]), -1, 1e6).astype(np.int64))

    @cached_property
    def dated(self) -> dict[int, Stamps]:
        """A fault in the first such column is an error. Any other may be the time of a peak or of a revision."""
        found: dict[int, Stamps] = {}
        written = self.mostly(stamps.looks_like_date)
        for column in range(self.sheet.width):
            order = time_names.day_comes_first(self.names[column]) if self.day_first is None else self.day_first
            try:
                if column in written:
                    found[column] = stamps.parse_dates(self.sheet.column(column), order, self.sheet.place)
                elif column in self.numeric and (read := self._from_numbers(column, bool(written or found))):
                    found[column] = read
            except InputError:
                if not any(one.has_clock for one in found.values()):
                    raise
        return found

    def _from_numbers(self, column: int, has_dates: bool) -> Stamps | None:
        name, sample = self.names[column], self.sheet.sample(column)
        is_named = time_names.speaks_of_time(name)
        if not all(re.match(r"\d{5}", cell) for cell in sample if not is_blank(cell)):
            return None
        if not is_named and (has_dates or read_heading(name).unit or not all(map(looks_numeric, sample))):
            return None
        return stamps.from_numbers(self.numbers(column), is_named)


def _is_month(cell: str) -> bool:
    return cell.rstrip(".").isalpha() and dates.month_number(cell) is not None


def find_times(sheet: Sheet, day_first: bool | None) -> TimeColumns:
    columns = _Columns(sheet, day_first)
    readings = list(_readings(columns))
    used = {*columns.dated, *columns.clocks, *columns.parts.values()}
    if not readings:
        _refuse_unread_times(columns)
        return TimeColumns(used=used, counts_hours=_counts_hours(columns))
    # The date of a bill or a revision tells few rows apart.
    distinct = [len(np.unique(reading.stamps.minutes)) for reading in readings]
    readings = [reading for reading, count in zip(readings, distinct, strict=True) if count >= 0.9 * max(distinct)]
    # UTC is free of daylight saving, and the start of a step is what we keep.
    best, *others = sorted(readings, key=lambda one: (not time_names.is_utc(one.title), _is_ending(one) is True))
    found = TimeColumns(best.stamps, used | set(best.columns), _is_ending(best), time_names.is_utc(best.title))
    if not best.stamps.has_clock and max(distinct) < len(sheet.rows):
        _refuse_unread_times(columns, found.used)
    for other in others:
        if time_names.is_local(other.title) and time_names.is_ending(other.title) == time_names.is_ending(best.title):
            found.local_offset_h = float((other.stamps.minutes - best.stamps.minutes).min()) / 60
            found.ending = _is_ending(other) if found.ending is None else found.ending
    return found


def _is_ending(reading: _Reading) -> bool | None:
    said = time_names.is_ending(reading.title)
    return False if False in (said, reading.stamps.ending) else said or reading.stamps.ending


def _readings(columns: _Columns) -> Iterator[_Reading]:
    for column, read in columns.dated.items():
        whole = _Reading(read, columns.names[column], (column,))
        yield whole if read.has_clock else _with_time_of_day(columns, whole)
    if not any(read.has_clock for read in columns.dated.values()) and (days := _days_from_parts(columns)):
        yield _with_time_of_day(columns, _Reading(days, "", ()))


def _days_from_parts(columns: _Columns) -> Stamps | None:
    parts, place = columns.parts, columns.sheet.place
    if {"month", "day"} <= parts.keys() and (columns.whole("day").max() <= 31 or columns.dated):
        month, day, later = columns.whole("month"), columns.whole("day"), np.zeros(1, np.int64)
        has_leap_day = ((month == 2) & (day == 29)).any()
    elif (part := "day of year" if "day of year" in parts else "day") in parts and not columns.dated:
        later = columns.whole(part) - 1
        # Days that are counted from the first of a series need no calendar.
        if later.min() < 0 or later.max() > 365 or (later[0] == 0 and (part == "day" or "year" not in parts)):
            return None
        if part == "day" and later.max() < 31:
            return None
        month = day = np.ones(len(later), np.int64)
        has_leap_day = later.max() == 365
    else:
        return None
    year = columns.whole("year") if "year" in parts else np.full(len(day), 2024 if has_leap_day else 2001)
    minutes = dates.from_parts(year, month, day, place) + 1440 * later
    return Stamps(minutes, has_year="year" in parts, has_clock=False)


def _with_time_of_day(columns: _Columns, days: _Reading) -> _Reading:
    """From a column of clock times, one that is named as hours, or any that counts the rows of each day."""
    after = [column for column in columns.clocks if column > max(days.columns, default=-1)]
    hour = columns.parts.get("hour")
    column = next(iter([*after, *columns.clocks]), None if hour in columns.dated else hour)
    if column is None:
        column = _counting_column(columns, days.stamps.minutes, lambda _, numbers: bool(periods.steps_a_day(numbers)))
    if column is None:
        return days
    read, used = _on_days(columns, days.stamps, column), (*days.columns, column)
    if "minute" in columns.parts and not (read.minutes % 60).any():
        read = replace(read, minutes=read.minutes + columns.whole("minute"))
    elif not (read.minutes % 60).any():
        inner = _counting_column(columns, read.minutes, lambda name, _: time_names.is_interval(name), used)
        if inner is not None and (numbers := periods.numbers_in(columns.sheet.column(inner))) is not None:
            read, used = periods.within_hours(read, numbers, columns.sheet.place), (*used, inner)
    return _Reading(read, f"{days.title} {columns.names[column]}", used)


def _counting_column(
    columns: _Columns, groups: Ints, fits: Callable[[str, Ints], bool], but: tuple[int, ...] = ()
) -> int | None:
    if len(np.unique(groups)) > 0.6 * len(groups):
        return None
    for column, name in enumerate(columns.names):
        is_free = column not in (*but, *columns.dated) and not read_heading(name).unit
        if is_free and periods.numbers_in(columns.sheet.sample(column) or [""]) is not None:
            numbers = periods.numbers_in(columns.sheet.column(column))
            if numbers is not None and periods.counts_within(groups, numbers) and fits(name, numbers):
                return column
    return None


def _on_days(columns: _Columns, days: Stamps, column: int) -> Stamps:
    cells, place = columns.sheet.column(column), columns.sheet.place
    numbers = periods.numbers_in(cells)
    if numbers is not None and periods.counts_within(days.minutes, numbers) and (steps := periods.steps_a_day(numbers)):
        read = periods.with_periods(days, numbers, steps)
        # Hours from 1 to 23 with a 0 after them end at midnight, which only the order of the rows shows.
        if numbers.min() > 0 or read.midnights is not None or steps > 24:
            return read
    if not all(re.fullmatch(r"\d{1,2}[.,]\d+|\d{1,2}", cell) for cell in set(cells)):
        return stamps.on_days(stamps.parse_clocks(cells, place), days)
    hours = columns.numbers(column)
    if hours.max() > 24:
        message = f"'{cells[hours.argmax()]}' is no hour, and the periods do not fill a day; give times such as 00:30"
        raise InputError(f"{place(int(hours.argmax()))}: {message}")
    return stamps.on_days(Stamps(np.round(hours * 60).astype(np.int64), ending=bool(hours.max() == 24) or None), days)


def _refuse_unread_times(columns: _Columns, used: set[int] | None = None) -> None:
    """Values would otherwise be laid on 1 January, whatever their dates."""
    sheet = columns.sheet
    for column, name in enumerate(columns.names):
        if column in (used or ()) or column in columns.clocks or len(set(sheet.sample(column))) < 2:
            continue
        if column in columns.numeric:
            is_unread = time_names.is_only_of_time(name) and _is_no_counter(columns.numbers(column))
        else:
            is_named = time_names.is_only_of_time(name) and columns.is_mostly(column, _has_two_numbers)
            is_unread = is_named or columns.is_mostly(column, lambda cell: bool(_LIKE_A_TIME.fullmatch(cell)))
        if is_unread:
            cell = next(filter(None, sheet.column(column)))
            message = f"'{cell}' looks like a time and cannot be read; write it as 2024-01-31 18:00"
            raise InputError(f"{sheet.place(sheet.column(column).index(cell))}: {message}")
    if used is None and "month" in columns.parts and columns.whole("month")[0] != 1:
        cell = sheet.column(columns.parts["month"])[0]
        raise InputError(f"{sheet.place(0)}: begins in the month '{cell}', and no column gives the day; add one")


def _has_two_numbers(cell: str) -> bool:
    return len(re.findall(r"\d+", cell)) > 1 or re.search(r"\d{5}", cell) is not None


def _is_no_counter(numbers: Floats) -> bool:
    """Time that is counted from the first row begins at nothing, or at one step."""
    return bool(numbers[0] > max(np.abs(np.diff(numbers[:3])).max(), 24))


def _counts_hours(columns: _Columns) -> bool:
    """Whether a column steps by one hour from row to row. A row left out is an error."""
    sheet = columns.sheet
    if columns.clocks:
        hours = stamps.parse_clocks(sheet.column(columns.clocks[0]), sheet.place).minutes.astype(float) / 60
    elif "hour" in columns.parts:
        hours = columns.numbers(columns.parts["hour"])
    else:
        return False
    regular = np.isin(np.diff(hours), (1, -23))
    if 0.5 < regular.sum() / max(len(regular), 1) < 1:
        row = int(regular.argmin()) + 1
        raise InputError(f"{sheet.place(row)}: hour {hours[row]:g} follows hour {hours[row - 1]:g}")
    if regular.all() and 1 < hours[0] < 24:
        raise InputError(
            f"{sheet.place(0)}: begins at hour {hours[0]:g} and has no dates; add them, or begin at midnight"
        )
    return bool(regular.all())
