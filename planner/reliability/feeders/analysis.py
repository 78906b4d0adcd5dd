"""Interruptions of each load point, from each section's faults taken one at a time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.core.errors import under
from planner.reliability.feeders.damage import Damage, damage_of
from planner.reliability.feeders.island_analysis import Spell, covered_share
from planner.reliability.feeders.islands import Island, Locality, find_islands
from planner.reliability.feeders.topology import Topology, trace
from planner.system.network import Network

INTERRUPTIONS, HOURS, MOMENTARY, MOMENTARY_HOURS, COST = range(5)
"""What interruptions add up to. The momentary ones are a part of the first two."""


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

    def is_momentary(self, hours: Floats | float) -> Flags:
        minutes = self.network.momentary_minutes
        return np.asarray(60 * hours <= (-1 if minutes is None else minutes + 1e-9))

    def _counted(self, hours: Floats) -> list[Floats]:
        is_momentary = self.is_momentary(hours)
        return [np.ones(hours.shape), hours, 1.0 * is_momentary, hours * is_momentary]

    def effects(self, hours: Floats) -> Floats:
        """Of one interruption each: what it adds to the sums up to `COST`, and then its cost per MW of each sector."""
        return np.column_stack([*self._counted(hours), self.damage.per_mw(hours)])

    def effects_on(self, points: Ints, hours: Floats) -> Floats:
        """The last axis of the hours is by load point. The result has another, for the sums."""
        return np.stack([*self._counted(hours), self.damage.of_points(points, hours)], axis=-1)

    def at_points(self, switched: Floats, repaired: Floats) -> Floats:
        """The sums by load point.

        The inputs sum `effects` over each section's faults, for those who are switched back and for those
        who wait. Any axes between the first and the last are kept.
        """
        tree = self.topology
        longer = tree.summed(tree.section_zone, repaired - switched)
        from_above = tree.summed(tree.trips[tree.section_zone], switched)
        from_above[tree.is_stranded] += longer[tree.parent[tree.is_stranded]]
        totals = (tree.downward(from_above) + longer)[tree.point_zone]
        cost = (totals[np.arange(len(totals)), ..., COST + self.damage.sector].T * self.damage.load_mw).T
        return np.concatenate([totals[..., :COST], cost[..., None]], axis=-1)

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
    def _sections_in(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for section in np.flatnonzero(self.rate > 0).tolist():
            found.setdefault(int(self.topology.section_zone[section]), []).append(section)
        return found

    def sections_for(self, island: Island) -> list[int]:
        """Those in whose faults it can help. Without a seamless source, the repair must outlast the switching."""
        sections = self._sections_in.get(island.zone, [])
        return [one for one in sections if island.pieces or self.repair_h[one] > self.network.switching_h]


@dataclass(frozen=True, eq=False)
class Analysed:
    by_point: Floats
    """The sums a year, from `INTERRUPTIONS` to `COST`."""
    by_section: Floats
    """Sustained customer interruptions, their hours, all MWh and the cost a year that its faults cause."""


def analyse(feeders: Feeders, locality: Locality) -> Analysed:
    rate = feeders.rate[:, None]
    switched, repaired = rate * feeders.effects(feeders.switching_h), rate * feeders.effects(feeders.repair_h)
    by_point = feeders.at_points(switched, repaired)
    hit, waiting = feeders.exposure

    def caused(who: int | slice, effect: int | slice) -> Floats:
        return np.asarray((hit - waiting)[:, who] * switched[:, effect] + waiting[:, who] * repaired[:, effect])

    sustained = caused(0, INTERRUPTIONS) - caused(0, MOMENTARY), caused(0, HOURS) - caused(0, MOMENTARY_HOURS)
    by_section = np.column_stack([*sustained, caused(1, HOURS), caused(slice(2, None), slice(COST, None)).sum(axis=1)])
    for island in find_islands(feeders.topology, locality):
        customers, average_mw = feeders.customers[island.points], feeders.average_mw[island.points]
        for section in feeders.sections_for(island):
            saved = feeders.rate[section] * _saved(feeders, locality, island, section)
            by_point[island.points] -= saved
            by_section[section] -= (
                (saved[:, INTERRUPTIONS] - saved[:, MOMENTARY]) @ customers,
                (saved[:, HOURS] - saved[:, MOMENTARY_HOURS]) @ customers,
                saved[:, HOURS] @ average_mw,
                saved[:, COST].sum(),
            )
    return Analysed(np.maximum(by_point, 0.0), np.maximum(by_section, 0.0))


def _saved(feeders: Feeders, locality: Locality, island: Island, section: int) -> Floats:
    """By load point of an island: what its sources take off the sums of one fault in a section."""
    bridge_h = float(feeders.switching_h[section])
    whole_h = float(feeders.repair_h[section]) if island.is_stranded else bridge_h
    island_h = whole_h - bridge_h or None
    nobody = np.zeros(len(island.points))

    def chance(spell: Spell) -> Floats:
        return covered_share(island, locality, feeders.average_mw, spell, bridge_h)

    def effects(hours: float) -> Floats:
        return feeders.effects_on(island.points, nobody + hours)

    covered = chance(Spell(None, island_h)) if island_h else nobody
    bridged = chance(Spell(bridge_h, None)) if island.pieces else nobody
    unbroken = chance(Spell(bridge_h, island_h, throughout=True)) if island.pieces else nobody
    whole, short, late = effects(whole_h), effects(bridge_h), effects(whole_h - bridge_h)
    saved = np.zeros(whole.shape)
    saved[:, INTERRUPTIONS] = unbroken
    saved[:, HOURS] = covered * (whole_h - bridge_h) + bridged * bridge_h
    saved[:, COST] = covered * (whole - short)[:, COST] + unbroken * short[:, COST]
    saved[:, COST] += (bridged - unbroken) * (whole - late)[:, COST]
    if feeders.is_momentary(whole_h):
        saved[:, [MOMENTARY, MOMENTARY_HOURS]] = saved[:, [INTERRUPTIONS, HOURS]]
    elif feeders.is_momentary(bridge_h):
        # An interruption ends with the switching only if the island then holds to the end.
        brief = chance(Spell(None, island_h, throughout=True)) - unbroken
        saved[:, MOMENTARY], saved[:, MOMENTARY_HOURS] = -brief, -brief * bridge_h
    return saved
