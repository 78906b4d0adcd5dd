"""What inflow, stores and demand response can give in a step, in the order in which they are called on."""

from planner.core.compiled import called, inlined
from planner.operation.storage import Stores, deliverable, next_in_line, release
from planner.reliability.areas.layout import AreaConditions, Areas
from planner.reliability.areas.state import State, share_at


@called
def list_offers(
    areas: Areas, stores: Stores, conditions: AreaConditions, state: State, step: int, day: int, level: float
) -> float:
    """Returns their sum. The inflow must be as the step began."""
    offers, count, total_mw = state.offers, len(state.energy), 0.0
    for place, store in enumerate(stores.precedence):
        state.waiting[store], state.offering[place] = not state.store_out[store, step], store
        offers.power_mw[place] = min(state.inflow[store], stores.discharge_mw[store])
    for place in range(count, 2 * count):
        store = next_in_line(stores, state.energy, state.waiting, 1.0)
        state.offering[place], offers.power_mw[place] = max(store, 0), 0.0
        if store >= 0:
            power_mw = min(
                max(stores.discharge_mw[store] - state.inflow[store], 0.0), areas.reservoirs.release_mw[store]
            )
            offers.power_mw[place] = min(power_mw, deliverable(stores, state.energy, store))
    for place, store in enumerate(state.offering):
        offers.area[place] = areas.reservoirs.area[store]
    _list_responses(areas, conditions, state, step, day, level)
    for power_mw in offers.power_mw:
        total_mw += power_mw
    return total_mw


@inlined
def _list_responses(areas: Areas, conditions: AreaConditions, state: State, step: int, day: int, level: float) -> None:
    """Together they offer no more than the load of their area."""
    responses, load_left = areas.responses, state.scratch[0]
    for area in responses.area:
        load_left[area] = level * conditions.load_mw[area, step]
    for one, area in enumerate(responses.area):
        if not responses.shifts[one] and state.since[one] != day:
            state.owed[one], state.since[one] = 0.0, day
        power_mw = responses.power_mw[one] * share_at(conditions.varying.series, responses.row[one], step)
        power_mw = max(min(power_mw, responses.energy[one] - state.owed[one], load_left[area]), 0.0)
        place = len(state.offering) + one
        state.offers.area[place], state.offers.power_mw[place] = (
            area,
            0.0 if state.response_out[one, step] else power_mw,
        )
        load_left[area] -= state.offers.power_mw[place]


@inlined
def settle_offers(areas: Areas, stores: Stores, state: State, step: int) -> None:
    """Take what was used of each from its source."""
    for place, store in enumerate(state.offering):
        used_mw = state.offers.used_mw[place]
        state.delivered[store] += used_mw
        if place < len(state.energy):
            state.inflow[store] -= used_mw
        else:
            release(stores, state.energy, store, used_mw)
    for one, shifts in enumerate(areas.responses.shifts):
        if shifts and state.owed[one] == 0:
            state.since[one] = step
        state.owed[one] += state.offers.used_mw[len(state.offering) + one]
