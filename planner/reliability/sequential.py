"""The sequential simulation kernel: draw a pass of outages, then walk through the steps at risk."""

from typing import NamedTuple

import numpy as np

from planner.arrays import Flags, Floats
from planner.execution import streams
from planner.execution.compiled import inlined, kernel
from planner.operation.policies import POOLED, calls_on_storage
from planner.operation.storage import at_hand, charge, discharge, leak
from planner.reliability.fleet import Fleet, first_outage, next_outage, repair, step_at
from planner.reliability.layout import BLOCK, BLOCK_SHIFT, Conditions, Equipment
from planner.reliability.outage_table import TOLERANCE_MW

# Columns of `Tally.passes`. Each control offset adds two more, for its steps and its energy.
STEPS, DAYS, EVENTS, ENERGY, DEPTH, AT_HAND = range(6)
CONTROLS = 6


class Tally(NamedTuple):
    """What the kernel adds to. Energies are in MW × steps."""

    passes: Floats
    """By pass and column."""
    annual: Floats
    """Energy not served, by pass and year."""
    by_step: Floats
    """Two rows: passes that were short in each step, and the sum of their shortfalls."""


class _Outages(NamedTuple):
    """The outages of one pass."""

    change_mw: Floats
    """Change in the lost capacity of steady units, by step."""
    block_change_mw: Floats
    block_rise_mw: Floats
    """The most by which all losses together can rise within each block."""
    unit_loss_mw: Floats
    plant_loss_mw: Floats
    store_out: Flags


@kernel
def simulate_passes(
    equipment: Equipment, conditions: Conditions, offsets_mw: Floats, first_sample: int, tally: Tally
) -> None:
    """Simulate one pass for each row of the tally.

    For each offset the tally also gets the shortfall of a simpler system whose risk is known exactly:
    no storage, plants that never fail, and that much firm capacity more.
    """
    steps, stores = len(equipment.day), len(equipment.stores.initial)
    outages = _Outages(
        np.zeros(steps + 1),
        np.zeros(steps // BLOCK + 1),
        np.zeros(steps // BLOCK + 1),
        np.zeros(steps),
        np.zeros(steps),
        np.zeros((stores, steps), np.bool_),
    )
    energy, waiting = np.empty(stores), np.empty(stores, np.bool_)
    for row in range(len(tally.passes)):
        sample = first_sample + row
        _draw_steady(equipment.steady, sample, outages)
        _draw_varying(equipment.varying, equipment.unit_profiles, sample, outages.unit_loss_mw, outages.block_rise_mw)
        _draw_varying(equipment.plants, conditions.output, sample, outages.plant_loss_mw, outages.block_rise_mw)
        _draw_storage(equipment.storage, sample, outages.store_out)
        u = streams.uniform(streams.start(equipment.level_key, sample))[0]
        level = int(np.searchsorted(equipment.level_odds[:-1], u, side="right"))
        _walk(equipment, conditions, level, outages, energy, waiting, offsets_mw, tally, row)


@inlined
def _clear(array: Floats | Flags) -> None:
    """This loop compiles to memset, which numba's slice assignment does not."""
    for index in range(len(array)):
        array[index] = 0


@inlined
def _draw_steady(fleet: Fleet, sample: int, outages: _Outages) -> None:
    change, net, rise = outages.change_mw, outages.block_change_mw, outages.block_rise_mw
    steps = len(change) - 1
    _clear(change)
    _clear(net)
    _clear(rise)
    for member in range(len(fleet.key)):
        failed, state, stream = first_outage(fleet, member, sample)
        while failed < steps:
            repaired, stream = repair(fleet, state, failed, stream)
            begin, end, lost = step_at(failed, steps), step_at(repaired, steps), fleet.lost[state]
            change[begin] += lost
            change[end] -= lost
            net[begin >> np.uint64(BLOCK_SHIFT)] += lost
            rise[begin >> np.uint64(BLOCK_SHIFT)] += lost
            net[end >> np.uint64(BLOCK_SHIFT)] -= lost
            failed, state, stream = next_outage(fleet, member, repaired, stream)


@inlined
def _draw_varying(fleet: Fleet, profiles: Floats, sample: int, loss_mw: Floats, rise_mw: Floats) -> None:
    if len(fleet.key) == 0:
        return
    steps = len(loss_mw)
    _clear(loss_mw)
    for member in range(len(fleet.key)):
        profile = profiles[fleet.row[member]]
        failed, state, stream = first_outage(fleet, member, sample)
        while failed < steps:
            repaired, stream = repair(fleet, state, failed, stream)
            lost = fleet.lost[state]
            for step in range(step_at(failed, steps), step_at(repaired, steps)):
                loss_mw[step] += lost * profile[step]
            failed, state, stream = next_outage(fleet, member, repaired, stream)
    for block in range(len(rise_mw)):
        worst = 0.0
        for step in range(np.uint64(block * BLOCK), np.uint64(min(block * BLOCK + BLOCK, steps))):
            worst = max(worst, loss_mw[step])
        rise_mw[block] += worst


@inlined
def _draw_storage(fleet: Fleet, sample: int, store_out: Flags) -> None:
    steps = store_out.shape[1]
    for member in range(len(fleet.key)):
        out = store_out[fleet.row[member]]
        _clear(out)
        failed, state, stream = first_outage(fleet, member, sample)
        while failed < steps:
            repaired, stream = repair(fleet, state, failed, stream)
            for step in range(step_at(failed, steps), step_at(repaired, steps)):
                out[step] = True
            failed, state, stream = next_outage(fleet, member, repaired, stream)


@inlined
def _walk(
    equipment: Equipment,
    conditions: Conditions,
    level: int,
    outages: _Outages,
    energy: Floats,
    waiting: Flags,
    offsets_mw: Floats,
    tally: Tally,
    row: int,
) -> None:
    stores, totals = equipment.stores, tally.passes[row]
    margin, least_margin = conditions.margin_mw[level], conditions.least_margin_mw[level]
    full = True
    for store in range(len(energy)):
        energy[store] = stores.initial[store]
        full &= energy[store] >= stores.ceiling[store] and stores.retention[store] == 1
    # Under the other policies a shortfall can come with a surplus, and stores work every day.
    shared = equipment.policy <= POOLED
    committed = equipment.commitment * equipment.multipliers[level]
    full_at_hand = at_hand(stores, stores.ceiling, equipment.steps_per_hour)
    totals[AT_HAND] = full_at_hand * len(margin)
    lost, depth, last_step, last_day = 0.0, 0.0, -2, -1
    for block in range(len(least_margin)):
        if shared and full and lost + outages.block_rise_mw[block] <= least_margin[block]:
            lost += outages.block_change_mw[block]
            continue
        for step in range(block * BLOCK, min(block * BLOCK + BLOCK, len(margin))):
            lost += outages.change_mw[step]
            unit_surplus = margin[step] - lost - outages.unit_loss_mw[step]
            surplus = unit_surplus - outages.plant_loss_mw[step]
            if shared and full and surplus >= -TOLERANCE_MW:
                continue
            for index, offset in enumerate(offsets_mw):
                if unit_surplus + offset < -TOLERANCE_MW:
                    totals[CONTROLS + 2 * index] += 1
                    totals[CONTROLS + 2 * index + 1] -= unit_surplus + offset
            if len(energy) or not shared:
                renewable = conditions.renewable_mw[step] - outages.plant_loss_mw[step]
                offered, wanted, unaided = calls_on_storage(
                    equipment.policy, surplus, renewable - committed * conditions.load_mw[step]
                )
                for store in range(len(energy)):
                    waiting[store] = not outages.store_out[store, step]
                surplus = discharge(stores, energy, waiting, wanted) - wanted - unaided
                charge(stores, energy, waiting, offered)
                full = leak(stores, energy)
                totals[AT_HAND] += at_hand(stores, energy, equipment.steps_per_hour) - full_at_hand
            if surplus < -TOLERANCE_MW:
                if step != last_step + 1:
                    totals[EVENTS] += 1
                    depth = 0.0
                totals[DEPTH] += max(-surplus - depth, 0.0)
                totals[DAYS] += equipment.day[step] != last_day
                totals[STEPS] += 1
                totals[ENERGY] -= surplus
                tally.annual[row, equipment.year[step]] -= surplus
                tally.by_step[0, step] += 1
                tally.by_step[1, step] -= surplus
                depth, last_step, last_day = max(depth, -surplus), step, equipment.day[step]
