"""The outages and the load level of one pass, drawn into the arrays that a walk reads."""

import math
from typing import NamedTuple

import numpy as np

from planner.core import streams
from planner.core.arrays import Flags, Floats, Ints
from planner.core.compiled import inlined, kernel
from planner.reliability.fleet import Fleet, first_outage, next_outage, repair, step_at
from planner.reliability.layout import BLOCK, BLOCK_SHIFT, Equipment


class Outages(NamedTuple):
    """Each has a row for each area."""

    change_mw: Floats
    """Change in the lost capacity of steady units, by step."""
    block_change_mw: Floats
    block_rise_mw: Floats
    """The most by which all losses together can rise within each block."""
    unit_loss_mw: Floats
    plant_loss_mw: Floats


@kernel
def no_outages(areas: int, steps: int) -> Outages:
    blocks, whole = (areas, steps // BLOCK + 1), (areas, steps)
    return Outages(np.zeros((areas, steps + 1)), np.zeros(blocks), np.zeros(blocks), np.zeros(whole), np.zeros(whole))


@inlined
def clear(array: Floats | Flags) -> None:
    """This loop compiles to memset, which numba's slice assignment does not."""
    for index in range(len(array)):
        array[index] = 0


@inlined
def draw_level(equipment: Equipment, sample: int) -> int:
    u, level = streams.uniform(streams.start(equipment.level_key, sample))[0], 0
    while level < len(equipment.level_odds) - 1 and u >= equipment.level_odds[level]:
        level += 1
    return level


@inlined
def _first_above(rising: Floats, value: float) -> int:
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if rising[middle] > value else (middle + 1, high)
    return low


@inlined
def _change_after(hazard: Floats, time: float, stream: np.uint64) -> tuple[float, np.uint64]:
    """The first later step at which the cumulative hazard has grown by an exponential draw."""
    wait, stream = streams.exponential(stream)
    return float(_first_above(hazard, hazard[min(int(time), len(hazard) - 1)] + wait)), stream


@inlined
def first_span(fleet: Fleet, hazards: Floats, member: int, sample: int) -> tuple[float, float, int, np.uint64]:
    """When a member's first outage begins and ends, its state, and the stream."""
    clock = fleet.clock[member]
    if clock < 0:
        failed, state, stream = first_outage(fleet, member, sample)
        repaired, stream = repair(fleet, state, failed, stream)
        return failed, repaired, state, stream
    state = fleet.first[member]
    fails, mends = -math.expm1(-hazards[clock, 0]), -math.expm1(-hazards[clock + 1, 0])
    u, stream = streams.uniform(streams.start(fleet.key[member], sample))
    if fleet.stationary[state] > 0 and u * (fails + mends) < fails:
        repaired, stream = _change_after(hazards[clock + 1], 0.0, stream)
        return 0.0, repaired, state, stream
    return next_span(fleet, hazards, member, 0.0, stream)


@inlined
def next_span(
    fleet: Fleet, hazards: Floats, member: int, repaired: float, stream: np.uint64
) -> tuple[float, float, int, np.uint64]:
    clock = fleet.clock[member]
    if clock < 0:
        failed, state, stream = next_outage(fleet, member, repaired, stream)
        repaired, stream = repair(fleet, state, failed, stream)
        return failed, repaired, state, stream
    failed, stream = _change_after(hazards[clock], repaired, stream)
    repaired, stream = _change_after(hazards[clock + 1], failed, stream)
    return failed, repaired, fleet.first[member], stream


@inlined
def _members(fleet: Fleet, area: int) -> range:
    return range(_first_above(fleet.area, area - 1), _first_above(fleet.area, area))  # type: ignore[arg-type]


@inlined
def draw_area(
    equipment: Equipment, output: Floats, week: Ints, hazards: Floats, area: int, sample: int, outages: Outages
) -> None:
    rise = outages.block_rise_mw[area]
    _draw_steady(equipment.steady, area, sample, outages.change_mw[area], outages.block_change_mw[area], rise)
    _draw_varying(
        equipment.varying, equipment.in_service, week, hazards, area, sample, outages.unit_loss_mw[area], rise
    )
    _draw_varying(equipment.plants, output, week[:0], hazards, area, sample, outages.plant_loss_mw[area], rise)


@inlined
def _draw_steady(fleet: Fleet, area: int, sample: int, change: Floats, net: Floats, rise: Floats) -> None:
    steps = len(change) - 1
    clear(change)
    clear(net)
    clear(rise)
    for member in _members(fleet, area):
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
def _draw_varying(
    fleet: Fleet,
    profiles: Floats,
    week: Ints,
    hazards: Floats,
    area: int,
    sample: int,
    loss_mw: Floats,
    rise_mw: Floats,
) -> None:
    """The profiles are by week, or by step if `week` is empty."""
    members, steps = _members(fleet, area), len(loss_mw)
    if len(members) == 0:
        return
    clear(loss_mw)
    for member in members:
        profile = profiles[fleet.row[member]]
        failed, repaired, state, stream = first_span(fleet, hazards, member, sample)
        while failed < steps:
            lost, begin, end = fleet.lost[state], step_at(failed, steps), step_at(repaired, steps)
            if len(week):
                for step in range(begin, end):
                    loss_mw[step] += lost * profile[np.uint64(week[step])]
            else:
                for step in range(begin, end):
                    loss_mw[step] += lost * profile[step]
            failed, repaired, state, stream = next_span(fleet, hazards, member, repaired, stream)
    for block in range(len(rise_mw)):
        worst = 0.0
        for step in range(np.uint64(block * BLOCK), np.uint64(min(block * BLOCK + BLOCK, steps))):
            worst = max(worst, loss_mw[step])
        rise_mw[block] += worst


@inlined
def draw_flags(fleet: Fleet, hazards: Floats, sample: int, is_out: Flags) -> None:
    """For things that are in service or not: a row for each, by step."""
    steps = is_out.shape[1]
    for member in range(len(fleet.key)):
        out = is_out[fleet.row[member]]
        clear(out)
        failed, repaired, _, stream = first_span(fleet, hazards, member, sample)
        while failed < steps:
            for step in range(step_at(failed, steps), step_at(repaired, steps)):
                out[step] = True
            failed, repaired, _, stream = next_span(fleet, hazards, member, repaired, stream)
