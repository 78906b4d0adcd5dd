"""How a study names a series in a file, with the facts that the file leaves unsaid."""

import codecs
from datetime import date
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from planner.core.errors import InputError
from planner.core.model import InputFile, Model, OneOrMore, Whole
from planner.readers.zones import parse_zone


def known_zone(name: str) -> str:
    parse_zone(name)
    return name


def known_encoding(name: str) -> str:
    try:
        b"a".decode(codecs.lookup(name).name, errors="ignore")
    except (LookupError, ValueError):
        raise InputError(f"'{name}' is no encoding; expected such as cp1250, cp1251, shift_jis or gbk") from None
    return name


class FileFacts(Model):
    """What a file may leave unsaid. A run asks for these by name when it needs them."""

    file: Annotated[OneOrMore[InputFile], Field(min_length=1)] | None = None
    """A file, or a list of files that follow one another in time. `pvlib:NAME` is one of pvlib's."""
    sheet: str | None = None
    """The sheet of a workbook that has several."""
    encoding: Annotated[str, AfterValidator(known_encoding)] | None = None
    """The code page of text that is not Unicode, such as `cp1250` or `shift_jis`."""
    timezone: Annotated[str, AfterValidator(known_zone)] | None = None
    """The clock of the time stamps: `UTC`, a fixed offset such as `UTC-6`, or a zone such as `Europe/Paris`."""
    day_first: bool | None = None
    """Whether 01/02/2024 is in February."""
    hour_ending: bool | None = None
    """Whether a stamp marks the end of its step."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where every number could be read both ways."""
    step_minutes: Annotated[Whole, Field(ge=1, le=1440)] | None = None
    """Length of a step, for values without times. Inline values are hourly by default."""
    first_day: date | None = None
    """Leave out the days before this one."""
    last_day: date | None = None
    """Leave out the days after this one."""
    max_gap_h: Annotated[float, Field(ge=0, le=744)] = 6
    """Longest run of missing values that is filled in. A longer one is refused."""


class SeriesFile(FileFacts):
    """One column of a file."""

    column: str | None = None
    """The column's heading, where the file has several that could be meant."""
    unit: str | None = None
    """The unit of the values, such as `kW`, `kWh`, `km/h`, `0.1 m/s` or `%`."""
