"""Finds the steps of a pass in which supply is scarce, and how far back the cause of each shortfall may lie.

All other steps are taken to have supply for nothing. That can only lower the shortfall, so this need not be exact. It
follows a simpler rule than the simulation does, in which inflow only fills stores and all shifted load is one debt.
"""

from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.core.compiled import called, inlined
from planner.operation.storage import absorb, leak, most_in, most_out, next_in_line, release
from planner.reliability.areas.balance import draw, offer, open_step
from planner.reliability.areas.circuit import Circuit, is_clear, is_clear_block
from planner.reliability.areas.flow import push
from planner.reliability.areas.layout import AreaConditions, Areas
from planner.reliability.areas.state import State
from planner.reliability.draws import Outages, clear
from planner.reliability.layout import BLOCK, Equipment
from planner.reliability.outage_table import TOLERANCE_MW
from planner.reliability.power_flow.shedding import shed_least


class Scarce(NamedTuple):
    """The first four are by entry, with one for each scarce step."""

    step: Ints
    surplus_mw: Floats
    """Of each area by itself."""
    cause: Ints
    """The first entry that bears on this one."""
    sheds: Flags
    """Whether the simulation lost load about then."""
    since_full: Ints
    """By store: the first entry after it was last full."""
    appetite_mw: Floats
    """By area: the most that its stores and its shifted load can draw."""


def no_scarce_steps(equipment: Equipment, areas: Areas, steps: int) -> Scarce:
    count, responses = len(areas.unit_mw), areas.responses
    appetite_mw = np.bincount(areas.reservoirs.area, equipment.stores.charge_mw, count).astype(float)
    appetite_mw += np.bincount(responses.area, np.where(responses.shifts, responses.payback_mw, 0.0), count)
    step, cause, since_full = (np.empty(size, np.int64) for size in (steps, steps, len(areas.reservoirs.area)))
    return Scarce(step, np.empty((steps, count)), cause, np.empty(steps, bool), since_full, appetite_mw)


@called
def find_scarce_steps(
    equipment: Equipment,
    areas: Areas,
    conditions: AreaConditions,
    circuit: Circuit | None,
    level: int,
    outages: Outages,
    state: State,
    shed_by_block: Floats,
    scarce: Scarce,
) -> int:
    """Returns the number of entries."""
    stores, responses, lost = equipment.stores, areas.responses, state.lost
    margin, least_margin = conditions.margin_mw[level], conditions.least_margin_mw[level]
    for store in range(len(state.energy)):
        state.energy[store], scarce.since_full[store] = stores.initial[store], 0
    for area in range(len(lost)):
        lost[area] = 0.0
    most_debt = payback_mw = 0.0
    for one, shifts in enumerate(responses.shifts):
        most_debt += responses.energy[one] if shifts else 0.0
        payback_mw += responses.payback_mw[one] if shifts else 0.0
    last_block = len(least_margin) - 1
    while last_block and shed_by_block[last_block] == 0:
        last_block -= 1

    entries, since_settled, today, debt, at_rest = 0, 0, 0, 0.0, False
    for block in range(last_block + 1):
        is_safe = at_rest
        for area in range(len(lost)):
            is_safe &= lost[area] + outages.block_rise_mw[area, block] <= least_margin[block, area]
        if is_safe or (at_rest and is_clear_block(circuit, block)):
            for area in range(len(lost)):
                lost[area] += outages.block_change_mw[area, block]
            continue
        for step in range(block * BLOCK, min(block * BLOCK + BLOCK, len(margin))):
            is_short = is_tight = False
            for area in range(len(lost)):
                lost[area] += outages.change_mw[area, step]
                surplus = margin[step, area] - lost[area] - outages.unit_loss_mw[area, step]
                surplus -= outages.plant_loss_mw[area, step]
                scarce.surplus_mw[entries, area] = surplus
                state.spare[area], state.short[area] = max(surplus, 0.0), max(-surplus, 0.0)
                is_short |= surplus < -TOLERANCE_MW
                is_tight |= surplus < scarce.appetite_mw[area]
            if at_rest and (not is_short or is_clear(circuit, step)):
                continue
            open_step(areas, conditions, state, circuit, step, equipment.multipliers[level])
            spare_mw = _generate(areas, state, circuit, step, is_short)
            short_mw = total(state.short)
            cause, is_hungry = _cause(equipment, scarce, entries, state.energy)
            if short_mw > TOLERANCE_MW or (is_tight and (is_hungry or debt > 0)):
                if entries and equipment.day[step] != equipment.day[scarce.step[entries - 1]]:
                    today = entries
                scarce.step[entries] = step
                scarce.cause[entries] = min(cause, since_settled, today if len(responses.area) else entries)
                scarce.sheds[entries] = shed_by_block[block] > 0 and (short_mw > TOLERANCE_MW or debt > 0)
                entries += 1
            debt = min(debt + short_mw, most_debt) if short_mw > TOLERANCE_MW else debt - min(spare_mw, payback_mw)
            if debt <= 0:
                debt, since_settled = 0.0, entries
            at_rest = _run_stores(equipment, areas, state, circuit, step, scarce, entries) and debt == 0
    return entries


@inlined
def total(amounts: Floats) -> float:
    found = 0.0
    for amount in amounts:
        found += amount
    return found


@inlined
def _generate(areas: Areas, state: State, circuit: Circuit | None, step: int, is_short: bool) -> float:
    """Cover `short` from generation alone. Returns what is to spare."""
    if circuit is not None and circuit.has_power_flow:
        if is_short and not circuit.screen.is_clear[step]:
            clear(state.offers.power_mw)
            shed_least(circuit.work, circuit.buses, state.offers, state.short, state.zeros[:0])
        else:
            clear(state.short)
        return total(circuit.buses.supply_mw) - total(circuit.buses.taken_mw)
    if is_short:
        push(areas.graph, state.flow, state.spare, state.short)
    return total(state.spare)


@inlined
def _cause(equipment: Equipment, scarce: Scarce, entries: int, energy: Floats) -> tuple[int, bool]:
    """The first entry since any store was last full, and whether one would draw from the grid."""
    cause, is_hungry = entries, False
    for store in range(len(energy)):
        cause = min(cause, scarce.since_full[store])
        is_hungry |= energy[store] < equipment.stores.ceiling[store] and equipment.stores.charge_mw[store] > 0
    return cause, is_hungry


@inlined
def _run_stores(
    equipment: Equipment,
    areas: Areas,
    state: State,
    circuit: Circuit | None,
    step: int,
    scarce: Scarce,
    entries: int,
) -> bool:
    """Says whether they stay as they are until the next shortfall."""
    stores, energy = equipment.stores, state.energy
    for store in range(len(energy)):
        state.waiting[store] = not state.store_out[store, step]
    while len(energy) and total(state.short) > TOLERANCE_MW:
        called_on = next_in_line(stores, energy, state.waiting, 1.0)
        if called_on < 0:
            break
        power_mw = min(most_out(stores, energy, called_on), areas.reservoirs.release_mw[called_on])
        release(stores, energy, called_on, _delivered(areas, state, circuit, called_on, power_mw))
    for store in range(len(energy)):
        absorb(stores, energy, store, min(state.inflow[store], areas.reservoirs.fill_mw[store]))
    while len(energy):
        called_on = next_in_line(stores, energy, state.waiting, -1.0)
        if called_on < 0:
            break
        power_mw = min(most_in(stores, energy, called_on), areas.reservoirs.fill_mw[called_on])
        drawn_mw = draw(areas.graph, state, circuit, areas.reservoirs.area[called_on], power_mw)
        absorb(stores, energy, called_on, power_mw if power_mw - drawn_mw <= TOLERANCE_MW else drawn_mw)
    rests = True
    for store in range(len(energy)):
        is_full = energy[store] >= stores.ceiling[store]
        if is_full:
            scarce.since_full[store] = entries
        has_supply = stores.charge_mw[store] > 0 or areas.reservoirs.inflow_row[store] >= 0
        rests &= (is_full or not has_supply) and stores.retention[store] == 1
    leak(stores, energy)
    return rests


@inlined
def _delivered(areas: Areas, state: State, circuit: Circuit | None, store: int, power_mw: float) -> float:
    """How much of this power a shortfall takes. Under power flow it may take several MW to serve one, so all."""
    if circuit is not None and circuit.has_power_flow:
        return power_mw
    return offer(areas.graph, state, areas.reservoirs.area[store], power_mw)
