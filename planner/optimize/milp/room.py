"""Limits on the sizes, which every big-M needs, and the proof that they cut off nothing.

Each size is capped at what a yearly spending could buy. A design beyond the caps costs more than a ceiling, so
the spending is raised until the answer lies below that. Infeasibility is proven on a model without the caps.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, Protocol, TypeVar

import numpy as np

from planner.core.arrays import Floats
from planner.optimize.design import joint_sizes
from planner.optimize.milp.highs import Solution
from planner.optimize.milp.limits import PATIENCE_S, Deadline, OutOfTime, Stopped
from planner.optimize.milp.programme import Programme, build_programme
from planner.optimize.milp.whole import extensive_form, solve_matrix
from planner.optimize.problem import Sizing

_MOST_ATTEMPTS = 8
_MOST_TRUSTED_COUNT = 100_000
"""A larger big-M would be lost in the tolerance of whole numbers."""
UNDECIDED = "no design was found, and none is ruled out"


@dataclass(frozen=True, eq=False)
class Room:
    problem: Sizing
    spending: float
    """A year, on the sizes that cost something."""

    @cached_property
    def _costs_and_limits(self) -> tuple[Floats, Floats]:
        sizes = joint_sizes(self.problem.candidates, self.problem.sizes)
        return np.array([size.yearly_cost for size in sizes]), np.array([size.most for size in sizes])

    @cached_property
    def most(self) -> Floats:
        """No design that spends less has more."""
        costs, limits = self._costs_and_limits
        bought = np.divide(self.spending, costs, out=np.full(len(costs), np.inf), where=costs > 0)
        most = np.minimum(limits, bought)
        if (battery := self.problem.candidates.battery) and battery.charging_period_h:
            most[-2] = most[-1] * battery.mw_per_mwh
        return np.asarray(np.where([size.whole for size in self.problem.sizes], np.floor(most), most))

    def ceiling(self, programmes: Sequence[Programme], odds: Sequence[float] = (1.0,)) -> float:
        """No design beyond `most` costs less a year."""
        costs, limits = self._costs_and_limits
        if (self.most >= limits * (1 - 1e-12)).all():
            return math.inf
        least = [programme.matrix.offset + programme.least_running_cost for programme in programmes]
        return self.spending + float(costs[costs < 0] @ limits[costs < 0] + np.dot(odds, least))


class Attempt(Protocol):
    @property
    def value(self) -> float:
        """The cost of its answer; infinite if it has none."""

    @property
    def lacking(self) -> float:
        """How far the ceiling is below the costs that it must cover; infinite if a design is wanting."""


Found = TypeVar("Found", bound=Attempt)


@dataclass(frozen=True)
class Verdict(Generic[Found]):
    found: Found | None
    is_infeasible: bool = False
    """Proven."""
    why_none: str = UNDECIDED


def with_enough_room(
    problems: Sequence[Sizing], spending: float, attempt: Callable[[Room, bool], Found], deadline: Deadline
) -> Verdict[Found]:
    """`problems` are the scenarios of one design. An attempt is told whether to insist on the single model."""
    best: Found | None = None
    probes = [False, True]
    try:
        for _ in range(_MOST_ATTEMPTS):
            found = attempt(Room(problems[0], spending), len(probes) < 2)
            if best is None or found.value < best.value or (found.value < math.inf and deadline.left):
                best = found
            if found.lacking <= 0 or (found.lacking < math.inf and not deadline.left):
                break
            if found.lacking < math.inf:
                spending += 1.01 * found.lacking
                continue
            if not probes:
                break
            whole = probes.pop(0)
            witness = least_spending(problems, whole, deadline)
            if witness.is_infeasible:
                return Verdict(best, is_infeasible=True)
            spending = max(spending * (100 if whole else 1), 3 * witness.value if witness.found else 0)
            if not deadline.left:
                raise OutOfTime
    except Stopped as stopped:
        return Verdict(best, why_none=str(stopped))
    return Verdict(best)


def is_ruled_out(problems: Sequence[Sizing], deadline: Deadline) -> bool:
    """Whether it is proven that no design meets every requirement, even with fractions for whole numbers."""
    try:
        return least_spending(problems, False, deadline).is_infeasible
    except Stopped:
        return False


def least_spending(problems: Sequence[Sizing], whole: bool, deadline: Deadline) -> Solution:
    """Roughly what a design must spend to meet every requirement, in a relaxation that has the user's limits only."""
    most = _useful_sizes(problems)
    programmes = [build_programme(problem, most, deadline)[0] for problem in problems]
    matrix, sizes = extensive_form(programmes, [0.0] * len(problems)), programmes[0].columns["size"]
    cost = np.zeros(len(matrix.cost))
    cost[sizes] = np.maximum(programmes[0].matrix.cost[sizes], 0)
    matrix = replace(matrix, cost=cost, offset=0.0, integer=matrix.integer & whole)
    return solve_matrix(matrix, 0.9, min(deadline.left_to_finish, PATIENCE_S if whole else math.inf), deadline)


def _useful_sizes(problems: Sequence[Sizing]) -> Floats:
    """The user's limits, and those beyond which more would give nothing that could be taken in any step."""
    problem = problems[0]
    system, candidates, most = problem.existing, problem.candidates, np.array([size.most for size in problem.sizes])
    peak_mw = max(float(one.horizon.load_mw.max()) for one in problems)
    taken_mw = peak_mw + sum(store.charge_limit_mw for store in system.storage)
    taken_mw += (system.grid.export_mw if system.grid else 0) + (most[-2] if candidates.battery else 0)
    taken_mw /= problem.horizon.bus.efficiency if problem.horizon.bus else 1
    if (diesel := candidates.diesel) and not diesel.capacity_mw:
        reserve_mw = system.operation.reserve_mw + system.operation.reserve_share * peak_mw
        place = problem.place_of(diesel.name)
        most[place] = min(most[place], taken_mw + reserve_mw / (1 - diesel.min_load or 1))
    if problem.has_type_limits and not problem.limits.min_type_share:
        for place, turbine in enumerate(candidates.turbines):
            shares = np.concatenate([one.horizon.output[len(system.wind) + place] for one in problems])
            enough = np.ceil(taken_mw / (turbine.capacity_mw * shares.min(initial=1.0, where=shares > 0)))
            if enough <= _MOST_TRUSTED_COUNT:
                most[place] = min(most[place], max(enough, problem.limits.min_count))
    return most
