"""A network as a tree of zones: the parts that no breaker, fuse or disconnect divides."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.errors import InputError, suggest
from planner.system.network import Network, Section


@dataclass(frozen=True, eq=False)
class Topology:
    """Zone 0 is the grid above all supplies. Every other zone comes after its parent."""

    parent: Ints
    trips: Ints
    """By zone: the zone at the top of what loses supply when it has a fault."""
    stranded: list[list[list[int]]]
    """By zone: its children that no tie can feed while it is out, in groups that are joined to each other."""
    section_zone: Ints
    node_zone: dict[str, int]
    point_zone: Ints
    point_feeder: list[str]
    section_feeder: list[str]

    def downward(self, by_zone: Floats) -> Floats:
        """Each zone's row plus those of all zones above it."""
        total = by_zone.copy()
        for zone, parent in enumerate(self.parent.tolist()[1:], start=1):
            total[zone] += total[parent]
        return total

    def upward(self, by_zone: Floats) -> Floats:
        """Each zone's row plus those of all zones below it."""
        total = by_zone.copy()
        for zone in range(len(total) - 1, 0, -1):
            total[self.parent[zone]] += total[zone]
        return total

    def summed(self, zones: Ints, rows: Floats) -> Floats:
        total = np.zeros((len(self.parent), *rows.shape[1:]))
        np.add.at(total, zones, rows)
        return total

    @property
    def is_stranded(self) -> np.ndarray:
        """By zone: whether it waits for the repair of a fault in its parent."""
        flags = np.zeros(len(self.parent), bool)
        flags[[child for groups in self.stranded for group in groups for child in group]] = True
        return flags


def trace(network: Network) -> Topology:
    """Refuses loops, unknown nodes and whatever no supply reaches."""
    touching: dict[str, list[int]] = {}
    for index, section in enumerate(network.sections):
        for node in (section.start, section.end):
            touching.setdefault(node, []).append(index)
    _check_nodes(network, touching)
    parent, trips = [0], [0]
    node_zone, node_feeder = dict[str, int](), dict[str, str]()
    section_zone, section_feeder = np.full(len(network.sections), -1), [""] * len(network.sections)

    def beyond(zone: int, device: str | None) -> int:
        if not device or device in network.without:
            return zone
        parent.append(zone)
        trips.append(trips[zone] if device == "disconnect" else len(trips))
        return len(parent) - 1

    for supply in dict.fromkeys(network.supplies):
        node_zone[supply] = beyond(0, "breaker")
    reached = list(node_zone)
    for node in reached:
        for index in touching[node]:
            if section_zone[index] < 0:
                section = network.sections[index]
                far, near_device, far_device = _seen_from(section, node)
                if far in node_zone:
                    raise InputError(
                        f"closes a loop at '{far}', or joins two supplies; make it a tie", "sections", index
                    )
                section_zone[index] = beyond(node_zone[node], near_device)
                node_zone[far] = beyond(int(section_zone[index]), far_device)
                section_feeder[index] = node_feeder[far] = section.feeder or node_feeder.get(node, section.name)
                reached.append(far)
    for index, point in enumerate(network.load_points):
        if point.node not in node_zone:
            raise InputError(f"no supply reaches '{point.node}'", "load_points", index, "node")
    if (section_zone < 0).any():
        raise InputError("no supply reaches this section", "sections", int(section_zone.argmin()))
    return Topology(
        np.array(parent),
        np.array(trips),
        _stranded(parent, [(node_zone[a], node_zone[b]) for a, b in network.ties]),
        section_zone,
        node_zone,
        np.array([node_zone[point.node] for point in network.load_points]),
        [node_feeder.get(point.node, point.node) for point in network.load_points],
        section_feeder,
    )


def _seen_from(section: Section, node: str) -> tuple[str, str | None, str | None]:
    if section.start == node:
        return section.end, section.from_device, section.to_device
    return section.start, section.to_device, section.from_device


def _check_nodes(network: Network, nodes: dict[str, list[int]]) -> None:
    named: list[tuple[str, tuple[str | int, ...]]] = [
        (node, ("supplies", i)) for i, node in enumerate(network.supplies)
    ]
    named += [(node, ("ties", i)) for i, pair in enumerate(network.ties) for node in pair]
    named += [(point.node, ("load_points", i, "node")) for i, point in enumerate(network.load_points)]
    for node, key in named:
        if node not in nodes:
            raise InputError(f"no section has the node '{node}'; {suggest(node, nodes)}", *key)


def _stranded(parent: list[int], ties: list[tuple[int, int]]) -> list[list[list[int]]]:
    """With all ties closed, what a zone cuts off is what it separates from the root (Hopcroft and Tarjan 1973)."""
    neighbours: list[list[int]] = [[] for _ in parent]
    for a, b in (*enumerate(parent), *ties):
        if a != b:
            neighbours[a].append(b)
            neighbours[b].append(a)
    found, low, last = [0] + [-1] * (len(parent) - 1), [0] * len(parent), [0] * len(parent)
    branches: list[list[int]] = [[] for _ in parent]
    path, clock = [(0, iter(neighbours[0]))], 0
    while path:
        zone, others = path[-1]
        other = next(others, None)
        if other is None:
            last[path.pop()[0]] = clock
            if path:
                low[path[-1][0]] = min(low[path[-1][0]], low[zone])
        elif found[other] < 0:
            found[other] = low[other] = clock = clock + 1
            branches[zone].append(other)
            path.append((other, iter(neighbours[other])))
        else:
            low[zone] = min(low[zone], found[other])
    groups: list[dict[int, list[int]]] = [{} for _ in parent]
    for child, zone in enumerate(parent):
        if zone and found[zone] < found[child] <= last[zone]:
            branch = branches[zone][bisect_right(branches[zone], found[child], key=found.__getitem__) - 1]
            if low[branch] >= found[zone]:
                groups[zone].setdefault(branch, []).append(child)
    return [list(by_branch.values()) for by_branch in groups]
