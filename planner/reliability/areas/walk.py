"""The kernel for areas. It draws the same outages as that for one node, and fills the same tally."""

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.compiled import called, inlined, kernel
from planner.operation.storage import at_hand, leak
from planner.reliability.areas.balance import State, begin_step, count_binding, new_state, pay_back, refill, serve
from planner.reliability.areas.layout import AreaConditions, Areas
from planner.reliability.draws import Outages, clear, draw_area, draw_flags, draw_level, no_outages
from planner.reliability.layout import BLOCK, Equipment
from planner.reliability.outage_table import TOLERANCE_MW
from planner.reliability.sequential import AT_HAND, DAYS, ENERGY, EVENTS, STEPS, Tally, record


@kernel
def simulate_areas(
    equipment: Equipment, areas: Areas, conditions: AreaConditions, first_sample: int, tally: Tally, parts: Floats
) -> None:
    """Simulate one pass for each row of the tally, and add to `Sums.parts`."""
    count, steps = conditions.load_mw.shape
    outages, state = no_outages(count, steps), new_state(areas, steps)
    lost, last_short = np.zeros(count), np.zeros(count, np.int64)
    for row in range(len(tally.passes)):
        sample = first_sample + row
        for area in range(count):
            draw_area(equipment, conditions.output, conditions.week, conditions.series, area, sample, outages)
            lost[area], last_short[area] = 0.0, -2
        draw_flags(equipment.storage, conditions.series, sample, state.store_out)
        draw_flags(areas.responses.fleet, conditions.series, sample, state.response_out)
        draw_flags(areas.ties.fleet, conditions.series, sample, state.tie_out)
        level = draw_level(equipment, sample)
        _walk(equipment, areas, conditions, level, outages, state, lost, last_short, tally, row, parts)


@inlined
def _is_at_rest(equipment: Equipment, areas: Areas, energy: Floats) -> bool:
    """Whether no store would change in a step without shortfall."""
    stores, rests = equipment.stores, True
    for store in range(len(energy)):
        has_supply = stores.charge_mw[store] > 0 or areas.reservoirs.inflow_row[store] >= 0
        rests &= energy[store] >= stores.ceiling[store] or not has_supply or areas.reservoirs.fill_mw[store] == 0
        rests &= stores.retention[store] == 1
    return rests


@called
def _walk(
    equipment: Equipment,
    areas: Areas,
    conditions: AreaConditions,
    level: int,
    outages: Outages,
    state: State,
    lost: Floats,
    last_short: Ints,
    tally: Tally,
    row: int,
    parts: Floats,
) -> None:
    stores, count, energy = equipment.stores, len(lost), state.energy
    margin, least_margin = conditions.margin_mw[level], conditions.least_margin_mw[level]
    for store in range(len(energy)):
        energy[store] = stores.initial[store]
    clear(state.owed)
    at_rest, depth, last_step = _is_at_rest(equipment, areas, energy), 0.0, -2
    held = at_hand(stores, energy, equipment.steps_per_hour)
    tally.passes[row, AT_HAND] += held * len(margin)
    for block in range(len(least_margin)):
        is_safe = at_rest
        for area in range(count):
            is_safe &= lost[area] + outages.block_rise_mw[area, block] <= least_margin[block, area]
        if is_safe:
            for area in range(count):
                lost[area] += outages.block_change_mw[area, block]
            continue
        for step in range(block * BLOCK, min(block * BLOCK + BLOCK, len(margin))):
            is_short = False
            for area in range(count):
                lost[area] += outages.change_mw[area, step]
                surplus = margin[step, area] - lost[area] - outages.unit_loss_mw[area, step]
                surplus -= outages.plant_loss_mw[area, step]
                state.spare[area], state.short[area] = max(surplus, 0.0), max(-surplus, 0.0)
                is_short |= surplus < -TOLERANCE_MW
            if at_rest and not is_short:
                continue
            begin_step(areas, conditions.series, state, step)
            day, multiplier = equipment.day[step], equipment.multipliers[level]
            if is_short and serve(areas, stores, conditions, state, step, day, multiplier):
                count_binding(areas, state, step, parts[4 * count :])
            at_rest = pay_back(areas, stores, state, step, step == len(margin) - 1)
            refill(areas, stores, state, step)
            leak(stores, energy)
            at_rest &= _is_at_rest(equipment, areas, energy)
            before, held = held, at_hand(stores, energy, equipment.steps_per_hour)
            tally.passes[row, AT_HAND] += (held - before) * (len(margin) - step)
            total = _record_areas(equipment.day, state.short, step, last_short, parts)
            if total:
                depth = record(equipment, tally, row, step, last_step, total, depth)
                last_step = step


@inlined
def _record_areas(day: Ints, short_mw: Floats, step: int, last_short: Ints, parts: Floats) -> float:
    total = 0.0
    for area, short in enumerate(short_mw):
        if short > TOLERANCE_MW:
            last, last_short[area] = last_short[area], step
            parts[4 * area + STEPS] += 1
            parts[4 * area + DAYS] += last < 0 or day[last] != day[step]
            parts[4 * area + EVENTS] += step != last + 1
            parts[4 * area + ENERGY] += short
            total += short
    return total
