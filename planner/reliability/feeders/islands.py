"""Local sources that carry a stranded part of the network while a fault is repaired."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.calendar import Timeline
from planner.core.errors import InputError, suggest
from planner.reliability.feeders.topology import Topology
from planner.scenarios.scenario import Scenario
from planner.system.plants import PvPlant
from planner.system.storage import Storage
from planner.system.system import Component, System


@dataclass(frozen=True, eq=False)
class Source:
    zone: int
    component: Component
    series: Floats
    """By step: a plant's output as a share of its capacity, or a store's energy in MWh. Empty for a unit."""

    @property
    def is_converted(self) -> bool:
        """Whether it stands behind the converter."""
        return isinstance(self.component, PvPlant | Storage)


@dataclass(frozen=True, eq=False)
class Locality:
    """The sources that stand in the network, and the hours that they see."""

    sources: list[Source]
    timeline: Timeline
    load_shape: Floats
    """Load over its mean, by step."""
    converter_mw: float
    """The most that PV and storage pass together. Its losses are in their series and efficiencies already."""


class Piece(NamedTuple):
    """A part of an island that is in one piece before any tie is closed, and has seamless sources."""

    points: Ints
    """Their places among those of the island."""
    sources: tuple[Source, ...]
    """The seamless ones."""


class Island(NamedTuple):
    zone: int
    """Whose faults cut it off."""
    points: Ints
    sources: tuple[Source, ...]
    pieces: tuple[Piece, ...]
    is_stranded: bool = True
    """Whether it waits for the repair. If not, it has only to last until the switching is done."""


def check_nodes(system: System, topology: Topology) -> None:
    for table, component in system.components():
        if component.node is not None and component.node not in topology.node_zone:
            message = f"the network has no '{component.node}'; {suggest(component.node, topology.node_zone)}"
            raise InputError(message, "system", table, component.name, "node")


def locality_of(
    system: System, topology: Topology, scenario: Scenario, stored_mwh: Floats, converter_mw: float = math.inf
) -> Locality:
    """`stored_mwh` is the charge that a fault finds, by store and step."""
    followed: list[tuple[Component, Floats]] = [
        *((unit, np.zeros(0)) for unit in system.units),
        *zip(system.plants, scenario.output, strict=True),
        *zip(system.storage, stored_mwh, strict=True),
    ]
    sources = [
        Source(topology.node_zone[component.node], component, series)
        for component, series in followed
        if component.node is not None and component.is_present
    ]
    return Locality(sources, scenario.timeline, scenario.load_mw / (scenario.load_mw.mean() or 1), converter_mw)


def find_islands(topology: Topology, locality: Locality) -> Iterator[Island]:
    """The stranded parts that have sources, and then the other parts that seamless sources carry."""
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
    seamless = np.flatnonzero([source.component.seamless for source in locality.sources])

    def piece(top: int, points: Ints) -> Piece:
        sources = seamless[within([top], at_sources[seamless])]
        return Piece(within([top], at_points[points]), tuple(locality.sources[i] for i in sources))

    for zone, groups in enumerate(topology.stranded):
        for group in groups:
            if has_source[group].any() and len(points := within(group, at_points)):
                pieces = [piece(top, points) for top in group]
                sources = tuple(locality.sources[i] for i in within(group, at_sources))
                yield Island(zone, points, sources, tuple(one for one in pieces if one.sources and len(one.points)))

    if not len(seamless):
        return
    # A fault cuts off each child of its zone, and all else behind the device that it trips.
    fed_by_ties = np.flatnonzero((has_source > 0) & ~topology.is_stranded & (topology.parent > 0)).tolist()
    parts = [(int(topology.parent[child]), [child], list[int]()) for child in fed_by_ties]
    parts += [
        (zone, [top], [zone]) for zone, top in enumerate(topology.trips.tolist()) if top != zone and has_source[top]
    ]
    for zone, tops, without in parts:
        own, points = (np.setdiff1d(within(tops, at), within(without, at)) for at in (at_sources[seamless], at_points))
        if len(own) and len(points):
            sources = tuple(locality.sources[i] for i in seamless[own])
            yield Island(zone, points, sources, (Piece(np.arange(len(points)), sources),), is_stranded=False)
