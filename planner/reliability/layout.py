"""A system and a scenario laid out as the arrays that the simulation kernel reads."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.core.calendar import EVERY_WEEK
from planner.core.compiled import kernel
from planner.core.errors import InputError, KeyPath
from planner.core.seeds import stream_key
from planner.operation.policies import LOAD_FOLLOWING, POLICIES, SHORTFALL
from planner.operation.storage import Stores, build_stores
from planner.reliability.fleet import Fleet, Member, build_fleet
from planner.scenarios.scenario import Scenarios
from planner.system.operation import Operation
from planner.system.outages import OutageState, Repairable
from planner.system.system import Part, System, key_of

BLOCK_SHIFT = 4
BLOCK = 1 << BLOCK_SHIFT
"""Steps are checked in blocks of this many, and a block that cannot fall short is skipped."""
_BY_CLOCK = (OutageState(1.0, 0.5, 1.0),)
"""The one state of a member whose times come from its hazards, and not from these figures."""


class Equipment(NamedTuple):
    """What is the same in every scenario. One with fewer steps has the first of those that are here."""

    steady: Fleet
    """Units with the same capacity in every step."""
    varying: Fleet
    """Units whose capacity follows a row of `in_service`."""
    plants: Fleet
    storage: Fleet
    stores: Stores
    in_service: Floats
    """By plan of maintenance and week: 1, or 0 for a week out."""
    unit_mw: Floats
    """Capacity of all units in each week, before forced outages."""
    plant_mw: Floats
    """Capacity of each plant."""
    policy: int
    commitment: float
    reserve: float
    multipliers: Floats
    level_odds: Floats
    """Cumulative probability of the load multipliers."""
    level_key: np.uint64
    steps_per_hour: float
    day: Ints
    segment: Ints
    """`Timeline.segment`."""
    added_load_mw: float = 0.0
    """Constant load that has been taken off `unit_mw`, and that a policy must still see as load."""


class Conditions(NamedTuple):
    """What one scenario brings."""

    margin_mw: Floats
    """Supply less load if nothing fails, by load level and step."""
    least_margin_mw: Floats
    """By load level and block."""
    output: Floats
    renewable_mw: Floats
    """Of all plants, if none fails."""
    load_mw: Floats
    week: Ints


def require_durations(parts: Iterable[tuple[KeyPath, Repairable]]) -> None:
    """Each part comes with its key in the study file."""
    for key, part in parts:
        if not all(state.duration_h for state in part.outage_states):
            raise InputError("a simulation must know how long outages last; give mttr_h beside the outage rate", *key)


def simulated_parts(system: System) -> Iterator[tuple[KeyPath, Repairable]]:
    """All that a simulation lets fail, each with its key in the study file."""
    for table, part in system.parts():
        if getattr(part, "is_present", True):
            yield ("system", *key_of(table, part)), part


def member_maker(system: System) -> Callable[[Part, int, float, int], Member]:
    """A function of a part, its copy, its size and its row."""
    areas = {area.name: index for index, area in enumerate(system.areas)}
    series = enumerate(system.step_series().items())
    clocks = {part.name: row for row, (key, (part, _)) in series if key[-1] == "failure_probability"}

    def member(part: Part, copy: int, size: float, row: int) -> Member:
        states = _BY_CLOCK if part.failure_probability else part.outage_states
        return Member(
            part.name, copy, size, states, row, areas.get(getattr(part, "area", ""), 0), clocks.get(part.name, -1)
        )

    return member


def unit_members(system: System) -> tuple[list[Member], Floats]:
    """Every unit, and `Equipment.in_service`. Row 0 is that of a steady unit."""
    plans: dict[tuple[int, ...], int] = {(): 0}
    member = member_maker(system)
    members = [
        member(unit, copy, unit.capacity_mw, plans.setdefault(unit.weeks_out(copy), len(plans)))
        for unit in system.suppliers
        for copy in range(unit.count)
    ]
    return members, np.array([in_service(EVERY_WEEK, weeks) for weeks in plans], float)


def in_service(week: Ints, weeks_out: tuple[int, ...]) -> Flags:
    """Whether a unit with this maintenance is free of it in each of these weeks."""
    return ~np.isin(week, weeks_out)


def capacity_by_row(members: list[Member], rows: int) -> Floats:
    return np.bincount(np.array([m.row for m in members], np.int64), [m.size for m in members], rows).astype(float)


def plant_members(system: System) -> list[Member]:
    member = member_maker(system)
    return [
        member(plant, copy, plant.capacity_mw, row)
        for row, plant in enumerate(system.plants)
        for copy in range(plant.count)
    ]


def commitment(operation: Operation, policy: int, plant_mw: Floats, scenarios: Scenarios) -> float:
    """The share of the load that the plants must supply under the policy. By default, their share of its energy."""
    if policy in (SHORTFALL, LOAD_FOLLOWING):
        return 1.0
    if operation.renewable_commitment is not None:
        return operation.renewable_commitment
    return min(float(plant_mw @ scenarios.energy_shares), 1.0)


def lay_out_equipment(system: System, scenarios: Scenarios, seed: int, all_up: bool = False) -> Equipment:
    timeline, operation = scenarios.record.timeline, system.operation
    policy = SHORTFALL if operation.storage_reserve == 1 else POLICIES.index(operation.policy)
    units, profiles = unit_members(system)
    plants = plant_members(system)
    member = member_maker(system)
    storage = [member(store, 0, float(store.is_present), row) for row, store in enumerate(system.storage)]
    groups = (
        [m for m in units if not m.row and m.clock < 0],
        [m for m in units if m.row or m.clock >= 0],
        plants,
        storage,
    )
    steady, varying, plant_fleet, store_fleet = (build_fleet(group, seed, timeline.step_h, all_up) for group in groups)
    multipliers, weights = np.array(system.load.levels).T.copy()
    plant_mw = capacity_by_row(plants, len(system.plants))
    return Equipment(
        steady=steady,
        varying=varying,
        plants=plant_fleet,
        storage=store_fleet,
        stores=build_stores(system.storage, timeline.step_h),
        in_service=profiles,
        unit_mw=capacity_by_row(units, len(profiles)) @ profiles,
        plant_mw=plant_mw,
        policy=policy,
        reserve=float(operation.storage_reserve),
        commitment=commitment(operation, policy, plant_mw, scenarios),
        multipliers=multipliers,
        level_odds=np.cumsum(weights),
        level_key=np.uint64(stream_key(seed, "load level")),
        steps_per_hour=1 / timeline.step_h,
        day=timeline.day,
        segment=timeline.segment,
    )


@kernel
def lay_out_conditions(equipment: Equipment, load_mw: Floats, output: Floats, week: Ints) -> Conditions:
    steps, levels = len(load_mw), len(equipment.multipliers)
    renewable, margin = np.zeros(steps), np.empty((levels, steps))
    least = np.empty((levels, (steps + BLOCK - 1) // BLOCK))
    for plant, capacity in enumerate(equipment.plant_mw):
        if capacity:
            for step in range(steps):
                renewable[step] += capacity * output[plant, step]
    for level, multiplier in enumerate(equipment.multipliers):
        for step in range(steps):
            margin[level, step] = (
                equipment.unit_mw[np.uint64(week[step])] + renewable[step] - multiplier * load_mw[step]
            )
        for block in range(least.shape[1]):
            least[level, block] = margin[level, block * BLOCK : block * BLOCK + BLOCK].min()
    return Conditions(margin, least, output, renewable, load_mw, week)
