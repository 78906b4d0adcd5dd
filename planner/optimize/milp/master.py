"""The master problem of the decomposition: the sizes, under planes that lie below the cost of operation."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from planner.core.arrays import Floats
from planner.optimize.milp.highs import Program, Solution
from planner.optimize.milp.matrix import Matrix
from planner.optimize.milp.programme import Programme, expected_offset
from planner.optimize.milp.recourse import Cut

_STEEPEST = 1e8
"""Of a cut, in the master's unit of money. HiGHS loses its way among coefficients that lie further apart."""


class Master:
    """The design's own rows and costs, and the cuts below the cost of operation in each scenario."""

    def __init__(self, programmes: Sequence[Programme], probabilities: Sequence[float] = (1.0,)) -> None:
        """The scenarios share the design, but may differ in their steps and their prices."""
        programme = programmes[0]
        matrix, design = programme.matrix, programme.design
        own = programme.design_rows
        self._design = Matrix(
            matrix.cost[design], expected_offset(programmes, probabilities), matrix.lower[design], matrix.upper[design],
            matrix.integer[design], matrix.rows[own][:, design],
            matrix.row_lower[own], matrix.row_upper[own],
        )  # fmt: skip
        self.probabilities = np.array(probabilities)
        self.cuts: list[tuple[int, Cut]] = []
        self.has_whole_sizes = bool(self._design.integer.any())
        self._floors = np.array([one.least_running_cost for one in programmes])
        self._stride = np.zeros(len(design))
        self._stride[: len(programme.problem.sizes)] = [max(size.yearly_cost, 1.0) for size in programme.problem.sizes]
        self._steepest = 0.0
        self._limits: list[Cut] = []
        self._least_seen = np.full(len(programmes), np.nan)

    @property
    def _money(self) -> float:
        """A small part of the expected cost, but not so small that a cut becomes too steep."""
        expected = float(self.probabilities @ np.nan_to_num(self._least_seen))
        return max(expected / 1e4, self._steepest / _STEEPEST, 1e-4)

    def building_cost(self, design: Floats) -> float:
        return float(self._design.cost @ design + self._design.offset)

    def add(self, cut: Cut, scenario: int = 0) -> None:
        self.cuts.append((scenario, cut))
        self._steepest = max(self._steepest, float(np.abs(cut.slope).max()))
        total = abs(cut.value + self.building_cost(cut.design))
        self._least_seen[scenario] = np.fmin(self._least_seen[scenario], total)

    def exclude(self, least_breach: Cut) -> None:
        """Rule out the designs that cannot avoid a breach by this plane."""
        self._limits.append(least_breach)

    def _program(self, whole: bool) -> Program:
        """In units of money that keep HiGHS's tolerances far below any gap that is asked for."""
        design, count = self._design, len(self.probabilities)
        program = Program(design, relaxed=not whole, mip_feasibility_tolerance=1e-8, dual_feasibility_tolerance=1e-9)
        program.set_costs(np.arange(program.width), design.cost / self._money)
        program.add_columns(self.probabilities, self._floors / self._money, np.full(count, np.inf))
        if self.cuts:
            scenarios = np.array([scenario for scenario, _ in self.cuts])
            slopes, heights = (part / self._money for part in _planes([cut for _, cut in self.cuts]))
            rows = np.hstack([-slopes, scenarios[:, None] == np.arange(count)])
            # HiGHS would take the multiplier of a steep row for zero, and stop short of the least.
            scale = np.maximum(np.abs(slopes).max(axis=1) / _STEEPEST**0.5, 1.0)
            program.add_rows(rows / scale[:, None], heights / scale, np.full(len(heights), np.inf))
        if self._limits:
            slopes, heights = _planes(self._limits)
            scale = np.maximum(np.abs(slopes).max(axis=1), 1e-9 * np.abs(heights)) / 100
            program.add_rows(-slopes / scale[:, None], heights / scale, np.full(len(scale), np.inf))
        return program

    def _sizes(self, found: Solution, whole: bool) -> Floats:
        x = np.clip(found.x[: len(self._stride)], self._design.lower, self._design.upper)
        return np.where(self._design.integer & whole, np.round(x), x)

    def lowest(self, whole: bool = True, gap: float = 0.0) -> tuple[float, Floats]:
        """A bound on the cost of every design, and the design that has it by the cuts."""
        found, offset = self._program(whole).solve(gap), self._design.offset
        if not found.found:
            return math.inf, np.zeros(0)
        return (found.bound - offset) * self._money + offset, self._sizes(found, whole)

    def _below(self, level: float, whole: bool) -> Program:
        program = self._program(whole)
        costs = np.append(self._design.cost / self._money, self.probabilities)
        program.add_rows(costs[None], np.array([-np.inf]), np.array([(level - self._design.offset) / self._money]))
        program.set_costs(np.arange(program.width), np.zeros(program.width))
        return program

    def nearest(self, centre: Floats, level: float, whole: bool) -> Floats | None:
        """The design nearest to the centre, in money spent differently, that the cuts put below the level."""
        program, count = self._below(level, whole), len(centre)
        width = program.width
        program.add_columns(np.tile(self._stride / self._money, 2), np.zeros(2 * count), np.full(2 * count, np.inf))
        eye = sparse.eye_array(count)
        program.add_rows(sparse.hstack([sparse.eye_array(count, width), eye, -eye]), centre, centre)
        found = program.solve(0.3)
        return self._sizes(found, whole) if found.found else None

    def extreme(self, size: int, sign: float, level: float) -> Floats | None:
        """The design with the least (sign 1) or most (sign −1) of one size that the cuts put below the level."""
        program = self._below(level, whole=True)
        program.set_costs(np.array([size]), np.array([sign * _STEEPEST**0.5]))
        found = program.solve()
        return self._sizes(found, whole=True) if found.found else None


def _planes(cuts: Sequence[Cut]) -> tuple[Floats, Floats]:
    """Their slopes, and their heights where nothing is built."""
    return np.array([cut.slope for cut in cuts]), np.array([cut.value - cut.slope @ cut.design for cut in cuts])
