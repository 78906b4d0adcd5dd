"""A Pyomo model as arrays, which HiGHS can solve again and again and workers can be sent."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from planner.core.arrays import Flags, Floats, Ints
from planner.optimize.milp.limits import NO_DEADLINE, Deadline
from planner.optimize.milp.modelling import LinearExpression, generate_standard_repn, pyo


@dataclass(frozen=True, eq=False)
class Matrix:
    """Minimise `cost · x + offset` with `row_lower ≤ rows · x ≤ row_upper`."""

    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: Flags
    rows: Any
    """Sparse, by row."""
    row_lower: Floats
    row_upper: Floats


@dataclass(frozen=True, eq=False)
class Compiled:
    matrix: Matrix
    variables: list[Any]
    _columns: dict[int, int]
    _rows: dict[int, slice]

    def columns(self, variable: Any) -> Ints:
        """Where the members of a Pyomo variable are, in their own order."""
        return np.array([self._columns[id(member)] for member in variable.values()], np.int64)

    def rows(self, constraint: Any) -> Ints:
        span = self._rows[id(constraint)]
        return np.arange(span.start, span.stop)


def _terms(expression: Any) -> tuple[float, Sequence[Any], Sequence[float]]:
    """The constant, variables and coefficients. A variable may come more than once."""
    if type(expression) is LinearExpression:
        return expression.constant, expression.linear_vars, expression.linear_coefs
    linear = generate_standard_repn(expression, quadratic=False)
    assert linear.is_linear()
    return linear.constant, linear.linear_vars, linear.linear_coefs


def compile_model(model: Any, deadline: Deadline = NO_DEADLINE) -> Compiled:
    """Unlike Pyomo's own compiler, this keeps unused variables and the rows of each constraint together."""
    variables = [member for variable in model.component_objects(pyo.Var) for member in variable.values()]
    place = {id(member): index for index, member in enumerate(variables)}
    starts, columns, values, limits, spans = [0], list[int](), list[float](), list[tuple[float, float]](), {}
    for constraint in model.component_objects(pyo.Constraint, active=True):
        deadline.check()
        first = len(limits)
        for row in constraint.values():
            low, body, high = row.to_bounded_expression(evaluate_bounds=True)
            constant, members, factors = _terms(body)
            columns += [place[id(member)] for member in members]
            values += factors
            starts.append(len(columns))
            limits.append((-np.inf if low is None else low - constant, np.inf if high is None else high - constant))
        spans[id(constraint)] = slice(first, len(limits))
    offset, members, factors = _terms(next(model.component_data_objects(pyo.Objective, active=True)).expr)
    cost = np.zeros(len(variables))
    np.add.at(cost, [place[id(member)] for member in members], factors)
    bounds = np.array([(member.value,) * 2 if member.fixed else member.bounds for member in variables], float)
    matrix = Matrix(
        cost,
        float(offset),
        np.nan_to_num(bounds[:, 0], nan=-np.inf, neginf=-np.inf),
        np.nan_to_num(bounds[:, 1], nan=np.inf, posinf=np.inf),
        np.array([not member.is_continuous() for member in variables]),
        sparse.csr_array((np.array(values, float), np.array(columns, np.int32), starts), (len(limits), len(variables))),
        *np.array(limits, float).reshape(-1, 2).T,
    )
    matrix.rows.sum_duplicates()
    matrix.rows.eliminate_zeros()
    return Compiled(matrix, variables, place, spans)
