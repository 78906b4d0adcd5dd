"""Time zones by name or by offset."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from planner.core.errors import InputError

_OFFSET = re.compile(r"(?:UTC|GMT|Z)?\s*(?:([-+−]?)(\d{1,2}(?:\.\d+)?)(?::?([0-5]\d))?)?", re.IGNORECASE)
ABBREVIATIONS = {
    "Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3,
    "EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "CST": -6,
}  # fmt: skip
"""Hours east of UTC. Several of these name another clock elsewhere, such as CST in China."""
UNIVERSAL = ("Z", "UT", "UTC", "GMT")


def fixed_zone(offset_h: float) -> tzinfo:
    return timezone(timedelta(hours=offset_h))


def parse_zone(name: str) -> tzinfo:
    if name.strip() and (offset := _OFFSET.fullmatch(name.strip())):
        hours = float(offset[2] or 0) + int(offset[3] or 0) / 60
        if hours <= 14:
            return fixed_zone(-hours if offset[1] in ("-", "−") else hours)
    try:
        return ZoneInfo(name.strip())
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"'{name}' is no time zone; expected such as UTC, UTC-6 or Europe/Paris") from None


def standard_offset_h(zone: tzinfo, year: int) -> float:
    """The zone's offset in winter."""
    offsets = (zone.utcoffset(datetime(year, month, 15)) or timedelta() for month in (1, 7))
    return min(offsets).total_seconds() / 3600


def offset_name(offset_h: float) -> str:
    minutes = round(abs(offset_h) * 60)
    return f"UTC{'-' if offset_h < 0 else '+'}{minutes // 60:02}:{minutes % 60:02}" if minutes else "UTC"
