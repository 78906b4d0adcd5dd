"""Years of faults on a network, one after another, with islands followed step by step."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.core.seeds import generator, stream_key
from planner.reliability.feeders.analysis import HOURS, MOMENTARY_HOURS, Feeders
from planner.reliability.feeders.island_simulation import simulate_island
from planner.reliability.feeders.islands import Island, Locality, find_islands

GROUPS = 50
_MOST_FAULTS = 500_000
_ROUNDING_H = 1e-9


@dataclass(frozen=True, eq=False)
class SimulatedFeeders:
    by_point: Floats
    """By independent group of years and load point: the sums a year, as in `Analysed`."""
    customer_hours: Floats
    """Of sustained interruptions, by group and year."""


def simulate_feeders(
    feeders: Feeders, locality: Locality, years: int, fixed_repairs: bool, seed: int, context: Context
) -> SimulatedFeeders:
    each, islands = -(-years // GROUPS), list(find_islands(feeders.topology, locality))
    task = partial(_group, feeders, locality, islands, each, fixed_repairs, seed)
    groups = list(context.track("groups of years", context.map(task, range(GROUPS)), GROUPS))
    return SimulatedFeeders(*(np.array(part) for part in zip(*groups, strict=True)))


def _group(
    feeders: Feeders, locality: Locality, islands: list[Island], years: int, fixed_repairs: bool, seed: int, group: int
) -> tuple[Floats, Floats]:
    parts = np.array_split(np.arange(years), min(1 + int(years * feeders.rate.sum() / _MOST_FAULTS), years))
    found = [
        _years(feeders, locality, islands, len(part), fixed_repairs, stream_key(seed, group, n))
        for n, part in enumerate(parts)
    ]
    return np.sum([by_point for by_point, _ in found], axis=0) / years, np.concatenate([hours for _, hours in found])


def _years(
    feeders: Feeders, locality: Locality, islands: list[Island], years: int, fixed_repairs: bool, key: int
) -> tuple[Floats, Floats]:
    rng = generator(key, "faults")
    counts = rng.poisson(feeders.rate * years)
    section, starts = np.repeat(np.arange(len(counts)), counts), np.cumsum(counts) - counts
    year, switching = rng.integers(years, size=len(section)), feeders.switching_h[section]
    # Where an island may form, the repair begins once it has; the mean time is the same.
    has_island = np.isin(
        feeders.topology.section_zone[section], [island.zone for island in islands if island.is_stranded]
    )
    lead = switching * has_island
    hours = lead + (feeders.repair_h[section] - lead) * (1.0 if fixed_repairs else rng.exponential(size=len(section)))
    repaired = np.column_stack([np.bincount(section, column, len(counts)) for column in feeders.effects(hours).T])
    by_point = feeders.at_points(counts[:, None] * feeders.effects(feeders.switching_h), repaired.astype(float))
    hit, waiting = (who[section, 0] for who in feeders.exposure)
    customer_hours = (hit - waiting) * switching * ~feeders.is_momentary(switching)
    customer_hours += waiting * hours * ~feeders.is_momentary(hours)
    for number, island in enumerate(islands):
        ranges = [np.arange(starts[s], starts[s] + counts[s]) for s in feeders.sections_for(island)]
        if len(faults := np.concatenate([np.zeros(0, np.int64), *ranges])):
            whole_h = (hours if island.is_stranded else switching)[faults]
            saved = _saved(feeders, locality, island, switching[faults], whole_h, stream_key(key, number))
            by_point[island.points] -= saved.sum(axis=0)
            customer_hours[faults] -= (saved[..., HOURS] - saved[..., MOMENTARY_HOURS]) @ feeders.customers[
                island.points
            ]
    return np.maximum(by_point, 0.0), np.bincount(year, customer_hours, years).astype(float)


def _saved(feeders: Feeders, locality: Locality, island: Island, bridge_h: Floats, whole_h: Floats, key: int) -> Floats:
    """By fault and load point: what the island takes off the sums. A fault interrupts a load point once at most."""
    bridged, served_h = simulate_island(island, locality, feeders.average_mw, bridge_h, whole_h - bridge_h, key)
    without_h = np.broadcast_to(whole_h[:, None], served_h.shape)
    out_h = without_h - served_h - bridged * bridge_h[:, None]
    is_interrupted = (out_h > _ROUNDING_H) | (bridged < 1 - _ROUNDING_H)
    left = feeders.effects_on(island.points, out_h) * is_interrupted[..., None]
    return np.asarray(feeders.effects_on(island.points, without_h) - left)
