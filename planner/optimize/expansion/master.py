"""The plans that some cuts do not rule out, as a small mixed-integer programme."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from planner.core.arrays import Floats
from planner.optimize.expansion.cuts import EDGES, Cut
from planner.optimize.expansion.problem import COSTS, LOST, Limits, Measure, Period, Plan, Problem
from planner.optimize.milp.highs import Program, Solution
from planner.optimize.milp.matrix import Matrix

Cuts = Sequence[Sequence[Cut]]
"""By period."""

MOST_MARGIN = 0.6
_SUM_OF_MOVES = 0.2
"""The weight of all moves together, beside that of the largest."""
_OPTIONS: dict[str, Any] = {"mip_abs_gap": 1e-9, "mip_feasibility_tolerance": 1e-7, "small_matrix_value": 1e-12}
# Branching settles so small a programme sooner than the solver's heuristics and restarts do.
_OPTIONS |= {f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")}
_OPTIONS |= {"mip_heuristic_effort": 0.0, "mip_allow_restart": False, "mip_pscost_minreliable": 0}
_DIGITS = 5
"""Of the peak load, to which a size is rounded up."""


class Answer(NamedTuple):
    plan: Plan
    cost: float
    """As the cuts see it."""
    bound: float


class Master:
    """Sizes are in peak loads, and money in what that much of the dearest decision costs."""

    def __init__(self, problem: Problem, cuts: Cuts, limits: Limits) -> None:
        self._problem, self._peak_mw = problem, max(period.peak_mw for period in problem.periods)
        self._unit = np.array([1.0 if one.is_whole else self._peak_mw / one.like_mw for one in problem.decisions])
        by_peak = [self._peak_mw / (one.like_mw or self._peak_mw) for one in problem.decisions]
        paid = [abs(cut.constant) for own in cuts for cut in own[-3:] if cut.measure in COSTS]
        self._money = 1e-2 * (np.abs(problem.yearly_costs * by_peak).max(initial=0) or max(paid, default=0) or 1.0)
        self._columns: list[tuple[float, float, float, bool]] = []
        self._rows: list[tuple[dict[int, float], float, float]] = []
        self._limited: dict[int, tuple[int, Measure, float]] = {}
        self._margin = self._column(0.0, 0.0)
        self._stock = np.array([self._add_stock(period) for period in problem.periods], np.int64)
        self._add_lives()
        for number, (own, most) in enumerate(zip(cuts, limits, strict=True)):
            self._add_cuts(number, [cut for cut in own if cut.measure in most or cut.measure in COSTS], most)
        self._cost = np.array([column[2] for column in self._columns])
        self._cost_row = self._row({column: cost for column, cost in enumerate(self._cost) if cost})
        self._add_moves()
        self._program = Program(self._matrix(), **_OPTIONS)

    def cheapest(self, margin: float = 0.0, gap: float = 1e-6) -> Answer | None:
        """Of the plans that keep this share of each limit to spare."""
        solution = self._solve(self._cost, (margin, margin), math.inf, gap)
        if not solution.found:
            return None
        cost, bound = (self._problem.fixed_cost + self._money * value for value in solution[:2])
        return Answer(self._plan(solution), cost, bound)

    def widest_margin(self, most_cost: float = math.inf) -> float:
        """The largest share of each limit that a plan at this cost can spare. Negative if none keeps them."""
        if not self._limited:
            return 0.0
        solution = self._solve(-np.eye(1, self._margin + 1, self._margin)[0], (-math.inf, MOST_MARGIN), most_cost, 0.1)
        return -solution.value if solution.found else 0.0

    def nearest(self, centre: Plan, most_cost: float, margin: float) -> Plan | None:
        sizes = (np.array(centre) / self._unit).ravel() * self._reach
        self._program.set_row_bounds(self._above, -sizes, np.full(len(sizes), math.inf))
        self._program.set_row_bounds(self._above + 1, sizes, np.full(len(sizes), math.inf))
        solution = self._solve(self._distance, (margin, margin), most_cost, 0.2)
        return self._plan(solution) if solution.found else None

    def prices(self, plan: Plan) -> dict[tuple[int, Measure], float]:
        """What one less of each limit costs in a year of its period, with the plan's whole units as they are."""
        is_whole = np.array([[one.is_whole for one in self._problem.decisions]] * len(plan), bool)
        counts = np.array(plan)[is_whole]
        self._program.set_bounds(self._stock[is_whole], counts, counts)
        solution, prices = (
            self._solve(self._cost, (0.0, 0.0), math.inf, 0.0),
            defaultdict[tuple[int, Measure], float](float),
        )
        if not solution.found:
            return prices
        whole = np.flatnonzero([column[3] for column in self._columns])
        self._program.set_bounds(whole, solution.x[whole].round(), solution.x[whole].round())
        self._program.require_whole(np.zeros(len(self._columns), bool))
        if self._program.solve().found:
            duals = self._program.row_duals()
            for row, (number, measure, size) in self._limited.items():
                prices[number, measure] -= duals[row] * self._money / size / self._problem.weights[number]
        return prices

    def _solve(self, cost: Floats, margins: tuple[float, float], most_cost: float, gap: float) -> Solution:
        program, most = self._program, (most_cost - self._problem.fixed_cost) / self._money
        program.set_costs(np.arange(program.width), np.append(cost, np.zeros(program.width - len(cost))))
        program.set_bounds(np.array([self._margin]), np.array(margins[:1]), np.array(margins[1:]))
        program.set_row_bounds(np.array([self._cost_row]), np.array([-math.inf]), np.array([most]))
        return program.solve(gap)

    def _plan(self, solution: Solution) -> Plan:
        problem, grain = self._problem, 10.0 ** (math.floor(math.log10(self._peak_mw)) + 1 - _DIGITS)
        grains = np.array([1.0 if one.is_whole else grain for one in problem.decisions])
        builds = np.ceil(problem.builds(solution.x[self._stock] * self._unit) / grains - 0.02) * grains
        stock = np.zeros_like(builds)
        for (built, place), amount in np.ndenumerate(builds):
            stock[problem.paying(built, place), place] += amount
        stock = np.minimum(stock.round(12), [[one.most for one in period.decisions] for period in problem.periods])
        return tuple(map(tuple, (stock + 0.0).tolist()))

    def _column(self, lower: float, upper: float, cost: float = 0.0, is_whole: bool = False) -> int:
        self._columns.append((lower, upper, cost, is_whole))
        return len(self._columns) - 1

    def _row(self, terms: dict[int, float], lower: float = -math.inf, upper: float = math.inf) -> int:
        self._rows.append((terms, lower, upper))
        return len(self._rows) - 1

    def _add_stock(self, period: Period) -> list[int]:
        units = zip(period.decisions, self._unit, strict=True)
        return [self._column(0.0, one.most / unit, is_whole=one.is_whole) for one, unit in units]

    def _add_lives(self) -> None:
        """What stands is what was built and still lives. What has closed stays closed."""
        problem = self._problem
        for place, decision in enumerate(problem.decisions):
            standing: list[dict[int, float]] = [{stock: -1.0} for stock in self._stock[:, place].tolist()]
            for number, period in enumerate(problem.periods):
                paying = problem.paying(number, place)
                cost = problem.yearly_costs[number, place] * problem.weights[paying].sum()
                built = self._column(0.0, math.inf, cost * self._unit[place] / self._money)
                for later in paying:
                    standing[later][built] = 1.0
                self._row(standing[number], 0.0, 0.0)
                if decision.is_kept and number:
                    added = max(period.decisions[place].most - problem.periods[number - 1].decisions[place].most, 0)
                    self._row({self._stock[number, place]: 1.0, self._stock[number - 1, place]: -1.0}, upper=added)

    def _add_segments(self, number: int, place: int, count: int) -> list[int]:
        """Columns that add up to what stands, of which each is full before the next is begun."""
        most, stock = self._problem.periods[number].decisions[place].most, int(self._stock[number, place])
        starts = EDGES[:count][EDGES[:count] < most]
        if len(starts) < 2:
            return [stock]
        lengths = np.diff(starts, append=most).tolist()
        segments = [self._column(0.0, length, is_whole=True) for length in lengths]
        self._row(dict.fromkeys(segments, 1.0) | {stock: -1.0}, 0.0, 0.0)
        for segment, length, after, next_length in zip(segments, lengths, segments[1:], lengths[1:], strict=False):
            is_full = segment if length == 1 else self._column(0.0, 1.0, is_whole=True)
            if length > 1:
                self._row({segment: 1.0, is_full: -length}, lower=0.0)
            self._row({after: 1.0, is_full: -next_length}, upper=0.0)
        return segments

    def _add_cuts(self, number: int, cuts: list[Cut], limits: dict[Measure, float]) -> None:
        period, weight = self._problem.periods[number], self._problem.weights[number]
        segments = [
            self._add_segments(number, place, max((len(cut.slopes[place]) for cut in cuts), default=1))
            for place in range(len(period.decisions))
        ]
        paid = {
            measure: self._column(0.0 if measure == LOST else self._least_running(number), math.inf, weight)
            for measure in COSTS
            if any(cut.measure == measure for cut in cuts)
        }
        for cut in cuts:
            terms = {
                column: slopes[min(index, len(slopes) - 1)] * unit
                for own, slopes, unit in zip(segments, cut.slopes, self._unit, strict=True)
                for index, column in enumerate(own)
            }
            limit = limits.get(cut.measure, 0.0)
            if cut.measure in paid:
                terms[paid[cut.measure]], size = -self._money, max(self._money, 1e-4 * abs(cut.constant))
            else:
                terms[self._margin], size = limit or abs(cut.constant), max(limit, 1e-4 * abs(cut.constant)) or 1.0
                self._limited[len(self._rows)] = number, cut.measure, size
            self._row({column: term / size for column, term in terms.items()}, upper=(limit - cut.constant) / size)

    def _least_running(self, number: int) -> float:
        return self._problem.periods[number].least_running_cost / self._money

    def _add_moves(self) -> None:
        """How far each size is from a centre, in peak loads."""
        like_mw = np.array([one.like_mw for one in self._problem.decisions])
        self._reach = np.tile(self._unit * like_mw / self._peak_mw, len(self._stock))
        largest, moves, above = self._column(0.0, math.inf), [], []
        for stock, reach in zip(self._stock.ravel().tolist(), self._reach.tolist(), strict=True):
            moves.append(move := self._column(0.0, math.inf))
            above.append(self._row({move: 1.0, stock: -reach}))
            self._row({move: 1.0, stock: reach})
            self._row({largest: 1.0, move: -1.0}, lower=0.0)
        self._above, self._distance = np.array(above, np.int64), np.zeros(len(self._columns))
        self._distance[moves], self._distance[largest] = 100 * _SUM_OF_MOVES, 100.0

    def _matrix(self) -> Matrix:
        lower, upper, cost, is_whole = np.array(self._columns, float).T
        terms, row_lower, row_upper = zip(*self._rows, strict=True)
        values = np.array([value for row in terms for value in row.values()], float)
        columns = np.array([column for row in terms for column in row], np.int32)
        rows = sparse.csr_array((values, columns, np.cumsum([0, *map(len, terms)])), (len(terms), len(cost)))
        rows.eliminate_zeros()
        return Matrix(cost, 0.0, lower, upper, is_whole > 0, rows, np.array(row_lower), np.array(row_upper))
