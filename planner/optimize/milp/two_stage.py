"""One size for many scenarios, by the L-shaped method (Van Slyke and Wets 1969).

Scenarios go to workers as whole tasks, each with several designs, so that most solves start warm.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.operation.accounts import Accounts
from planner.operation.schedule import Schedule
from planner.optimize.milp.benders import ROUNDING, cutting_planes, first_penalty
from planner.optimize.milp.dispatch import PATIENCE_S, dispatch_designs, is_small
from planner.optimize.milp.limits import Deadline, relative_gap
from planner.optimize.milp.master import Master
from planner.optimize.milp.programme import Programme
from planner.optimize.milp.recourse import Cut, Recourse
from planner.optimize.milp.review import review
from planner.optimize.milp.sizing import Decomposition
from planner.optimize.milp.whole import highs_engine, solve_whole

_MOST_ROUNDS = 200
_RANGE_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Run:
    """One design in one scenario. Costs are yearly."""

    design: Floats
    value: float
    """Infinite if the design cannot meet the requirements."""
    bound: float
    accounts: Accounts
    schedule: Schedule | None
    x: Floats | None
    """Kept where there is a breach to describe."""


@dataclass(frozen=True, eq=False)
class Alone:
    """A scenario sized for itself. `bound` holds for every design."""

    run: Run
    bound: float
    cuts: list[Cut]


def _run(programme: Programme, x: Floats, bound: float, keep_schedule: bool) -> Run:
    _, schedule, accounts = review(programme, x)
    sound = programme.breach_mwh(x) <= programme.tolerable_breach
    kept = schedule if keep_schedule else None
    return Run(x[programme.design], accounts.total if sound else math.inf, bound, accounts, kept, None if sound else x)


def _recourse(programme: Programme) -> Recourse:
    return Recourse(programme, 10 * first_penalty(programme))


def _whole(
    programmes: Sequence[Programme], odds: Sequence[float], gap: float, deadline: Deadline
) -> tuple[list[Run], float]:
    solved = solve_whole(programmes, odds, highs_engine(programmes, odds), gap, deadline)
    runs = [_run(p, x, -math.inf, True) for p, x in zip(programmes, solved.solutions, strict=False)]
    return runs, solved.bound


def size_alone(solver: Decomposition, deadline: Deadline, guess: Floats, programme: Programme) -> Alone:
    bound = -math.inf
    if solver.method == "single-model":
        runs, bound = _whole([programme], [1.0], solver.gap, deadline)
        if runs:
            return Alone(runs[0], bound, [])
        # Without a design from the single model, the decomposition gives one, or shows what is infeasible.
    master, recourse = Master([programme]), _recourse(programme)
    sized = cutting_planes(master, recourse, guess, solver.gap / 20, deadline, lambda gap: None)
    found = next(
        dispatch_designs(
            recourse, [sized.design], max(solver.gap - relative_gap(sized.value, sized.bound), 0), deadline
        )
    )
    run, bound = _run(programme, found.x, found.bound, True), max(bound, sized.bound)
    if relative_gap(run.value, bound) > solver.gap + 10 * ROUNDING and is_small([programme]) and deadline.left:
        runs, closer = _whole([programme], [1.0], solver.gap, Deadline(min(deadline.left, PATIENCE_S)))
        run, bound = min([run, *runs], key=lambda run: run.value), max(bound, closer)
    return Alone(run, bound, [cut for _, cut in master.cuts])


def _cuts(designs: list[Floats], programme: Programme) -> list[Cut]:
    recourse = _recourse(programme)
    return [recourse.solve(design)[0] for design in designs]


def _dispatch(
    designs: list[Floats], kept: Floats, gap: float, deadline: Deadline, programme: Programme
) -> list[tuple[Run, Cut]]:
    found = dispatch_designs(_recourse(programme), designs, gap, deadline)
    return [
        (_run(programme, one.x, one.bound, np.array_equal(design, kept)), one.cut)
        for design, one in zip(designs, found, strict=True)
    ]


def _tour(designs: Sequence[Floats], costs: Floats) -> list[Floats]:
    """Each once, from the dearest down, so that each is near the one before."""
    return [np.array(design) for design in sorted({tuple(d) for d in designs}, key=lambda d: (-float(costs @ d), d))]


@dataclass
class TwoStage:
    programmes: list[Programme]
    odds: list[float]
    solver: Decomposition
    deadline: Deadline
    context: Context
    bound: float = -math.inf
    """Below the expected cost of every design."""
    relaxed: dict[tuple[float, ...], float] = field(default_factory=dict)
    """The expected cost of each design tried, with commitments relaxed."""
    runs: dict[tuple[float, ...], list[Run]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.master = Master(self.programmes, self.odds)
        self._costs = self.programmes[0].matrix.cost[self.programmes[0].design]

    def expected(self, design: Floats) -> tuple[float, float]:
        """The cost of a design that has been dispatched, and a bound on its best schedules."""
        runs = self.runs[tuple(design)]
        value = sum(odds * run.value for odds, run in zip(self.odds, runs, strict=True))
        return value, max(float(np.dot(self.odds, [max(run.bound, -1e300) for run in runs])), self.bound)

    def learn_from(self, alone: Sequence[Alone]) -> None:
        self.bound = float(np.dot(self.odds, [one.bound for one in alone]))
        for scenario, one in enumerate(alone):
            for cut in one.cuts:
                self.master.add(cut, scenario)
        if len(alone) == 1:
            self.runs[tuple(alone[0].run.design)] = [alone[0].run]
            self.relaxed |= {
                tuple(cut.design): cut.value + self.master.building_cost(cut.design) for cut in alone[0].cuts
            }

    def _add_cuts(self, by_scenario: Sequence[Sequence[Cut]]) -> None:
        for cuts in zip(*by_scenario, strict=True):
            for scenario, cut in enumerate(cuts):
                self.master.add(cut, scenario)
            expected = float(np.dot(self.odds, [cut.value for cut in cuts]))
            self.relaxed[tuple(cuts[0].design)] = expected + self.master.building_cost(cuts[0].design)

    def _try(self, designs: list[Floats]) -> None:
        tour = _tour(designs, self._costs)
        self._add_cuts(
            self.context.spread_kept(
                "cuts, by scenario", partial(_cuts, tour), self.programmes, np.array(tour).tobytes()
            )
        )

    def extremes(self, share: float) -> list[Floats]:
        """The least and most of each size that the cuts still allow within a share of the best relaxed cost."""
        best = min(self.relaxed.values())
        ends = (
            self.master.extreme(size, sign, best + share * abs(best))
            for size in range(len(self._costs))
            for sign in (1.0, -1.0)
        )
        return [design for design in ends if design is not None]

    def search(self, start: Floats, near_share: float) -> Floats:
        """The best design with commitments relaxed."""
        if not self.relaxed:
            self._try([start])
        for number in range(_MOST_ROUNDS):
            lowest, design = self.master.lowest()
            self.bound, best = max(self.bound, lowest), min(self.relaxed, key=self.relaxed.__getitem__)
            designs = self.extremes(near_share) if near_share and number < _RANGE_ROUNDS else []
            if relative_gap(self.relaxed[best], lowest) > self.solver.gap / 20 + ROUNDING:
                steadied = self.master.nearest(np.array(best), (lowest + self.relaxed[best]) / 2, whole=True)
                designs.append(design if steadied is None or number % 2 else steadied)
            if not designs or not self.deadline.left:
                break
            self._try(designs)
        return np.array(best)

    def dispatch(self, designs: Sequence[Floats], kept: Floats) -> None:
        """Schedule these designs in every scenario. Only the schedules of `kept` are held on to."""
        known = {key for key, runs in self.runs.items() if key != tuple(kept) or runs[0].schedule}
        if fresh := [design for design in _tour(designs, self._costs) if tuple(design) not in known]:
            task = partial(_dispatch, fresh, kept, 0.9 * self.solver.gap, self.deadline)
            found = self.context.spread_kept(
                "schedules, by scenario", task, self.programmes, np.array([*fresh, kept]).tobytes()
            )
            self._add_cuts([[cut for _, cut in pairs] for pairs in found])
            self.runs |= {tuple(design): [pairs[i][0] for pairs in found] for i, design in enumerate(fresh)}

    def best(self, allow_none: bool) -> Floats:
        """The cheapest design that was dispatched, after the single model has had its turn where it should."""

        def cheapest() -> Floats:
            return min(
                (np.array(key) for key in self.runs if allow_none or any(key)),
                key=lambda design: self.expected(design)[0],
            )

        short = relative_gap(self.expected(cheapest())[0], self.bound) > self.solver.gap + 10 * ROUNDING
        asked = self.solver.method == "single-model" and len(self.programmes) > 1
        if self.deadline.left and (asked or (short and is_small(self.programmes))):
            patience = self.deadline if asked else Deadline(min(self.deadline.left, PATIENCE_S))
            runs, bound = _whole(self.programmes, self.odds, self.solver.gap, patience)
            self.bound = max(self.bound, bound)
            if runs and np.dot(self.odds, [run.value for run in runs]) < self.expected(cheapest())[0]:
                self.runs[tuple(runs[0].design)] = runs
        self.dispatch([cheapest()], cheapest())
        return cheapest()
