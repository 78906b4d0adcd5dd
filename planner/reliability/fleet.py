"""Components as arrays for the kernels, and the drawing of their outages."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from planner.core import streams
from planner.core.arrays import Flags, Floats, Ints, Keys
from planner.core.compiled import inlined
from planner.core.seeds import stream_key
from planner.system.outages import OutageState


class Member(NamedTuple):
    """One unit, turbine or store that can fail."""

    name: str
    copy: int
    size: float
    states: tuple[OutageState, ...]
    row: int = 0
    """What its outages act on: a profile, or a store."""
    area: int = 0
    clock: int = -1
    """With odds that change by step: the row of its hazard of failure. That of repair is the next."""
    curve: int = -1
    """With an outage rate that follows the temperature: the number of its curve."""
    exposure: int = -1
    """To common causes."""


class Fleet(NamedTuple):
    """Member `m` has the outage states from `first[m]` to `last[m]`. Times are in steps."""

    key: Keys
    row: Ints
    first: Ints
    last: Ints
    mean_up: Floats
    clock: Ints
    area: Ints
    curve: Ints
    exposure: Ints
    size: Floats
    lost: Floats
    mean_down: Floats
    stationary: Floats
    """Cumulative probability of being in each outage state."""
    entry: Floats
    """Cumulative share of failures that lead to each outage state."""


_BY_MEMBER = Fleet._fields[: Fleet._fields.index("lost")]
_NEVER = (OutageState(0.0, 1e-100, 1.0),)
"""For a member that only common causes take out."""


def can_fail(member: Member) -> bool:
    return bool((member.states or member.exposure >= 0) and member.size)


def subset(fleet: Fleet, kept: Flags) -> Fleet:
    return fleet._replace(**{name: getattr(fleet, name)[kept] for name in _BY_MEMBER})


def with_twin(
    fleet: Fleet, row: int, area: int, lost: float, mean_up: float, mean_down: float, out: float, number: int
) -> Fleet:
    """With one more member, the last of its area, which is out at first with the chance `out`.

    Twins of different numbers fail independently.
    """
    place, state = int(np.searchsorted(fleet.area, area, side="right")), len(fleet.lost)
    by_member: tuple[Any, ...] = (
        np.uint64(stream_key(number, "twin")),
        row,
        state,
        state,
        mean_up,
        -1,
        area,
        -1,
        -1,
        lost,
    )
    by_state = (lost, mean_down, out, 1.0)
    return Fleet(
        *(np.insert(column, place, value) for column, value in zip(fleet, by_member, strict=False)),
        *(np.append(column, value) for column, value in zip(fleet[len(by_member) :], by_state, strict=True)),
    )


def build_fleet(members: Iterable[Member], seed: int, step_h: float, all_up: bool = False) -> Fleet:
    """The members that can fail, area by area. With `all_up`, each pass starts with none on outage."""
    failing = sorted(filter(can_fail, members), key=lambda member: member.area)
    mean_up, lost, mean_down, stationary, entry = [], [], [], [], []
    for member in failing:
        states = member.states or _NEVER
        probability = np.array([state.probability for state in states])
        duration = np.array([state.duration_h for state in states], float) / step_h
        frequency = probability / duration
        mean_up.append(max(1 - probability.sum(), 0.0) / frequency.sum())
        lost += [member.size * state.lost_share for state in states]
        mean_down += duration.tolist()
        stationary += np.cumsum(probability * (not all_up)).tolist()
        entry += (np.cumsum(frequency) / frequency.sum()).tolist()
    counts = np.array([len(member.states) or 1 for member in failing], np.int64)
    ends = np.cumsum(counts)
    return Fleet(
        np.array([stream_key(seed, "outages", m.name, m.copy) for m in failing], np.uint64),
        np.array([member.row for member in failing], np.int64),
        ends - counts,
        ends - 1,
        np.array(mean_up, float),
        np.array([member.clock for member in failing], np.int64),
        np.array([member.area for member in failing], np.int64),
        np.array([member.curve for member in failing], np.int64),
        np.array([member.exposure for member in failing], np.int64),
        np.array([member.size for member in failing], float),
        *(np.array(column, float) for column in (lost, mean_down, stationary, entry)),
    )


@inlined
def _pick(cumulative: Floats, first: int, last: int, u: float) -> int:
    while first < last and u >= cumulative[first]:
        first += 1
    return first


@inlined
def first_outage(fleet: Fleet, member: int, sample: int) -> tuple[float, int, np.uint64]:
    """When the first outage begins, its state, and the stream."""
    first, last = fleet.first[member], fleet.last[member]
    u, stream = streams.uniform(streams.start(fleet.key[member], sample))
    if u < fleet.stationary[last]:
        return 0.0, _pick(fleet.stationary, first, last, u), stream
    return next_outage(fleet, member, 0.0, stream)


@inlined
def next_outage(fleet: Fleet, member: int, repaired: float, stream: np.uint64) -> tuple[float, int, np.uint64]:
    state, last = fleet.first[member], fleet.last[member]
    wait, stream = streams.exponential(stream)
    if state < last:
        u, stream = streams.uniform(stream)
        state = _pick(fleet.entry, state, last, u)
    return repaired + wait * fleet.mean_up[member], state, stream


@inlined
def repair(fleet: Fleet, state: int, failed: float, stream: np.uint64) -> tuple[float, np.uint64]:
    """When an outage ends."""
    wait, stream = streams.exponential(stream)
    return failed + wait * fleet.mean_down[state], stream


@inlined
def step_at(time: float, steps: int) -> np.uint64:
    """The first step that sees a change at this time, since states are read at the start of a step."""
    return np.uint64(math.ceil(min(time, steps)))
