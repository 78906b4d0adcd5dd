"""Demand."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planner.core.errors import InputError
from planner.core.model import Megawatts, NonNegative, Whole
from planner.readers.sources import SeriesFile

# The normal distribution in seven steps of one standard deviation (Billinton and Allan 1996).
_STEP_WEIGHTS = (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006)


class Load(SeriesFile):
    """Demand, from one of `shape`, `file` and `values_mw`. Beside loads of areas it has none, and scales them."""

    shape: Literal["rts79", "rts79-365"] | None = None
    """The IEEE RTS load model: 8736 hours from a Monday, or with its first day again as a 365th. It needs `peak_mw`."""
    values_mw: Annotated[tuple[Megawatts, ...], Field(min_length=1)] | None = None
    """One value for each step, from midnight on 1 January."""
    peak_mw: Megawatts | None = None
    """Scale the series to this peak."""
    scale: Annotated[NonNegative, Field(le=1e6)] = 1
    """Multiply the series by this, after `peak_mw`."""
    repeat: Annotated[Whole, Field(ge=1, le=10_000)] = 1
    """Run through a shape or `values_mw` this many times in a row."""
    growth: Annotated[float, Field(gt=-1, le=1)] = 0
    """Rise from one repeat to the next, as a share. `peak_mw` is that of the first."""
    uncertainty: Annotated[float, Field(ge=0, le=1 / 3)] = 0
    """Standard deviation of the forecast error as a share of the load, taken in seven steps."""

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        sources = [key for key in ("shape", "file", "values_mw") if getattr(self, key) is not None]
        if len(sources) > 1:
            raise InputError(f"needs one of shape, file and values_mw; it has {' and '.join(sources)}")
        if not sources and (self.repeat > 1 or self.growth):
            raise InputError("needs a shape or values_mw", "repeat")
        if self.shape and self.peak_mw is None:
            raise InputError("is required with a shape", "peak_mw")
        if self.repeat > 1 and (self.file or self.repeat * len(self.values_mw or range(8760)) > 5_000_000):
            raise InputError("is not for a file, nor for more than 5 million steps", "repeat")
        if (self.repeat - 1) * math.log1p(self.growth) > 10:
            raise InputError("makes the load grow more than 20,000-fold", "growth")
        for key in sorted(SeriesFile.model_fields.keys() - ({"step_minutes"} if self.values_mw else set())):
            if self.file is None and getattr(self, key) != SeriesFile.model_fields[key].default:
                raise InputError("applies only to a file", key)
        return self

    @property
    def has_source(self) -> bool:
        return bool(self.shape or self.file or self.values_mw)

    @property
    def levels(self) -> list[tuple[float, float]]:
        """The multipliers of the whole series, each with its probability."""
        if not self.uncertainty:
            return [(1.0, 1.0)]
        return [(1 + (k - 3) * self.uncertainty, weight) for k, weight in enumerate(_STEP_WEIGHTS)]
