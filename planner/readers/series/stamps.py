"""Time stamps as people and programs write them: a date, a time of day, or both."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.core.errors import InputError
from planner.readers.series import dates
from planner.readers.zones import ABBREVIATIONS, parse_zone

_CLOCK = (
    r"(?P<ending>(?i:HE|hour ending) ?)?"
    r"(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?:[.,:]\d+)?)?)?"
    r" ?(?:(?P<half>[AaPp]\.? ?[Mm]\.?)|h|hrs?|Uhr)?"
    r" ?\(?(?P<zone>[A-Z]{3,4}|Z|UT)? ?(?P<offset>[-+](?:\d\d(?::?\d\d)?|\d))?\)?"
    r"(?: ?\[?(?P<region>[A-Z][a-z]+(?:/[A-Z][\w-]+)+)\]?| \([A-Z][\w ]+\))?[*X]?"
)
_JOINT = r"T|[ ,:_@]+(?:at |um )?|-(?=\d\d[:.]\d\d)|(?<=\d{8})"
_STAMPS = [re.compile(rf"{date}(?P<clock>(?:{_JOINT}){_CLOCK})?") for date in dates.DATES]
_TIME = re.compile(_CLOCK)
_RANGE = re.compile(
    r" +(?:-|–|to|bis) +| ?~ ?|(?<=^\d\d:\d\d)[-–](?=\d\d:\d\d$)|(?<=^\d:\d\d)[-–]|/(?=\d{4}-\d\d-|\d{8}T|PT?\d)"
)
_CLOCK_FIRST = re.compile(r"(\d\d?:\d\d(?::\d\d)?(?: ?[AaPp][Mm])?),? +(\S*\d+[-/. ]\w+[-/. ]\d+)")
_YEAR_LAST = re.compile(r"(.*[A-Za-z]{3}.*?) (\d\d?:\d\d(?::\d\d)?(?: [A-Z]{3,4}| [-+]\d{4})?) ((?:19|20)\d\d)")
_ASIAN_MARKS = str.maketrans(dict.fromkeys("年月년월", "-") | dict.fromkeys("日일", " ") | dict.fromkeys("時时시", ":"))
_NO_OFFSET = 10_000
_MOST_OFFSETS = 3


@dataclass
class Stamps:
    minutes: Ints
    """Since 1970, on the file's own clock."""
    offsets: Ints | None = None
    """Minutes east of UTC, where every stamp gives them."""
    abbreviations: tuple[str, ...] = ()
    """The names of the clocks, if the offsets rest on these alone."""
    zone: tzinfo | None = None
    """That every stamp names."""
    ending: bool | None = None
    """Whether the stamps show themselves to end their steps, or to begin them."""
    has_year: bool = True
    has_clock: bool = True
    is_rounded: Flags | None = None
    """Which of them have seconds that were rounded away."""
    midnights: Ints | None = None
    """The start of each row's day, if `minutes` count the time that has passed since then and not the clock."""


class _Clock(NamedTuple):
    minutes: int = 0
    offset: int = _NO_OFFSET
    seconds: int = 0
    ends: bool = False
    abbreviation: str = ""
    region: str = ""


def _tidied(cell: str) -> str:
    if not cell.isascii():
        cell = re.sub(r"[分분秒초]", "", unicodedata.normalize("NFKC", cell).translate(_ASIAN_MARKS))
        cell = re.sub(r"(?:午前|上午|오전) ?(\S+)$", r"\1 AM", re.sub(r"(?:午後|下午|오후) ?(\S+)$", r"\1 PM", cell))
        cell = re.sub(r":$", ":00", cell.replace(": ", ":").replace(" г.", ""))
    return " ".join(cell.removeprefix("=").strip("'\"").replace(" de ", " ").split())


def _first_part(cell: str) -> str:
    """The start of an interval."""
    return _RANGE.split(_tidied(cell), maxsplit=1)[0]


def _match(cell: str) -> re.Match[str] | None:
    start = _first_part(cell)
    if found := _CLOCK_FIRST.fullmatch(start):
        start = f"{found[2]} {found[1]}"
    elif found := _YEAR_LAST.fullmatch(start):
        start = f"{found[1]} {found[3]} {found[2]}"
    matches = filter(None, (pattern.fullmatch(start) for pattern in _STAMPS))
    return next((found for found in matches if dates.is_date(found["date"], bool(found["clock"]))), None)


@lru_cache(maxsize=4096)
def looks_like_date(cell: str) -> bool:
    """Digits alone are a number, until their whole column shows otherwise."""
    return len(cell) < 100 and not cell.isdigit() and _match(cell) is not None


def looks_like_clock(cell: str) -> bool:
    found = _TIME.fullmatch(_first_part(cell)) if len(cell) < 100 else None
    if found is None:
        return False
    has_minutes = found["minute"] and (":" in cell or "h" in cell or found["zone"] in ("UTC", "GMT", "Z"))
    return bool(has_minutes or found["half"] or found["ending"])


def looks_like_stamp(cell: str) -> bool:
    return looks_like_date(cell) or looks_like_clock(cell)


def _clock(found: re.Match[str]) -> _Clock:
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if hour > 24 + bool(found["ending"]) or minute > 59 or (found["half"] and hour > 12):
        raise ValueError
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"][0] in "Pp")
    name = found["zone"] or ""
    offset = 60 * ABBREVIATIONS[name] if name in ABBREVIATIONS else _NO_OFFSET
    if written := found["offset"]:
        offset, name = int(f"{written[0]}1") * (60 * int(written[1:3]) + int(written[3:].lstrip(":") or 0)), ""
    ends = bool(found["ending"]) or (hour, minute) == (24, 0)
    return _Clock(60 * hour + minute + (second >= 30), offset, second, ends, name, found["region"] or "")


def _gathered(clocks: list[_Clock], which: Ints, first_cell: str) -> Stamps:
    """Rows with the clock of that place in the list."""
    minutes, offsets, seconds = np.array([clock[:3] for clock in clocks], np.int64)[which].T
    stamps = Stamps(minutes, has_clock=bool(minutes.any()), is_rounded=(seconds > 1) & (seconds < 59))
    # In 00:00-01:00, 01:00-02:00 and so on, the second time is no offset from UTC.
    if len(np.unique(offsets)) > _MOST_OFFSETS or _first_part(first_cell) != _tidied(first_cell):
        stamps.ending = False
    elif any(clock.ends for clock in clocks) or (seconds == 59).all():
        stamps.ending = True
    if len(np.unique(offsets)) <= _MOST_OFFSETS and (offsets != _NO_OFFSET).all():
        names = {clock.abbreviation for clock in clocks}
        stamps.offsets, stamps.abbreviations = offsets, () if "" in names else tuple(sorted(names))
    elif len(regions := {clock.region for clock in clocks}) == 1 and "" not in regions:
        stamps.zone = parse_zone(regions.pop())
    return stamps


def parse_dates(cells: list[str], day_first: bool | None, place: Callable[[int], str]) -> Stamps:
    """Dates, each with or without its time of day."""

    def refusal(row: int) -> InputError:
        cause = f"'{cells[row]}' is not a date and time" if cells[row] else "the time is missing"
        return InputError(f"{place(row)}: {cause}")

    date_places: dict[str, int] = {}
    clock_places: dict[str, int] = {}
    clocks: list[_Clock] = []
    places, cut = [], 0
    for row, cell in enumerate(cells):
        # Most stamps are made of a date and a time that have been seen, which saves the search.
        day, clock = cell[:cut], cell[cut:]
        if day not in date_places or clock not in clock_places:
            if (found := _match(cell)) is None:
                raise refusal(row)
            day, clock, cut = found["date"], found["clock"] or "", found.end("date")
            date_places.setdefault(day, len(date_places))
            if clock_places.setdefault(clock, len(clocks)) == len(clocks):
                try:
                    clocks.append(_clock(found))
                except ValueError:
                    raise refusal(row) from None
        places.append((date_places[day], clock_places[clock]))
    which_date, which_clock = np.array(places).T
    numbers = dates.day_numbers(date_places, day_first)
    for day, index in date_places.items():
        if day not in numbers or dates.has_year(day) != dates.has_year(next(iter(date_places))):
            raise refusal(int((which_date == index).argmax()))
    stamps, days = _gathered(clocks, which_clock, cells[0]), np.array([numbers[day] for day in date_places])
    if (swapped := dates.first_swapped(list(date_places), days)) is not None:
        row = int((which_date == swapped).argmax())
        cause = "a spreadsheet has swapped its day and month, and left as text the dates that it could not read"
        raise InputError(f"{place(row)}: '{cells[row]}' is out of order, as if {cause}; use the file that it opened")
    return on_days(stamps, Stamps(1440 * days[which_date], has_year=dates.has_year(next(iter(date_places)))))


def parse_clocks(cells: list[str], place: Callable[[int], str]) -> Stamps:
    """Times of day, as `18:30`, `1830`, `6 PM`, or an hour from 0 to 24."""
    places, clocks = {cell: index for index, cell in enumerate(dict.fromkeys(cells))}, []
    is_padded = all(cell.isdigit() for cell in places) and max(map(len, places)) > 2
    for cell in places:
        try:
            text = cell.zfill(4) if is_padded else re.sub(r"^(\d+)[.,]0+$", r"\1", _first_part(cell))
            if (found := _TIME.fullmatch(text)) is None:
                raise ValueError
            clocks.append(_clock(found))
        except ValueError:
            cause = f"'{cell}' is not a time of day" if cell else "the time is missing; if the row is a sum, delete it"
            raise InputError(f"{place(cells.index(cell))}: {cause}") from None
    return _gathered(clocks, np.array([places[cell] for cell in cells]), cells[0])


def on_days(clocks: Stamps, days: Stamps) -> Stamps:
    """Times of day with their dates. A day's last stamp may be 00:00 under the date of that same day."""
    minutes, ending = days.minutes + clocks.minutes, clocks.ending
    if _ends_days_at_midnight(days.minutes, clocks.minutes):
        minutes, ending = minutes + 1440 * (clocks.minutes == 0), True
    elif (
        clocks.has_clock and np.isin(np.unique(clocks.minutes) % 60, (14, 29, 44, 59)).all() and 1439 in clocks.minutes
    ):
        minutes, ending = minutes + 1, True  # each is the last minute of its step
    return replace(clocks, minutes=minutes, ending=ending, has_year=days.has_year)


def _ends_days_at_midnight(days: Ints, clocks: Ints) -> bool:
    """Whether each 00:00 stands beside the late evening of its own date, in a file that runs either way."""
    is_new = np.diff(days + clocks, prepend=-1) != 0
    days, clocks = (part[is_new][:: 1 if days[0] <= days[-1] else -1] for part in (days, clocks))
    follows_its_day = (clocks[1:] == 0) & (np.diff(days) == 0) & (clocks[:-1] >= 23 * 60)
    return bool(follows_its_day.sum() == (clocks == 0).sum() > 0)


def from_numbers(numbers: Floats, is_named: bool) -> Stamps | None:
    """YYYYMMDD with or without the time, spreadsheet day numbers, or Unix time.

    Unless the column `is_named` as one of times, it must also advance as only a clock does.
    """
    low, high, distinct = float(numbers.min()), float(numbers.max()), np.unique(numbers)
    stamps = None
    for digits in (8, 10, 12, 14):
        if 19 * 10 ** (digits - 2) <= low and high < 21 * 10 ** (digits - 2) and not (numbers % 1).any():
            with suppress(InputError):
                stamps = parse_dates([f"{number:.0f}" for number in numbers], None, str)
    if low >= 20_000 and high < 80_000 and (is_named or (numbers % 1).any()):
        minutes = np.round((numbers - 25_569) * 1440).astype(np.int64)
        stamps = Stamps(minutes, has_clock=bool((minutes % 1440).any()))
    for per_minute in (60, 60_000, 60 * 10**6, 60 * 10**9):
        if stamps is None and low >= 5e6 * per_minute and high < 3.2e7 * per_minute:
            stamps = Stamps(np.round(numbers / per_minute).astype(np.int64), np.zeros(len(numbers), np.int64))
    if stamps is None or is_named:
        return stamps
    steps = np.diff(np.unique(stamps.minutes))
    is_regular = len(distinct) > 2 and len(steps) and np.isin(steps, (1, 5, 10, 15, 20, 30, 60, 180, 1440)).mean() > 0.9
    return stamps if is_regular and (steps == np.median(steps)).mean() > 0.9 else None
