"""No solution is reported before code that is independent of the model has checked it and added up its cost."""

import math

import numpy as np

from planner.core.arrays import Floats
from planner.economics.bills import terms_of
from planner.economics.costs import yearly_cost
from planner.economics.tariff_bounds import is_exact
from planner.operation.accounts import Accounts, settle
from planner.operation.checker import BrokenSchedule, verify
from planner.operation.schedule import Schedule
from planner.optimize.milp.blocks import FUEL_SEGMENTS
from planner.optimize.milp.programme import Programme
from planner.system.system import System


def modelled_cost(programme: Programme, x: Floats, accounts: Accounts) -> float:
    """The model's cost, and the wear that it leaves out: lives that use cuts short."""
    problem, wear = programme.problem, 0.0
    for _, item in problem.existing.components():
        if asset := accounts.assets.get(item.name):
            lives = (asset, asset._replace(life_years=item.life_years))
            worn, aged = (yearly_cost(one, problem.economics, problem.horizon.years).total for one in lives)
            wear += worn - aged
    return programme.cost(x) + wear


def curve_error(programme: Programme, x: Floats) -> float:
    """What the true fuel curves cost a year more than the model's tangents."""
    problem, schedule, error = programme.problem, programme.schedule(x), 0.0
    for row, unit in enumerate(problem.system(x[programme.columns["size"]]).units):
        if (at := programme.columns.get(f"unit[{row}].squared_mw")) is not None:
            squared_mw = schedule.unit_mw[row] ** 2 / np.maximum(schedule.running[row] * unit.capacity_mw, 1e-12)
            error += float(programme.matrix.cost[at] @ (squared_mw - x[at]))
    return error


def tariff_error(programme: Programme, x: Floats, accounts: Accounts) -> float:
    """What the true bills cost a year more than the model's."""
    if not programme.problem.horizon.meter:
        return 0.0
    x = programme.tidied(x)
    error = accounts.total - modelled_cost(programme, x, accounts) - curve_error(programme, x)
    return error if error > 1e-7 * abs(accounts.total) else 0.0


def review(programme: Programme, x: Floats) -> tuple[System, Schedule, Accounts]:
    problem, x = programme.problem, programme.tidied(x)
    system, schedule = problem.system(x[programme.columns["size"]]), programme.schedule(x)
    breached = {breach.kind for breach, columns in programme.breaches.items() if x[columns].any()}
    verify(system, schedule, with_reserve="reserve" not in breached, end="free" if "storage_end" in breached else None)
    accounts = settle(system, schedule, problem.economics)
    modelled = modelled_cost(programme, x, accounts)
    # The accounts use the true fuel curve, which lies at most this far above the model's tangents.
    paid_h = zip(system.units, schedule.running @ problem.horizon.fuel_hours, strict=True)
    curved = sum(u.fuel_per_l * u.squared_l_per_mw_h * u.capacity_mw * hours for u, hours in paid_h)
    curved /= (2 * FUEL_SEGMENTS) ** 2
    if problem.horizon.meter and not is_exact(terms_of(problem.horizon.meter)):
        modelled = max(modelled, accounts.total - curved / 2)
    if not math.isclose(accounts.total, modelled + curved / 2, rel_tol=1e-6, abs_tol=curved / 2 + 1e-3):
        raise BrokenSchedule(f"the model's cost is {modelled}, but the schedule's is {accounts.total}")
    return system, schedule, accounts
