"""Dispatch by load following or cycle charging. Neither rule sees beyond the present step."""

from collections.abc import Iterator

import numpy as np

from planner.core.arrays import Floats
from planner.core.errors import InputError, KeyPath
from planner.economics.costs import Economics
from planner.operation import rule_kernel
from planner.operation.merit_order import grid_cost_per_mwh, like_rows, merit_order, unit_cost_per_mwh
from planner.operation.schedule import Schedule
from planner.operation.storage import build_stores
from planner.scenarios.horizons import Horizon
from planner.system.system import System

BEYOND_RULES = ("ramp_up_mw_per_h", "ramp_down_mw_per_h", "min_up_h", "min_down_h")
"""Keys of a unit that tie one step to the next, which no rule follows."""


def unfollowed_keys(system: System) -> Iterator[KeyPath]:
    """What only an optimised schedule can keep to."""
    for unit in system.units:
        for key in BEYOND_RULES:
            if unit.is_present and getattr(unit, key):
                yield "system", "units", unit.name, key
    for key in ("reserve_mw", "reserve_share"):
        if getattr(system.operation, key):
            yield "system", "operation", key


def check_rules_apply(system: System) -> None:
    if key := next(unfollowed_keys(system), None):
        raise InputError("only `solver.method: optimal` follows it", *key)


def follow_rule(system: System, horizon: Horizon, economics: Economics, setpoint_soc: float | None) -> Schedule:
    """Cycle charging up to the setpoint, or load following if there is none."""
    grid, converter = system.grid, horizon.converter
    stores = build_stores(system.storage, horizon.step_h)
    settings = rule_kernel.Settings(
        step_h=horizon.step_h,
        import_mw=float(grid.import_mw) if grid else 0.0,
        export_mw=float(grid.export_mw) if grid else 0.0,
        charge_limit_mw=float(converter.capacity_mw) if converter else np.inf,
        setpoint_soc=-1.0 if setpoint_soc is None else float(setpoint_soc),
        reserve=float(system.operation.storage_reserve),
    )
    series = rule_kernel.Series(
        load_mw=horizon.load_mw,
        renewable_mw=np.array([plant.total_mw for plant in system.plants]) @ horizon.output,
        grid_cost=grid_cost_per_mwh(grid, horizon.prices[0], economics) if grid else horizon.prices[0],
        sale_price=horizon.prices[1],
        discharge_limit_mw=converter.discharge_limit_mw if converter else np.zeros(0),
    )
    made = rule_kernel.dispatch(settings, _sets(system, economics), stores, series)
    for rows in like_rows(system.units):
        made.unit_mw[rows] = _shared_evenly(made.unit_mw[rows], made.running[rows])
    return Schedule(horizon, **made._asdict())


def beginning_at(system: System, energy_mwh: Floats) -> System:
    """The system with these charges in its stores at the start of a pass."""
    storage = tuple(
        store.model_copy(update={"initial_soc": held / store.capacity_mwh}) if store.capacity_mwh else store
        for store, held in zip(system.storage, energy_mwh.tolist(), strict=True)
    )
    return system.model_copy(update={"storage": storage})


def _sets(system: System, economics: Economics) -> rule_kernel.Sets:
    rows = [
        (
            unit_cost_per_mwh(unit, economics),
            unit.capacity_mw,
            unit.min_load * unit.capacity_mw,
            unit.count,
            unit.always_on,
            unit.is_committed,
        )
        for unit in system.units
    ]
    columns = np.array(rows, float).reshape(-1, len(rule_kernel.Sets._fields) - 1).T.copy()
    return rule_kernel.Sets(np.array(merit_order(system.units, economics), np.int64), *columns)


def _shared_evenly(output_mw: Floats, running: Floats) -> Floats:
    """By row and step."""
    return np.asarray(running * output_mw.sum(axis=0) / np.maximum(running.sum(axis=0), 1))
