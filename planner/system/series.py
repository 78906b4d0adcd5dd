"""A time series in one of the user's files."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from planner.config.model import InputFile, Megawatts, Model, OneOrMore, Positive, Share, Whole
from planner.errors import InputError
from planner.readers.zones import parse_zone


def _known_zone(name: str) -> str:
    parse_zone(name)
    return name


class FileFacts(Model):
    """What a file may leave unsaid. A run asks for these by name when it needs them."""

    file: Annotated[OneOrMore[InputFile], Field(min_length=1)] | None = None
    """A file, or a list of files that follow one another in time. `pvlib:NAME` is one of pvlib's."""
    sheet: str | None = None
    """The sheet of a workbook that has several."""
    timezone: Annotated[str, AfterValidator(_known_zone)] | None = None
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
    """The unit of the values, such as `kW`, `kWh`, `km/h` or `%`."""


class Profile(SeriesFile):
    """A share in each step, such as a plant's output, from `file` or `values`."""

    values: tuple[Share, ...] | None = None
    """From 0 to 1, one value for each step of the load."""
    rated_mw: Positive | None = None
    """For a file in units of power: the capacity that gave it. Default: this component's, all copies together."""

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if (self.file is None) == (self.values is None):
            raise InputError("needs one of file and values")
        return self


class Inflow(SeriesFile):
    """Power that reaches a store from a river or the sun, from `file` or `values_mw`."""

    values_mw: tuple[Megawatts, ...] | None = None
    """One value for each step of the load."""

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if (self.file is None) == (self.values_mw is None):
            raise InputError("needs one of file and values_mw")
        return self
