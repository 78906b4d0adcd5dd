"""Some scarce steps of a pass as one network, with a node for each area and store in each step.

It allows all that the simulation's rule can do, and foresight too. It leaves out the deadline of shifted load and the
leak of the energy below `min_soc`, which only lowers its shortfall further.
"""

from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Ints
from planner.core.compiled import called, inlined
from planner.reliability.areas.layout import AreaConditions, Areas
from planner.reliability.areas.state import State, begin_step
from planner.reliability.layout import Equipment
from planner.reliability.slopes.episodes import Scarce
from planner.reliability.slopes.lossy_flow import FIXED, NODES, SOURCE, Network, add_arc, add_node, new_network, reset

MOST_ENTRIES = 2000
"""A longer episode is cut into pieces, each of which begins with full stores."""


class Unrolled(NamedTuple):
    """The levers of store `s` are `2s`, its power, and `2s + 1`, the factor by which all its energies grow."""

    network: Network
    first_area: Ints
    """By entry: the node of its first area."""
    store_node: Ints
    """By store: its node in the last step that was added."""
    response_node: Ints
    """The same by demand response: that of its debt, or of what it may shed today."""


def new_unrolled(areas: Areas, steps: int) -> Unrolled:
    count, stores, responses = len(areas.unit_mw), len(areas.reservoirs.area), len(areas.responses.area)
    entries = min(steps, MOST_ENTRIES) + 1
    nodes, arcs = count + 5 * stores + 2 * responses, count + len(areas.graph.head) + 13 * stores + 5 * responses
    network = new_network(entries * nodes, entries * arcs)
    return Unrolled(network, *(np.empty(size, np.int64) for size in (steps, stores, responses)))


@called
def unroll(
    equipment: Equipment,
    areas: Areas,
    conditions: AreaConditions,
    level: int,
    state: State,
    scarce: Scarce,
    begin: int,
    end: int,
    counts: Flags,
    unrolled: Unrolled,
) -> None:
    """The entries from `begin` up to `end`. An area that `counts` for nothing may drop its whole load."""
    network = unrolled.network
    reset(network)
    for entry in range(begin, end):
        step, before = scarce.step[entry], scarce.step[entry - 1] if entry else -1
        first = unrolled.first_area[entry] = network.used[NODES]
        for area, is_counted in enumerate(counts):
            dropped_mw = 0.0 if is_counted else equipment.multipliers[level] * conditions.load_mw[area, step]
            surplus_mw = scarce.surplus_mw[entry, area] + dropped_mw
            _fixed_arc(network, SOURCE, add_node(network, max(-surplus_mw, 0.0)), surplus_mw, 1.0)
        begin_step(areas, conditions.varying.series, state, step)
        for arc, head in enumerate(areas.graph.head):
            _fixed_arc(network, first + areas.graph.head[arc ^ 1], first + head, state.flow.room[arc], 1.0)
        for store, area in enumerate(areas.reservoirs.area):
            held = add_node(network, 0.0)
            _carry_charge(equipment, areas, conditions, state, unrolled, store, before, step, entry == begin, held)
            unrolled.store_node[store] = held
            if not state.store_out[store, step]:
                _connect_store(equipment, areas, network, store, state.inflow[store], held, first + area)
        for one in range(len(areas.responses.area)):
            _add_response(equipment, areas, conditions, state, unrolled, one, before, step, entry == begin, first)
    for one, shifts in enumerate(areas.responses.shifts):
        if shifts:
            steps_left = len(conditions.week) - 1 - scarce.step[end - 1]
            _carry_debt(areas, network, one, unrolled.response_node[one], steps_left, SOURCE)


@inlined
def _fixed_arc(network: Network, tail: int, head: int, capacity: float, gain: float) -> None:
    add_arc(network, tail, head, capacity, gain, FIXED, 0.0)


@inlined
def _carry_charge(
    equipment: Equipment,
    areas: Areas,
    conditions: AreaConditions,
    state: State,
    unrolled: Unrolled,
    store: int,
    before: int,
    step: int,
    is_first: bool,
    held: int,
) -> None:
    """What a store brings into a step: from the scarce step before, and from the plentiful ones between."""
    stores, network, energy = equipment.stores, unrolled.network, 2 * store + 1
    usable, kept = stores.ceiling[store] - stores.floor[store], stores.retention[store]
    if is_first and before >= 0:
        add_arc(network, SOURCE, held, usable, kept, energy, usable)
        return
    tail = SOURCE if is_first else unrolled.store_node[store]
    most = stores.initial[store] - stores.floor[store] if is_first else usable
    if step == before + 1:
        add_arc(network, tail, held, most, 1.0 if is_first else kept, energy, most)
        return
    between, efficiency = add_node(network, 0.0), stores.charge_efficiency[store]
    add_arc(network, tail, between, most, kept ** float(step - before - 1 - is_first), energy, most)
    add_arc(network, between, held, usable, kept, energy, usable)
    row, fill_mw, charge_mw = (
        areas.reservoirs.inflow_row[store],
        areas.reservoirs.fill_mw[store],
        stores.charge_mw[store],
    )
    drawn, chances = 0.0, 0.0
    for plentiful in range(step - 1, before, -1):
        if not state.store_out[store, plentiful]:
            drawn += min(charge_mw + (conditions.varying.series[row, plentiful] if row >= 0 else 0.0), fill_mw)
            chances += 1
            if drawn * efficiency > 2 * usable:
                _fixed_arc(network, SOURCE, between, np.inf, 1.0)
                return
    add_arc(network, SOURCE, between, drawn, efficiency, 2 * store, chances)


@inlined
def _connect_store(
    equipment: Equipment, areas: Areas, network: Network, store: int, inflow_mw: float, held: int, area: int
) -> None:
    stores, reservoirs, power = equipment.stores, areas.reservoirs, 2 * store
    in_gain, out_gain = stores.charge_efficiency[store], stores.discharge_efficiency[store]
    if inflow_mw == 0 and reservoirs.fill_mw[store] == reservoirs.release_mw[store] == np.inf:
        add_arc(network, area, held, stores.charge_mw[store], in_gain, power, 1.0)
        add_arc(network, held, area, stores.discharge_mw[store] / out_gain, out_gain, power, 1 / out_gain)
        return
    river, intake, outlet = add_node(network, 0.0), add_node(network, 0.0), add_node(network, 0.0)
    _fixed_arc(network, SOURCE, river, inflow_mw, 1.0)
    _fixed_arc(network, river, intake, inflow_mw, 1.0)
    _fixed_arc(network, river, outlet, inflow_mw, 1.0)
    _fixed_arc(network, area, intake, stores.charge_mw[store], 1.0)
    _fixed_arc(network, intake, held, reservoirs.fill_mw[store], in_gain)
    _fixed_arc(network, held, outlet, reservoirs.release_mw[store] / out_gain, out_gain)
    _fixed_arc(network, outlet, area, stores.discharge_mw[store], 1.0)


@inlined
def _add_response(
    equipment: Equipment,
    areas: Areas,
    conditions: AreaConditions,
    state: State,
    unrolled: Unrolled,
    one: int,
    before: int,
    step: int,
    is_first: bool,
    first_area: int,
) -> None:
    """Shed load is a supply for each day. Shifted load is a store that is charged after it has delivered."""
    responses, network, node = areas.responses, unrolled.network, unrolled.response_node[one]
    if responses.shifts[one]:
        earlier, node = node, add_node(network, 0.0)
        if not is_first:
            _carry_debt(areas, network, one, earlier, step - before - 1, node)
    elif is_first or equipment.day[step] != equipment.day[before]:
        node = add_node(network, 0.0)
        _fixed_arc(network, SOURCE, node, responses.energy[one], 1.0)
    unrolled.response_node[one] = node
    if not state.response_out[one, step]:
        area, row = responses.area[one], responses.row[one]
        power_mw = responses.power_mw[one] * (conditions.varying.series[row, step] if row >= 0 else 1.0)
        most_load_mw = equipment.multipliers[-1] * conditions.load_mw[area, step]
        _fixed_arc(network, node, first_area + area, min(power_mw, most_load_mw), 1.0)
        if responses.shifts[one]:
            _fixed_arc(network, first_area + area, node, responses.payback_mw[one], 1.0)


@inlined
def _carry_debt(areas: Areas, network: Network, one: int, owing: int, plentiful_steps: int, later: int) -> None:
    responses, between = areas.responses, add_node(network, 0.0)
    _fixed_arc(network, between, owing, responses.energy[one], 1 / responses.growth[one])
    _fixed_arc(network, SOURCE, between, responses.payback_mw[one] * plentiful_steps, 1.0)
    if later != SOURCE:
        _fixed_arc(network, later, between, responses.energy[one], 1.0)
