"""The headings of columns that tell the time, in the languages that we know."""

import re

from planner.readers.series.headings import words

_DATE = "date|datum|fecha|data|dato|tarih|päivämäärä|дата|ημερομηνία|日付|年月日|日期|날짜|일자|일시|日時"
_TIME = "time|zeit|uhrzeit|hora|horas|heure|heures|ora|orario|tijd|tid|aika|czas|čas|saat|время|時刻|時間|时间|시간"
_STAMP = r"datetime|timestamp|zeit\w*|horodat\w*|y+mmdd\w*"
_PARTS = {
    "year": "year|yr|yy|yyyy|jahr|año|ano|anno|année|annee|jaar|år|rok|год|年|년",
    "month": "month|mo|mon|mm|monat|mes|mês|mese|mois|maand|månad|måned|miesiąc|месяц|月|월",
    "day": "day|dy|dd|tag|día|dia|giorno|jour|dag|dzień|день|日|일",
    "day of year": "doy|jday|julian day|day of (the )?year|dayofyear",
    "hour": rf"(({_TIME})( h)?|hours?|hr|hh|h|he|hhmm|hh mm|stunde|uur|timme|godzina|godz|час|時|period)"
    r"( utc| gmt| lst)?|(opr|delivery|trading|trade) (hr|hour)|(hour|hr) (ending|beginning|end|number|of day|of year)",
    "minute": "minutes?|min|mi|mn|minuto|minuut|分",
}
_OF_TIMES = re.compile(rf"\b({_DATE}|{_TIME}|{_STAMP}|period|epoch|unix|dt|ts|hour end\w*)\b")
_ONLY_TIMES = re.compile(rf"((local|utc|gmt|start|end|interval|stamp|and|of|{_DATE}|{_TIME}|{_STAMP}) ?)+")
_ENDING = re.compile(r"\b(end|ending|ended|he|to|until|bis|ende|fin|fine|hasta|fim|tot|eind\w*|slut|till)\b")
_BEGINNING = re.compile(
    r"\b(start|starting|beginning|begin|from|von|beginn|début|debut|inicio|início|desde|inizio|van)\b"
)


def parts_named(headings: list[str]) -> dict[str, int]:
    """The first column of each part of a date or time. `MM` after the hour is the minute."""
    parts: dict[str, int] = {}
    for column, name in enumerate(map(words, headings)):
        part = next((part for part, pattern in _PARTS.items() if re.fullmatch(pattern, name)), None)
        if part:
            parts.setdefault("minute" if name == "mm" and {"month", "hour"} <= parts.keys() else part, column)
    return parts


def speaks_of_time(heading: str) -> bool:
    return _OF_TIMES.search(words(heading)) is not None


def is_only_of_time(heading: str) -> bool:
    """As `Start time` is, and `Time of use` is not."""
    return speaks_of_time(heading) and _ONLY_TIMES.fullmatch(words(heading)) is not None


def is_ending(heading: str) -> bool | None:
    """Whether it says that the stamps end their steps, or begin them."""
    name = words(heading)
    return False if _BEGINNING.search(name) else True if _ENDING.search(name) else None


def is_utc(heading: str) -> bool:
    return re.search(r"\b(utc|gmt)\b(?! \d)", words(re.sub(r"(?<=[a-z])UTC\b", " UTC", heading))) is not None


def is_local(heading: str) -> bool:
    return re.search(r"\b(local|lst|ept|cet|cest)\b", words(heading)) is not None


def is_interval(heading: str) -> bool:
    return re.search(r"\b(interval\w*|period\w*|quarter|quart\w*|cuarto|viertel\w*)\b", words(heading)) is not None


def day_comes_first(heading: str) -> bool | None:
    name = words(heading)
    return True if re.search(r"\b(dd|tt|jj) mm", name) else False if re.search(r"(?<!y )\bmm dd yy", name) else None
