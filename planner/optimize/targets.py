"""The reliability that a design must reach."""

import math
from typing import Annotated, Literal

from pydantic import Field

from planner.core.errors import InputError
from planner.core.estimate import Estimate
from planner.core.model import Model, NonNegative
from planner.reliability.statistics import GROUPS


class Reliability(Model):
    """Limits on the risk of a design."""

    lole_h: NonNegative | None = None
    """Most hours of shortfall a year."""
    eens_mwh: NonNegative | None = None
    """Most energy not served a year."""

    @property
    def limits(self) -> dict[Literal["lole", "eens"], float]:
        """Those that are set, by metric."""
        given: dict[Literal["lole", "eens"], float | None] = {"lole": self.lole_h, "eens": self.eens_mwh}
        return {metric: limit for metric, limit in given.items() if limit is not None}


class Target(Reliability):
    """Limits on the risk of a design, and how surely it must be shown to meet them."""

    confidence: Annotated[float, Field(ge=0.5, le=0.9999)] = 0.95
    """The level of the one-sided bound that must lie within each limit."""


def upper_bound(index: Estimate, confidence: float, more_errors: float = 0.0) -> float:
    """One-sided, and like `Estimate.sampled` symmetric in the logarithm."""
    from scipy.special import stdtrit

    if index.value == 0:  # nothing was seen, and `upper` is the rule of three
        return (index.upper or 0.0) * max(math.log1p(-confidence) / math.log(0.05), 1.0)
    errors = float(stdtrit(GROUPS - 1, confidence)) + more_errors
    return index.value * math.exp(min(errors * index.relative_error, 50))


def require_limits(target: Reliability) -> None:
    if not (target.limits and all(target.limits.values())):
        raise InputError("needs lole_h or eens_mwh, above 0", "objectives", "reliability")


def excess(value: float, limit: float | None) -> float:
    """How far a value is above its limit, as a share of the limit; 0 within it."""
    return 0.0 if limit is None else max(value - limit, 0.0) / (limit or 1.0)
