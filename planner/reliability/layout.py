"""A system and a scenario laid out as the arrays that the simulation kernel reads."""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.errors import InputError
from planner.execution.streams import stream_key
from planner.operation.storage import Stores, build_stores
from planner.reliability.fleet import Fleet, Member, build_fleet
from planner.scenarios.timeline import Scenario, Timeline
from planner.system.system import System

BLOCK_SHIFT = 4
BLOCK = 1 << BLOCK_SHIFT
"""Steps are checked in blocks of this many, and a block that cannot fall short is skipped."""


class Equipment(NamedTuple):
    """What is the same in every scenario."""

    steady: Fleet
    """Units with the same capacity in every step."""
    varying: Fleet
    """Units whose capacity follows a row of `unit_profiles`."""
    plants: Fleet
    storage: Fleet
    stores: Stores
    unit_profiles: Floats
    unit_mw: Floats
    """Capacity of all units in each step, before forced outages."""
    plant_mw: Floats
    """Capacity of each plant."""
    multipliers: Floats
    level_odds: Floats
    """Cumulative probability of the load multipliers."""
    level_key: np.uint64
    day: Ints
    year: Ints


class Conditions(NamedTuple):
    """What one scenario brings."""

    margin_mw: Floats
    """Supply less load if nothing fails, by load level and step."""
    least_margin_mw: Floats
    """By load level and block."""
    output: Floats


def require_durations(system: System) -> None:
    for table, component in system.components():
        if not all(state.duration_h for state in component.outage_states):
            message = "a simulation must know how long outages last; give mttr_h beside the outage rate"
            raise InputError(message, table, component.name)


def lay_out_equipment(system: System, timeline: Timeline, seed: int) -> Equipment:
    steady, varying = [], []
    plans: dict[tuple[int, ...], int] = {}
    for unit in system.units:
        for copy in range(unit.count):
            member = Member(unit.name, copy, unit.capacity_mw, unit.outage_states)
            if weeks := unit.weeks_out(copy):
                varying.append(member._replace(row=plans.setdefault(weeks, len(plans))))
            else:
                steady.append(member)
    profiles = np.array([~np.isin(timeline.week, weeks) for weeks in plans], float).reshape(-1, len(timeline))
    plants = [
        Member(plant.name, copy, plant.capacity_mw, plant.outage_states, row)
        for row, plant in enumerate(system.plants)
        for copy in range(plant.count)
    ]
    storage = [Member(store.name, 0, 1.0, store.outage_states, row) for row, store in enumerate(system.storage)]
    multipliers, weights = np.array(system.load.levels).T.copy()
    return Equipment(
        steady=build_fleet(steady, seed, timeline.step_h),
        varying=build_fleet(varying, seed, timeline.step_h),
        plants=build_fleet(plants, seed, timeline.step_h),
        storage=build_fleet(storage, seed, timeline.step_h),
        stores=build_stores(system.storage, timeline.step_h),
        unit_profiles=profiles,
        unit_mw=sum(
            (m.size * profiles[m.row] for m in varying),
            np.full(len(timeline), sum(m.size for m in steady), float),
        ),
        plant_mw=np.array([plant.capacity_mw * plant.count for plant in system.plants], float),
        multipliers=multipliers,
        level_odds=np.cumsum(weights),
        level_key=np.uint64(stream_key(seed, "load level")),
        day=timeline.day,
        year=timeline.year,
    )


def lay_out_conditions(equipment: Equipment, scenario: Scenario) -> Conditions:
    supply = equipment.unit_mw + equipment.plant_mw @ scenario.output
    margin = supply - np.outer(equipment.multipliers, scenario.load_mw)
    least = np.minimum.reduceat(margin, np.arange(0, margin.shape[1], BLOCK), axis=1)
    return Conditions(margin, least, np.ascontiguousarray(scenario.output))
