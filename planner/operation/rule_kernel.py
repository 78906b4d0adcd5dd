"""The compiled steps of load following and cycle charging, whose parts peak shaving shares."""

from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.core.compiled import inlined, kernel, only_row
from planner.operation.bus import Bus, limits_at_the_load, on_the_bus
from planner.operation.storage import Stores, around_reserve, charge, discharge, flows, leak, most_in, most_out

_NOTHING_MW = 1e-10


class Settings(NamedTuple):
    step_h: float
    import_mw: float
    export_mw: float
    charge_limit_mw: float
    """Of all stores together."""
    setpoint_soc: float
    """Cycle charging goes on until the stores are this full. Negative for load following."""
    reserve: float
    bus: Bus


class Sets(NamedTuple):
    """The units, by row of the system."""

    merit_order: Ints
    """Of the rows that are present."""
    cost_per_mwh: Floats
    capacity_mw: Floats
    least_mw: Floats
    units: Floats
    always_on: Floats
    is_committed: Floats


class Series(NamedTuple):
    load_mw: Floats
    renewable_mw: Floats
    grid_cost: Floats
    sale_price: Floats
    discharge_limit_mw: Floats
    """Of all stores together. Empty if there is none."""
    pv_mw: Floats
    """On a DC bus, if there is one. `renewable_mw` then has only what passes of it."""


class Made(NamedTuple):
    """The arrays of a `Schedule`."""

    unit_mw: Floats
    running: Floats
    charge_mw: Floats
    discharge_mw: Floats
    energy_mwh: Floats
    renewable_mw: Floats
    grid_mw: Floats
    unserved_mw: Floats
    dumped_mw: Floats


@kernel
def blank(rows: int, stores: int, steps: int) -> Made:
    by_unit = np.zeros((2, rows, steps))
    by_store = np.empty((3, stores, steps))
    whole = np.empty((4, steps))
    return Made(by_unit[0], by_unit[1], by_store[0], by_store[1], by_store[2], whole[0], whole[1], whole[2], whole[3])


@kernel
def dispatch(settings: Settings, sets: Sets, stores: Stores, series: Series) -> Made:
    """Load following or cycle charging."""
    made = blank(len(sets.units), len(stores.initial), len(series.load_mw))
    state = stores.initial.copy(), np.ones(len(stores.initial), np.bool_), np.zeros(len(sets.units))
    # The calls are all the same. The first two compile without their loops over units and stores, and the first
    # without all that an island under load following does not need.
    is_single = len(stores.initial) == len(sets.units) == len(sets.merit_order) == 1
    island = Settings(settings.step_h, 0.0, 0.0, settings.charge_limit_mw, -1.0, 0.0, Bus(0.0, 0.0))
    has_more = settings.import_mw or settings.export_mw or settings.reserve or settings.bus.efficiency
    if is_single and not has_more and settings.setpoint_soc < 0:
        _steps(island, only_row(sets), only_row(stores), series, made, *only_row(state))
    elif is_single:
        _steps(settings, only_row(sets), only_row(stores), series, made, *only_row(state))
    else:
        _steps(settings, sets, stores, series, made, *state)
    return made


@inlined
def _steps(
    settings: Settings,
    sets: Sets,
    stores: Stores,
    series: Series,
    made: Made,
    energy: Floats,
    waiting: Flags,
    running: Floats,
) -> None:
    is_cycling = False
    for step in range(len(series.load_mw)):
        net_mw, price = series.load_mw[step] - series.renewable_mw[step], series.grid_cost[step]
        out_mw, in_mw = storage_limits(settings, stores, series, energy, waiting, step)
        wanted_mw = net_mw - out_mw
        if settings.reserve:
            free_mw, refill_mw = around_reserve(stores, energy, waiting, settings.reserve)
            free_mw, refill_mw = at_the_load(settings, series, free_mw, refill_mw, step)
            wanted_mw = net_mw - min(free_mw, out_mw) + min(refill_mw, in_mw)

        is_cycling = is_cycling and net_mw > 0 and in_mw > _NOTHING_MW
        least_mw = commit(sets, settings.import_mw, price, wanted_mw, is_cycling, running)
        if settings.setpoint_soc >= 0:
            is_cycling = is_cycling or _calls_on_units(sets, settings.import_mw, price, wanted_mw)
        target_mw = net_mw + in_mw if is_cycling else wanted_mw
        output_mw, bought_mw = share_load(sets, settings.import_mw, price, target_mw - least_mw, running, made, step)
        output_mw += least_mw
        if settings.import_mw and not bought_mw:  # a grid that is dearer than the running units does not charge
            bought_mw = min(max(wanted_mw - output_mw, 0.0), settings.import_mw)

        need_mw = net_mw - output_mw - bought_mw
        need_mw -= use_stores(settings, series, stores, energy, waiting, min(max(need_mw, -in_mw), out_mw), made, step)
        is_cycling = is_cycling and _is_below_setpoint(stores, energy, settings.setpoint_soc)
        end_step(settings, stores, energy, made, step)
        settle_rest(settings, series, need_mw, bought_mw, made, step)


@inlined
def end_step(settings: Settings, stores: Stores, energy: Floats, made: Made, step: int) -> None:
    leak(stores, energy)
    for store in range(len(energy)):
        made.energy_mwh[store, step] = energy[store] * settings.step_h


@inlined
def at_the_load(settings: Settings, series: Series, out_mw: float, in_mw: float, step: int) -> tuple[float, float]:
    if settings.bus.efficiency:
        return limits_at_the_load(settings.bus, series.pv_mw[step], out_mw, in_mw)
    return out_mw, in_mw


@inlined
def storage_limits(
    settings: Settings, stores: Stores, series: Series, energy: Floats, waiting: Flags, step: int
) -> tuple[float, float]:
    """What all stores could deliver and draw in this step."""
    out_mw = in_mw = 0.0
    for store in range(len(energy)):
        waiting[store] = True
        out_mw += most_out(stores, energy, store)
        in_mw += most_in(stores, energy, store)
    if len(series.discharge_limit_mw):
        return min(out_mw, series.discharge_limit_mw[step]), min(in_mw, settings.charge_limit_mw)
    return at_the_load(settings, series, out_mw, in_mw, step)


@inlined
def commit(sets: Sets, import_mw: float, price: float, wanted_mw: float, must_run: bool, running: Floats) -> float:
    """Start the fewest units that cover what cheaper supply leaves. Returns the least output of all that run.

    A unit whose start matters also leaves the load to dearer ones that are on anyway.
    """
    least_mw = standing_mw = 0.0
    for row in sets.merit_order:
        running[row] = sets.units[row] * sets.always_on[row]
        if sets.always_on[row]:
            must_run = False
            least_mw += running[row] * sets.least_mw[row]
            standing_mw += running[row] * (sets.capacity_mw[row] - sets.least_mw[row])
    open_mw = wanted_mw - least_mw
    for row in sets.merit_order:
        if import_mw and price <= sets.cost_per_mwh[row]:
            open_mw, import_mw = open_mw - import_mw, 0.0
        if sets.always_on[row]:
            headroom_mw = running[row] * (sets.capacity_mw[row] - sets.least_mw[row])
            open_mw, standing_mw = open_mw - headroom_mw, standing_mw - headroom_mw
            continue
        lacking_mw = open_mw - standing_mw * sets.is_committed[row] - _NOTHING_MW
        if lacking_mw > 0 or must_run:
            must_run, running[row] = False, 1.0
            if lacking_mw > sets.capacity_mw[row]:
                running[row] = min(np.ceil(lacking_mw / sets.capacity_mw[row]), sets.units[row])
            open_mw -= running[row] * sets.capacity_mw[row]
            least_mw += running[row] * sets.least_mw[row]
    return least_mw


@inlined
def _calls_on_units(sets: Sets, import_mw: float, price: float, wanted_mw: float) -> bool:
    """Whether more is wanted than a grid that comes before all units can give."""
    if len(sets.merit_order) == 0:
        return False
    first_mw = import_mw if price <= sets.cost_per_mwh[sets.merit_order[0]] else 0.0
    return wanted_mw - first_mw > _NOTHING_MW


@inlined
def share_load(
    sets: Sets, import_mw: float, price: float, open_mw: float, running: Floats, made: Made, step: int
) -> tuple[float, float]:
    """Share what is wanted beyond the least outputs in merit order. Returns the units' part and the grid's.

    The grid takes part only if it comes before a unit that runs.
    """
    open_mw = max(open_mw, 0.0)
    raised_mw = bought_mw = 0.0
    for row in sets.merit_order:
        if running[row]:
            if import_mw and price <= sets.cost_per_mwh[row]:
                bought_mw = min(open_mw, import_mw)
                open_mw, import_mw = open_mw - bought_mw, 0.0
            above_mw = min(open_mw, running[row] * (sets.capacity_mw[row] - sets.least_mw[row]))
            made.unit_mw[row, step] = running[row] * sets.least_mw[row] + above_mw
            made.running[row, step] = running[row]
            open_mw, raised_mw = open_mw - above_mw, raised_mw + above_mw
    return raised_mw, bought_mw


@inlined
def use_stores(
    settings: Settings,
    series: Series,
    stores: Stores,
    energy: Floats,
    waiting: Flags,
    wanted_mw: float,
    made: Made,
    step: int,
) -> float:
    """Discharge, or for a negative power charge, within their limits. Returns the net power that the load gets."""
    for store in range(len(energy)):
        made.energy_mwh[store, step] = energy[store]
    own_mw = on_the_bus(settings.bus, series.pv_mw[step], wanted_mw) if settings.bus.efficiency else wanted_mw
    if own_mw < 0:
        delivered_mw = -charge(stores, energy, waiting, -own_mw)
    else:
        delivered_mw = discharge(stores, energy, waiting, own_mw)
    for store in range(len(energy)):
        gained = energy[store] - made.energy_mwh[store, step]
        made.charge_mw[store, step], made.discharge_mw[store, step] = flows(stores, store, gained)
    return wanted_mw if settings.bus.efficiency else delivered_mw


@inlined
def _is_below_setpoint(stores: Stores, energy: Floats, setpoint_soc: float) -> bool:
    """Of the stores that can charge. It is asked before they leak, or a setpoint of 1 would never be reached."""
    lacking = 0.0
    for store in range(len(energy)):
        if stores.charge_mw[store] > 0:
            lacking += setpoint_soc * stores.ceiling[store] - energy[store]
    return lacking > _NOTHING_MW


@inlined
def settle_rest(settings: Settings, series: Series, need_mw: float, bought_mw: float, made: Made, step: int) -> None:
    """A need goes unserved. A surplus is sold, then curtailed, and only then dumped."""
    surplus_mw = max(-need_mw, 0.0)
    sold_mw = min(surplus_mw, settings.export_mw) if settings.export_mw and series.sale_price[step] > 0 else 0.0
    curtailed_mw = min(surplus_mw - sold_mw, series.renewable_mw[step])
    dumped_mw = surplus_mw - sold_mw - curtailed_mw
    made.grid_mw[step] = bought_mw - sold_mw
    made.renewable_mw[step] = series.renewable_mw[step] - curtailed_mw
    made.unserved_mw[step] = need_mw if need_mw > _NOTHING_MW else 0.0
    made.dumped_mw[step] = dumped_mw if dumped_mw > _NOTHING_MW else 0.0
