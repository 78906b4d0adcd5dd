"""The order in which the buses of a network are eliminated, which holds whatever lines are in service.

Taking out a bus joins all its neighbours to one another (the star-mesh transform). Buses with the fewest neighbours go
first, which keeps the new edges few (Tinney and Walker 1967). So a flow costs about as much as there are lines.
"""

import heapq
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Ints


class Wiring(NamedTuple):
    ends: Ints
    """By corridor: its two buses. Its flow counts from the first."""
    edge: Ints
    """By corridor."""
    bus: Ints
    """By turn."""
    first: Ints
    """The bus of turn `t` has the edges from `first[t]` up to `first[t + 1]` when it goes."""
    other: Ints
    """By edge: the bus that stays longer."""
    mesh: Ints
    """For each pair of the edges of each turn: the edge between their other buses."""


@lru_cache(maxsize=8)
def wire(buses: int, corridors: tuple[tuple[int, int], ...]) -> Wiring:
    stars = _stars(buses, corridors)
    pairs = [(bus, other) for bus, others in stars.items() for other in others]
    edge = {frozenset(pair): number for number, pair in enumerate(pairs)}
    columns = (
        [edge[frozenset(ends)] for ends in corridors],
        list(stars),
        np.cumsum([0, *map(len, stars.values())]),
        [other for _, other in pairs],
        [edge[frozenset(pair)] for others in stars.values() for pair in combinations(others, 2)],
    )
    return Wiring(np.array(corridors, np.int64).reshape(-1, 2), *(np.array(column, np.int64) for column in columns))


def _stars(buses: int, corridors: tuple[tuple[int, int], ...]) -> dict[int, list[int]]:
    """Each bus in its turn, with the neighbours that it then has."""
    neighbours: list[set[int]] = [set() for _ in range(buses)]
    for start, end in corridors:
        neighbours[start].add(end)
        neighbours[end].add(start)
    waiting = sorted((len(own), bus) for bus, own in enumerate(neighbours))
    stars: dict[int, list[int]] = {}
    while waiting:
        count, bus = heapq.heappop(waiting)
        if bus in stars or count != len(neighbours[bus]):
            continue
        stars[bus] = sorted(neighbours[bus])
        for other in stars[bus]:
            neighbours[other] = (neighbours[other] | neighbours[bus]) - {other, bus}
            heapq.heappush(waiting, (len(neighbours[other]), other))
    return stars
