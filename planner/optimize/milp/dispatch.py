"""The schedule of a fixed design, to a gap."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.economics.costs import Economics
from planner.operation.schedule import Schedule
from planner.optimize.candidates import Candidates, DesignLimits
from planner.optimize.milp.benders import ROUNDING, first_penalty
from planner.optimize.milp.breaches import describe_breaches
from planner.optimize.milp.limits import Deadline, Limits, relative_gap
from planner.optimize.milp.programme import Programme, build_programme
from planner.optimize.milp.recourse import Cut, Recourse
from planner.optimize.milp.review import modelled_cost, review
from planner.optimize.milp.scheduling import improve_by_windows, penalised_cost, rounded_up, settle_flows
from planner.optimize.milp.whole import highs_engine, solve_whole
from planner.optimize.problem import Sizing, split_ramping
from planner.scenarios.horizons import Horizon
from planner.system.system import System

SMALL = 1500
"""With no more whole-number columns than this, a gap that is left is closed by the single model."""
PATIENCE_S = 120
"""The time that the single model gets for that, if the study sets no limit."""


@dataclass(frozen=True, eq=False)
class Dispatched:
    x: Floats
    value: float
    """The yearly cost of design and operation, without penalties."""
    bound: float
    breach_mwh: float
    cut: Cut
    gap: float
    """With any breach at its penalty."""


def is_small(programmes: Sequence[Programme]) -> bool:
    return sum(int(programme.matrix.integer.sum()) for programme in programmes) <= SMALL


def dispatch_designs(
    recourse: Recourse, designs: Sequence[Floats], gap: float, deadline: Deadline
) -> Iterator[Dispatched]:
    """All relaxations are solved first, so that each solve starts from one like it."""
    programme = recourse.programme
    relaxed = [(cut, rounded_up(programme, x)) for cut, x in map(recourse.solve, designs)]
    for cut, rounded in relaxed:
        bound = cut.value + float(programme.matrix.cost[programme.design] @ cut.design) + programme.matrix.offset
        x = settle_flows(recourse, rounded)

        def falls_short(x: Floats, bound: float) -> bool:
            return relative_gap(penalised_cost(programme, x, recourse.penalty), bound) > gap + 10 * ROUNDING and bool(
                deadline.left
            )

        for offset in (False, True):
            if falls_short(x, bound) and (programme.commitments or programme.overlaps):
                x = settle_flows(recourse, improve_by_windows(programme, x, recourse.penalty, offset, deadline))
        if falls_short(x, bound) and is_small([programme]):
            fixed = programme.with_design(cut.design)
            patience = Deadline(min(deadline.left, PATIENCE_S))
            solved = solve_whole([fixed], [1.0], highs_engine([fixed], [1.0], [x]), gap, patience)
            if solved.value < penalised_cost(programme, x, recourse.penalty):
                x = solved.solutions[0]
            bound = max(bound, solved.bound) if solved.bound < math.inf else bound
        left = relative_gap(penalised_cost(programme, x, recourse.penalty), bound)
        yield Dispatched(x, programme.cost(x), min(bound, programme.cost(x)), programme.breach_mwh(x), cut, left)


def dispatch(programme: Programme, design: Floats, gap: float, deadline: Deadline) -> Dispatched:
    """Requirements that the design cannot meet are breached as little as they can be."""
    recourse = Recourse(programme, 10 * first_penalty(programme))
    return next(dispatch_designs(recourse, [programme.problem.with_switches(design)], gap, deadline))


class Optimised(NamedTuple):
    system: System
    """As the schedule has it."""
    schedule: Schedule
    gap: float
    curve_error: float
    """What the true fuel curve costs a year more than the model's tangents."""
    unmet: list[str]
    """The requirements, other than the load, that no schedule can keep."""


def optimal_schedule(system: System, horizon: Horizon, economics: Economics, limits: Limits) -> Optimised:
    """The schedule with the least running cost. Lives that depend on use are not optimised for."""
    system = split_ramping(system)
    programme = build_programme(Sizing(system, Candidates(), DesignLimits(), economics, horizon), np.zeros(0))[0]
    found = dispatch(programme, np.zeros(0), limits.gap, Deadline(limits.time_limit_s))
    _, schedule, accounts = review(programme, found.x)
    curve_error = accounts.total - modelled_cost(programme, found.x, accounts)
    unmet = describe_breaches(programme, found.x, but="load")
    return Optimised(system, schedule, found.gap, curve_error, unmet)
