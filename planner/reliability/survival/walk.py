"""The compiled steps of one outage of the grid."""

from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.core.compiled import inlined, kernel
from planner.operation.bus import Bus, limits_at_the_load, on_the_bus, passed
from planner.operation.storage import Stores, charge, discharge, leak, most_in, most_out


class Site(NamedTuple):
    load_mw: Floats
    """The critical part."""
    output: Floats
    """By step and plant."""
    first_pv: int
    held: Floats
    """By step and store: the energy as the step begins."""
    period: int
    """An outage that reaches the end of a stretch of so many steps goes on at its beginning."""
    bus: Bus
    is_dc: bool
    """Whether stores can take what the converter clips."""
    stores_first: bool
    slack_mw: float


class Fuel(NamedTuple):
    """By unit, in litres for one step."""

    tank: Floats
    no_load: Floats
    per_mw: Floats
    per_square_mw: Floats
    least_mw: Floats


class Fates(NamedTuple):
    """By outage, and then by unit, plant or store."""

    start: Ints
    unit_mw: Floats
    unit_steps: Ints
    """How many whole steps it lasts."""
    plant_mw: Floats
    store_is_in: Flags


class _Sets(NamedTuple):
    """The units of one outage, as they are now."""

    capacity_mw: Floats
    fuel: Floats
    able_mw: Floats


@kernel
def steps_survived(site: Site, fuel: Fuel, stores: Stores, fates: Fates, steps: int) -> Ints:
    """For each outage, up to so many. Fates with a single row hold for all outages."""
    lasted = np.empty(len(fates.start), np.int64)
    sets = _Sets(fuel.tank.copy(), fuel.tank.copy(), fuel.tank.copy())
    energy, waiting = stores.initial.copy(), np.empty(len(stores.initial), np.bool_)
    for outage, start in enumerate(fates.start):
        row = outage if len(fates.unit_mw) > 1 else 0
        if len(energy) == len(stores.precedence) == 1:  # this call compiles without its loops over stores
            lasted[outage] = _walk(site, fuel, stores, fates, row, start, steps, sets, energy, waiting)
        else:
            lasted[outage] = _walk(site, fuel, stores, fates, row, start, steps, sets, energy, waiting)
    return lasted


@inlined
def _walk(
    site: Site,
    fuel: Fuel,
    stores: Stores,
    fates: Fates,
    row: int,
    start: int,
    steps: int,
    sets: _Sets,
    energy: Floats,
    waiting: Flags,
) -> int:
    for unit in range(len(sets.fuel)):
        sets.capacity_mw[unit], sets.fuel[unit] = fates.unit_mw[row, unit], fuel.tank[unit]
    for store in range(len(energy)):
        energy[store] = site.held[start, store]
    step, end = start, start - start % site.period + site.period
    firm_mw = tanked_mw = least_mw = 0.0
    review = counted = 0
    sum_mw = sum_squared_mw = 0.0
    has_least = False
    for least in fuel.least_mw:
        has_least |= least > 0
    for passed_steps in range(steps):
        if passed_steps >= review:
            if counted:
                _burn_at_once(fuel, sets, counted, sum_mw / tanked_mw, sum_squared_mw / tanked_mw**2)
                counted, sum_mw, sum_squared_mw = 0, 0.0, 0.0
            firm_mw, tanked_mw, least_mw, review = _review(fuel, fates, row, sets, passed_steps)
        wind_mw = pv_mw = out_mw = in_mw = 0.0
        for plant in range(site.first_pv):
            wind_mw += fates.plant_mw[row, plant] * site.output[step, plant]
        for plant in range(site.first_pv, site.output.shape[1]):
            pv_mw += fates.plant_mw[row, plant] * site.output[step, plant]
        for store in range(len(energy)):
            waiting[store] = fates.store_is_in[row, store]
            if waiting[store]:
                out_mw, in_mw = out_mw + most_out(stores, energy, store), in_mw + most_in(stores, energy, store)
        net_mw = site.load_mw[step] - wind_mw - (passed(site.bus, pv_mw) if site.bus.efficiency else pv_mw)
        if site.is_dc:
            out_mw, in_mw = limits_at_the_load(site.bus, pv_mw, out_mw, in_mw)
        elif site.bus.efficiency:
            out_mw, in_mw = (
                min(out_mw, site.bus.capacity_mw - passed(site.bus, pv_mw)),
                min(in_mw, site.bus.capacity_mw),
            )
        if net_mw - firm_mw - tanked_mw - out_mw > site.slack_mw:
            return passed_steps

        wanted_mw = net_mw - out_mw if site.stores_first else net_mw + in_mw
        output_mw = min(max(wanted_mw, least_mw), firm_mw + tanked_mw)
        from_tanks_mw = max(output_mw - firm_mw, 0.0)
        if tanked_mw and has_least:
            _burn(fuel, sets, from_tanks_mw, tanked_mw)
        elif tanked_mw:
            counted, sum_mw, sum_squared_mw = counted + 1, sum_mw + from_tanks_mw, sum_squared_mw + from_tanks_mw**2
        asked_mw = min(max(net_mw - output_mw, -in_mw), out_mw)
        if site.is_dc:
            asked_mw = on_the_bus(site.bus, pv_mw, asked_mw)
        if asked_mw < 0:
            charge(stores, energy, waiting, -asked_mw)
        elif asked_mw > 0:
            discharge(stores, energy, waiting, asked_mw)
        leak(stores, energy)
        step = step + 1 if step + 1 < end else end - site.period
    return steps


@inlined
def _review(fuel: Fuel, fates: Fates, row: int, sets: _Sets, now: int) -> tuple[float, float, float, int]:
    """The most of the units without a tank and of those with one, the least of all, and until which step."""
    firm_mw = tanked_mw = least_mw = 0.0
    until = 1 << 40
    for unit in range(len(sets.fuel)):
        sets.able_mw[unit], able_mw = 0.0, sets.capacity_mw[unit]
        if fates.unit_steps[row, unit] <= now or not able_mw:
            continue
        until = min(until, fates.unit_steps[row, unit])
        if sets.fuel[unit] == np.inf:
            firm_mw += able_mw
        else:
            full_steps = sets.fuel[unit] / _litres(fuel, unit, able_mw)
            until = min(until, now + max(int(min(full_steps, 1e9)), 1))
            if full_steps < 1 - 1e-9:
                able_mw = sets.capacity_mw[unit] = _last_output_mw(fuel, unit, sets.fuel[unit])
            sets.able_mw[unit] = able_mw
            tanked_mw += able_mw
        least_mw += min(fuel.least_mw[unit], able_mw)
    return firm_mw, tanked_mw, least_mw, until


@inlined
def _litres(fuel: Fuel, unit: int, output_mw: float) -> float:
    return float(fuel.no_load[unit] + (fuel.per_mw[unit] + fuel.per_square_mw[unit] * output_mw) * output_mw)


@inlined
def _last_output_mw(fuel: Fuel, unit: int, litres: float) -> float:
    """What a unit can give for one step with less fuel than its full output takes."""
    if litres <= _litres(fuel, unit, fuel.least_mw[unit]):
        return 0.0
    spare, slope = litres - fuel.no_load[unit], fuel.per_mw[unit]
    return float(2 * spare / (slope + np.sqrt(slope * slope + 4 * fuel.per_square_mw[unit] * spare)))


@inlined
def _burn(fuel: Fuel, sets: _Sets, output_mw: float, tanked_mw: float) -> None:
    """The units with a tank give what the others leave, each the same share of what it could."""
    share = output_mw / tanked_mw
    for unit in range(len(sets.fuel)):
        able_mw = sets.able_mw[unit]
        if able_mw:
            sets.fuel[unit] -= _litres(fuel, unit, min(max(share * able_mw, fuel.least_mw[unit]), able_mw))


@inlined
def _burn_at_once(fuel: Fuel, sets: _Sets, steps: int, shares: float, squared_shares: float) -> None:
    """The same for all steps since the last review, from their sums. That is quicker, if no unit has a least output."""
    for unit in range(len(sets.fuel)):
        able_mw = sets.able_mw[unit]
        if able_mw:
            by_output = fuel.per_mw[unit] * shares + fuel.per_square_mw[unit] * able_mw * squared_shares
            sets.fuel[unit] -= steps * fuel.no_load[unit] + by_output * able_mw
