"""How stores charge, discharge and leak. Every kernel moves stored energy through these functions, and no other way."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.core.compiled import inlined
from planner.system.storage import Storage

_EQUAL_STEPS = 1e-9
"""Times to go that differ by less are equal."""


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
    precedence: Ints
    """The stores in the order that settles equal times to go."""


def build_stores(storage: Sequence[Storage], step_h: float, keeps_backup: bool = False) -> Stores:
    rows = np.array([_row(store, step_h, keeps_backup) for store in storage], float)
    return Stores._make([*rows.reshape(-1, len(Stores._fields) - 1).T.copy(), np.array(precedence(storage), np.int64)])


def _row(store: Storage, step_h: float, keeps_backup: bool) -> tuple[float, ...]:
    capacity_mwh = store.capacity_mwh
    return (
        store.rated_mw,
        store.charge_limit_mw,
        store.charge_efficiency,
        store.discharge_efficiency,
        1 / store.charge_efficiency,
        1 / store.discharge_efficiency,
        (store.kept_soc if keeps_backup else store.min_soc) * capacity_mwh / step_h,
        store.max_soc * capacity_mwh / step_h,
        store.first_soc * capacity_mwh / step_h,
        store.retention(step_h) if capacity_mwh else 1.0,
    )


def precedence(storage: Sequence[Storage]) -> list[int]:
    """The rows with the least lossy first, and never by the order of the table."""

    def rank(row: int) -> tuple[float, float, str]:
        store = storage[row]
        return -store.charge_efficiency * store.discharge_efficiency, store.self_discharge_per_h, store.name

    return sorted(range(len(storage)), key=rank)


def sustained_mw(store: Storage, energy_mwh: Floats, hours: float) -> Floats:
    """The power that a store could deliver for so long from each of these charges, without its self-discharge."""
    stores = build_stores([store], hours)
    usable = np.maximum(energy_mwh / hours - stores.floor[0], 0.0)
    return np.asarray(np.minimum(usable * stores.discharge_efficiency[0], stores.discharge_mw[0]))


# One store in one step


@inlined
def deliverable(stores: Stores, energy: Floats, store: int) -> float:
    """What a store could give the grid if its power had no limit."""
    return float(max(energy[store] - stores.floor[store], 0.0) * stores.discharge_efficiency[store])


@inlined
def room(stores: Stores, energy: Floats, store: int) -> float:
    """What a store could draw from the grid if its power had no limit."""
    return float((stores.ceiling[store] - energy[store]) * stores.drawn_per_stored[store])


@inlined
def most_out(stores: Stores, energy: Floats, store: int) -> float:
    return float(min(stores.discharge_mw[store], deliverable(stores, energy, store)))


@inlined
def most_in(stores: Stores, energy: Floats, store: int) -> float:
    return float(min(stores.charge_mw[store], room(stores, energy, store)))


@inlined
def release(stores: Stores, energy: Floats, store: int, delivered_mw: float) -> None:
    energy[store] -= delivered_mw * stores.released_per_delivered[store]


@inlined
def absorb(stores: Stores, energy: Floats, store: int, drawn_mw: float) -> None:
    """A store that takes all its room is exactly full, which lets the kernels skip the steps that follow."""
    if drawn_mw >= room(stores, energy, store):
        energy[store] = stores.ceiling[store]
    else:
        energy[store] += drawn_mw * stores.charge_efficiency[store]


@inlined
def flows(stores: Stores, store: int, gained: float) -> tuple[float, float]:
    """The power that was drawn and the power that was delivered, when the energy changed by so much."""
    return max(gained, 0.0) * stores.drawn_per_stored[store], max(-gained, 0.0) * stores.discharge_efficiency[store]


# All stores in one step. Only those that are `waiting` take part, and each is called on once.


@inlined
def next_in_line(stores: Stores, energy: Floats, waiting: Flags, sign: float) -> int:
    """The waiting store with the longest (sign 1) or shortest (sign −1) time to go, or −1."""
    if len(energy) == 1:
        chosen = 0 if waiting[0] else -1
        waiting[0] = False
        return chosen
    chosen, best = -1, -np.inf
    for store in stores.precedence:
        if waiting[store]:
            rank = sign * deliverable(stores, energy, store) / max(stores.discharge_mw[store], 1e-300)
            if chosen < 0 or rank > best + _EQUAL_STEPS:
                chosen, best = store, rank
    if chosen >= 0:
        waiting[chosen] = False
    return chosen


@inlined
def discharge(stores: Stores, energy: Floats, waiting: Flags, wanted_mw: float) -> float:
    """Deliver up to the wanted power, longest time to go first. Returns what was delivered.

    That order keeps the most power in hand for the rest of the event.
    """
    left = wanted_mw
    while left > 0:
        store = next_in_line(stores, energy, waiting, 1.0)
        if store < 0:
            break
        power = min(left, most_out(stores, energy, store))
        release(stores, energy, store, power)
        left -= power
    return wanted_mw - left


@inlined
def charge(stores: Stores, energy: Floats, waiting: Flags, offered_mw: float) -> float:
    """Draw up to the offered power, shortest time to go first. Returns what was drawn."""
    left = offered_mw
    while left > 0:
        store = next_in_line(stores, energy, waiting, -1.0)
        if store < 0:
            break
        power = min(left, most_in(stores, energy, store))
        absorb(stores, energy, store, power)
        left -= power
    return offered_mw - left


@inlined
def leak(stores: Stores, energy: Floats) -> bool:
    """Apply one step of self-discharge, and say whether every store is still full."""
    full = True
    for store in range(len(energy)):
        energy[store] *= stores.retention[store]
        full &= energy[store] >= stores.ceiling[store]
    return full


@inlined
def _above_reserve(stores: Stores, energy: Floats, store: int, reserve: float) -> float:
    return float(energy[store] - stores.floor[store] - reserve * (stores.ceiling[store] - stores.floor[store]))


@inlined
def _around_a_joint_reserve(stores: Stores, energy: Floats, waiting: Flags, reserve: float) -> tuple[float, float]:
    """Stores are called on by their time to go, so only their sum can be held at the reserve.

    Whichever of them is called on, these powers do not carry the sum past it.
    """
    above = out_mw = in_mw = 0.0
    delivered_per_released, drawn_per_stored = 1.0, np.inf
    for store in range(len(energy)):
        if waiting[store] and stores.ceiling[store] > 0:
            above += _above_reserve(stores, energy, store, reserve)
            out_mw += most_out(stores, energy, store)
            in_mw += most_in(stores, energy, store)
            delivered_per_released = min(delivered_per_released, stores.discharge_efficiency[store])
            drawn_per_stored = min(drawn_per_stored, stores.drawn_per_stored[store])
    if above >= 0:
        return min(out_mw, above * delivered_per_released), 0.0
    return 0.0, min(in_mw, -above * drawn_per_stored)


@inlined
def around_reserve(stores: Stores, energy: Floats, waiting: Flags, reserve: float) -> tuple[float, float]:
    """What the stores could deliver from above the reserve, and would draw to get back up to it."""
    if len(energy) > 1 and 0 < reserve < 1:
        return _around_a_joint_reserve(stores, energy, waiting, reserve)
    free = refill = 0.0
    for store in range(len(energy)):
        if waiting[store]:
            drawn, delivered = flows(stores, store, -_above_reserve(stores, energy, store, reserve))
            free += min(stores.discharge_mw[store], delivered)
            refill += min(stores.charge_mw[store], drawn)
    return (0.0, refill) if reserve and refill > 1e-9 else (free, 0.0)


@inlined
def is_at_reserve(stores: Stores, energy: Floats, reserve: float) -> bool:
    """Whether every store holds just its reserve, and keeps it."""
    found = True
    for store in range(len(energy)):
        found &= abs(_above_reserve(stores, energy, store, reserve)) < 1e-12 and stores.retention[store] == 1
    return found


@inlined
def at_hand(stores: Stores, energy: Floats, steps_per_hour: float) -> float:
    """The usable energy that could be released within an hour (Mohamad et al. 2019, Eq. 22)."""
    total = 0.0
    for store in range(len(energy)):
        total += min(max(energy[store] - stores.floor[store], 0.0), stores.discharge_mw[store] * steps_per_hour)
    return total
