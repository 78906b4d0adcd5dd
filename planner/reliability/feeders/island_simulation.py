"""An island followed step by step, while its sources fail and its stores run down."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planner.core import streams
from planner.core.arrays import Flags, Floats, Ints
from planner.core.compiled import inlined, kernel
from planner.operation.storage import Stores, build_stores, charge, discharge, leak, most_out
from planner.reliability.feeders.islands import Island, Locality, Source
from planner.reliability.layout import in_service
from planner.reliability.outage_table import TOLERANCE_MW
from planner.system.outages import OutageState
from planner.system.storage import Storage
from planner.system.units import Unit

_BRIDGE_PARTS = 60
_AN_INSTANT = 1e-6
"""In steps. Even switching that takes no time is a break, unless seamless sources cover that moment."""


class _Machines(NamedTuple):
    """A row for each unit, turbine and store; the stores come last. The last state of each is full service."""

    available_mw: Floats
    """By machine and state."""
    first_odds: Floats
    """The cumulative probability of each state when the island forms."""
    next_odds: Floats
    """The same after a step, by machine and by the state before."""
    is_converted: Flags
    piece: Ints
    """Of a seamless one: which it bridges, from 1."""
    row: Ints
    series: Floats
    """By row and step: the share of the capacity that weather or maintenance leaves, or a store's energy."""


class _Needs(NamedTuple):
    """A row for the whole island, and one for each of its pieces."""

    mw: Floats
    """To serve the first so many of its load points."""
    points: Ints


def simulate_island(
    island: Island, locality: Locality, average_mw: Floats, bridge_h: Floats, island_h: Floats, key: int
) -> tuple[Floats, Floats]:
    """By fault and load point: the share of the time until switching that is served, and the hours after it."""
    step_h = locality.timeline.step_h
    machines, stores = _lay_out(island.sources, tuple(piece.sources for piece in island.pieces), locality)
    needs = _needs(island, average_mw[island.points])
    shape, converter_mw = locality.load_shape, float(locality.converter_mw)
    bridges = np.maximum(bridge_h / step_h, _AN_INSTANT) * bool(island.pieces)
    spells = np.column_stack([bridges, island_h / step_h])
    served = _carry(machines, stores, converter_mw, needs, shape, locality.timeline.period, spells, np.uint64(key))
    return served[0] / np.maximum(bridges, _AN_INSTANT)[:, None], served[1] * step_h


def _needs(island: Island, own_mw: Floats) -> _Needs:
    parts = [np.arange(len(own_mw)), *(piece.points for piece in island.pieces)]
    needs = _Needs(np.full((len(parts), len(own_mw)), np.inf), np.zeros((len(parts), len(own_mw)), np.int64))
    for row, points in enumerate(parts):
        needs.mw[row, : len(points)], needs.points[row, : len(points)] = np.cumsum(own_mw[points]), points
    return needs


@lru_cache(maxsize=64)
def _lay_out(
    sources: tuple[Source, ...], pieces: tuple[tuple[Source, ...], ...], locality: Locality
) -> tuple[_Machines, Stores]:
    timeline = locality.timeline
    width = 1 + max(len(source.component.outage_states) for source in sources)
    rows: dict[object, int] = {}
    series: list[Floats | Flags] = []
    machines, storage = [], []
    for source in sorted(sources, key=lambda source: isinstance(source.component, Storage)):
        component = source.component
        if isinstance(component, Storage):
            storage.append(component)
            size_mw, count, values = component.rated_mw, 1, source.series / timeline.step_h
        else:
            size_mw, count, values = component.capacity_mw, component.count, source.series
        shares, first_odds, next_odds = _chain(component.outage_states, width, timeline.step_h)
        piece = next((number for number, own in enumerate(pieces, start=1) if source in own), 0)
        for copy in range(count):
            weeks = component.weeks_out(copy) if isinstance(component, Unit) else None
            row = rows.setdefault(source if weeks is None else weeks, len(rows))
            if row == len(series):
                series.append(values if weeks is None else in_service(timeline.week, weeks))
            machines.append((size_mw * shares, first_odds, next_odds, source.is_converted, piece, row))
    columns = [np.array(column) for column in zip(*machines, strict=True)]
    return _Machines._make([*columns, np.array(series, float)]), build_stores(storage, timeline.step_h)


def _chain(states: tuple[OutageState, ...], width: int, step_h: float) -> tuple[Floats, Floats, Floats]:
    """For each state: the share of capacity, and the cumulative odds at first and a step after each state.

    Every outage state is entered from, and left for, full service. States beyond the machine's own never come up.
    """
    from scipy.linalg import expm

    shares, stationary, rates_per_h = np.ones(width), np.zeros(width), np.zeros((width, width))
    stationary[-1] = max(1 - sum(state.probability for state in states), 0.0)
    for index, state in enumerate(states):
        shares[index], stationary[index] = 1 - state.lost_share, state.probability
        rates_per_h[index, -1] = 1 / (state.duration_h or 1.0)
        rates_per_h[-1, index] = rates_per_h[index, -1] * state.probability / max(stationary[-1], 1e-9)
    moves = expm((rates_per_h - np.diag(rates_per_h.sum(axis=1))) * step_h)
    return shares, np.cumsum(stationary), np.cumsum(moves, axis=1)


@inlined
def _draw_states(machines: _Machines, state: Ints, is_first: bool, stream: np.uint64) -> np.uint64:
    for machine in range(len(state)):
        u, stream = streams.uniform(stream)
        odds = machines.first_odds[machine] if is_first else machines.next_odds[machine, state[machine]]
        state[machine] = 0
        while state[machine] < len(odds) - 1 and u >= odds[state[machine]]:
            state[machine] += 1
    return stream


@inlined
def _supply(
    machines: _Machines,
    stores: Stores,
    converter_mw: float,
    state: Ints,
    energy: Floats,
    waiting: Flags,
    step: int,
    piece: int,
) -> tuple[float, float]:
    """What units and plants give in this step, and what storage could add. PV has first call on the converter."""
    first_store = len(state) - len(energy)
    direct_mw = pv_mw = stored_mw = 0.0
    for machine in range(first_store):
        if piece and machines.piece[machine] != piece:
            continue
        power_mw = machines.available_mw[machine, state[machine]] * machines.series[machines.row[machine], step]
        if machines.is_converted[machine]:
            pv_mw += power_mw
        else:
            direct_mw += power_mw
    for store in range(len(energy)):
        waiting[store] = machines.available_mw[first_store + store, state[first_store + store]] > 0
        waiting[store] &= not piece or machines.piece[first_store + store] == piece
        if waiting[store]:
            stored_mw += most_out(stores, energy, store)
    pv_mw = min(pv_mw, converter_mw)
    return direct_mw + pv_mw, min(stored_mw, converter_mw - pv_mw)


@kernel
def _carry(
    machines: _Machines,
    stores: Stores,
    converter_mw: float,
    needs: _Needs,
    shape: Floats,
    period: int,
    spells: Floats,
    key: np.uint64,
) -> Floats:
    """The steps in which each load point is served, by phase and spell. A spell has the steps until switching and
    those after it. It begins at a random step, and stays within that step's stretch of `period` steps.
    """
    served = np.zeros((2, len(spells), needs.mw.shape[1]))
    state = np.zeros(len(machines.row), np.int64)
    energy, waiting = np.empty(len(stores.initial)), np.empty(len(stores.initial), np.bool_)
    store_rows = machines.row[len(state) - len(energy) :]
    for spell in range(len(spells)):
        u, stream = streams.uniform(streams.start(key, spell))
        start, drawn = int(u * len(shape)), -1
        energy[:] = machines.series[store_rows, start]
        for phase, length in enumerate(spells[spell]):
            first = int(spells[spell, 0] + 1e-9) * phase
            for elapsed in range(int(np.ceil(length))):
                step, share = start - start % period + (start + first + elapsed) % period, min(length - elapsed, 1.0)
                if first + elapsed > drawn:
                    stream, drawn = _draw_states(machines, state, drawn < 0, stream), first + elapsed
                if phase == 1:
                    own = served[1, spell]
                    spare_mw = _serve(
                        machines, stores, converter_mw, needs, shape, state, energy, waiting, step, 0, share, own
                    )
                    charge(stores, energy, waiting, min(spare_mw, converter_mw))
                    leak(stores, energy)
                    continue
                # A bridge is short, so it is taken in small parts, over each of which a charge goes as much further.
                parts = _BRIDGE_PARTS if len(energy) else 1
                part, own = share / parts, served[0, spell]
                energy[:] = stores.floor + (energy - stores.floor) / part
                for piece in range(1, len(needs.mw)):
                    for _ in range(parts):
                        _serve(
                            machines, stores, converter_mw, needs, shape, state, energy, waiting, step, piece, part, own
                        )
                energy[:] = stores.floor + (energy - stores.floor) * part
    return served


@kernel
def _serve(
    machines: _Machines,
    stores: Stores,
    converter_mw: float,
    needs: _Needs,
    shape: Floats,
    state: Ints,
    energy: Floats,
    waiting: Flags,
    step: int,
    piece: int,
    share: float,
    served: Floats,
) -> float:
    """Carry the load points of a piece, or with 0 of the whole island, for a share of a step. Returns the spare MW."""
    supply_mw, stored_mw = _supply(machines, stores, converter_mw, state, energy, waiting, step, piece)
    carried = np.searchsorted(needs.mw[piece], (supply_mw + stored_mw) / max(shape[step], 1e-12) + TOLERANCE_MW)
    for place in range(carried):
        served[needs.points[piece, place]] += share
    spare_mw = supply_mw - (needs.mw[piece, carried - 1] * shape[step] if carried else 0.0)
    discharge(stores, energy, waiting, -spare_mw)
    return float(spare_mw)
