"""A compass search over the sizes.

Each design is run at its least cost, and its battery then gets the least backup energy with which it survives.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.optimize.design import joint_sizes
from planner.optimize.milp.benders import first_penalty
from planner.optimize.milp.limits import Deadline, OutOfTime
from planner.optimize.milp.programme import build_programme
from planner.optimize.milp.recourse import Recourse
from planner.optimize.milp.scheduling import trifles
from planner.optimize.problem import Sizing
from planner.optimize.resilient.backup import Scheduled
from planner.reliability.survival.options import Resilience

_COARSE, _FINE = (0.3, 0.1), (0.1, 0.03, 0.01, 0.003)
"""Moves, as shares of a size or of the critical peak."""
_MOST_LEVELS = 8
_SPARE_SETS = 3
_STARTS_FOLLOWED = 3
_ROOM = 10
"""No size goes beyond so many times the peak load, or the least-cost size."""


class Trial(NamedTuple):
    """The least is the best."""

    lacking: float
    cost: float
    sizes: tuple[float, ...]
    backup_mwh: float


class Search:
    def __init__(self, problem: Sizing, cheapest: Floats, target: Resilience, seed: int, deadline: Deadline) -> None:
        """`cheapest` has the sizes that ignore outages."""
        self._problem, self._cheapest, self._target, self._seed = problem, cheapest, target, seed
        self._deadline, self._sizes = deadline, joint_sizes(problem.candidates, problem.sizes)
        self._whole = np.array([size.whole for size in problem.sizes])
        peak_mw = float(problem.horizon.load_mw.max()) or 1.0
        self._peaks = np.array([peak_mw / mw for mw in self._mw_of_one()])
        """By size: as much as gives the peak load."""
        room = np.maximum(_ROOM * self._peaks, _ROOM * cheapest) + 2 * _SPARE_SETS * self._whole
        self._most = np.minimum(np.where(self._whole, np.ceil(room), room), [size.most for size in self._sizes])
        self._most = np.maximum(self._snapped(self._most), cheapest)
        self._programme = build_programme(problem, self._most, deadline)[0]
        self._recourse = Recourse(self._programme, 10 * first_penalty(self._programme), deadline)
        self._trifles = trifles(self._programme)
        self.trials: dict[tuple[float, ...], Trial] = {}

    def _mw_of_one(self) -> Iterator[float]:
        """By size. A MWh counts as the power that it gives for four hours."""
        candidates = self._problem.candidates
        each = {one.name: one.capacity_mw for one in (*candidates.turbines, candidates.diesel) if one}
        for size in self._problem.sizes:
            yield each[size.component] if size.whole else 0.25 if size.key == "max_mwh" else 1.0

    def _snapped(self, sizes: Floats) -> Floats:
        sizes = np.clip(np.where(self._whole, np.round(sizes), sizes), 0, self._most)
        if (battery := self._problem.candidates.battery) and battery.charging_period_h:
            sizes[-2] = sizes[-1] * battery.mw_per_mwh
        return np.asarray(sizes)

    def best(self, context: Context) -> Trial:
        """The nearest, if none survives."""
        with suppress(OutOfTime):
            starts = sorted(min(map(self._try, level)) for level in self._starts())
            if starts[0].lacking:
                starts.insert(0, self._try(self._most))
            for done, start in enumerate(starts[:_STARTS_FOLLOWED]):
                context.progress("designs for the outage", done, _STARTS_FOLLOWED + 1)
                if not start.lacking or min(self.trials.values()).lacking:
                    self._descend(start, _COARSE)
            self._descend(min(self.trials.values()), _FINE)
        if not self.trials:
            raise OutOfTime
        return min(self.trials.values())

    def _starts(self) -> Iterator[list[Floats]]:
        """For several amounts of diesel: the cheapest design, and the same with a battery for more of the peak."""
        problem, critical = self._problem, self._target.critical_share * self._peaks
        levels = [self._cheapest]
        if diesel := problem.candidates.diesel:
            place = problem.place_of(diesel.name)
            top = min(critical[place] + _SPARE_SETS * self._whole[place], self._most[place])
            amounts = np.linspace(min(self._cheapest[place], top), top, _MOST_LEVELS if self._whole[place] else 3)
            levels += [np.maximum(self._cheapest, amount * np.eye(len(critical))[place]) for amount in amounts]
        converts = np.array([size.component == "converter" for size in problem.sizes], float)
        if problem.candidates.battery:
            converts[-2] = 1 / (problem.horizon.bus.efficiency if problem.horizon.bus else 1)
        for level in np.unique([self._snapped(level) for level in levels], axis=0):
            yield [np.maximum(level, share * converts * critical) for share in (0, 0.5, 1)]

    def _descend(self, best: Trial, reaches: tuple[float, ...]) -> None:
        for reach in reaches:
            before = None
            while best != before:
                before = best
                for place in range(len(best.sizes)):
                    best = self._along(best, place, reach) or self._along(best, place, -reach) or best

    def _along(self, start: Trial, place: int, reach: float) -> Trial | None:
        """As far as one size gets better, in growing moves. None if the first is no better."""
        move = reach * max(start.sizes[place], self._target.critical_share * self._peaks[place])
        move, best = math.copysign(math.ceil(abs(move)), move) if self._whole[place] else move, start
        while True:
            trial = self._try(np.add(best.sizes, move * np.eye(len(best.sizes))[place]), best)
            is_cheaper = trial.lacking <= best.lacking and trial.cost < best.cost - 1e-6 * abs(best.cost)
            if not (is_cheaper or trial.lacking < best.lacking - 1e-6 or trial.lacking == 0 < best.lacking):
                return None if best is start else best
            best, move = trial, 2 * move

    def _try(self, sizes: Floats, rival: Trial | None = None) -> Trial:
        """One that cannot beat its rival is not followed to the end."""
        key = tuple(self._snapped(sizes).tolist())
        if key in self.trials:
            return self.trials[key]
        if self.trials and not self._deadline.left:
            raise OutOfTime
        design, cost, breach = self._scheduled(np.array(key))
        if breach:
            return self.trials.setdefault(key, Trial(2 + breach, cost, key, 0.0))
        per_mwh = max(self._sizes[-1].yearly_cost, 1e-12)
        worth_mwh = (rival.cost - cost) / per_mwh if rival and not rival.lacking else math.inf
        if worth_mwh <= 0:
            return Trial(math.inf, cost, key, 0.0)
        backup_mwh, lacking = design.least_backup_mwh(self._target, self._seed, worth_mwh)
        trial = Trial(lacking, cost + backup_mwh * per_mwh, key, backup_mwh)
        return trial if lacking and worth_mwh < math.inf else self.trials.setdefault(key, trial)

    def _scheduled(self, sizes: Floats) -> tuple[Scheduled, float, float]:
        """With its cost, and how far it breaks the other requirements. Commitments are relaxed."""
        programme, design = self._programme, self._problem.with_switches(sizes)
        x = self._recourse.solve(design, extra_cost=self._trifles)[1]
        cost = programme.cost(x)
        if programme.switches:
            x = self._recourse.solve(design, programme.switched_as_billed(x), self._trifles)[1]
            cost = programme.cost(x)
        breach = 0.0 if programme.is_sound(x) else programme.breach_mwh(x) / self._problem.horizon.demand_mwh
        activity, matrix = programme.matrix.rows @ x, programme.matrix
        is_outside = (activity < matrix.row_lower - 1e-6) | (activity > matrix.row_upper + 1e-6)
        breach += float(is_outside[programme.design_rows].sum())
        return Scheduled(self._problem, sizes, programme.schedule(x)), cost, breach

    def design(self, trial: Trial) -> Scheduled:
        return self._scheduled(np.array(trial.sizes))[0].with_backup(trial.backup_mwh)
