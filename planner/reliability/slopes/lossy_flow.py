"""The most demand that a network can meet when its arcs lose a part of their flow, and the prices that prove it.

A node's price is the demand that one more unit of supply there would meet. Flow is only sent along paths on which the
prices say that nothing is wasted (Onaga 1966). Any prices from 0 to 1 give a lower bound on the unmet demand, which is
linear in the capacities, so a bound is true even if rounding has kept the flow from its best.
"""

from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.core.compiled import called, inlined

SOURCE = 0
"""The node that has endless supply. Each real supply is an arc from it."""
FIXED = -1
"""The lever of an arc whose capacity is no decision."""
NODES, ARCS = 0, 1
_ROUNDING = 1e-11


class Network(NamedTuple):
    """Arc `a ^ 1` undoes the flow of arc `a`. Capacities and flows are counted where they enter an arc."""

    used: Ints
    """How many nodes and arcs there are."""
    demand: Floats
    """By node, as are those that follow."""
    unmet: Floats
    price: Floats
    first_arc: Ints
    cursor: Ints
    line: Ints
    is_marked: Flags
    head: Ints
    """By arc, as are those that follow."""
    next_arc: Ints
    gain: Floats
    room: Floats
    capacity: Floats
    lever: Ints
    """The decision that the capacity grows with."""
    per_lever: Floats


def new_network(nodes: int, arcs: int) -> Network:
    """With space for so many."""

    def empty(count: int, *kinds: type) -> list[np.ndarray]:
        return [np.empty(count, kind) for kind in kinds]

    by_node = empty(nodes + 1, float, float, float, np.int64, np.int64, np.int64, bool)
    by_arc = empty(2 * arcs, np.int64, np.int64, float, float, float, np.int64, float)
    return Network._make([np.zeros(2, np.int64), *by_node, *by_arc])


@inlined
def reset(network: Network) -> None:
    network.used[NODES] = network.used[ARCS] = 0
    add_node(network, 0.0)


@inlined
def add_node(network: Network, demand: float) -> int:
    node = network.used[NODES]
    network.used[NODES] += 1
    network.demand[node] = network.unmet[node] = demand
    network.first_arc[node], network.price[node] = -1, 0.0
    return int(node)


@called
def add_arc(network: Network, tail: int, head: int, capacity: float, gain: float, lever: int, per_lever: float) -> None:
    if capacity <= 0 and lever == FIXED:
        return
    arc, gain = network.used[ARCS], max(gain, _ROUNDING)
    network.used[ARCS] += 2
    network.capacity[arc], network.lever[arc], network.per_lever[arc] = capacity, lever, per_lever
    network.head[arc], network.gain[arc], network.room[arc] = head, gain, capacity
    network.head[arc + 1], network.gain[arc + 1], network.room[arc + 1] = tail, 1 / gain, 0.0
    network.next_arc[arc], network.first_arc[tail] = network.first_arc[tail], arc
    network.next_arc[arc + 1], network.first_arc[head] = network.first_arc[head], arc + 1


@called
def meet_demand(network: Network) -> None:
    """Leaves the prices of the best flow."""
    for _ in range(network.used[ARCS] + 1):
        _set_prices(network)
        has_sent, supply = False, network.first_arc[SOURCE]
        while supply >= 0:
            while network.room[supply] > 0 and network.price[network.head[supply]] > 0:
                length = _find_path(network, supply)
                if length == 0:
                    break
                _send(network, length)
                has_sent = True
            supply = network.next_arc[supply]
        if not has_sent:
            return


@inlined
def _set_prices(network: Network) -> None:
    """Backwards from the unmet demand, with `line` as a circular queue. No node is left marked."""
    nodes, waiting, front = network.used[NODES], 0, 0
    for node in range(nodes):
        is_short = network.unmet[node] > 0
        network.price[node], network.is_marked[node] = 1.0 if is_short else 0.0, is_short
        if is_short:
            network.line[waiting] = node
            waiting += 1
    while waiting:
        node = network.line[front]
        front, waiting = front + 1 if front + 1 < nodes else 0, waiting - 1
        network.is_marked[node], arc = False, network.first_arc[node]
        while arc >= 0:
            other, inward = network.head[arc], arc ^ 1
            if network.room[inward] > 0 and other != SOURCE:
                price = min(network.gain[inward] * network.price[node], 1.0)
                if price > network.price[other] * (1 + 100 * _ROUNDING):
                    network.price[other] = price
                    if not network.is_marked[other]:
                        back = front + waiting
                        network.line[back if back < nodes else back - nodes], network.is_marked[other] = other, True
                        waiting += 1
            arc = network.next_arc[arc]


@inlined
def _find_path(network: Network, supply: int) -> int:
    """The number of arcs in `line` that lead from a supply to unmet demand, or 0. Dead ends stay marked."""
    length, arc = 0, supply
    if network.is_marked[network.head[supply]]:
        return 0
    while arc >= 0 or length > 1:
        if arc >= 0:
            node = network.head[arc]
            network.line[length], network.is_marked[node], network.cursor[node] = arc, True, network.first_arc[node]
            length += 1
            if network.unmet[node] > 0:
                return length
        else:
            length -= 1
        arc = _next_way_on(network, network.head[network.line[length - 1]])
    return 0


@inlined
def _next_way_on(network: Network, node: int) -> int:
    arc, least = network.cursor[node], network.price[node] * (1 - 1000 * _ROUNDING)
    while arc >= 0:
        head = network.head[arc]
        if network.room[arc] > 0 and network.gain[arc] * network.price[head] >= least and not network.is_marked[head]:
            network.cursor[node] = network.next_arc[arc]
            break
        arc = network.next_arc[arc]
    return int(arc)


@inlined
def _send(network: Network, length: int) -> None:
    amount, arriving, end = np.inf, 1.0, network.head[network.line[length - 1]]
    for place in range(length):
        amount = min(amount, network.room[network.line[place]] / arriving)
        arriving *= network.gain[network.line[place]]
    amount = min(amount, network.unmet[end] / arriving)
    for place in range(length):
        arc = network.line[place]
        network.room[arc] = _less(network.room[arc], amount)
        amount *= network.gain[arc]
        network.room[arc ^ 1] += amount
        network.is_marked[network.head[arc]] = False
    network.unmet[end] = _less(network.unmet[end], amount)


@inlined
def _less(held: float, taken: float) -> float:
    return held - taken if held - taken > _ROUNDING * taken else 0.0


@called
def least_unmet(network: Network, weight: float, gains: Floats) -> float:
    """The bound that the prices give. What one more of each lever takes off it is added to `gains`, by this weight."""
    total = 0.0
    for node in range(network.used[NODES]):
        total += network.demand[node] * network.price[node]
    for arc in range(0, network.used[ARCS], 2):
        paid = network.price[network.head[arc + 1]]
        profit = network.gain[arc] * network.price[network.head[arc]] - paid
        if profit > 1000 * _ROUNDING * paid:
            total -= network.capacity[arc] * profit
            if network.lever[arc] != FIXED:
                gains[network.lever[arc]] += weight * network.per_lever[arc] * profit
    return total
