"""One step among areas. Each kind of supply is sent as far as it can go before the next is called on."""

from planner.core.arrays import Floats
from planner.core.compiled import called, inlined
from planner.operation.storage import Stores, absorb, most_in, next_in_line, room
from planner.reliability.areas.circuit import Circuit, add_spare, take_buses
from planner.reliability.areas.flow import ROOT, UNSEEN, Flow, Graph, push, search, share
from planner.reliability.areas.layout import AreaConditions, Areas
from planner.reliability.areas.offers import list_offers, settle_offers
from planner.reliability.areas.state import State, begin_step, take_inflow
from planner.reliability.draws import clear
from planner.reliability.outage_table import TOLERANCE_MW
from planner.reliability.power_flow.redispatch import NOWHERE
from planner.reliability.power_flow.shedding import shed_least, transfer


@called
def open_step(
    areas: Areas, conditions: AreaConditions, state: State, circuit: Circuit | None, step: int, level: float
) -> None:
    """Once the `spare` and `short` of each area by itself are set."""
    if circuit is not None and circuit.has_power_flow:
        take_buses(circuit, areas, conditions, state, step, level)
        take_inflow(areas, conditions.varying.series, state, step)
    else:
        begin_step(areas, conditions.varying.series, state, step)


@inlined
def _any(amounts: Floats) -> bool:
    found = False
    for amount in amounts:
        found |= amount > TOLERANCE_MW
    return found


@inlined
def offer(graph: Graph, state: State, area: int, power: float) -> float:
    """Serve shortfall from one area, its own first. Returns what was used."""
    state.zeros[area] = power
    push(graph, state.flow, state.zeros, state.short)
    left, state.zeros[area] = state.zeros[area], 0.0
    state.idle[area] += left
    state.need[area] = max(state.need[area] - (power - left), state.short[area])
    return float(power - left)


@inlined
def draw(graph: Graph, state: State, circuit: Circuit | None, area: int, power: float) -> float:
    """Bring spare supply to one area. Returns what came."""
    if circuit is not None and circuit.has_power_flow:
        return transfer(circuit.work, circuit.buses, NOWHERE, area, power) if power > 0 else 0.0
    state.zeros[area] = power
    push(graph, state.flow, state.spare, state.zeros)
    left, state.zeros[area] = state.zeros[area], 0.0
    return float(power - left)


@called
def serve(
    areas: Areas,
    stores: Stores,
    conditions: AreaConditions,
    state: State,
    circuit: Circuit | None,
    step: int,
    day: int,
    level: float,
    binding: Floats,
) -> None:
    """Cover `short` from generation, inflow, storage and demand response. If any is left, count the ties that bind."""
    if circuit is not None and circuit.has_power_flow:
        if circuit.screen.is_clear[step]:
            clear(state.short)
        else:
            list_offers(areas, stores, conditions, state, step, day, level)
            _serve_by_flow(state, circuit, step, binding)
            settle_offers(areas, stores, state, step)
        return
    for area in range(len(state.short)):
        state.need[area], state.idle[area] = state.short[area], 0.0
    push(areas.graph, state.flow, state.spare, state.short)
    if len(state.offers.area) and _any(state.short):
        list_offers(areas, stores, conditions, state, step, day, level)
        for place, area in enumerate(state.offers.area):
            power_mw = state.offers.power_mw[place]
            state.offers.used_mw[place] = offer(areas.graph, state, area, power_mw) if power_mw else 0.0
        settle_offers(areas, stores, state, step)
    if _any(state.short):
        share(areas.graph, state.flow, state.need, state.short, state.scratch[0], state.scratch[1], state.group)
        _count_binding(areas, state, step, binding)


@inlined
def _serve_by_flow(state: State, circuit: Circuit, step: int, binding: Floats) -> None:
    offers = state.offers
    for place in range(len(state.offering), len(offers.area)):
        circuit.buses.kept_mw[offers.area[place]] += offers.power_mw[place]
    is_short = shed_least(circuit.work, circuit.buses, offers, state.short, binding)
    # A step that generation alone can serve needs no programme when the pass is run again with more of a line.
    if len(binding) and not is_short and not _any(offers.used_mw):
        circuit.screen.is_clear[step] = True


@called
def _count_binding(areas: Areas, state: State, step: int, counts: Floats) -> None:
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
def _send(graph: Graph, state: State, circuit: Circuit | None, source: int, area: int, power: float) -> float:
    """From one area to another. Returns what came."""
    if circuit is not None and circuit.has_power_flow:
        return transfer(circuit.work, circuit.buses, source, area, power)
    offered = state.scratch[0]
    clear(offered)
    offered[source] = state.zeros[area] = power
    push(graph, state.flow, offered, state.zeros)
    state.zeros[area] = 0.0
    return float(power - offered[source])


@inlined
def _draw_inflow(areas: Areas, stores: Stores, state: State, circuit: Circuit | None, area: int, power: float) -> float:
    """Bring inflow that no shortfall took to one area. Returns what came."""
    left = power
    for store in stores.precedence:
        passable = min(state.inflow[store], stores.discharge_mw[store] - state.delivered[store], left)
        if passable > 0:
            came = _send(areas.graph, state, circuit, areas.reservoirs.area[store], area, passable)
            state.inflow[store] -= came
            state.delivered[store] += came
            left -= came
    return power - left


@called
def pay_back(areas: Areas, stores: Stores, state: State, circuit: Circuit | None, step: int, is_last: bool) -> bool:
    """Serve load that was put off, from spare generation and then from inflow. Says whether none is owed.

    What is overdue, or beyond the limit, joins `short`.
    """
    responses, settled = areas.responses, True
    for one, area in enumerate(responses.area):
        if responses.shifts[one] and state.owed[one] > 0:
            owed = state.owed[one]
            if not state.response_out[one, step]:
                due = min(owed, responses.payback_mw[one])
                paid = draw(areas.graph, state, circuit, area, due)
                owed -= paid + _draw_inflow(areas, stores, state, circuit, area, due - paid)
            if is_last or step - state.since[one] >= responses.payback_steps[one] or owed <= TOLERANCE_MW:
                state.short[area] += owed
                owed = 0.0
            state.owed[one] = min(owed * responses.growth[one], responses.energy[one])
            state.short[area] += owed * responses.growth[one] - state.owed[one]
            settled &= state.owed[one] == 0
    return settled


@called
def refill(areas: Areas, stores: Stores, state: State, circuit: Circuit | None, step: int) -> None:
    """Stores take their own inflow, and then spare supply, shortest time to go first."""
    reservoirs, energy, filled = areas.reservoirs, state.energy, state.delivered
    for store, area in enumerate(reservoirs.area):
        space = room(stores, energy, store)
        taken = min(state.inflow[store], reservoirs.fill_mw[store], space)
        absorb(stores, energy, store, taken)
        passable = min(state.inflow[store] - taken, stores.discharge_mw[store] - state.delivered[store])
        add_spare(circuit, state.spare, area, passable)
        state.waiting[store] = not state.store_out[store, step] and taken < space
        filled[store] = taken
    while len(energy):
        store = next_in_line(stores, energy, state.waiting, -1.0)
        if store < 0:
            break
        wanted = min(most_in(stores, energy, store), reservoirs.fill_mw[store] - filled[store])
        taken = draw(areas.graph, state, circuit, reservoirs.area[store], wanted)
        space = room(stores, energy, store)
        absorb(stores, energy, store, space if space - taken <= TOLERANCE_MW else taken)
