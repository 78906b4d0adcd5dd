"""One step among areas. Each kind of supply is sent as far as it can go before the next is called on."""

from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.core.compiled import called, inlined, kernel
from planner.operation.storage import Stores, absorb, deliverable, most_in, next_in_line, release, room
from planner.reliability.areas.flow import ROOT, UNSEEN, Flow, Graph, no_flow, push, search, share
from planner.reliability.areas.layout import AreaConditions, Areas
from planner.reliability.draws import clear
from planner.reliability.outage_table import TOLERANCE_MW


class State(NamedTuple):
    flow: Flow
    spare: Floats
    """By area, as are those that follow."""
    short: Floats
    need: Floats
    """What an area lacks after its own resources."""
    idle: Floats
    """Supply that found no way to a shortfall."""
    zeros: Floats
    scratch: Floats
    group: Ints
    energy: Floats
    """By store, as are those that follow."""
    inflow: Floats
    delivered: Floats
    waiting: Flags
    owed: Floats
    """By demand response: its debt, or what it has shed today."""
    since: Ints
    """The step at which the debt began, or the day of the shedding."""
    store_out: Flags
    response_out: Flags
    tie_out: Flags


@kernel
def new_state(areas: Areas, steps: int) -> State:
    count, stores, responses = len(areas.unit_mw), len(areas.reservoirs.area), len(areas.responses.area)
    by_area, by_store = np.zeros((5, count)), np.zeros((3, stores))
    return State(
        no_flow(areas.graph),
        by_area[0],
        by_area[1],
        by_area[2],
        by_area[3],
        by_area[4],
        np.zeros((2, count)),
        np.zeros(count, np.int64),
        by_store[0],
        by_store[1],
        by_store[2],
        np.zeros(stores, np.bool_),
        np.zeros(responses),
        np.zeros(responses, np.int64),
        np.zeros((stores, steps), np.bool_),
        np.zeros((responses, steps), np.bool_),
        np.zeros((len(areas.ties.corridor), steps), np.bool_),
    )


@inlined
def _share_at(series: Floats, row: int, step: int) -> float:
    return 1.0 if row < 0 else float(series[row, step])


@inlined
def begin_step(areas: Areas, series: Floats, state: State, step: int) -> None:
    ties, arc_mw = areas.ties, state.flow.room
    for arc in range(len(arc_mw)):
        arc_mw[arc] = ties.arc_base_mw[arc]
    for tie, corridor in enumerate(ties.corridor):
        if not state.tie_out[tie, step]:
            for way in range(2):
                arc_mw[2 * corridor + way] += ties.limit_mw[tie, way] * _share_at(series, ties.row[tie, way], step)
    for arc in range(len(arc_mw)):
        arc_mw[arc] = min(arc_mw[arc], ties.arc_limit_mw[arc])
    for store, row in enumerate(areas.reservoirs.inflow_row):
        state.inflow[store] = 0.0 if row < 0 or state.store_out[store, step] else series[row, step]
        state.delivered[store] = 0.0


@called
def at_call(
    areas: Areas, stores: Stores, conditions: AreaConditions, state: State, step: int, day: int, level: float
) -> float:
    """What all stores and demand response could give, straight after `begin_step`."""
    responses, total = areas.responses, 0.0
    for store, inflow_mw in enumerate(state.inflow):
        released_mw = min(areas.reservoirs.release_mw[store], deliverable(stores, state.energy, store))
        total += 0.0 if state.store_out[store, step] else min(stores.discharge_mw[store], inflow_mw + released_mw)
    load_left = state.scratch[0]
    for area in responses.area:
        load_left[area] = level * conditions.load_mw[area, step]
    for one, area in enumerate(responses.area):
        owed = state.owed[one] if responses.shifts[one] or state.since[one] == day else 0.0
        power_mw = _response_mw(areas, conditions, state, one, step, owed, load_left[area])
        load_left[area] -= power_mw
        total += power_mw
    return total


@inlined
def _response_mw(
    areas: Areas, conditions: AreaConditions, state: State, one: int, step: int, owed: float, load_mw: float
) -> float:
    responses = areas.responses
    power = responses.power_mw[one] * _share_at(conditions.varying.series, responses.row[one], step)
    return 0.0 if state.response_out[one, step] else float(max(min(power, responses.energy[one] - owed, load_mw), 0.0))


@inlined
def _any(amounts: Floats) -> bool:
    found = False
    for amount in amounts:
        found |= amount > TOLERANCE_MW
    return found


@inlined
def _offer(graph: Graph, state: State, area: int, power: float) -> float:
    """Serve shortfall from one area, its own first. Returns what was used."""
    state.zeros[area] = power
    push(graph, state.flow, state.zeros, state.short)
    left, state.zeros[area] = state.zeros[area], 0.0
    state.idle[area] += left
    state.need[area] = max(state.need[area] - (power - left), state.short[area])
    return float(power - left)


@inlined
def _draw(graph: Graph, state: State, area: int, power: float) -> float:
    """Bring spare supply to one area. Returns what came."""
    state.zeros[area] = power
    push(graph, state.flow, state.spare, state.zeros)
    left, state.zeros[area] = state.zeros[area], 0.0
    return float(power - left)


@inlined
def serve(
    areas: Areas, stores: Stores, conditions: AreaConditions, state: State, step: int, day: int, level: float
) -> bool:
    """Cover `short` from generation, inflow, storage and demand response. Says whether any is left."""
    graph, reservoirs, responses = areas.graph, areas.reservoirs, areas.responses
    for area in range(len(state.short)):
        state.need[area], state.idle[area] = state.short[area], 0.0
    push(graph, state.flow, state.spare, state.short)
    for store in stores.precedence:
        area = reservoirs.area[store]
        state.waiting[store] = not state.store_out[store, step]
        if state.inflow[store] > 0:
            state.delivered[store] = _offer(graph, state, area, min(state.inflow[store], stores.discharge_mw[store]))
            state.inflow[store] -= state.delivered[store]
    while len(state.energy) and _any(state.short):
        store = next_in_line(stores, state.energy, state.waiting, 1.0)
        if store < 0:
            break
        power = min(stores.discharge_mw[store] - state.delivered[store], reservoirs.release_mw[store])
        used = _offer(graph, state, reservoirs.area[store], min(power, deliverable(stores, state.energy, store)))
        release(stores, state.energy, store, used)
        state.delivered[store] += used
    load_left = state.scratch[0]
    for area in responses.area:
        load_left[area] = level * conditions.load_mw[area, step]
    for one, area in enumerate(responses.area):
        if not responses.shifts[one] and state.since[one] != day:
            state.owed[one], state.since[one] = 0.0, day
        elif responses.shifts[one] and state.owed[one] == 0:
            state.since[one] = step
        if not state.response_out[one, step]:
            used = _offer(
                graph, state, area, _response_mw(areas, conditions, state, one, step, state.owed[one], load_left[area])
            )
            state.owed[one] += used
            load_left[area] -= used
    if not _any(state.short):
        return False
    share(graph, state.flow, state.need, state.short, state.scratch[0], state.scratch[1], state.group)
    return True


@inlined
def count_binding(areas: Areas, state: State, step: int, counts: Floats) -> None:
    """Count the ties into the part of the system that is short, from a part that has supply to spare."""
    graph, flow = areas.graph, state.flow
    search(graph, flow, state.short, state.zeros, 1)
    for area in range(len(state.idle)):
        state.idle[area] += state.spare[area]
    _mark_connected(graph, flow, state.idle)
    for tie, corridor in enumerate(areas.ties.corridor):
        for arc in range(2 * corridor, 2 * corridor + 2):
            crosses = flow.via[graph.head[arc]] != UNSEEN and flow.via[graph.head[arc ^ 1]] == UNSEEN
            if crosses and state.idle[graph.head[arc ^ 1]] > TOLERANCE_MW and flow.room[arc ^ 1] > TOLERANCE_MW:
                counts[tie] += not state.tie_out[tie, step]


@called
def _mark_connected(graph: Graph, flow: Flow, idle: Floats) -> None:
    """Extend `idle` along lines in service, full or not, among the areas that the last search did not reach."""
    grown = True
    while grown:
        grown = False
        for arc, head in enumerate(graph.head):
            is_open = flow.via[head] < ROOT and flow.room[arc] + flow.room[arc ^ 1] > TOLERANCE_MW
            if is_open and idle[head] <= TOLERANCE_MW < idle[graph.head[arc ^ 1]]:
                idle[head], grown = 1.0, True


@inlined
def _draw_inflow(areas: Areas, stores: Stores, state: State, area: int, power: float) -> float:
    """Bring inflow that no shortfall took to one area. Returns what came."""
    offered = state.scratch[0]
    clear(offered)
    state.zeros[area] = power
    for store in stores.precedence:
        source = areas.reservoirs.area[store]
        passable = min(state.inflow[store], stores.discharge_mw[store] - state.delivered[store])
        if passable > 0:
            offered[source] = passable
            push(areas.graph, state.flow, offered, state.zeros)
            state.inflow[store] -= passable - offered[source]
            state.delivered[store] += passable - offered[source]
            offered[source] = 0.0
    left, state.zeros[area] = state.zeros[area], 0.0
    return float(power - left)


@inlined
def pay_back(areas: Areas, stores: Stores, state: State, step: int, is_last: bool) -> bool:
    """Serve load that was put off, from spare generation and then from inflow. Says whether none is owed.

    What is overdue, or beyond the limit, joins `short`.
    """
    responses, settled = areas.responses, True
    for one, area in enumerate(responses.area):
        if responses.shifts[one] and state.owed[one] > 0:
            owed = state.owed[one]
            if not state.response_out[one, step]:
                due = min(owed, responses.payback_mw[one])
                paid = _draw(areas.graph, state, area, due)
                owed -= paid + _draw_inflow(areas, stores, state, area, due - paid)
            if is_last or step - state.since[one] >= responses.payback_steps[one] or owed <= TOLERANCE_MW:
                state.short[area] += owed
                owed = 0.0
            state.owed[one] = min(owed * responses.growth[one], responses.energy[one])
            state.short[area] += owed * responses.growth[one] - state.owed[one]
            settled &= state.owed[one] == 0
    return settled


@inlined
def refill(areas: Areas, stores: Stores, state: State, step: int) -> None:
    """Stores take their own inflow, and then spare supply, shortest time to go first."""
    reservoirs, energy, filled = areas.reservoirs, state.energy, state.delivered
    for store, area in enumerate(reservoirs.area):
        space = room(stores, energy, store)
        taken = min(state.inflow[store], reservoirs.fill_mw[store], space)
        absorb(stores, energy, store, taken)
        state.spare[area] += min(state.inflow[store] - taken, stores.discharge_mw[store] - state.delivered[store])
        state.waiting[store] = not state.store_out[store, step] and taken < space
        filled[store] = taken
    while len(energy):
        store = next_in_line(stores, energy, state.waiting, -1.0)
        if store < 0:
            break
        wanted = min(most_in(stores, energy, store), reservoirs.fill_mw[store] - filled[store])
        taken = _draw(areas.graph, state, reservoirs.area[store], wanted)
        space = room(stores, energy, store)
        absorb(stores, energy, store, space if space - taken <= TOLERANCE_MW else taken)
