"""Dispatch by load following or cycle charging. Neither rule sees beyond the present step."""

from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.core.compiled import inlined, kernel
from planner.core.errors import InputError
from planner.economics import Economics
from planner.operation.schedule import Schedule
from planner.operation.storage import Stores, around_reserve, build_stores, charge, deliverable, discharge, leak
from planner.scenarios.horizons import Horizon
from planner.system.system import System

BEYOND_RULES = ("ramp_up_mw_per_h", "ramp_down_mw_per_h", "min_up_h", "min_down_h")
"""Keys of a unit that tie one step to the next, which no rule follows."""
_NOTHING_MW = 1e-10
_RENEWABLE, _GRID, _UNSERVED, _DUMPED = range(4)


class _Plant(NamedTuple):
    """Units by row of the system."""

    merit_order: Ints
    capacity_mw: Floats
    units: Floats
    least_mw: Floats
    always_on: Floats
    """How many run in every step."""
    cheapest_per_mwh: float
    import_mw: float
    export_mw: float
    setpoint: float
    """Cycle charging goes on until the stores hold this; negative for load following."""
    reserve: float


class _Series(NamedTuple):
    load_mw: Floats
    renewable_mw: Floats
    prices: Floats
    discharge_limit_mw: Floats
    """Empty if there is none."""


def check_rules_apply(system: System) -> None:
    for unit in system.units:
        for key in BEYOND_RULES:
            if getattr(unit, key):
                raise InputError("only `solver.method: optimal` follows it", "system", "units", unit.name, key)
    if system.operation.reserve_mw or system.operation.reserve_share:
        raise InputError("only `solver.method: optimal` keeps a reserve", "system", "operation")


def follow_rule(system: System, horizon: Horizon, economics: Economics, setpoint_soc: float | None) -> Schedule:
    """Cycle charging up to the setpoint, or load following if there is none."""
    units, grid = system.units, system.grid
    prices = [
        unit.output_cost_per_mwh + unit.running_cost_per_mw_h + unit.cost_per_h / (unit.capacity_mw or 1)
        + unit.fuel_per_l * unit.squared_l_per_mw_h + economics.emission_price_per_mwh(unit)
        for unit in units
    ]  # fmt: skip
    rows = [
        (u.capacity_mw, u.count * bool(u.capacity_mw), u.min_load * u.capacity_mw, u.count * u.always_on) for u in units
    ]
    capacity, count, least, always_on = np.array(rows, float).reshape(-1, 4).T.copy()
    stores = build_stores(system.storage, horizon.step_h)
    plant = _Plant(
        np.argsort(prices, kind="stable"), capacity, count, least, always_on, min(prices, default=np.inf),
        grid.import_mw if grid else 0.0, grid.export_mw if grid else 0.0,
        -1.0 if setpoint_soc is None else setpoint_soc * float(stores.ceiling.sum()), system.operation.storage_reserve,
    )  # fmt: skip
    renewable = np.array([p.capacity_mw * p.count for p in system.plants]) @ horizon.output
    limit = np.zeros(0) if horizon.discharge_limit_mw is None else horizon.discharge_limit_mw
    by_unit, by_store, totals = _dispatch(
        plant, stores, _Series(horizon.load_mw, renewable, horizon.prices, limit), horizon.step_h
    )
    return Schedule(
        horizon,
        by_unit[0],
        by_unit[1],
        by_store[0],
        by_store[1],
        by_store[2],
        totals[_RENEWABLE],
        totals[_GRID],
        totals[_UNSERVED],
        totals[_DUMPED],
    )


@inlined
def _commit(plant: _Plant, wanted_mw: float, running: Floats) -> tuple[float, float]:
    """Start the fewest units that cover the wanted power. Returns their least and their most output."""
    least = most = 0.0
    for row in range(len(running)):
        running[row] = plant.always_on[row]
        most += running[row] * plant.capacity_mw[row]
    for row in plant.merit_order:
        if wanted_mw - most > _NOTHING_MW and running[row] < plant.units[row]:
            running[row] = (
                1.0
                if plant.units[row] == 1
                else min(np.ceil((wanted_mw - most - _NOTHING_MW) / plant.capacity_mw[row]), plant.units[row])
            )
            most += running[row] * plant.capacity_mw[row]
        least += running[row] * plant.least_mw[row]
    return least, most


@inlined
def _limits(stores: Stores, energy: Floats, waiting: Flags) -> tuple[float, float, float]:
    """What the stores could deliver and draw in this step, and what they hold."""
    most_out = most_in = held = 0.0
    for store in range(len(energy)):
        waiting[store] = True
        most_out += min(stores.discharge_mw[store], deliverable(stores, energy, store))
        most_in += min(
            stores.charge_mw[store], (stores.ceiling[store] - energy[store]) * stores.drawn_per_stored[store]
        )
        held += energy[store]
    return most_out, most_in, held


@kernel
def _dispatch(plant: _Plant, stores: Stores, series: _Series, step_h: float) -> tuple[Floats, Floats, Floats]:
    steps, energy = len(series.load_mw), stores.initial.copy()
    by_unit, by_store, totals = (
        np.empty((2, len(plant.units), steps)),
        np.empty((3, len(energy), steps)),
        np.empty((4, steps)),
    )
    waiting, running = np.empty(len(energy), np.bool_), np.empty(len(plant.units))
    # The first call is the same as the second, but compiles without its loops over units and stores.
    if len(energy) == len(running) == len(plant.merit_order) == 1:
        _steps(plant, stores, series, step_h, energy, waiting, running, by_unit, by_store, totals)
    else:
        _steps(plant, stores, series, step_h, energy, waiting, running, by_unit, by_store, totals)
    return by_unit, by_store, totals


@inlined
def _steps(
    plant: _Plant, stores: Stores, series: _Series, step_h: float, energy: Floats, waiting: Flags, running: Floats,
    by_unit: Floats, by_store: Floats, totals: Floats,
) -> None:  # fmt: skip
    is_cycling = False
    for step in range(len(series.load_mw)):
        net = series.load_mw[step] - series.renewable_mw[step]
        most_out, most_in, held = _limits(stores, energy, waiting)
        if len(series.discharge_limit_mw):
            most_out = min(most_out, series.discharge_limit_mw[step])
        cheap = plant.import_mw if plant.import_mw and series.prices[0, step] <= plant.cheapest_per_mwh else 0.0
        is_cycling = is_cycling and held < plant.setpoint - _NOTHING_MW and net > 0
        free, refill = around_reserve(stores, energy, waiting, plant.reserve) if plant.reserve else (most_out, 0.0)
        wanted = net - min(free, most_out) - cheap + refill
        least, most = _commit(plant, max(wanted, 2 * _NOTHING_MW) if is_cycling else wanted, running)
        if plant.setpoint >= 0 and (is_cycling or wanted > _NOTHING_MW):
            wanted, is_cycling = net + most_in, True
        output = min(max(wanted, least), most)
        spare = output - least
        for row in plant.merit_order:
            above = min(spare, running[row] * (plant.capacity_mw[row] - plant.least_mw[row]))
            by_unit[0, row, step], by_unit[1, row, step] = running[row] * plant.least_mw[row] + above, running[row]
            spare -= above
        need = net - output
        for store in range(len(energy)):
            by_store[2, store, step] = energy[store]
        offered = max(-need, min(refill, plant.import_mw - need))
        if offered > 0:
            need += charge(stores, energy, waiting, offered)
        else:
            need -= discharge(stores, energy, waiting, min(need, most_out, max(free, need - plant.import_mw)))
        for store in range(len(energy)):
            gained = energy[store] - by_store[2, store, step]
            by_store[0, store, step] = max(gained, 0.0) * stores.drawn_per_stored[store]
            by_store[1, store, step] = max(-gained, 0.0) * stores.discharge_efficiency[store]
            by_store[2, store, step] = energy[store] * stores.retention[store] * step_h
        leak(stores, energy)
        traded = min(
            max(need, -plant.export_mw if plant.export_mw and series.prices[1, step] > 0 else 0.0), plant.import_mw
        )
        need -= traded
        curtailed = min(max(-need, 0.0), series.renewable_mw[step])
        totals[_RENEWABLE, step], totals[_GRID, step] = series.renewable_mw[step] - curtailed, traded
        totals[_UNSERVED, step], totals[_DUMPED, step] = (
            need if need > _NOTHING_MW else 0.0,
            max(-need - curtailed, 0.0),
        )
