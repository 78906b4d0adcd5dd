"""Dates and times as people and programs write them."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import numpy as np

from planner.core.arrays import Ints
from planner.core.errors import InputError

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_ZONES = {
    "Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3,
    "EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "CST": -6,
}  # fmt: skip
_DATE = (
    r"(?:[A-Za-z]{3,9},? +)??(?P<date>\d{4}[-/.]\d{1,2}[-/.]\d{1,2}"
    r"|\d{1,2}[-/.] ?\d{1,2}[-/.] ?(?:\d{4}|\d{2})(?!\d)"
    r"|\d{1,2}(?:st|nd|rd|th|\.)?[- ]?[A-Za-z]{3,9}\.?,?[- ]?(?:\d{4}|\d{2})(?!\d)"
    r"|[A-Za-z]{3,9}\.? \d{1,2}(?:st|nd|rd|th)?,? \d{4}"
    r"|\d{8}(?=[:T ]\d)"
    r"|\d{1,2}/\d{1,2}(?= +\d{1,2}:))"
)
_CLOCK = (
    r"(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?:[.,](?P<part>\d+))?)?)?"
    r" ?(?P<half>[AaPp]\.? ?[Mm]\.?)?"
    r" ?\(?(?:(?P<zone>[A-Z]{3,4}|Z)? ?(?P<offset>[-+]\d\d(?::?\d\d)?)?)\)?\*?"
)
_STAMP = re.compile(rf"'?{_DATE}(?:(?:T|[ ,:_]+(?:at )?){_CLOCK})?")
_TIME = re.compile(_CLOCK)
_RANGE = re.compile(r" +(?:-|–|to) +|(?<=:\d\d)[-–](?=\d\d:\d\d$)(?<=^\d\d:\d\d.)")
_EPOCH = date(1970, 1, 1).toordinal()
NO_OFFSET = 10_000


class OrderUnknown(InputError):
    """No date in the file shows whether the day or the month comes first."""


@dataclass
class Stamps:
    minutes: Ints
    """Since 1970, on the file's own clock."""
    offsets: Ints | None = None
    """Minutes east of UTC, where every stamp gives them."""
    has_hour_24: bool = False
    is_range: bool = False
    has_year: bool = True
    has_clock: bool = True


def _first_part(cell: str) -> str:
    """The start of `start - end`."""
    return _RANGE.split(cell.replace("\u202f", " ").replace("\u00a0", " "), maxsplit=1)[0]


def looks_like_date(cell: str) -> bool:
    return _STAMP.fullmatch(_first_part(cell)) is not None


def looks_like_clock(cell: str) -> bool:
    found = _TIME.fullmatch(_first_part(cell))
    return found is not None and (":" in cell or bool(found["half"]))


def looks_like_stamp(cell: str) -> bool:
    return looks_like_date(cell) or looks_like_clock(cell)


def _clock(found: re.Match[str]) -> tuple[int, int]:
    """Minutes after midnight, and the offset from UTC."""
    hour, minute = int(found["hour"] or 0), int(found["minute"] or 0)
    if hour > 24 or minute > 59 or (found["half"] and not 0 <= hour <= 12):
        raise ValueError
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"][0] in "Pp")
    offset = 60 * _ZONES[found["zone"]] if found["zone"] in _ZONES else NO_OFFSET
    if written := found["offset"]:
        offset = int(f"{written[0]}1") * (60 * int(written[1:3]) + int(written[3:].lstrip(":") or 0))
    return 60 * hour + minute + (int(found["second"] or 0) >= 30), offset


@lru_cache(maxsize=4096)
def _day_number(text: str, day_first: bool) -> int:
    parts = re.findall(r"\d+|[A-Za-z]{3,}", text)
    if len(parts) == 1:
        parts = [text[:4], text[4:6], text[6:]]
    if named := next((part for part in parts if part.isalpha()), None):
        day, year = (int(part) for part in parts if part.isdigit())
        month = _MONTHS.index(named[:3].lower()) + 1
    elif len(parts[0]) == 4:
        year, month, day = map(int, parts)
    else:
        first, second, year = map(int, [*parts, "2001"][:3])
        day, month = (first, second) if day_first else (second, first)
    year += 0 if year >= 100 else 1900 if year >= 50 else 2000
    return date(year, month, day).toordinal() - _EPOCH


def _day_comes_first(dates: set[str], stated: bool | None) -> bool:
    if stated is not None:
        return stated
    pairs = [(int(m[1]), m[2], int(m[3])) for d in dates if (m := re.match(r"(\d\d?)([-/.]) ?(\d\d?)\b", d))]
    if any(first > 12 for first, _, _ in pairs):
        return True
    if any(second > 12 for _, _, second in pairs):
        return False
    # No country writes the month first between dots.
    if all(mark == "." or first == second for first, mark, second in pairs):
        return True
    raise OrderUnknown(f"{max(dates)} could be read two ways; set day_first to true or false", "day_first")


def parse_dates(cells: list[str], day_first: bool | None, place: Callable[[int], str]) -> Stamps:
    starts = [_first_part(cell) for cell in cells]
    found = [_STAMP.fullmatch(start) for start in starts]
    order = _day_comes_first({match["date"] for match in found if match}, day_first)
    days, clocks = np.empty(len(cells), np.int64), np.empty((len(cells), 2), np.int64)
    for row, match in enumerate(found):
        try:
            if match is None:
                raise ValueError
            days[row], clocks[row] = _day_number(match["date"], order), _clock(match)
        except ValueError:
            cause = f"'{cells[row]}' is not a date and time" if cells[row] else "the time is missing"
            raise InputError(f"{place(row)}: {cause}") from None
    return Stamps(
        days * 1440 + clocks[:, 0],
        None if (clocks[:, 1] == NO_OFFSET).any() else clocks[:, 1],
        has_hour_24=bool((clocks[:, 0] == 1440).any()),
        is_range=len(starts[0]) < len(cells[0]),
        has_year=not re.match(r"\d\d?/\d\d? ", cells[0]),
        has_clock=bool(clocks[:, 0].any()),
    )


def parse_clocks(cells: list[str], place: Callable[[int], str]) -> Stamps:
    """Times of day, as `18:30`, `6 PM`, or an hour from 0 to 24."""
    clocks = np.empty((len(cells), 2), np.int64)
    for row, cell in enumerate(cells):
        try:
            match = _TIME.fullmatch(re.sub(r"^(\d+)[.,]0+$", r"\1", _first_part(cell)))
            if match is None:
                raise ValueError
            clocks[row] = _clock(match)
        except ValueError:
            raise InputError(f"{place(row)}: '{cell}' is not a time of day") from None
    offsets = None if (clocks[:, 1] == NO_OFFSET).any() else clocks[:, 1]
    return Stamps(clocks[:, 0], offsets, bool((clocks[:, 0] == 1440).any()), _first_part(cells[0]) != cells[0])


def from_numbers(numbers: np.ndarray) -> Stamps | None:
    """Spreadsheet day numbers, YYYYMMDD with or without the time, or Unix time."""
    low, high = float(numbers.min()), float(numbers.max())
    if low >= 20_000 and high < 80_000:
        minutes = np.round((numbers - 25_569) * 1440).astype(np.int64)
        return Stamps(minutes, has_clock=bool((minutes % 1440).any()))
    for digits in (8, 10, 12):
        if 19 * 10 ** (digits - 2) <= low and high < 21 * 10 ** (digits - 2):
            cells = [f"{number:.0f}".ljust(12, "0") for number in numbers]
            return parse_dates([f"{cell[:8]}:{cell[8:]}" for cell in cells], None, lambda row: f"row {row + 1}")
    for per_minute in (60, 60_000):
        if low >= 5e6 * per_minute and high < 3.2e7 * per_minute:
            return Stamps(np.round(numbers / per_minute).astype(np.int64), np.zeros(len(numbers), np.int64))
    return None


def from_parts(year: Ints, month: Ints, day: Ints, place: Callable[[int], str]) -> Ints:
    """Minutes since 1970 at the start of each day."""
    year = np.where(year < 100, year + np.where(year >= 50, 1900, 2000), year)
    first = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates = first.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    wrong = (month < 1) | (month > 12) | (dates.astype("datetime64[M]") != first)
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(f"{place(row)}: {year[row]}-{month[row]:02}-{day[row]:02} is not a date")
    return np.asarray(dates.astype(np.int64) * 1440)
