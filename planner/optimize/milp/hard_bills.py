"""Better solutions, and better bounds, under a tariff that is not convex or that the model can only bound.

With its binaries relaxed, such a bill lies far below the true one, and the single model of a year is too slow.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.core.arrays import Floats
from planner.economics.bills import bills, terms_of
from planner.economics.tariff_bounds import is_exact, missing_prices
from planner.operation.accounts import settle
from planner.optimize.design import joint_sizes
from planner.optimize.milp.benders import cutting_planes, first_penalty
from planner.optimize.milp.limits import Deadline, Stopped, relative_gap
from planner.optimize.milp.master import Master
from planner.optimize.milp.programme import Programme, build_programme
from planner.optimize.milp.recourse import Recourse
from planner.optimize.milp.scheduling import rounded_up, settle_flows

_MOST_ROUNDS = 5
_WORTH_A_ROUND = 1e-5
_LOCAL_GAP = 1e-4
_WELL_SHRUNK = 0.6
_STALLING_BOXES = 3
FAIR_GAP = 0.01
"""Under a tariff that is not convex, this will do once the bound rises only slowly."""

Box = tuple[Floats, Floats]
"""The least and the most of each size."""


def is_approximate(programme: Programme) -> bool:
    meter = programme.problem.horizon.meter
    return meter is not None and not is_exact(terms_of(meter))


def _true_cost(programme: Programme, x: Floats) -> float:
    if not programme.is_sound(x):
        return math.inf
    problem, x = programme.problem, programme.tidied(x)
    return settle(problem.system(x[programme.columns["size"]]), programme.schedule(x), problem.economics).total


def improved_nearby(programme: Programme, x: Floats, deadline: Deadline, resizes: bool) -> Floats:
    """Solve again at the prices that the true bills of a solution have at their margin, while that saves money."""
    best, least, added = x, _true_cost(programme, x), list[Floats]()
    with suppress(Stopped):
        for _ in range(_MOST_ROUNDS):
            if not deadline.left:
                break
            added.append(_missing_costs(programme, x))  # their mean is taken, or the solutions would swing
            matrix = replace(programme.matrix, cost=programme.matrix.cost + np.mean(added, axis=0))
            priced, x = replace(programme, matrix=matrix), x.copy()
            if resizes:
                x = _resized(priced, x, deadline)
            x = settle_flows(Recourse(priced, 10 * first_penalty(programme), deadline), x)
            cost = _true_cost(programme, x)
            has_gained = cost < least - _WORTH_A_ROUND * abs(cost)
            best, least = (x, cost) if cost < least else (best, least)
            if not has_gained and (len(added) > 2 or not added[-1].any()):
                break
    return best


def _missing_costs(programme: Programme, x: Floats) -> Floats:
    """By column."""
    horizon, costs = programme.problem.horizon, np.zeros(len(x))
    if (meter := horizon.meter) and is_approximate(programme):
        bought, sold = programme.columns["grid.bought_mw"], programme.columns["grid.sold_mw"]
        prices = missing_prices(terms_of(meter), bills(meter, x[bought] - x[sold])) * horizon.bill_weights[:, None]
        by_piece = prices[meter.pieces.bill, meter.energy_period] * meter.hours
        costs[bought] = np.bincount(meter.pieces.step, by_piece, len(horizon))
        costs[sold] = -costs[bought] * meter.tariff.is_net_metered
    return costs


def _resized(programme: Programme, x: Floats, deadline: Deadline) -> Floats:
    """The best design if each bill stayed at the price of the tier that it has reached."""
    lower, upper = programme.matrix.lower.copy(), programme.matrix.upper.copy()
    columns, settings = programme.switched_as_billed(x)
    lower[columns] = upper[columns] = settings
    held = replace(programme, matrix=replace(programme.matrix, lower=lower, upper=upper))
    recourse = Recourse(held, first_penalty(held), deadline)
    sized = cutting_planes(Master([held]), recourse, x[held.design], _LOCAL_GAP, deadline, lambda _: None)
    return rounded_up(held, recourse.solve(sized.design)[1])


def at_design(programme: Programme, design: Floats, deadline: Deadline) -> Floats:
    recourse = Recourse(programme, 10 * first_penalty(programme), deadline)
    return settle_flows(recourse, rounded_up(programme, recourse.solve(design)[1]))


class Narrowing:
    """Branch and bound over ranges of sizes, within which the bills can be bounded more closely."""

    def __init__(self, programme: Programme, x: Floats, gap: float, deadline: Deadline) -> None:
        self._root, self._gap, self._deadline = programme, gap, deadline
        self._costs = np.array([abs(size.yearly_cost) for size in programme.problem.sizes]) + 1e-9
        self.design, self.value = x[programme.design], programme.cost(x)
        """The best that was met."""

    def bound(self, known: float) -> float:
        sizes, numbers = self._root.columns["size"], itertools.count(1)
        boxes = [(known, 0, (self._root.matrix.lower[sizes], self._root.matrix.upper[sizes]))]
        closed, gaps = math.inf, list[float]()
        with suppress(Stopped):
            while boxes and self._deadline.left:
                gaps.append(relative_gap(self.value, boxes[0][0]))
                has_stalled = len(gaps) > _STALLING_BOXES and gaps[-1] > 0.9 * gaps[-1 - _STALLING_BOXES]
                if gaps[-1] <= self._gap or (has_stalled and gaps[-1] <= FAIR_GAP and not self._deadline.is_set):
                    break
                bound, parts = self._explored(boxes[0][2])
                closed = min(closed, self._level)
                bound = max(bound, heapq.heappop(boxes)[0])
                for part in parts:
                    heapq.heappush(boxes, (bound, next(numbers), part))
        return max(min(closed, boxes[0][0] if boxes else math.inf), known)

    @property
    def _level(self) -> float:
        """What costs more than this is not worth finding."""
        return self.value - 0.99 * self._gap * abs(self.value)

    def _explored(self, box: Box) -> tuple[float, list[Box]]:
        """A bound, and the parts of the box in which a design may cost less than the level."""
        programme = build_programme(self._root.problem, box[1], self._deadline, box[0])[0]
        master, recourse = Master([programme]), Recourse(programme, first_penalty(programme), self._deadline)
        if master.lowest()[0] == math.inf:
            return math.inf, []
        start = np.clip(self.design, programme.matrix.lower[programme.design], programme.matrix.upper[programme.design])
        sized = cutting_planes(master, recourse, start, self._gap / 2, self._deadline, lambda _: None)
        if sized.bound < self._level:
            x = settle_flows(recourse, recourse.solve(sized.design)[1])
            if programme.is_sound(x) and programme.cost(x) < self.value:
                self.design, self.value = sized.design, programme.cost(x)
        smaller = self._shrunk(master, recourse) if sized.bound < self._level else None
        if smaller is None:
            return sized.bound, []
        widths = [float(self._costs @ (most - least)) for least, most in (box, smaller)]
        return sized.bound, [smaller] if widths[1] < _WELL_SHRUNK * widths[0] else list(self._halves(smaller))

    def _shrunk(self, master: Master, recourse: Recourse) -> Box | None:
        """To where the cuts lie below the level. Each extreme is tried once, for a cut that moves it in."""
        box = np.zeros((2, len(self._costs)))
        for is_last, place, end in itertools.product((False, True), range(len(self._costs)), (0, 1)):
            if (extreme := master.extreme(place, 1 - 2 * end, self._level)) is None:
                return None
            box[end, place] = extreme[place]
            if not is_last:
                master.add(recourse.solve(extreme)[0])
        return self._tied(box[0], np.maximum(*box))

    def _halves(self, box: Box) -> Iterator[Box]:
        problem, (least, most) = self._root.problem, box
        costs = np.abs([size.yearly_cost for size in joint_sizes(problem.candidates, problem.sizes)])
        place = int(((costs + 1e-9) * (most - least)).argmax())
        middle, is_at = (least[place] + most[place]) / 2, np.arange(len(least)) == place
        ends = (math.floor(middle), math.floor(middle) + 1) if problem.sizes[place].whole else (middle, middle)
        yield self._tied(least, np.where(is_at, ends[0], most))
        yield self._tied(np.where(is_at, min(ends[1], most[place]), least), most)

    def _tied(self, least: Floats, most: Floats) -> Box:
        least, most = least.copy(), most.copy()
        if (battery := self._root.problem.candidates.battery) and battery.charging_period_h:
            least[-2], most[-2] = least[-1] * battery.mw_per_mwh, most[-1] * battery.mw_per_mwh
        return least, most
