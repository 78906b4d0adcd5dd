"""What a unit does in the cold and in the heat."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.core.model import Model, Share

Celsius = Annotated[float, Field(ge=-100, le=100)]


class RatePoint(Model):
    """A point of a curve of outage rates."""

    temperature_c: Celsius
    """Of the air."""
    outage_rate: Share
    """Probability of being fully out at that temperature."""


class CapacityPoint(Model):
    """A point of a curve of capacity."""

    temperature_c: Celsius
    """Of the air."""
    share: Share
    """The share of `capacity_mw` that the unit can give at that temperature."""


def require_distinct(points: Sequence[RatePoint | CapacityPoint], key: str) -> None:
    for colder, warmer in pairwise(sorted(point.temperature_c for point in points)):
        if colder == warmer:
            raise InputError(f"has two rows for {colder:g} °C", key)


class Curve(NamedTuple):
    """Values by the temperature of one site. They are interpolated, and held flat beyond the ends."""

    site: str
    """Empty for the only one."""
    temperature_c: tuple[float, ...]
    values: tuple[float, ...]

    @classmethod
    def through(cls, site: str, points: Sequence[tuple[float, float]]) -> "Curve | None":
        return cls(site, *zip(*sorted(points), strict=True)) if points else None

    def at(self, temperature_c: Floats) -> Floats:
        return np.asarray(np.interp(temperature_c, self.temperature_c, self.values))
