"""The least-cost design of a sizing problem, with a bound, or the reason why there is none."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from pydantic import Field

from planner.core.arrays import Floats
from planner.optimize.milp.benders import ROUNDING, cutting_planes, first_penalty
from planner.optimize.milp.dispatch import PATIENCE_S, dispatch_designs, is_small
from planner.optimize.milp.highs import Program
from planner.optimize.milp.limits import Deadline, Limits, relative_gap
from planner.optimize.milp.master import Master
from planner.optimize.milp.programme import Programme, build_programme
from planner.optimize.milp.recourse import Recourse
from planner.optimize.milp.whole import Solved, highs_engine, model_file, pyomo_engine, solve_whole
from planner.optimize.problem import Sizing

_SAMPLE_STEPS = 720
Report = Callable[[float], None]


class Decomposition(Limits):
    """How a mixed-integer programme is solved."""

    method: Literal["decomposition", "single-model"] = "decomposition"
    """Cutting planes over the sizes, or the whole model at once. Both give a true gap."""


class SizingSolver(Decomposition):
    """The solver of a sizing study."""

    name: str = "highs"
    """Any other solver that Pyomo finds gets the single model."""
    options: dict[str, str] = Field(default_factory=dict)
    """Passed to that other solver as they are."""
    write_model: Literal["lp", "mps"] | None = None
    """Also write the single model in this format."""


@dataclass(frozen=True, eq=False)
class Design:
    programme: Programme
    x: Floats | None
    """None if time ran out first. If `bound` is infinite, the solution that breaches least."""
    bound: float
    files: dict[str, bytes] = field(default_factory=dict)
    is_relaxation_sound: bool = True

    @property
    def sizes(self) -> Floats:
        assert self.x is not None
        return self.programme.tidied(self.x)[self.programme.columns["size"]]

    @property
    def value(self) -> float:
        return math.inf if self.x is None or self.bound == math.inf else self.programme.cost(self.x)


def first_guess(problem: Sizing) -> tuple[Floats, float]:
    """Fractional sizes from a sample of days, and a yearly spending that the best design should stay below."""
    horizon, steps = problem.horizon, np.arange(len(problem.horizon))
    if len(horizon) > 2 * _SAMPLE_STEPS:
        pair = steps // max(round(48 / horizon.step_h), 1)
        picked = np.linspace(0, pair[-1], _SAMPLE_STEPS // 48 + 1)[1:] - pair[-1] * 24 / _SAMPLE_STEPS
        steps = steps[np.isin(pair, picked.round()) | (pair == pair[horizon.load_mw.argmax()])]
        sample = horizon.select(steps)
        scale = horizon.hours.sum() / sample.hours.sum()
        hours, paid_hours = sample.hours * scale, sample.paid_hours * scale
        horizon = replace(sample, hours=hours, paid_hours=paid_hours, period=len(steps), is_reduced=False)
    vast = 1e4 * max(float(horizon.load_mw.max()), 1.0)
    programme = build_programme(
        replace(problem, horizon=horizon), np.minimum([size.most for size in problem.sizes], vast)
    )[0]
    matrix, weights = programme.matrix, programme.breach_weights
    elastic = replace(
        matrix,
        cost=matrix.cost + 10 * first_penalty(programme) * weights,
        upper=np.where(weights > 0, np.inf, matrix.upper),
    )
    x = Program(elastic, relaxed=True).solve().x
    lump = max((size.yearly_cost for size in problem.sizes if size.whole), default=0.0) * problem.limits.min_count
    return x[programme.columns["size"]], 3 * (
        programme.cost(x) - matrix.offset - programme.least_running_cost
    ) + lump + 1


def most_sizes(problem: Sizing, spending: float) -> Floats:
    """No design that spends less has more. This gives every big-M, and is checked against the answer."""
    most = [min(size.most, spending / size.yearly_cost if size.yearly_cost else math.inf) for size in problem.sizes]
    if (battery := problem.candidates.battery) and battery.charging_period_h:
        ratio = (1 - battery.min_soc) / battery.charging_period_h
        most[-2:] = min(most[-2], most[-1] * ratio), min(most[-1], most[-2] / ratio)
    return np.array(
        [math.floor(limit) if size.whole else limit for size, limit in zip(problem.sizes, most, strict=True)], float
    )


def size_system(problem: Sizing, solver: SizingSolver, deadline: Deadline, report: Report) -> Design:
    guess, spending = first_guess(problem)
    for attempt in range(5):
        most = most_sizes(problem, spending)
        found = _solve(problem, most, np.minimum(guess, most), solver, deadline, report)
        ceiling = spending + found.programme.matrix.offset + found.programme.least_running_cost
        # A relaxation that breaches well inside its bounds would do so within any. Whole numbers may need more.
        cramped = found.x is not None and (found.is_relaxation_sound | (found.sizes >= most / 2))
        if found.bound == math.inf and np.any(cramped & (most < [size.most for size in problem.sizes])) and attempt < 3:
            spending *= 100
        elif ceiling < found.value < math.inf and deadline.left:
            spending += 1.01 * (found.value - ceiling)
        else:
            break
    return found if found.bound == math.inf else replace(found, bound=min(found.bound, ceiling))


def _solve(
    problem: Sizing, most: Floats, guess: Floats, solver: SizingSolver, deadline: Deadline, report: Report
) -> Design:
    programme, model, compiled = build_programme(problem, most)
    files = (
        {f"model.{solver.write_model}": model_file(programme, compiled, solver.write_model)}
        if solver.write_model
        else {}
    )
    if solver.method == "single-model" or solver.name != "highs":
        engine = (
            highs_engine([programme], [1.0])
            if solver.name == "highs"
            else pyomo_engine(solver.name, solver.options, programme, model, compiled)
        )
        solved = solve_whole([programme], [1.0], engine, solver.gap, deadline)
        if solved.bound < math.inf:
            return Design(programme, next(iter(solved.solutions), None), solved.bound, files)
        # It can say that nothing is feasible, but not which requirement fails.
        x, _, is_relaxation_sound = _decompose(programme, guess, 0.01, Deadline(), report)
        return Design(programme, x, math.inf, files, is_relaxation_sound)
    x, bound, is_relaxation_sound = _decompose(programme, guess, solver.gap, deadline, report)
    sound = programme.breach_mwh(x) <= programme.tolerable_breach
    solved = Solved([x] if sound else [], programme.cost(x) if sound else math.inf, bound)
    if not is_relaxation_sound and deadline.left:
        return Design(programme, x, math.inf, files, is_relaxation_sound=False)
    if (
        relative_gap(solved.value, bound) > solver.gap + 10 * ROUNDING
        and deadline.left
        and (not sound or is_small([programme]) or deadline.seconds)
    ):
        patience = deadline if deadline.seconds else Deadline(PATIENCE_S)
        whole = solve_whole(
            [programme], [1.0], highs_engine([programme], [1.0], solved.solutions), solver.gap, patience
        )
        if whole.bound == math.inf and not sound:
            return Design(programme, x, math.inf, files)
        solved = replace(
            min(solved, whole, key=lambda s: s.value),
            bound=max(bound, whole.bound) if whole.bound < math.inf else bound,
        )
    return Design(programme, next(iter(solved.solutions), None), min(solved.bound, solved.value), files)


def _decompose(
    programme: Programme, guess: Floats, gap: float, deadline: Deadline, report: Report
) -> tuple[Floats, float, bool]:
    recourse, start = (
        Recourse(programme, first_penalty(programme)),
        np.append(guess, np.zeros(len(programme.design) - len(guess))),
    )
    # Part of the gap is kept for rounding the commitments.
    sized = cutting_planes(
        Master([programme]), recourse, start, gap / 10 if programme.commitments else 0.99 * gap, deadline, report
    )
    is_sound = sized.breach_mwh <= programme.tolerable_breach
    allowed = max(gap - relative_gap(sized.value, sized.bound), 0.0) if is_sound else 1.0
    return next(dispatch_designs(recourse, [sized.design], allowed, deadline)).x, sized.bound, is_sound
