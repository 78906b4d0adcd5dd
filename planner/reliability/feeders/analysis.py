"""Interruptions of each load point, from each section's faults taken one at a time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.errors import under
from planner.reliability.feeders.damage import Damage, damage_of
from planner.reliability.feeders.island_analysis import covered_share
from planner.reliability.feeders.islands import Locality, find_islands
from planner.reliability.feeders.topology import Topology, trace
from planner.system.network import Network


@dataclass(frozen=True, eq=False)
class Feeders:
    network: Network
    topology: Topology
    damage: Damage
    rate: Floats
    repair_h: Floats
    customers: Floats
    average_mw: Floats

    @classmethod
    def of(cls, network: Network) -> "Feeders":
        points = np.array([(point.customers, point.average_mw) for point in network.load_points]).T
        rate, repair_h = np.array(network.outage_data()).T
        with under("system", "network"):
            return cls(network, trace(network), damage_of(network), rate, repair_h, points[0], points[1])

    @property
    def switching_h(self) -> Floats:
        """By section. Nobody waits for switching that would take longer than the repair."""
        return np.minimum(self.network.switching_h, self.repair_h)

    def effects(self, hours: Floats) -> Floats:
        """Of one interruption each: 1, its hours, and its cost per MW of each sector."""
        return np.column_stack([np.ones(len(hours)), hours, self.damage.per_mw(hours)])

    def at_points(self, switched: Floats, repaired: Floats) -> Floats:
        """Interruptions, hours and cost by load point.

        The inputs sum `effects` over each section's faults, for those who are switched back and for those
        who wait. Any axes between the first and the last are kept.
        """
        tree = self.topology
        longer = tree.summed(tree.section_zone, repaired - switched)
        from_above = tree.summed(tree.trips[tree.section_zone], switched)
        from_above[tree.is_stranded] += longer[tree.parent[tree.is_stranded]]
        totals = (tree.downward(from_above) + longer)[tree.point_zone]
        cost = (totals[np.arange(len(totals)), ..., 2 + self.damage.sector].T * self.damage.load_mw).T
        return np.stack([totals[..., 0], totals[..., 1], cost], axis=-1)

    @cached_property
    def exposure(self) -> tuple[Floats, Floats]:
        """By section: who is interrupted by its fault, and who of those waits for the repair.

        The columns are customers, mean load, and the load that damage is counted on for each sector.
        """
        tree, sectors = self.topology, np.eye(len(self.damage.curves))[self.damage.sector]
        own = tree.summed(
            tree.point_zone, np.column_stack([self.customers, self.average_mw, sectors * self.damage.load_mw[:, None]])
        )
        below = tree.upward(own)
        waiting = own + tree.summed(tree.parent[tree.is_stranded], below[tree.is_stranded])
        return below[tree.trips[tree.section_zone]], waiting[tree.section_zone]

    @cached_property
    def sections_in(self) -> dict[int, Ints]:
        """By zone: those whose repair outlasts the switching."""
        found: dict[int, list[int]] = {}
        for section in np.flatnonzero((self.rate > 0) & (self.repair_h > self.switching_h)).tolist():
            found.setdefault(int(self.topology.section_zone[section]), []).append(section)
        return {zone: np.array(sections) for zone, sections in found.items()}


@dataclass(frozen=True, eq=False)
class Analysed:
    by_point: Floats
    """Interruptions, hours and cost a year."""
    by_section: Floats
    """Customer interruptions, customer hours, MWh and cost a year that its faults cause."""


def analyse(feeders: Feeders, locality: Locality) -> Analysed:
    rate = feeders.rate[:, None]
    switched, repaired = rate * feeders.effects(feeders.switching_h), rate * feeders.effects(feeders.repair_h)
    by_point = feeders.at_points(switched, repaired)
    hit, waiting = feeders.exposure

    def caused(who: int | slice, effect: int | slice) -> Floats:
        return np.asarray((hit - waiting)[:, who] * switched[:, effect] + waiting[:, who] * repaired[:, effect])

    by_section = np.column_stack(
        [caused(0, 0), caused(0, 1), caused(1, 1), caused(slice(2, None), slice(2, None)).sum(axis=1)]
    )
    for island in find_islands(feeders.topology, locality):
        points = island.points
        for section in feeders.sections_in.get(island.zone, ()):
            times = np.array([[feeders.repair_h[section]], [feeders.switching_h[section]]])
            hours = float(times[0, 0] - times[1, 0])
            often = feeders.rate[section] * covered_share(island, locality, feeders.average_mw, hours)
            costs = feeders.damage.of_points(points, np.broadcast_to(times, (2, len(points))))
            saved_h, saved_cost = often * hours, often * (costs[0] - costs[1])
            by_point[points, 1:] -= np.column_stack([saved_h, saved_cost])
            by_section[section, 1:] -= (
                saved_h @ feeders.customers[points],
                saved_h @ feeders.average_mw[points],
                saved_cost.sum(),
            )
    return Analysed(np.maximum(by_point, 0.0), np.maximum(by_section, 0.0))
