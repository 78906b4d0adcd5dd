"""Which columns of a sheet tell the time, and what they say."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from planner.core.arrays import Ints
from planner.core.errors import InputError
from planner.readers.numbers import looks_numeric, parse_number
from planner.readers.series import stamps
from planner.readers.series.headings import words
from planner.readers.series.sheet import Sheet
from planner.readers.series.stamps import Stamps

_PARTS = {
    "year": "year|yr|yyyy|jahr",
    "month": "month|mo|mon|mm|monat",
    "day": "day|dy|dd|tag",
    "hour": r"hours?|hr|hh|h|he|stunde|period|time|hour (ending|beginning|end|number|of day|of year)|time h",
    "minute": "minute|min|mi",
}
_DATE_NAME = re.compile(r"\b(date|time|datetime|timestamp|period|datum|zeit\w*|epoch|hour end\w*)\b")
_ENDING = re.compile(r"\b(end|ending|he|to|bis)\b")
_BEGINNING = re.compile(r"\b(start|beginning|begin|from|von)\b")


@dataclass
class TimeColumns:
    stamps: Stamps | None = None
    used: set[int] = field(default_factory=set)
    ending: bool | None = None
    is_utc: bool = False
    local_offset_h: float | None = None
    counts_hours: bool = False
    """There are no dates, but a column numbers the hours."""


def _mostly(sheet: Sheet, column: int, test: Callable[[str], bool]) -> bool:
    cells = [row[column] for row in sheet.rows[:: max(1, len(sheet.rows) // 30)] if column < len(row)]
    return 2 * sum(map(test, filter(None, cells))) > len(cells) > 0


def _numbers(sheet: Sheet, column: int) -> np.ndarray:
    cells = sheet.column(column)
    known = {cell: parse_number(cell, "point") for cell in set(cells)}
    known |= {cell: parse_number(cell, "comma") for cell, value in known.items() if value is None}
    for row, cell in enumerate(cells):
        if known[cell] is None:
            raise InputError(f"{sheet.place(row)}: '{cell}' is no part of a date or time")
    return np.array([known[cell] for cell in cells], float)


def _whole(sheet: Sheet, column: int) -> Ints:
    return np.asarray(np.clip(_numbers(sheet, column), -1, 1e6).astype(np.int64))


def find_times(sheet: Sheet, day_first: bool | None) -> TimeColumns:
    names = [words(name) for name in (*sheet.header, *[""] * sheet.width)][: sheet.width]
    numeric = [c for c in range(sheet.width) if _mostly(sheet, c, looks_numeric)]
    dates = [c for c in range(sheet.width) if _mostly(sheet, c, stamps.looks_like_date)]
    clocks = [c for c in range(sheet.width) if _mostly(sheet, c, stamps.looks_like_clock)]
    parts = {part: c for c in numeric[::-1] for part, name in _PARTS.items() if re.fullmatch(name, names[c])}
    if not sheet.header and dates and dates[0] + 1 in numeric and len(numeric) > 1:
        hours = set(sheet.column(dates[0] + 1))
        if len(hours) in (24, 25) and all(cell.isdigit() and int(cell) <= 25 for cell in hours):
            parts["hour"] = dates[0] + 1
    found = TimeColumns(used={*dates, *clocks, *parts.values()})
    parsed = {c: stamps.parse_dates(sheet.column(c), _order(names[c], day_first), sheet.place) for c in dates}
    for c in numeric:
        if _DATE_NAME.search(names[c]) and (read := stamps.from_numbers(_numbers(sheet, c))):
            parsed[c] = read
            parts = {part: column for part, column in parts.items() if column != c}
            found.used.add(c)
    # UTC is free of daylight saving, and the start of a step is what we keep.
    ranked = sorted(
        parsed, key=lambda c: (not parsed[c].has_clock, not _is_utc(names[c]), bool(_ENDING.search(names[c])))
    )
    hour = next(iter([*clocks, *([parts["hour"]] if "hour" in parts else [])]), None)
    if ranked and (parsed[ranked[0]].has_clock or hour is None):
        found.stamps, title = parsed[ranked[0]], names[ranked[0]]
    elif ranked or {"month", "day"} <= parts.keys():
        days = parsed[ranked[0]] if ranked else _days_from_parts(sheet, parts)
        found.stamps = days if hour is None else _with_clock(sheet, days, hour, parts.get("minute"))
        title = " ".join(names[c] for c in (*ranked[:1], *([] if hour is None else [hour])))
    else:
        found.counts_hours = hour is not None and _counts_hours(sheet, hour, hour in clocks)
        return found
    found.is_utc = _is_utc(title)
    if found.stamps.is_range or _BEGINNING.search(title):
        found.ending = False
    elif found.stamps.has_hour_24 or _ENDING.search(title):
        found.ending = True
    for c in ranked[1:]:
        same_end = bool(_ENDING.search(names[c])) == bool(_ENDING.search(title))
        if parsed[c].has_clock and re.search(r"\b(local|ept|cet|cest)\b", names[c]) and same_end:
            found.local_offset_h = float((parsed[c].minutes - found.stamps.minutes).min()) / 60
    return found


def _is_utc(title: str) -> bool:
    return re.search(r"\b(utc|gmt)\b(?! \d)", title) is not None


def _order(title: str, day_first: bool | None) -> bool | None:
    return day_first if day_first is not None else True if "dd mm" in title else False if "mm dd yy" in title else None


def _days_from_parts(sheet: Sheet, parts: dict[str, int]) -> Stamps:
    month, day = _whole(sheet, parts["month"]), _whole(sheet, parts["day"])
    if "year" in parts:
        return Stamps(stamps.from_parts(_whole(sheet, parts["year"]), month, day, sheet.place))
    year = np.full(len(day), 2024 if ((month == 2) & (day == 29)).any() else 2001)
    return Stamps(stamps.from_parts(year, month, day, sheet.place), has_year=False)


def _with_clock(sheet: Sheet, days: Stamps, hour: int, minute: int | None) -> Stamps:
    cells = sheet.column(hour)
    if all(re.fullmatch(r"\d{1,2}[.,]\d+|\d{1,2}", cell) for cell in set(cells)):
        hours = _numbers(sheet, hour)
        if hours.max() > 24:
            message = "hours run past 24, so they are not hours of the clock; give times such as 00:30"
            raise InputError(f"{sheet.place(int(hours.argmax()))}: {message}")
        clock = Stamps(np.round(hours * 60).astype(np.int64), has_hour_24=bool(hours.max() == 24))
    else:
        clock = stamps.parse_clocks(cells, sheet.place)
    minutes = days.minutes + clock.minutes + (0 if minute is None else _whole(sheet, minute))
    return Stamps(minutes, clock.offsets, clock.has_hour_24, clock.is_range, days.has_year)


def _counts_hours(sheet: Sheet, column: int, is_clock: bool) -> bool:
    """Whether the column steps by one hour from row to row. A row left out is an error."""
    hours = stamps.parse_clocks(sheet.column(column), sheet.place).minutes / 60 if is_clock else _numbers(sheet, column)
    regular = np.isin(np.diff(hours), (1, -23))
    if 0.5 < regular.sum() / max(len(regular), 1) < 1:
        row = int(regular.argmin()) + 1
        raise InputError(f"{sheet.place(row)}: hour {hours[row]:g} follows hour {hours[row - 1]:g}")
    return bool(regular.all())
