"""Finds the steps of a pass in which supply is scarce, and how far back the cause of each shortfall may lie.

All other steps are taken to have supply for nothing. That can only lower the shortfall, so this need not be exact. It
follows a simpler rule than the simulation does, in which inflow only fills stores and all shifted load is one debt.
"""

from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.core.compiled import called, inlined
from planner.operation.storage import absorb, leak, most_in, most_out, next_in_line, release
from planner.reliability.areas.balance import State, begin_step
from planner.reliability.areas.flow import push
from planner.reliability.areas.layout import AreaConditions, Areas
from planner.reliability.draws import Outages
from planner.reliability.layout import BLOCK, Equipment
from planner.reliability.outage_table import TOLERANCE_MW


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
    level: int,
    outages: Outages,
    state: State,
    shed_by_block: Floats,
    scarce: Scarce,
) -> int:
    """Returns the number of entries."""
    stores, responses, lost = equipment.stores, areas.responses, state.need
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
        if is_safe:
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
            if at_rest and not is_short:
                continue
            begin_step(areas, conditions.varying.series, state, step)
            if is_short:
                push(areas.graph, state.flow, state.spare, state.short)
            short_mw, spare_mw = _total(state.short), _total(state.spare)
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
            at_rest = _run_stores(equipment, areas, state, step, scarce, entries) and debt == 0
    return entries


@inlined
def _total(amounts: Floats) -> float:
    total = 0.0
    for amount in amounts:
        total += amount
    return total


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
    step: int,
    scarce: Scarce,
    entries: int,
) -> bool:
    """Says whether they stay as they are until the next shortfall."""
    stores, energy = equipment.stores, state.energy
    for store in range(len(energy)):
        state.waiting[store] = not state.store_out[store, step]
    while len(energy) and _total(state.short) > TOLERANCE_MW:
        called_on = next_in_line(stores, energy, state.waiting, 1.0)
        if called_on < 0:
            break
        power_mw = min(most_out(stores, energy, called_on), areas.reservoirs.release_mw[called_on])
        release(stores, energy, called_on, _moved(areas, state, called_on, power_mw, state.zeros, state.short))
    for store in range(len(energy)):
        absorb(stores, energy, store, min(state.inflow[store], areas.reservoirs.fill_mw[store]))
    while len(energy):
        called_on = next_in_line(stores, energy, state.waiting, -1.0)
        if called_on < 0:
            break
        power_mw = min(most_in(stores, energy, called_on), areas.reservoirs.fill_mw[called_on])
        drawn_mw = _moved(areas, state, called_on, power_mw, state.spare, state.zeros)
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
def _moved(areas: Areas, state: State, store: int, power_mw: float, supply: Floats, demand: Floats) -> float:
    """How much of this power gets from the store or to it. One of `supply` and `demand` is `state.zeros`."""
    area = areas.reservoirs.area[store]
    state.zeros[area] = power_mw
    push(areas.graph, state.flow, supply, demand)
    left_mw, state.zeros[area] = state.zeros[area], 0.0
    return float(power_mw - left_mw)
