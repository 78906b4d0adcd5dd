"""Dispatch by load following or cycle charging. Neither rule sees beyond the present step."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.core.arrays import Floats
from planner.core.errors import InputError, KeyPath
from planner.economics.costs import Economics
from planner.operation import rule_kernel
from planner.operation.checker import verify
from planner.operation.rule_inputs import as_schedule, rule_inputs
from planner.operation.schedule import Schedule
from planner.scenarios.horizons import Horizon
from planner.system.system import System

BEYOND_RULES = ("ramp_up_mw_per_h", "ramp_down_mw_per_h", "min_up_h", "min_down_h")
"""Keys of a unit that tie one step to the next, which no rule follows."""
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
            return schedule.part(horizon.repeated(cycle), steps)
    return schedule


def _turns_of_a_cycle(schedule: Schedule, period: int) -> int | None:
    """The fewest turns before the last after which every store held the same, in every stretch."""
    ends_mwh = schedule.energy_mwh[:, period - 1 :: period].reshape(-1, schedule.horizon.period // period)
    is_alike = (np.abs(ends_mwh[:, :-1] - ends_mwh[:, -1:]) <= _SAME_CHARGE * schedule.energy_mwh.max()).all(axis=0)
    return int(is_alike[::-1].argmax()) + 1 if is_alike.any() else None


def _follow_each_stretch(
    system: System, horizon: Horizon, economics: Economics, setpoint_soc: float | None
) -> Schedule:
    made = [rule_kernel.dispatch(*rule_inputs(system, one, economics, setpoint_soc)) for one in horizon.stretches()]
    return as_schedule(system, horizon, made)


def beginning_at(system: System, energy_mwh: Floats) -> System:
    """The system with these charges in its stores at the start of a pass."""
    storage = tuple(
        store.model_copy(update={"initial_soc": held / store.capacity_mwh}) if store.capacity_mwh else store
        for store, held in zip(system.storage, energy_mwh.tolist(), strict=True)
    )
    return system.model_copy(update={"storage": storage})


def emptied(system: System) -> System:
    return beginning_at(system, np.array([store.kept_soc * store.capacity_mwh for store in system.storage]))


def verify_rule(system: System, horizon: Horizon, schedule: Schedule) -> None:
    """Check what `follow_rule` made of this horizon. A rule knows no `storage_end`."""
    verify(emptied(system) if horizon.recurs else system, schedule, end=schedule.horizon.storage_end("free"))
