"""No solution is reported before code that is independent of the model has checked it and added up its cost."""

import math

from planner.core.arrays import Floats
from planner.economics.costs import yearly_cost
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


def review(programme: Programme, x: Floats) -> tuple[System, Schedule, Accounts]:
    problem, x = programme.problem, programme.tidied(x)
    system, schedule = problem.system(x[programme.columns["size"]]), programme.schedule(x)
    breached = {breach.kind for breach, columns in programme.breaches.items() if x[columns].any()}
    verify(system, schedule, with_reserve="reserve" not in breached, end="free" if "storage_end" in breached else None)
    accounts = settle(system, schedule, problem.economics)
    modelled = modelled_cost(programme, x, accounts)
    # The accounts use the true fuel curve, which lies at most this far above the model's tangents.
    paid_h = zip(system.units, schedule.running @ problem.horizon.paid_hours, strict=True)
    curved = sum(u.fuel_per_l * u.squared_l_per_mw_h * u.capacity_mw * hours for u, hours in paid_h)
    curved /= (2 * FUEL_SEGMENTS) ** 2
    if not math.isclose(accounts.total, modelled + curved / 2, rel_tol=1e-6, abs_tol=curved / 2 + 1e-3):
        raise BrokenSchedule(f"the model's cost is {modelled}, but the schedule's is {accounts.total}")
    return system, schedule, accounts
