"""A search of the designs on one sample, for each number of diesel sets in turn.

Costing is quick and simulation is slow, so a design is simulated only if it could displace another.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.core.seeds import generator
from planner.optimize.reliable.space import Costed, Point, Space
from planner.optimize.targets import excess

_MEMBERS_PER_SIZE = 5
_GENERATIONS = 60
_REFINING_GENERATIONS = 12
_SETTLED = 5e-4
_VAST = 50
_LUMPY = 0.05
"""A turbine that takes this share of the cost is too large a step for the evolution to try giving it up."""

Task = tuple[Point, bool]
"""A design, and whether a rough look will do."""


class Rank(NamedTuple):
    """Lower is better, in this order (Deb 2000)."""

    breach: float
    excess: float
    cost: float

    @property
    def passes(self) -> bool:
        return not (self.breach or self.excess)


class Search:
    def __init__(
        self,
        space: Space,
        risk_of: Callable[[Task], dict[str, float]],
        limits: dict[str, float],
        seed: int,
        context: Context,
    ) -> None:
        self.space, self.limits = space, limits
        self._risk_of, self._seed, self._context = risk_of, seed, context
        self._checkpoint = context.checkpoint("designs")
        self._remembered: dict[Task, dict[str, float]] = self._checkpoint.restore() or {}
        self.risks: dict[Point, dict[str, float]] = {}
        self._is_rough: dict[Point, bool] = {}
        self._to_beat = math.inf
        self._costs: dict[Point, Costed] = {}

    def floor(self, point: Point) -> Rank:
        """Its rank if it were without risk."""
        if point not in self._costs:
            self._costs[point] = self.space.cost(point)
        return Rank(self._costs[point].breach, 0.0, self._costs[point].cost)

    def rank(self, point: Point) -> Rank:
        if point not in self.risks:
            self._simulate([point])
        risk, floor = self.risks[point], self.floor(point)
        lost = risk["paid_eens"] * self.space.lost_load_per_mwh
        return Rank(
            floor.breach, sum(excess(risk[name], most) for name, most in self.limits.items()), floor.cost + lost
        )

    def _simulate(self, points: Iterable[Point]) -> None:
        """A design that is dearer than the best so far only guides the search, and gets a rough look."""
        self._assess([(p, self.floor(p).cost > self._to_beat) for p in dict.fromkeys(points) if p not in self.risks])

    def _assess(self, tasks: list[Task]) -> None:
        if unknown := [task for task in tasks if task not in self._remembered]:
            found = self._context.map(self._risk_of, unknown) if len(unknown) > 1 else [self._risk_of(unknown[0])]
            self._remembered |= dict(zip(unknown, found, strict=True))
            self._checkpoint.save_now_and_then(self._remembered)
        for point, is_rough in tasks:
            self.risks[point], self._is_rough[point] = self._remembered[point, is_rough], is_rough
            if not is_rough and (rank := self.rank(point)).passes:
                self._to_beat = min(self._to_beat, rank.cost)

    @property
    def best(self) -> Point:
        while self._is_rough[point := min(self.risks, key=self.rank)]:
            self._assess([(point, False)])
        return point

    def explore(self, start: Point) -> Point:
        """From the fewest sets with which the start would pass, downwards while that pays."""
        space, place = self.space, self.space.diesel
        if place is None:
            self._best_with(start)
            return self.best
        most = int(min(space.most[place], start[place] + 3 * space.usual[place] + 20))
        sets = next((n for n in range(int(start[place]), most) if not self.rank(self._with(start, n)).excess), most)
        misses = 0
        for number in range(min(sets + 1, most), -1, -1):
            found = self._best_with(self._with(start, number))
            is_best = self.rank(found).passes and self.rank(found) <= self.rank(self.best)
            misses = 0 if is_best else misses + (number <= sets)
            if misses == 2:
                break
        return self.best

    def refine(self) -> Point:
        """After a change of the limits, go on from the best designs so far."""
        best = self.best
        self._to_beat = self.rank(best).cost if self.rank(best).passes else math.inf
        alike = sorted((p for p in self.risks if self._sets(p) == self._sets(best)), key=self.rank)
        members = alike[: self._size // 2] + self._scatter(best, 0.1, "refine", len(self.risks))
        self._evolve(members[: self._size], self.rank, _REFINING_GENERATIONS)
        return self.best

    @property
    def _size(self) -> int:
        return _MEMBERS_PER_SIZE * max(len(self.space.most) - 1, 2)

    def _sets(self, point: Point) -> float:
        return 0 if self.space.diesel is None else point[self.space.diesel]

    def _with(self, point: Point | Floats, sets: float) -> Point:
        values = np.array(point)
        if self.space.diesel is not None:
            values[self.space.diesel] = sets
        return self.space.snap(values)

    def _scatter(self, centre: Point, spread: float, *key: str | int) -> list[Point]:
        rng, middle = generator(self._seed, "designs", *key), np.array(centre)
        reach = spread * np.minimum(np.maximum(middle, self.space.usual / 2), self.space.most)
        values = np.abs(middle + reach * rng.normal(size=(self._size, len(middle))))
        return [self._with(row, self._sets(centre)) for row in values]

    def _best_with(self, start: Point) -> Point:
        """The best design with as many sets as the start has."""
        found, problem = self._search_from(start), self.space.problem
        for place, turbine in enumerate(problem.sizes[: len(problem.candidates.turbines)]):
            while found[place] and self.rank(found).passes and turbine.yearly_cost > _LUMPY * self.rank(found).cost:
                with self._limited(place, found[place] - 1):
                    fewer = self._search_from(self.space.snap(np.array(found)))
                if self.rank(fewer) >= self.rank(found):
                    break
                found = fewer
        return found

    @contextmanager
    def _limited(self, place: int, most: float) -> Iterator[None]:
        whole = self.space
        self.space = replace(whole, most=np.where(np.arange(len(whole.most)) == place, most, whole.most))
        try:
            yield
        finally:
            self.space = whole

    def _safest(self, start: Point) -> Point:
        """The largest design, or one with less storage if only that meets the target.

        A store with more power empties sooner, and a larger one leaks more.
        """
        space, sets = self.space, self._sets(start)
        designs = [self._with(_VAST * np.maximum(space.usual, start), sets)]
        if space.problem.candidates.battery:
            *others, power_mw, energy_mwh, reserve = designs[0]
            powers = min(power_mw, space.usual[-3]) * np.array([1, 0.6, 0.35, 0.2])
            energies = [energy_mwh, min(energy_mwh, space.usual[-2]) * 0.4]
            designs += [self._with(np.array([*others, *store, reserve]), sets) for store in product(powers, energies)]
        return next((design for design in designs if not self.rank(design).excess), designs[0])

    def _search_from(self, start: Point) -> Point:
        space, sets, largest = self.space, self._sets(start), self._safest(start)
        if self.rank(largest).excess:
            return largest
        # Unless unserved load is forbidden or priced, this drifts towards serving little. It is a bound all the same.
        cheapest = self._evolve([start, *self._scatter(start, 0.7, "cost")[1:]], self.floor, _GENERATIONS)
        if self.rank(self.best).passes and self.floor(cheapest) >= self.rank(self.best):
            return start
        if self.rank(cheapest) == self.floor(cheapest):
            return cheapest
        larger = [self._with(factor * np.maximum(space.usual / 2, start), sets) for factor in (1, 2, 5)]
        members = [start, cheapest, self._with(self.best, sets), *larger, *self._scatter(start, 0.7, "risk")]
        if not any(self.rank(point).passes for point in members[:6]):
            members.insert(0, largest)
        return self._evolve(members[: self._size], self.rank, _GENERATIONS)

    def _evolve(self, members: list[Point], rank: Callable[[Point], Rank], generations: int) -> Point:
        """Differential evolution, current to one of the best (Zhang and Sanderson 2009)."""
        is_simulated, sets, count = rank == self.rank, self._sets(members[0]), len(members)
        rng, rival = generator(self._seed, "evolution", len(self.risks)), self.rank(self.best)
        self._simulate(members if is_simulated else ())
        for generation in range(generations):
            members.sort(key=rank)
            first, last = rank(members[0]), rank(members[-1])
            spread = last.cost - first.cost if last.passes else math.inf
            is_hopeless = is_simulated and rival.passes and first.cost - rival.cost > 3 * spread
            if members[0] == members[-1] or spread <= _SETTLED * abs(first.cost) or is_hopeless:
                break
            own = np.array(members)
            leaders, (one, other) = (
                own[rng.integers(max(count // 4, 1), size=count)],
                own[rng.integers(count, size=(2, count))],
            )
            moved = own + rng.uniform(0.5, 1.0, (count, 1)) * (leaders - own + one - other)
            trials = [self._with(row, sets) for row in np.where(rng.random(own.shape) < 0.9, moved, own)]
            hopeful = [i for i in range(count) if self.floor(trials[i]) < rank(members[i])]
            self._simulate([trials[i] for i in hopeful] if is_simulated else ())
            for i in hopeful:
                members[i] = min(members[i], trials[i], key=rank)
            label = "generations" if self.space.diesel is None else f"generations with {sets:.0f} sets"
            self._context.progress(label, generation + 1, generations)
        return min(members, key=rank)
