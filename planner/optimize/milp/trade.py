"""Limits on trade with the grid that the best schedule of any design in a range of sizes keeps.

The narrower they are, the nearer a bill with its binaries relaxed lies to the true one.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.operation.pooling import pooled_store
from planner.operation.rule_inputs import wind_and_pv_mw
from planner.operation.rules import follow_rule
from planner.optimize.problem import Sizing
from planner.system.operation import Operation
from planner.system.system import System


class Trade(NamedTuple):
    """The arrays are by step."""

    most_bought_mw: Floats
    most_sold_mw: Floats
    lacking_mw: Floats
    """What is bought or shed at the least."""
    frugal_mw: Floats
    """The same over any run of steps, but for `stored_mwh`, with which stores may begin it."""
    stored_mwh: float = 0.0


def trade_within(problem: Sizing, least: Floats, most: Floats) -> Trade:
    grid, horizon = problem.existing.grid, problem.horizon
    assert grid
    none = np.zeros(len(horizon))
    trade = Trade(grid.import_mw + none, grid.export_mw + none, none, none)
    if not (horizon.meter and np.isfinite(most).all()):
        return trade
    largest = problem.system(most)
    has_tiers = any(len(tiers) > 1 for tiers in horizon.meter.tariff.energyratestructure)
    stores = [store for store in largest.storage if store.is_present]
    drawn_mw = sum(store.charge_limit_mw for store in stores) / (horizon.bus.efficiency if horizon.bus else 1)
    beyond_units_mw = horizon.load_mw - sum(unit.total_mw for unit in largest.units)
    lacking_mw = beyond_units_mw - sum(wind_and_pv_mw(largest, horizon.output)) - sum(one.rated_mw for one in stores)
    return Trade(
        most_bought_mw=np.clip(horizon.load_mw + drawn_mw - _free_mw(problem, least), 0, trade.most_bought_mw),
        most_sold_mw=np.clip(horizon.load_mw * problem.may_shed - lacking_mw, 0, trade.most_sold_mw),
        lacking_mw=np.maximum(lacking_mw, 0),
        frugal_mw=_frugal_mw(problem, largest, beyond_units_mw) if has_tiers else none,
        stored_mwh=sum(store.usable_share * store.energy_mwh for store in stores),
    )


def _free_mw(problem: Sizing, least: Floats) -> Floats | float:
    """Wind and PV that the smallest design has, and that it never pays to curtail while buying."""
    if problem.rewards_waste:
        return 0.0
    wind_mw, pv_mw = wind_and_pv_mw(problem.system(least), problem.horizon.output)
    bus = problem.horizon_of(least).bus
    return wind_mw + (np.minimum(pv_mw * bus.efficiency, bus.capacity_mw) if bus else pv_mw)


def _frugal_mw(problem: Sizing, largest: System, beyond_units_mw: Floats) -> Floats:
    """What is left if units are free, and one store that is better than all takes every surplus and gives at once."""
    stores = [store for store in largest.storage if store.is_present]
    changes = {
        "units": (),
        "grid": None,
        "operation": Operation(),
        "storage": (pooled_store(stores),) if stores else (),
    }
    horizon = replace(problem.horizon, load_mw=beyond_units_mw, bus=None, converter=None, recurs=False)
    return follow_rule(largest.model_copy(update=changes), horizon, problem.economics, None).unserved_mw
