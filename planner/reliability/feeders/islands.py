"""Local sources that carry a stranded part of the network while a fault is repaired."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planner.core import streams
from planner.core.arrays import Floats, Ints
from planner.core.compiled import kernel
from planner.core.errors import InputError, suggest
from planner.operation.storage import Stores, build_stores, charge, deliverable, discharge
from planner.reliability.feeders.topology import Topology
from planner.reliability.outage_table import TOLERANCE_MW, Machine, exact_table
from planner.reliability.plant_states import joint_states
from planner.system.outages import OutageState
from planner.system.storage import Storage
from planner.system.system import System

_MOST_STATES = 5000


@dataclass(frozen=True, eq=False)
class Source:
    zone: int
    capacity_mw: float
    count: int
    outage: OutageState
    """Derated states are folded into it."""
    series: Floats
    """By step: output as a share of capacity, or a store's energy in MWh."""
    store: Storage | None = None


@dataclass(frozen=True, eq=False)
class Locality:
    """The sources that stand in the network, and the hours that they see."""

    sources: list[Source]
    load_shape: Floats
    """Load over its mean, by step."""
    step_h: float


class Island(NamedTuple):
    zone: int
    """Whose faults strand it."""
    points: Ints
    sources: tuple[Source, ...]


def locality_of(
    system: System, topology: Topology, load_mw: Floats, output: Floats, stored_mwh: Floats, step_h: float
) -> Locality:
    series = [np.ones(len(load_mw))] * len(system.units) + list(output) + list(stored_mwh)
    sources = []
    for (table, item), values in zip(system.components(), series, strict=False):
        if item.node is None:
            continue
        if item.node not in topology.node_zone:
            raise InputError(
                f"the network has no '{item.node}'; {suggest(item.node, topology.node_zone)}",
                "system",
                table,
                item.name,
                "node",
            )
        outage = OutageState(
            1.0, sum(state.lost_share * state.probability for state in item.outage_states), item.repair_h
        )
        zone = topology.node_zone[item.node]
        if isinstance(item, Storage):
            sources.append(Source(zone, item.rated_mw, 1, outage, values, item))
        else:
            sources.append(Source(zone, item.capacity_mw, item.count, outage, values))
    return Locality([s for s in sources if s.capacity_mw * s.count], load_mw / (load_mw.mean() or 1), step_h)


def find_islands(topology: Topology, locality: Locality) -> Iterator[Island]:
    if not locality.sources:
        return
    # Numbered in depth-first order, the zones below any one are a run of numbers.
    sizes = topology.upward(np.ones(len(topology.parent))).astype(np.int64)
    number, free = np.zeros(len(sizes), np.int64), np.ones(len(sizes), np.int64)
    for zone, parent in enumerate(topology.parent.tolist()[1:], start=1):
        number[zone], free[zone] = free[parent], free[parent] + 1
        free[parent] += sizes[zone]

    def within(group: list[int], numbers: Ints) -> Ints:
        return np.flatnonzero(
            np.any([(numbers >= number[top]) & (numbers < number[top] + sizes[top]) for top in group], axis=0)
        )

    at_sources, at_points = number[[source.zone for source in locality.sources]], number[topology.point_zone]
    has_source = topology.upward(np.bincount([s.zone for s in locality.sources], minlength=len(sizes)).astype(float))
    for zone, groups in enumerate(topology.stranded):
        for group in groups:
            if has_source[group].any() and len(points := within(group, at_points)):
                yield Island(zone, points, tuple(locality.sources[i] for i in within(group, at_sources)))


def covered_share(island: Island, locality: Locality, average_mw: Floats, hours: float) -> Floats:
    """For each load point, the share of the time in which the sources cover it and all before it.

    A store counts with the power that its charge at that hour could keep up for the island's hours.
    """
    has_store = any(source.store for source in island.sources)
    carried, chance = _carried_load(island.sources, locality, hours if has_store else 0.0)
    return chance[np.searchsorted(carried, np.cumsum(average_mw[island.points]) - TOLERANCE_MW)]


@lru_cache(maxsize=8)
def _carried_load(sources: tuple[Source, ...], locality: Locality, hours: float) -> tuple[Floats, Floats]:
    """Each mean load that the sources can carry, rising, and the probability of carrying at least that."""
    joint = joint_states([exact_table([Machine(s.capacity_mw, (s.outage,))] * s.count) for s in sources], _MOST_STATES)
    if joint is None:
        raise InputError(
            f"an island's sources have more than {_MOST_STATES:,} states; use monte-carlo", "solver", "method"
        )
    shares = [
        s.series
        if s.store is None
        else np.clip(
            (s.series - s.store.min_soc * s.store.energy_mwh) * s.store.discharge_efficiency / hours / s.capacity_mw,
            0,
            1,
        )
        for s in sources
    ]
    likely = joint.probability > 1e-10
    carried = (joint.available_mw[likely] @ np.array(shares) / np.maximum(locality.load_shape, 1e-12)).ravel()
    order = np.argsort(carried)
    weights = np.repeat(joint.probability[likely] / len(locality.load_shape), len(locality.load_shape))[order]
    return carried[order], np.append(np.cumsum(weights[::-1])[::-1], 0.0)


class _Sources(NamedTuple):
    """A row for each unit, turbine and store; the stores come last."""

    capacity_mw: Floats
    unavailability: Floats
    memory: Floats
    """How much of its state is left after a step."""
    row: Ints
    series: Floats


def simulate_island(island: Island, locality: Locality, average_mw: Floats, hours: Floats, key: int) -> Floats:
    """The hours in which each load point is served, for each of these spells as an island."""
    ordered = sorted(island.sources, key=lambda source: source.store is not None)
    copies = [(row, source) for row, source in enumerate(ordered) for _ in range(source.count)]
    out = np.array([source.outage.probability for _, source in copies])
    repair_h = np.array([source.outage.duration_h or 1.0 for _, source in copies])
    sources = _Sources(
        np.array([source.capacity_mw for _, source in copies]),
        out,
        np.exp(-locality.step_h / repair_h / np.maximum(1 - out, 1e-12)),
        np.array([row for row, _ in copies]),
        np.array([source.series / (locality.step_h if source.store else 1) for source in ordered]),
    )
    stores = build_stores([source.store for source in ordered if source.store], locality.step_h)
    needs = np.cumsum(average_mw[island.points])
    return (
        _carry(sources, stores, needs, locality.load_shape, hours / locality.step_h, np.uint64(key)) * locality.step_h
    )


@kernel
def _carry(
    sources: _Sources, stores: Stores, needs_mw: Floats, shape: Floats, spells: Floats, key: np.uint64
) -> Floats:
    count, first_store = len(sources.row), len(sources.row) - len(stores.initial)
    served = np.zeros((len(spells), len(needs_mw)))
    is_out, energy, waiting = np.zeros(count), np.empty(len(stores.initial)), np.empty(len(stores.initial), np.bool_)
    for spell, length in enumerate(spells):
        u, stream = streams.uniform(streams.start(key, spell))
        start = int(u * len(shape))
        energy[:] = sources.series[sources.row[first_store:], start]
        for elapsed in range(int(np.ceil(length))):
            step, supply, reserve = (start + elapsed) % len(shape), 0.0, 0.0
            for i in range(count):
                u, stream = streams.uniform(stream)
                memory = sources.memory[i] if elapsed else 0.0
                is_out[i] = u < memory * is_out[i] + (1 - memory) * sources.unavailability[i]
                if i >= first_store:
                    waiting[i - first_store] = not is_out[i]
                    reserve += (1 - is_out[i]) * min(
                        sources.capacity_mw[i], deliverable(stores, energy, i - first_store)
                    )
                else:
                    supply += (1 - is_out[i]) * sources.capacity_mw[i] * sources.series[sources.row[i], step]
            carried = np.searchsorted(needs_mw, (supply + reserve) / max(shape[step], 1e-12) + TOLERANCE_MW)
            served[spell, :carried] += min(length - elapsed, 1.0)
            spare = supply - (needs_mw[carried - 1] * shape[step] if carried else 0.0)
            discharge(stores, energy, waiting, -spare)
            charge(stores, energy, waiting, spare)
    return served
