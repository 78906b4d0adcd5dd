"""The series that components follow, from a file or written inline."""

from typing import Self

from pydantic import model_validator

from planner.core.errors import InputError
from planner.core.model import Megawatts, Positive, Share
from planner.readers.sources import SeriesFile


class Profile(SeriesFile):
    """A share in each step, such as a plant's output, from `file` or `values`."""

    values: tuple[Share, ...] | None = None
    """From 0 to 1, one value for each step of the load, or of what it repeats."""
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
    """One value for each step of the load, or of what it repeats."""

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if (self.file is None) == (self.values_mw is None):
            raise InputError("needs one of file and values_mw")
        return self
