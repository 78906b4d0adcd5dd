"""From a relaxed dispatch to one with whole commitments, and no store that charges while it discharges."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from planner.core.arrays import Floats, Ints
from planner.optimize.milp.highs import Program
from planner.optimize.milp.limits import Deadline
from planner.optimize.milp.matrix import Matrix
from planner.optimize.milp.programme import Commitment, Programme
from planner.optimize.milp.recourse import Recourse

_WINDOW_STEPS = 48
_WINDOW_NODES = 50
_MOST_REBILLINGS = 8
_TRIFLES = {"charge_mw": 1e-4, "bought_mw": 1e-4, "discharge_mw": 2e-5, "dumped_mw": 5e-5}
"""Dumping is dearer than curtailing, and cheaper than losing the same energy in a store."""
_FULLNESS_TRIFLE = 2e-6
_LAST_UNIT_TRIFLE = 1e-5
"""Units that cost the same are loaded in merit order, which puts the cleaner first."""


def penalised_cost(programme: Programme, x: Floats, penalty: float) -> float:
    return programme.cost(x) + penalty * programme.breach_mwh(x)


def rounded_up(programme: Programme, x: Floats) -> Floats:
    """The relaxed solution with every commitment rounded up, and lengthened to keep its up and down times."""
    x, period = x.copy(), programme.problem.horizon.period
    for commitment in programme.commitments:
        running = np.minimum(np.ceil(x[commitment.sign_of_need] - 1e-6), programme.matrix.upper[commitment.running])
        if max(commitment.up_steps, commitment.down_steps) > 1:
            for stretch in running.reshape(-1, period):
                for level in range(int(stretch.max()), 0, -1):
                    _lengthen(stretch, level, commitment)
        x[commitment.running] = running
    return x


def _lengthen(running: Floats, level: int, commitment: Commitment) -> None:
    runs = np.flatnonzero(np.diff((running >= level).astype(int), prepend=0, append=0)).reshape(-1, 2)
    stopped = -math.inf
    for start, end in runs.tolist():
        if start - stopped < max(commitment.down_steps, 1):
            start, end = int(min(stopped, start)), int(max(stopped, end))
        elif start:
            end = max(end, start + commitment.up_steps)
        running[start:end], stopped = np.maximum(running[start:end], level), end


def trifles(programme: Programme) -> Floats:
    """By column: prices that settle ties."""
    problem, trifle = programme.problem, np.zeros(len(programme.step))
    weights = problem.horizon.hours / problem.horizon.hours.min()
    prices = _TRIFLES | {"usable_mwh": -_FULLNESS_TRIFLE * problem.prefers_full_stores}
    for name, at in programme.columns.items():
        if price := prices.get(name.rpartition(".")[2]):
            trifle[at] = price * weights[programme.step[at]]
    for place, row in enumerate(problem.unit_rows):
        share = place / len(problem.unit_rows)
        trifle[programme.columns[f"unit[{row}].above_least_mw"]] = share * _LAST_UNIT_TRIFLE * weights
    return trifle


def settle_flows(recourse: Recourse, x: Floats) -> Floats:
    """The best dispatch with the design and the commitments of `x`, and in the tiers that its bills reach.

    Trifling prices settle ties against pointless round trips. Only a store that still burns energy has its
    direction fixed, and only in the steps where it does.
    """
    programme = recourse.programme
    trifle = trifles(programme)
    fixed = np.concatenate([np.zeros(0, np.int64), *(commitment.running for commitment in programme.commitments)])
    values, design = np.round(x[fixed]), x[programme.design]
    found = x
    for attempt in range(10):
        found = _as_billed(recourse, design, (fixed, values), trifle, found if len(programme.overlapping(x)) else x)
        overlapping = programme.overlapping(found)
        if len(overlapping) == 0:
            break
        if attempt == 3:
            overlapping = np.setdiff1d(np.concatenate([o.charging for o in programme.overlaps]), fixed)
        fixed, values = np.append(fixed, overlapping), np.append(values, _directions(programme, x, found)[overlapping])
    for overlap in programme.overlaps:
        found[overlap.charging] = found[overlap.charge] > found[overlap.discharge]
    return found


def _as_billed(recourse: Recourse, design: Floats, fixed: tuple[Ints, Floats], trifle: Floats, x: Floats) -> Floats:
    """Solve with the tiers that a solution reaches, until the next reaches the same. The cost falls each time."""
    switches, settings = recourse.programme.switched_as_billed(x)
    for _ in range(_MOST_REBILLINGS):
        x = recourse.solve(design, (np.append(fixed[0], switches), np.append(fixed[1], settings)), trifle)[1]
        before, settings = settings, recourse.programme.switched_as_billed(x)[1]
        if np.array_equal(before, settings):
            break
    return x


def _directions(programme: Programme, known: Floats, found: Floats) -> Floats:
    """Whether each store charges: as in the known solution if that has no overlap, else by the net flow."""
    x = found if len(programme.overlapping(known)) else known
    directions = np.zeros(len(x))
    for overlap in programme.overlaps:
        directions[overlap.charging] = x[overlap.charge] > x[overlap.discharge]
    return directions


def improve_by_windows(programme: Programme, x: Floats, penalty: float, offset: bool, deadline: Deadline) -> Floats:
    """Solve a few steps at a time as a MILP, with all others held. The cost can only fall, and no breach comes in."""
    weights, x = programme.breach_weights, x.copy()
    most_breach = x if programme.is_sound(x) else np.inf
    matrix = replace(
        programme.matrix,
        cost=programme.matrix.cost + penalty * weights,
        upper=np.where(weights > 0, np.maximum(most_breach, 0), programme.matrix.upper),
    )
    by_column, activity = sparse.csc_array(matrix.rows), matrix.rows @ x
    window = np.where(programme.step >= 0, (programme.step + offset * _WINDOW_STEPS // 2) // _WINDOW_STEPS, -1)
    yearly = np.append(np.flatnonzero((programme.step < 0) & (weights > 0)), programme.of_bills)
    for number in range(window.max() + 1):
        if not deadline.left:
            break
        columns: Ints = np.concatenate([np.flatnonzero(window == number), yearly])
        block = by_column[:, columns]
        rows = np.unique(block.indices)
        block = sparse.csr_array(block)[rows]
        held = activity[rows] - block @ x[columns]
        lower, upper, whole = (getattr(matrix, name)[columns] for name in ("lower", "upper", "integer"))
        piece = Matrix(
            matrix.cost[columns],
            0.0,
            lower,
            upper,
            whole,
            block,
            matrix.row_lower[rows] - held,
            matrix.row_upper[rows] - held,
        )
        found = Program(piece, mip_max_nodes=_WINDOW_NODES).solve(1e-4, deadline.left, x[columns])
        if found.value < piece.cost @ x[columns]:
            x[columns], activity[rows] = found.x, held + block @ found.x
    return x
