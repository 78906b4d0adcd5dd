"""Closes the gap between derated turbines and turbines that fail, by branch and bound over ranges of counts.

Within ranges, the turbines that every plan has are taken with their outages, and only the rest are derated. That
cost is still convex and never too high, and it is exact once the ranges begin at the plan.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.optimize.milp.limits import Deadline
from planner.optimize.siting.master import SitingMaster
from planner.optimize.siting.problem import WithOutages

_MOST_ROUNDS = 60
_LEAST_GAP = 1e-7


class _Range(NamedTuple):
    """Of the counts, by site and type together."""

    least: Floats
    most: Floats
    bound: float
    rows: int
    """Of the master: the first so many hold within it."""


@dataclass
class Branching:
    master: SitingMaster
    plan: Ints
    """The best so far."""
    gap: float
    deadline: Deadline

    def __post_init__(self) -> None:
        self._costs: dict[bytes, float] = {}
        self.value = math.inf
        self._offer(self.plan.ravel().astype(float))

    @property
    def _cutoff(self) -> float:
        """A range whose bound is this high need not be searched."""
        return self.value - max(self.gap, _LEAST_GAP) * abs(self.value)

    def close(self, bound: float, most_ranges: float) -> tuple[float, bool]:
        """A bound on every plan, and whether the search came to its end."""
        master, closed, searched = self.master, math.inf, 0
        waiting = [_Range(np.zeros(len(master.most)), master.most, bound, master.program.height)]
        while waiting and (waiting[-1].bound >= self._cutoff or (self.deadline.left and searched < most_ranges)):
            own, searched = waiting.pop(), searched + 1
            bound, parts = (own.bound, []) if own.bound >= self._cutoff else self._search(own)
            waiting += parts
            closed = closed if parts else min(closed, bound)
        return min(closed, self.value, *(own.bound for own in waiting)), not waiting

    def _as_plan(self, counts: Floats) -> Ints:
        return counts.round().astype(np.int64).reshape(self.plan.shape)

    def _offer(self, counts: Floats) -> None:
        plan = self._as_plan(counts)
        if plan.tobytes() not in self._costs and not self.master.siting.violation(plan):
            risk_cost = WithOutages.of(self.master.siting, plan).risk_cost(plan.ravel() @ self.master.siting.derated_mw)
            self._costs[plan.tobytes()] = cost = self.master.cost_of(plan.astype(float), risk_cost[0])
            if cost < self.value:
                self.plan, self.value = plan, cost

    def _search(self, own: _Range) -> tuple[float, list[_Range]]:
        """Its bound, and what is left of it to search."""
        master, bound, whole = self.master, own.bound, False
        if (own.least == own.most).all():
            self._offer(own.least)
            return math.inf, []
        master.program.keep_rows(own.rows)
        master.limit_counts(own.least, own.most)
        model = WithOutages.of(master.siting, self._as_plan(own.least))
        for _ in range(_MOST_ROUNDS):
            found = master.propose(whole, self.gap / 4, self.deadline.left)
            bound = max(bound, found.bound)
            if bound >= self._cutoff:
                return bound, []
            if found.counts is None or not self.deadline.left:
                break
            counts, wind_mw = found.counts, found.counts @ master.siting.derated_mw
            cost, slope = model.risk_cost(wind_mw)
            is_settled = not master.add_cuts(wind_mw, cost, slope, found.x)
            if master.cost_of(counts, cost) >= self._cutoff and not is_settled:
                continue
            # No more cuts can lift the bound above the cutoff.
            is_plan = np.allclose(counts, counts.round(), 0, 1e-7)
            if not whole and (not is_plan or master.siting.violation(self._as_plan(counts))):
                whole = True
                continue
            self._offer(counts)
            hidden = self._hidden(counts.round() - own.least, slope)
            if hidden.any():
                lot = int(hidden.argmax())
                return bound, self._split(own, bound, lot, math.ceil(0.75 * (counts[lot].round() - own.least[lot])))
            if is_settled:
                break
        if bound >= self._cutoff:
            return bound, []
        # The cuts have reached the solver's precision, so the plans that are left are told apart one by one.
        return bound, self._split(own, bound, int((own.most > own.least).argmax()), 1)

    def _hidden(self, derated: Floats, slope: Floats) -> Floats:
        """By lot: a measure of the cost that derating so many of its turbines hides."""
        siting = self.master.siting
        weights = 1e-9 * siting.lost_load_per_mwh * siting.situations.paid_hours - slope
        return np.asarray(derated * (siting.variance_mw2 @ weights))

    def _split(self, own: _Range, bound: float, lot: int, more: int) -> list[_Range]:
        """Into the plans with fewer than so many more turbines in this lot, and then the others."""
        least, most, rows = own.least.copy(), own.most.copy(), self.master.program.height
        least[lot] += more
        most[lot] = least[lot] - 1
        return [_Range(own.least, most, bound, rows), _Range(least, own.most, bound, rows)]
