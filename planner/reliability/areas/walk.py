"""The kernel for areas. It draws the same outages as that for one node, and fills the same tally."""

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.compiled import called, inlined, kernel
from planner.operation.storage import at_hand, leak
from planner.reliability.areas.balance import (
    State,
    at_call,
    begin_step,
    count_binding,
    new_state,
    pay_back,
    refill,
    serve,
)
from planner.reliability.areas.layout import AreaConditions, Areas
from planner.reliability.draws import Outages, clear, draw_flags, draw_level, draw_supply, no_outages
from planner.reliability.event_log import close_event
from planner.reliability.layout import BLOCK, Equipment
from planner.reliability.outage_table import TOLERANCE_MW
from planner.reliability.sequential import (
    AT_HAND,
    DAYS,
    ENERGY,
    EVENTS,
    STEPS,
    TIGHT,
    Tally,
    note_step,
    record,
    reserve_for,
)


@kernel
def simulate_areas(
    equipment: Equipment, areas: Areas, conditions: AreaConditions, samples: Ints, tally: Tally, parts: Floats
) -> None:
    """Simulate one pass for each sample, into the same row of the tally, and add to `Sums.parts`."""
    count, steps = conditions.load_mw.shape
    outages, state = no_outages(equipment, conditions.varying, count, steps, len(samples)), new_state(areas, steps)
    lost, last_short = np.zeros(count), np.zeros(count, np.int64)
    most_load_mw = conditions.load_mw.sum(axis=0).max() if equipment.headroom_share else 0.0
    for row, sample in enumerate(samples):
        level = draw_pass(equipment, areas, conditions, samples, row, outages, state)
        for area in range(count):
            lost[area], last_short[area] = 0.0, -2
        most_mw = reserve_for(equipment, level, most_load_mw)
        _walk(equipment, areas, conditions, level, most_mw, outages, state, lost, last_short, tally, row, sample, parts)
        close_event(tally.log, sample)


@called
def draw_pass(
    equipment: Equipment,
    areas: Areas,
    conditions: AreaConditions,
    samples: Ints,
    row: int,
    outages: Outages,
    state: State,
) -> int:
    """As `draw_supply`, with all else that can fail. Returns the load level."""
    sample, varying, strikes = samples[row], conditions.varying, outages.strikes
    draw_supply(equipment, conditions.output, conditions.week, varying, samples, row, outages)
    for fleet, is_out in (
        (equipment.storage, state.store_out),
        (areas.responses.fleet, state.response_out),
        (areas.ties.fleet, state.tie_out),
    ):
        if len(fleet.key):
            draw_flags(fleet, varying, strikes, sample, is_out)
    return draw_level(equipment, sample)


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
    most_reserve_mw: float,
    outages: Outages,
    state: State,
    lost: Floats,
    last_short: Ints,
    tally: Tally,
    row: int,
    sample: int,
    parts: Floats,
) -> None:
    stores, count, energy = equipment.stores, len(lost), state.energy
    margin, least_margin = conditions.margin_mw[level], conditions.least_margin_mw[level]
    for store in range(len(energy)):
        energy[store] = stores.initial[store]
    clear(state.owed)
    at_rest, last_step = _is_at_rest(equipment, areas, energy), -2
    is_watched = most_reserve_mw > 0 or len(tally.trace) > 0
    held = at_hand(stores, energy, equipment.steps_per_hour)
    tally.passes[row, AT_HAND] += held * len(margin)
    for block in range(len(least_margin)):
        is_safe, headroom = at_rest, 0.0
        for area in range(count):
            least = least_margin[block, area] - (lost[area] + outages.block_rise_mw[area, block])
            is_safe &= least >= 0
            headroom += least
        if is_safe and headroom >= most_reserve_mw:
            for area in range(count):
                lost[area] += outages.block_change_mw[area, block]
            continue
        for step in range(block * BLOCK, min(block * BLOCK + BLOCK, len(margin))):
            is_short, is_tight, headroom = False, False, 0.0
            for area in range(count):
                lost[area] += outages.change_mw[area, step]
                surplus = margin[step, area] - lost[area] - outages.unit_loss_mw[area, step]
                surplus -= outages.plant_loss_mw[area, step]
                state.spare[area], state.short[area] = max(surplus, 0.0), max(-surplus, 0.0)
                is_short |= surplus < -TOLERANCE_MW
                headroom += surplus
            if at_rest and not is_short and (headroom >= most_reserve_mw or not is_watched):
                continue
            begin_step(areas, conditions.varying.series, state, step)
            day, multiplier = equipment.day[step], equipment.multipliers[level]
            if is_watched:
                headroom += at_call(areas, stores, conditions, state, step, day, multiplier)
                is_tight = headroom < reserve_for(equipment, level, _load_mw(conditions, step)) - TOLERANCE_MW
            if is_short and serve(areas, stores, conditions, state, step, day, multiplier):
                count_binding(areas, state, step, parts[4 * count :])
            at_rest = pay_back(areas, stores, state, step, step == len(margin) - 1)
            refill(areas, stores, state, step)
            leak(stores, energy)
            at_rest &= _is_at_rest(equipment, areas, energy)
            before, held = held, at_hand(stores, energy, equipment.steps_per_hour)
            tally.passes[row, AT_HAND] += (held - before) * (len(margin) - step)
            total = _record_areas(equipment.day, state.short, step, last_short, parts)
            tally.passes[row, TIGHT] += is_watched and (is_tight or total > 0)
            note_step(tally.trace, step, headroom, energy)
            if total:
                record(equipment, tally, row, sample, step, last_step, total)
                last_step = step
                for area in range(count if len(tally.trace) else 0):
                    tally.trace[step, 1 + len(energy) + area] = state.short[area]


@inlined
def _load_mw(conditions: AreaConditions, step: int) -> float:
    total = 0.0
    for area in range(len(conditions.load_mw)):
        total += conditions.load_mw[area, step]
    return total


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
