"""A cut is a function of the design that lies below a measure everywhere, and meets it at one design.

It is linear in each size. Whole units that fail are the exception, since one that stands is more often out during a
shortfall than one that does not. So their count is cut into segments, each with its own slope.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.core.arrays import Floats
from planner.optimize.expansion.decisions import MOST_COUNTED, Design
from planner.optimize.expansion.problem import Measure

SINGLE_COPIES = 24
_GROWTH = 1.25


def _edges() -> Floats:
    edges = list(range(SINGLE_COPIES + 1))
    while edges[-1] < MOST_COUNTED:
        edges.append(round(_GROWTH * edges[-1]))
    return np.array(edges, float)


EDGES = _edges()
"""Segment `s` has the copies from `EDGES[s]` up to `EDGES[s + 1]`."""


def segment_of(count: float) -> int:
    """That of the next copy."""
    return int(np.searchsorted(EDGES, count, side="right")) - 1


@dataclass(frozen=True, eq=False)
class Cut:
    measure: Measure
    constant: float
    slopes: tuple[Floats, ...]
    """By decision and segment. The last of each holds for all that follow."""

    def at(self, design: Design) -> float:
        return self.constant + sum(map(_change, self.slopes, design))

    def slope_above(self, decision: int, size: float) -> float:
        slopes = self.slopes[decision]
        return float(slopes[min(segment_of(size), len(slopes) - 1)])

    def times(self, factor: float, measure: Measure) -> "Cut":
        return Cut(measure, factor * self.constant, tuple(factor * slopes for slopes in self.slopes))

    def plus(self, amount: float) -> "Cut":
        return replace(self, constant=self.constant + amount)

    def lifted(self, design: Design, value: float) -> "Cut":
        """With this value at a design of few whole units, and no higher at any other than it was."""
        rise, lifted = max(value - self.at(design), 0.0), []
        for slopes, count in zip(self.slopes, map(round, design), strict=True):
            own = np.append(slopes, np.full(max(count + 2 - len(slopes), 0), slopes[-1]))
            own[count] -= rise
            own[max(count - 1, 0) : count] += rise
            lifted.append(own)
        return Cut(self.measure, self.constant + rise * (1 - np.count_nonzero(design)), tuple(lifted))


def _change(slopes: Floats, size: float) -> float:
    lengths = np.append(np.diff(EDGES[: len(slopes)]), np.inf)
    return float(slopes @ np.clip(size - EDGES[: len(slopes)], 0.0, lengths))


def cut_through(measure: Measure, value: float, design: Design, gains: Sequence[Floats]) -> Cut:
    """`gains` are what each copy of each decision takes off the value. The last of each holds for all that follow."""
    constant, slopes = value, []
    for by_copy, size in zip(gains, design, strict=True):
        listed = len(by_copy) - 1
        totals = np.append(0.0, np.cumsum(by_copy[:-1]))
        constant += totals[min(round(size), listed)] + by_copy[-1] * max(size - listed, 0.0)
        edges = np.append(EDGES[listed > EDGES], listed).astype(np.int64)
        # Within a segment, the first few copies may gain more than their share.
        constant -= (totals - np.interp(np.arange(listed + 1), edges, totals[edges])).max()
        slopes.append(-np.append(np.diff(totals[edges]) / np.diff(edges), by_copy[-1]))
    return Cut(measure, float(constant), tuple(slopes))
