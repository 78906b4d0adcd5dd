"""The single model, handed whole to a solver. With several scenarios it is their extensive form."""

import math
import re
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from planner.core.arrays import Flags, Floats, Ints
from planner.core.errors import InputError
from planner.optimize.milp.benders import first_penalty
from planner.optimize.milp.highs import Program, Solution
from planner.optimize.milp.limits import Deadline
from planner.optimize.milp.matrix import Compiled, Matrix
from planner.optimize.milp.programme import Programme, expected_offset
from planner.optimize.milp.recourse import Recourse
from planner.optimize.milp.scheduling import settle_flows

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


def _extensive_form(programmes: Sequence[Programme], probabilities: Sequence[float]) -> Matrix:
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


def highs_engine(
    programmes: Sequence[Programme], probabilities: Sequence[float], start: Sequence[Floats] = ()
) -> Engine:
    program = Program(_extensive_form(programmes, probabilities), relaxed=True)

    def solve(integer: Flags, gap: float, deadline: Deadline) -> Solution:
        program.require_whole(integer)
        return program.solve(gap, deadline.left, np.concatenate(start) if len(start) else None)

    return solve


def solve_whole(
    programmes: Sequence[Programme], probabilities: Sequence[float], engine: Engine, gap: float, deadline: Deadline
) -> Solved:
    """The binaries against overlap become whole only in the steps where a solution has misused a store."""
    integer, edges = np.concatenate([p.eager_integers for p in programmes]), _edges(programmes)
    solved = Solved([], math.inf, -math.inf)
    while True:
        found = engine(integer, gap, deadline)
        if not found.found:
            return Solved(solved.solutions, solved.value, max(solved.bound, found.bound))
        raw = [
            np.where(p.eager_integers, np.round(x), x)
            for p, x in zip(programmes, np.split(found.x, edges[1:-1]), strict=True)
        ]
        solutions = [settle_flows(Recourse(p, 100 * first_penalty(p)), x) for p, x in zip(programmes, raw, strict=True)]
        value = sum(chance * p.cost(x) for chance, p, x in zip(probabilities, programmes, solutions, strict=True))
        sound = all(p.breach_mwh(x) <= p.tolerable_breach for p, x in zip(programmes, solutions, strict=True))
        best = (solutions, value) if sound and value < solved.value else (solved.solutions, solved.value)
        solved = Solved(*best, max(solved.bound, found.bound))
        misused = np.concatenate(
            [p.overlapping(x) + first for p, x, first in zip(programmes, raw, edges, strict=False)]
        )
        if integer[misused].all() or solved.value <= found.value + 1e-7 * abs(found.value) or not deadline.left:
            return solved
        integer[misused] = True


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
            if deadline.seconds is not None:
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
