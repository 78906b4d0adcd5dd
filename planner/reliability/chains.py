"""Draws the outages of all units that follow the temperature side by side.

Each draw looks up a table that is far larger than the cache. One unit's draws must wait for one another, but the
lookups of many units overlap, which is ten times as fast. Every unit gets the outages that it would get by itself.
"""

from typing import NamedTuple

import numpy as np

from planner.core import streams
from planner.core.arrays import Floats, Keys
from planner.core.compiled import inlined, kernel
from planner.reliability.temperature import Varying, slice_of, step_beyond


class Chains(NamedTuple):
    """By unit that has not yet reached the end of the pass."""

    curve: Keys
    stream: Keys
    step: Keys
    """Of its last change."""
    failed: Keys
    size_mw: Floats
    hazard: Floats


@kernel
def no_chains(units: int) -> Chains:
    whole, real = np.empty((4, units), np.uint64), np.empty((2, units))
    return Chains(whole[0], whole[1], whole[2], whole[3], real[0], real[1])


@inlined
def advance(chains: Chains, count: int, varying: Varying, change: int) -> None:
    """Each to its next change, as `change_after` finds it. Each loop makes one lookup."""
    column, curve, step = np.uint64(change), chains.curve, chains.step
    for unit in range(count):
        wait, chains.stream[unit] = streams.exponential(chains.stream[unit])
        chains.hazard[unit] = varying.hazard[curve[unit], step[unit], column] + wait
    for unit in range(count):
        step[unit] = varying.guide[curve[unit], column, slice_of(varying, curve[unit], column, chains.hazard[unit])]
    for unit in range(count):
        step[unit] += np.uint64(varying.hazard[curve[unit], step[unit], column] < chains.hazard[unit])
    for unit in range(count):
        step[unit] = step_beyond(varying, curve[unit], column, step[unit], chains.hazard[unit])


@inlined
def drop_finished(chains: Chains, count: int, steps: int) -> int:
    """Returns how many are left."""
    for unit in range(count - 1, -1, -1):
        if chains.step[unit] >= np.uint64(steps):
            count -= 1
            chains.curve[unit], chains.stream[unit] = chains.curve[count], chains.stream[count]
            chains.step[unit], chains.size_mw[unit] = chains.step[count], chains.size_mw[count]
    return count
