"""Finds the steps of a pass in which generation alone surely serves all load, many at a time and without a programme.

The trial is a dispatch in proportion to capacity, with each bus at the least capacity that it has in a block of steps.
What lines can carry, pipes of the same ratings can carry too.
"""

from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.core.compiled import called, inlined, kernel
from planner.reliability.layout import BLOCK, BLOCK_SHIFT
from planner.reliability.power_flow.lines import BOTH, LINES, Lines, connect, to_angles

_LANES = 64


class Levels(NamedTuple):
    """By bus, and by step or by block."""

    supply_mw: Floats
    """Before forced outages."""
    load_mw: Floats


class Screen(NamedTuple):
    is_clear: Flags
    """By step."""
    is_clear_block: Flags
    era: Ints
    """By step: the first step since which the ties are as they are."""
    connected: Ints
    """One value: the era that the lines are set for."""
    is_change: Flags
    most_lost_mw: Floats
    """By bus and block."""
    lanes: Floats


def new_screen(buses: int, steps: int) -> Screen:
    blocks = -(-steps // BLOCK)
    flags, eras = (np.zeros(size, bool) for size in (steps, blocks)), (np.zeros(size, np.int64) for size in (steps, 1))
    return Screen._make([*flags, *eras, np.zeros(steps, bool), np.zeros((buses, blocks)), np.zeros((4, buses, _LANES))])


@kernel
def by_block(steps: Levels) -> Levels:
    """If all loads have one shape, a block is clear where its peak is, with its least supply. Otherwise it is empty."""
    buses, length = steps.load_mw.shape
    total_mw, blocks = steps.load_mw.sum(axis=0), np.empty((2, buses, -(-length // BLOCK)))
    peak = total_mw.argmax()
    for bus in range(buses):
        supply_mw, load_mw = steps.supply_mw[bus], steps.load_mw[bus]
        for step in range(length):
            if abs(load_mw[step] * total_mw[peak] - load_mw[peak] * total_mw[step]) > 1e-13 * total_mw[peak] ** 2:
                return Levels(np.empty((0, 0)), np.empty((0, 0)))
        for block in range(blocks.shape[2]):
            blocks[0, bus, block] = supply_mw[block * BLOCK : block * BLOCK + BLOCK].min()
            blocks[1, bus, block] = load_mw[block * BLOCK : block * BLOCK + BLOCK].max()
    return Levels(blocks[0], blocks[1])


@inlined
def connect_at(screen: Screen, lines: Lines, series: Floats, is_out: Flags, step: int) -> None:
    if screen.connected[0] != screen.era[step]:
        screen.connected[0] = screen.era[step]
        connect(lines, series, is_out, step)


@called
def take_losses(screen: Screen, change_mw: Floats, rise_mw: Floats) -> None:
    """From `Outages.block_change_mw` and `block_rise_mw`."""
    for bus, most_lost_mw in enumerate(screen.most_lost_mw):
        lost_mw = 0.0
        for block in range(len(most_lost_mw)):
            most_lost_mw[block] = lost_mw + rise_mw[bus, block]
            lost_mw += change_mw[bus, block]


@called
def screen_pass(
    screen: Screen,
    lines: Lines,
    series: Floats,
    is_out: Flags,
    steps: Levels,
    blocks: Levels,
    multiplier: float,
    added_mw: Floats,
) -> None:
    """After `take_losses`. `added_mw` is a constant load of each bus that has been taken off its supply."""
    length, first = len(screen.is_clear), 0
    _mark_changes(screen, lines, series, is_out)
    has_blocks, screen.connected[0] = len(blocks.load_mw) > 0, -1
    for own_mw in added_mw:
        has_blocks &= own_mw == 0
    for block in range(len(screen.is_clear_block)):
        screen.is_clear_block[block] = False
    while first < length:
        last = first + 1
        while last < length and not screen.is_change[last]:
            last += 1
        for step in range(first, last):
            screen.era[step] = first
        connect_at(screen, lines, series, is_out, first)
        if has_blocks:
            within = (first + BLOCK - 1) >> BLOCK_SHIFT, last >> BLOCK_SHIFT
            _try(screen, lines, blocks, multiplier, added_mw, within, 0, screen.is_clear_block)
        while first < last:
            is_clear, end = screen.is_clear_block[first >> BLOCK_SHIFT], first
            while end < last and screen.is_clear_block[end >> BLOCK_SHIFT] == is_clear:
                end = min((end | (BLOCK - 1)) + 1, last)
            for step in range(first, end):
                screen.is_clear[step] = True
            if not is_clear:
                _try(screen, lines, steps, multiplier, added_mw, (first, end), BLOCK_SHIFT, screen.is_clear)
            first = end
    mark_clear_blocks(screen)


@called
def mark_clear_blocks(screen: Screen) -> None:
    for block in range(len(screen.is_clear_block)):
        if not screen.is_clear_block[block]:
            screen.is_clear_block[block] = True
            for is_clear in screen.is_clear[block * BLOCK : block * BLOCK + BLOCK]:
                screen.is_clear_block[block] &= is_clear


@called
def _mark_changes(screen: Screen, lines: Lines, series: Floats, is_out: Flags) -> None:
    is_change = screen.is_change[1:]
    for step in range(len(is_change)):
        is_change[step] = False
    for tie, out in enumerate(is_out):
        _mark_steps(is_change, out, out[1:])
        for row in lines.ratings.row[tie]:
            if row >= 0:
                _mark_steps(is_change, series[row], series[row, 1:])


@inlined
def _mark_steps(is_change: Flags, before: Floats | Flags, after: Floats | Flags) -> None:
    for step in range(len(is_change)):
        is_change[step] |= before[step] != after[step]


@called
def _try(
    screen: Screen,
    lines: Lines,
    levels: Levels,
    multiplier: float,
    added_mw: Floats,
    within: tuple[int, int],
    shift: int,
    passes: Flags,
) -> None:
    """These steps or blocks. A shift by so many bits gives the block of each."""
    power, supply, island_load, island_supply = screen.lanes[0], screen.lanes[1], screen.lanes[2], screen.lanes[3]
    for first in range(within[0], within[1], _LANES):
        lanes = min(_LANES, within[1] - first)
        passed = passes[first : first + lanes]
        for bus, island in enumerate(lines.island):
            for lane in range(lanes if island == bus else 0):
                island_load[bus, lane] = island_supply[bus, lane] = 0.0
        for bus, island in enumerate(lines.island):
            own, load, added = supply[bus], power[bus], added_mw[bus]
            given, asked, lost = levels.supply_mw[bus, first:], levels.load_mw[bus, first:], screen.most_lost_mw[bus]
            for lane in range(lanes):
                own[lane] = lost[np.uint64(first + lane) >> np.uint64(shift)]
            all_load, all_supply = island_load[island], island_supply[island]
            for lane in range(lanes):
                own[lane] = max(given[lane] + added - own[lane], 0.0)
                all_supply[lane] += own[lane]
            for lane in range(lanes):
                load[lane] = multiplier * asked[lane] + added
                all_load[lane] += load[lane]
        for lane in range(lanes):
            passed[lane] = True
        for bus, island in enumerate(lines.island):
            for lane in range(lanes if island == bus else 0):
                passed[lane] &= island_load[bus, lane] <= island_supply[bus, lane]
                island_load[bus, lane] /= max(island_supply[bus, lane], 1e-100)
        for bus, island in enumerate(lines.island):
            own, load, share = supply[bus], power[bus], island_load[island]
            for lane in range(lanes):
                load[lane] = share[lane] * own[lane] - load[lane]
        to_angles(lines, power, lanes)
        _check_flows(lines, power, supply[0], passed)


@called
def _check_flows(lines: Lines, angles: Floats, beyond: Floats, passed: Flags) -> None:
    """With nothing on the links."""
    for lane in range(len(passed)):
        beyond[lane] = 0.0
    for corridor, (start, end) in enumerate(lines.wiring.ends):
        for kind in (LINES, BOTH):
            per_angle = lines.strength[corridor] if kind == LINES else lines.susceptance[corridor]
            along_mw, against_mw = lines.limit_mw[kind, corridor, 0], lines.limit_mw[kind, corridor, 1]
            ahead, behind = angles[start], angles[end]
            for lane in range(len(passed) if min(along_mw, against_mw) < np.inf else 0):
                flow_mw = per_angle * (ahead[lane] - behind[lane])
                beyond[lane] = max(beyond[lane], flow_mw - along_mw, -flow_mw - against_mw)
    for lane in range(len(passed)):
        passed[lane] &= beyond[lane] == 0
