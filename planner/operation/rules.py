"""Dispatch by load following or cycle charging. Neither rule sees beyond the present step."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.core.arrays import Floats
from planner.core.errors import InputError, KeyPath
from planner.economics.costs import Economics
from planner.operation import rule_kernel
from planner.operation.checker import verify
from planner.operation.merit_order import grid_cost_per_mwh, like_rows, merit_order, unit_cost_per_mwh
from planner.operation.schedule import Schedule
from planner.operation.storage import build_stores
from planner.scenarios.horizons import Horizon
from planner.system.system import System

BEYOND_RULES = ("ramp_up_mw_per_h", "ramp_down_mw_per_h", "min_up_h", "min_down_h")
"""Keys of a unit that tie one step to the next, which no rule follows."""
_SERIES = rule_kernel.Made._fields
_FIRST_TURNS = (3, 30)
"""Tried before a whole year, which is seldom needed."""
_SAME_CHARGE = 1e-10
"""Of the most that a store holds."""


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
    """Cycle charging up to the setpoint, or load following if there is none.

    A series that recurs is followed from empty stores until they fall into a cycle. The schedule is that cycle,
    which is mostly a single turn of the series, or else the whole of the first year.
    """
    if not (horizon.recurs and any(store.is_present for store in system.storage)):
        return _follow_each_stretch(system, horizon, economics, setpoint_soc)
    a_year = horizon.turns_a_year
    for turns in sorted({min(turns, a_year) for turns in (*_FIRST_TURNS, a_year)}):
        longer = replace(horizon.repeated(turns), recurs=False)
        schedule = _follow_each_stretch(emptied(system), longer, economics, setpoint_soc)
        if cycle := _turns_of_a_cycle(schedule, horizon.period):
            steps = np.arange(len(longer)).reshape(-1, longer.period)[:, -cycle * horizon.period :].ravel()
            return Schedule(horizon.repeated(cycle), **{name: getattr(schedule, name)[..., steps] for name in _SERIES})
    return schedule


def _turns_of_a_cycle(schedule: Schedule, period: int) -> int | None:
    """The fewest turns before the last after which every store held the same, in every stretch."""
    ends_mwh = schedule.energy_mwh[:, period - 1 :: period].reshape(-1, schedule.horizon.period // period)
    is_alike = (np.abs(ends_mwh[:, :-1] - ends_mwh[:, -1:]) <= _SAME_CHARGE * schedule.energy_mwh.max()).all(axis=0)
    return int(is_alike[::-1].argmax()) + 1 if is_alike.any() else None


def _follow_each_stretch(
    system: System, horizon: Horizon, economics: Economics, setpoint_soc: float | None
) -> Schedule:
    if horizon.period == len(horizon):
        return Schedule(horizon, **_follow(system, horizon, economics, setpoint_soc)._asdict())
    stretches = (horizon.select(slice(first, first + horizon.period)) for first in horizon.firsts)
    made = [_follow(system, stretch, economics, setpoint_soc) for stretch in stretches]
    return Schedule(
        horizon, **{name: np.concatenate([getattr(one, name) for one in made], axis=-1) for name in _SERIES}
    )


def _follow(system: System, horizon: Horizon, economics: Economics, setpoint_soc: float | None) -> rule_kernel.Made:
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
    return made


def beginning_at(system: System, energy_mwh: Floats) -> System:
    """The system with these charges in its stores at the start of a pass."""
    storage = tuple(
        store.model_copy(update={"initial_soc": held / store.capacity_mwh}) if store.capacity_mwh else store
        for store, held in zip(system.storage, energy_mwh.tolist(), strict=True)
    )
    return system.model_copy(update={"storage": storage})


def emptied(system: System) -> System:
    return beginning_at(system, np.array([store.min_soc * store.capacity_mwh for store in system.storage]))


def verify_rule(system: System, horizon: Horizon, schedule: Schedule) -> None:
    """Check what `follow_rule` made of this horizon. A rule knows no `storage_end`."""
    verify(emptied(system) if horizon.recurs else system, schedule, end=schedule.horizon.storage_end("free"))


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
