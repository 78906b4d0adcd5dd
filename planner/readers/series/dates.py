"""Calendar dates as people write them, in any order and with months by name in many languages."""

import re
import unicodedata
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import date
from functools import cache

import numpy as np

from planner.core.arrays import Ints
from planner.core.errors import InputError

_WORD = r"[^\W\d_]{2,12}\.?"
_DAY = r"\d\d?(?:st|nd|rd|th|er|\.)?"
_SHORT_YEAR = r"\d\d(?!\d|[:.h]\d| ?[AaPp]\.?[Mm])"
"""Two digits that are not an hour."""
_WITH_YEAR = (
    r"\d{4}[-/. ] ?\d\d?[-/. ] ?\d\d?\.?",
    rf"\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{{4}}(?!\d)|{_SHORT_YEAR})",
    r"\d\d? \d\d? \d{4}(?!\d)",
    rf"{_DAY}[-/ ]?{_WORD},?[-/ ]?\d{{4}}(?!\d)",
    rf"{_DAY}(?:[-/]?{_WORD}[-/]?| {_WORD},? ){_SHORT_YEAR}",
    rf"{_WORD}[-/ ]{_DAY},?[-/ ]\d{{4}}(?!\d)",
    rf"\d{{4}}\.?[-/ ]?{_WORD}[-/ ]?\d\d?\.?",
    r"(?:19|20)\d\d[01]\d[0-3]\d",
)
_WITHOUT_YEAR = (r"\d\d?[-/.]\d\d?\.?(?= +\d\d?:)", rf"{_DAY}[-/ ]?{_WORD}", rf"{_WORD}[-/ ]{_DAY}")
DATES = tuple(
    rf"(?:{_WORD},? +)??(?P<date>{'|'.join(forms)})(?: ?\({_WORD}\)|,? {_WORD}(?=,? \d))??"
    for forms in (_WITH_YEAR, _WITHOUT_YEAR)
)
"""Patterns to try in turn, with the day of the week before or after the date."""

_ENGLISH = "january february march april may june july august september october november december".split()  # noqa: SIM905
_LANGUAGES = "de de_AT fr es ca pt it nl sv da nb fi et lv lt pl cs sk sl hu ro el tr ru uk bg id".split()  # noqa: SIM905
_EPOCH = date(1970, 1, 1).toordinal()


class OrderUnknown(InputError):
    """No date in the file shows whether the day or the month comes first."""


def _plain(word: str) -> str:
    return "".join(filter(str.isalpha, unicodedata.normalize("NFKD", word.casefold())))


@cache
def _foreign_months() -> dict[str, int]:
    """Names and abbreviations that mean the same month in every language that has them."""
    from babel.dates import get_month_names

    found: dict[str, set[int]] = {"mrz": {3}}
    for language in _LANGUAGES:
        for width in ("wide", "abbreviated"):
            for context in ("format", "stand-alone"):
                for month, name in get_month_names(width, context, language).items():
                    for spelling in (_plain(name), _plain(name)[:3]):
                        found.setdefault(spelling, set()).add(month)
    return {name: months.pop() for name, months in found.items() if len(months) == 1}


def month_number(word: str, in_english: bool = False) -> int | None:
    plain = _plain(word)
    for month, name in enumerate(_ENGLISH, start=1):
        if len(plain) > 2 and name.startswith(plain):
            return month
    return None if in_english or len(plain) < 3 else _foreign_months().get(plain)


def _parts(text: str) -> list[str]:
    if text.isdigit():
        return [text[:4], text[4:6], text[6:]]
    return re.findall(r"\d+|[^\W\d_]{3,}", text)


def is_date(text: str, has_clock: bool) -> bool:
    """Whether what matched `DATES` has a month for its word. `Unit 12` has none."""
    parts = _parts(text)
    names = [part for part in parts if not part.isdigit()]
    if len(parts) - len(names) == 1 and not names:
        return False
    return all(month_number(name, in_english=len(parts) == 2 and not has_clock) for name in names)


def has_year(text: str) -> bool:
    return len(_parts(text)) == 3


def day_numbers(texts: Collection[str], day_first: bool | None) -> dict[str, int]:
    """Days since 1970, for those that are dates. Without a year they lie in 2001, or in 2024 with a 29 February."""
    by_text = {text: _parts(text) for text in texts}
    as_iso = _numbers(by_text, day_first=False, year_first=True)
    if day_first is None and len(as_iso) == len(texts) > 2 and _is_short_iso(by_text, as_iso):
        return as_iso
    return _numbers(by_text, _day_comes_first(texts, day_first), year_first=False)


def _is_short_iso(by_text: dict[str, list[str]], as_iso: dict[str, int]) -> bool:
    """In 22-07-01, 22-07-02 and 22-07-03 it is not the year that changes."""
    if not all(len(parts) == 3 and len(parts[0]) == len(parts[2]) == 2 for parts in by_text.values()):
        return False
    return bool(np.median(np.diff(sorted(as_iso.values()))) <= 1)


def _numbers(by_text: dict[str, list[str]], day_first: bool, year_first: bool) -> dict[str, int]:
    split = {}
    for text, parts in by_text.items():
        with suppress(ValueError):
            split[text] = _year_month_day(parts, day_first, year_first)
    unstated = 2024 if any(found[1:] == (2, 29) for found in split.values()) else 2001
    numbers = {}
    for text, (year, month, day) in split.items():
        with suppress(ValueError):
            numbers[text] = date(unstated if year is None else int(_in_full(year)), month, day).toordinal() - _EPOCH
    return numbers


def _year_month_day(parts: list[str], day_first: bool, year_first: bool) -> tuple[int | None, int, int]:
    numbers = [int(part) for part in parts if part.isdigit()]
    named = [month_number(part) or 0 for part in parts if not part.isdigit()]
    year = None
    if len(parts) == 3:
        year = numbers.pop(0 if year_first or (parts[0].isdigit() and len(parts[0]) == 4) else -1)
    if named or (len(parts) == 3 and (year_first or len(parts[0]) == 4)) or not day_first:
        month, day = *named, *numbers
    else:
        day, month = numbers
    return year, month, day


def _in_full(year: Ints | int) -> Ints:
    return np.asarray(np.where(year < 100, year + np.where(year >= 50, 1900, 2000), year))


def _day_comes_first(texts: Collection[str], stated: bool | None) -> bool:
    if stated is not None:
        return stated
    pairs = [(int(m[1]), m[2], int(m[3])) for d in texts if (m := re.match(r"(\d\d?)([-/. ]) ?(\d\d?)\b", d))]
    if any(first > 12 for first, _, _ in pairs):
        return True
    if any(second > 12 for _, _, second in pairs):
        return False
    # No country writes the month first between dots.
    if all(mark == "." or first == second for first, mark, second in pairs):
        return True
    raise OrderUnknown(f"{max(texts)} could be read two ways; set day_first to true or false", "day_first")


def first_swapped(texts: list[str], days: Ints) -> int | None:
    """The place of a date that breaks their order, if those up to the 12th have the year first and the rest do not."""
    is_year_first = np.array([text[:4].isdigit() for text in texts])
    steps = np.diff(days)
    if is_year_first.all() or not is_year_first.any() or (steps > 0).all() or (steps < 0).all():
        return None
    if any(int(_parts(text)[-1]) > 12 for text in np.array(texts)[is_year_first].tolist()):
        return None
    return int((np.abs(steps) > 1).argmax()) + 1


def from_parts(year: Ints, month: Ints, day: Ints, place: Callable[[int], str]) -> Ints:
    """Minutes since 1970 at the start of each day."""
    year = _in_full(year)
    first = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates = first.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    wrong = (month < 1) | (month > 12) | (dates.astype("datetime64[M]") != first)
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(f"{place(row)}: {year[row]}-{month[row]:02}-{day[row]:02} is not a date")
    return np.asarray(dates.astype(np.int64) * 1440)
