"""When a solver may stop, and how far it then is from the optimum."""

import math
import time
from dataclasses import dataclass, field
from typing import Annotated

from pydantic import Field

from planner.core.model import Model, Positive


class Limits(Model):
    """When a solver may stop."""

    gap: Annotated[float, Field(ge=0, lt=1)] = 1e-4
    """Stop when the design is proven to be within this share of the least cost."""
    time_limit_s: Positive | None = None
    """Stop after about this long with the best design and its true gap."""


@dataclass(frozen=True)
class Deadline:
    seconds: float | None = None
    started: float = field(default_factory=time.time)

    @property
    def left(self) -> float:
        return math.inf if self.seconds is None else max(self.started + self.seconds - time.time(), 0.0)


def relative_gap(value: float, bound: float) -> float:
    return max(value - bound, 0.0) / max(abs(value), abs(bound), 1e-9) if math.isfinite(value - bound) else 1.0
