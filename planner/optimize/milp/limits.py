"""When a solver may stop, and how far it then is from the optimum."""

import math
import time
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field

from planner.core.model import Model, Positive

PATIENCE_S = 120
"""The time that a search gets to close the last of a gap, if the study sets no limit."""
_IMPROVING_SHARE = 0.95
_SHORTEST_HELD_S, _FOR_A_FIRST_DESIGN_S = 1.0, 15.0
"""No model is built within a limit below the first. Such a limit asks for the first design that can be found."""
_NO_MONEY = 1e-6


class Limits(Model):
    """When a solver may stop."""

    gap: Annotated[float, Field(ge=0, lt=1)] = 1e-4
    """Stop when the design is proven to be within this share of the least cost."""
    time_limit_s: Positive | None = None
    """Stop [within a tenth](sizing.md#time-limits) of this time, with the best design and its true gap."""


class Stopped(Exception):
    """A solve ended without an answer, for want of time or of precision. That proves nothing."""


class OutOfTime(Stopped):
    def __str__(self) -> str:
        return "the time ran out before any answer was found; raise solver.time_limit_s"


@dataclass(frozen=True)
class Deadline:
    """Both are times of the clock, so that workers can share them."""

    improving: float = math.inf
    """Nothing is improved after this."""
    finishing: float = math.inf
    """What is not finished by then is given up."""

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        if seconds is None:
            return cls()
        now = time.time()
        return cls(
            now + _IMPROVING_SHARE * seconds, now + (seconds if seconds >= _SHORTEST_HELD_S else _FOR_A_FIRST_DESIGN_S)
        )

    @property
    def is_set(self) -> bool:
        """By the user."""
        return self.finishing < math.inf

    @property
    def left(self) -> float:
        return max(self.improving - time.time(), 0.0)

    @property
    def left_to_finish(self) -> float:
        return max(self.finishing - time.time(), 0.0)

    def check(self) -> None:
        if not self.left_to_finish:
            raise OutOfTime

    def within(self, seconds: float) -> "Deadline":
        return replace(self, improving=min(self.improving, time.time() + seconds))

    def with_patience(self) -> "Deadline":
        """For closing the last of a gap: the user's limit or, without one, `PATIENCE_S` from now."""
        return self if self.is_set else self.within(PATIENCE_S)

    def sparing(self, seconds: float) -> "Deadline":
        return replace(self, improving=self.improving - seconds)

    def share(self, improving: float, finishing: float = 1.0) -> "Deadline":
        """These shares of the time that is left."""
        now = time.time()
        return Deadline(now + improving * self.left, now + finishing * self.left_to_finish)


NO_DEADLINE = Deadline()


def relative_gap(value: float, bound: float) -> float:
    if not math.isfinite(value - bound):
        return 1.0
    size = max(abs(value), abs(bound))
    return max(value - bound, 0.0) / size if size > _NO_MONEY else 0.0
