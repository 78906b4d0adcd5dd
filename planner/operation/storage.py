"""Charging and discharging several stores in one step."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats
from planner.core.compiled import inlined
from planner.system.storage import Storage


class Stores(NamedTuple):
    """Powers are on the grid side. Energies are in MW × steps, so that kernels need no step length."""

    discharge_mw: Floats
    charge_mw: Floats
    charge_efficiency: Floats
    discharge_efficiency: Floats
    drawn_per_stored: Floats
    released_per_delivered: Floats
    """The reciprocals of the efficiencies, since division is slow."""
    floor: Floats
    ceiling: Floats
    initial: Floats
    retention: Floats
    """Share of the energy that is left after one step."""


def build_stores(storage: Sequence[Storage], step_h: float) -> Stores:
    rows = [
        (
            store.rated_mw,
            store.charge_limit_mw,
            store.charge_efficiency,
            store.discharge_efficiency,
            1 / store.charge_efficiency,
            1 / store.discharge_efficiency,
            store.min_soc * store.energy_mwh / step_h,
            store.energy_mwh / step_h,
            store.initial_soc * store.energy_mwh / step_h,
            (1 - store.self_discharge_per_h) ** step_h,
        )
        for store in storage
    ]
    return Stores(*np.array(rows, float).reshape(-1, len(Stores._fields)).T.copy())


@inlined
def deliverable(stores: Stores, energy: Floats, store: int) -> float:
    """What a store could give the grid in one step if its power had no limit."""
    return float(max(energy[store] - stores.floor[store], 0.0) * stores.discharge_efficiency[store])


@inlined
def next_in_line(stores: Stores, energy: Floats, waiting: Flags, sign: float) -> int:
    """The waiting store with the longest (sign 1) or shortest (sign −1) time to go, or −1."""
    if len(energy) == 1:
        chosen, waiting[0] = 0 if waiting[0] else -1, False
        return chosen
    chosen, best = -1, -np.inf
    for store in range(len(energy)):
        if waiting[store]:
            rank = sign * deliverable(stores, energy, store) / max(stores.discharge_mw[store], 1e-300)
            if chosen < 0 or rank > best:
                chosen, best = store, rank
    if chosen >= 0:
        waiting[chosen] = False
    return chosen


@inlined
def discharge(stores: Stores, energy: Floats, waiting: Flags, wanted_mw: float) -> float:
    """Deliver up to the wanted power from the `waiting` stores, longest time to go first.

    That order keeps the most power in hand for the rest of the event.
    """
    left = wanted_mw
    while left > 0:
        store = next_in_line(stores, energy, waiting, 1.0)
        if store < 0:
            break
        power = min(left, stores.discharge_mw[store], deliverable(stores, energy, store))
        energy[store] -= power * stores.released_per_delivered[store]
        left -= power
    return wanted_mw - left


@inlined
def charge(stores: Stores, energy: Floats, waiting: Flags, offered_mw: float) -> float:
    """Draw up to the offered power into the `waiting` stores, shortest time to go first."""
    left = offered_mw
    while left > 0:
        store = next_in_line(stores, energy, waiting, -1.0)
        if store < 0:
            break
        room = (stores.ceiling[store] - energy[store]) * stores.drawn_per_stored[store]
        power = min(left, stores.charge_mw[store], room)
        gained = power * stores.charge_efficiency[store]
        energy[store] = stores.ceiling[store] if power == room else energy[store] + gained
        left -= power
    return offered_mw - left


@inlined
def around_reserve(stores: Stores, energy: Floats, waiting: Flags, reserve: float) -> tuple[float, float]:
    """What the `waiting` stores could deliver from above the reserve, and would draw to get back up to it."""
    free = refill = 0.0
    for store in range(len(energy)):
        if waiting[store]:
            above = energy[store] - stores.floor[store] - reserve * (stores.ceiling[store] - stores.floor[store])
            free += min(stores.discharge_mw[store], max(above, 0.0) * stores.discharge_efficiency[store])
            refill += min(stores.charge_mw[store], max(-above, 0.0) * stores.drawn_per_stored[store])
    return (0.0, refill) if reserve and refill > 1e-9 else (free, 0.0)


@inlined
def is_at_reserve(stores: Stores, energy: Floats, reserve: float) -> bool:
    """Whether every store holds just its reserve, and keeps it."""
    found = True
    for store in range(len(energy)):
        above = energy[store] - stores.floor[store] - reserve * (stores.ceiling[store] - stores.floor[store])
        found &= abs(above) < 1e-12 and stores.retention[store] == 1
    return found


@inlined
def at_hand(stores: Stores, energy: Floats, steps_per_hour: float) -> float:
    """The usable energy that could be released within an hour (Mohamad et al. 2019, Eq. 22)."""
    total = 0.0
    for store in range(len(energy)):
        total += min(max(energy[store] - stores.floor[store], 0.0), stores.discharge_mw[store] * steps_per_hour)
    return total


@inlined
def leak(stores: Stores, energy: Floats) -> bool:
    """Apply one step of self-discharge, and say whether every store is still full."""
    full = True
    for store in range(len(energy)):
        energy[store] *= stores.retention[store]
        full &= energy[store] >= stores.ceiling[store]
    return full
