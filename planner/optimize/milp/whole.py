"""The single model, handed whole to a solver. With several scenarios it is their extensive form."""

import math
import re
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from planner.core.arrays import Flags, Floats, Ints
from planner.core.errors import InputError
from planner.optimize.milp.apart import solve_apart
from planner.optimize.milp.benders import first_penalty
from planner.optimize.milp.highs import Program, Solution
from planner.optimize.milp.limits import Deadline, Stopped
from planner.optimize.milp.matrix import Compiled, Matrix
from planner.optimize.milp.programme import Programme, expected_offset
from planner.optimize.milp.recourse import Recourse
from planner.optimize.milp.scheduling import settle_flows

_LARGE_NONZEROS = 50_000
_SETTLING_S_PER_NONZERO = 5e-6
"""About twice what it takes to turn a solution into a schedule."""

Engine = Callable[[Flags, float, Deadline], Solution]
"""Solves the model with these columns whole, to a gap."""


@dataclass(frozen=True, eq=False)
class Solved:
    solutions: list[Floats]
    """The values of all columns, for each scenario. Empty if none was found."""
    value: float
    bound: float
    """Infinite if the model is proven infeasible."""


def _edges(programmes: Sequence[Programme]) -> Ints:
    """The first column of each in the extensive form, and then the number of all."""
    return np.cumsum([0, *(len(programme.step) for programme in programmes)])


def extensive_form(programmes: Sequence[Programme], probabilities: Sequence[float]) -> Matrix:
    """A copy of the model for each scenario, with rows that make their designs the same."""
    matrices, edges = [programme.matrix for programme in programmes], _edges(programmes)
    designs = np.array([programme.design + first for programme, first in zip(programmes, edges, strict=False)])
    picks = sparse.eye_array(edges[-1], format="csr")
    same = picks[designs[:-1].ravel()] - picks[designs[1:].ravel()]

    def joined(name: str, *more: Floats) -> Any:
        return np.concatenate([*(getattr(matrix, name) for matrix in matrices), *more])

    return Matrix(
        joined("cost") * np.repeat(probabilities, np.diff(edges)),
        expected_offset(programmes, probabilities),
        joined("lower"),
        joined("upper"),
        joined("integer"),
        sparse.vstack([sparse.block_diag([matrix.rows for matrix in matrices]), same], format="csr"),
        joined("row_lower", np.zeros(same.shape[0])),
        joined("row_upper", np.zeros(same.shape[0])),
    )


def solve_matrix(
    matrix: Matrix, gap: float, seconds: float, deadline: Deadline, start: Floats | None = None
) -> Solution:
    """For so many seconds at most, which are held strictly if the user has set a deadline."""
    if deadline.is_set and matrix.integer.any() and matrix.rows.nnz > _LARGE_NONZEROS and seconds:
        return solve_apart(matrix, gap, seconds, start)
    return Program(matrix).solve(gap, seconds, start)


def highs_engine(
    programmes: Sequence[Programme], probabilities: Sequence[float], start: Sequence[Floats] = ()
) -> Engine:
    matrix, first = extensive_form(programmes, probabilities), np.concatenate(start) if len(start) else None

    def solve(integer: Flags, gap: float, deadline: Deadline) -> Solution:
        return solve_matrix(replace(matrix, integer=integer), gap, deadline.left, deadline, first)

    return solve


def solve_whole(
    programmes: Sequence[Programme], probabilities: Sequence[float], engine: Engine, gap: float, deadline: Deadline
) -> Solved:
    """The binaries against overlap become whole only in the steps where a solution has misused a store."""
    integer, edges = np.concatenate([p.eager_integers for p in programmes]), _edges(programmes)
    solved = Solved([], math.inf, -math.inf)
    settling_s = _SETTLING_S_PER_NONZERO * sum(p.matrix.rows.nnz for p in programmes) * deadline.is_set
    improving = deadline.sparing(min(settling_s, deadline.left / 3))
    while improving.left:
        try:
            found = engine(integer, gap, improving)
            solved = replace(solved, bound=max(solved.bound, min(found.bound, solved.value)))
            if not found.found:
                break
            pieces = zip(programmes, np.split(found.x, edges[1:-1]), strict=True)
            raw = [np.where(p.eager_integers, np.round(x), x) for p, x in pieces]
            solutions = [_settled(p, x, deadline) for p, x in zip(programmes, raw, strict=True)]
        except Stopped:
            break
        value = sum(chance * p.cost(x) for chance, p, x in zip(probabilities, programmes, solutions, strict=True))
        if value < solved.value and all(p.is_sound(x) for p, x in zip(programmes, solutions, strict=True)):
            solved = Solved(solutions, value, solved.bound)
        misused = np.concatenate(
            [p.overlapping(x) + first for p, x, first in zip(programmes, raw, edges, strict=False)]
        )
        if integer[misused].all() or solved.value <= found.value + 1e-7 * abs(found.value):
            break
        integer[misused] = True
    return solved


def _settled(programme: Programme, x: Floats, deadline: Deadline) -> Floats:
    """`x` meets every requirement, so a breach is only a sign that its penalty is too low."""
    recourse = Recourse(programme, 100 * first_penalty(programme), deadline)
    settled = settle_flows(recourse, x)
    if not programme.is_sound(settled):
        recourse.penalty *= 1e4
        settled = settle_flows(recourse, x)
    return settled


def model_file(programme: Programme, compiled: Compiled, suffix: str) -> bytes:
    """The model in LP or MPS format."""
    names = [re.sub(r"\W+", "_", variable.name).strip("_") for variable in compiled.variables]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{suffix}")
        Program(programme.matrix).write(path, names)
        return path.read_bytes()


# The names that solvers give to the relative gap and the time limit.
_OPTION_NAMES = {
    "cbc": ("ratioGap", "seconds"),
    "cplex": ("mip_tolerances_mipgap", "timelimit"),
    "glpk": ("mipgap", "tmlim"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "highs": ("mip_rel_gap", "time_limit"),
    "scip": ("limits/gap", "limits/time"),
    "xpress": ("miprelstop", "maxtime"),
}


def named_solver(name: str) -> Any:
    import logging

    import pyomo.environ as environ

    logging.getLogger("pyomo").setLevel(logging.ERROR)
    if name not in environ.SolverFactory or not (solver := environ.SolverFactory(name)).available(exception_flag=False):
        raise InputError(f"Pyomo finds no solver '{name}' on this machine", "solver", "name")
    return solver


def pyomo_engine(name: str, options: dict[str, str], programme: Programme, model: Any, compiled: Compiled) -> Engine:
    from pyomo.core import Integers, Reals
    from pyomo.opt import TerminationCondition as Ended

    for variable, low, high in zip(
        compiled.variables, programme.matrix.lower.tolist(), programme.matrix.upper.tolist(), strict=True
    ):
        variable.bounds = low, high

    def solve(integer: Flags, gap: float, deadline: Deadline) -> Solution:
        for column in np.flatnonzero(programme.matrix.integer):
            compiled.variables[column].domain = Integers if integer[column] else Reals
        solver, nothing = named_solver(name), np.zeros(0)
        for gap_option, time_option in (names for family, names in _OPTION_NAMES.items() if family in name):
            solver.options[gap_option] = gap
            if deadline.left < math.inf:
                solver.options[time_option] = math.ceil(deadline.left)
        solver.options.update(options)
        results = solver.solve(model, load_solutions=False)
        if results.solver.termination_condition in (Ended.infeasible, Ended.infeasibleOrUnbounded):
            return Solution(math.inf, math.inf, nothing, nothing)
        bound = -math.inf if results.problem.lower_bound is None else float(results.problem.lower_bound)
        if len(results.solution) == 0:
            return Solution(math.inf, bound, nothing, nothing)
        model.solutions.load_from(results)
        x = np.array([variable.value or 0.0 for variable in compiled.variables])
        return Solution(programme.cost(x), min(bound, programme.cost(x)), x, nothing)

    return solve
