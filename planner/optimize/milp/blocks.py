"""One Pyomo block for each kind of component. A size is a number, or a variable of the design.

Every block has `supply`, its net output in each step, and `cost`, what running it costs in a year.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.economics.costs import Economics
from planner.optimize.milp.modelling import pyo
from planner.optimize.milp.trade import Trade
from planner.scenarios.horizons import Horizon
from planner.system.converter import Converter
from planner.system.grid import GridTie
from planner.system.storage import Storage
from planner.system.units import Unit

FUEL_SEGMENTS = 8


def series(steps: int, upper: float | Floats | None = None, whole: bool = False) -> Any:
    if isinstance(upper, np.ndarray):
        most = upper.tolist()
        return pyo.Var(range(steps), bounds=lambda _, t: (0, most[t]))
    return pyo.Var(range(steps), within=pyo.Integers if whole else pyo.Reals, bounds=(0, upper))


def each(rule: Callable[[int], Any], steps: Iterable[int]) -> Any:
    return pyo.Constraint(list(steps), rule=lambda _, t: rule(t))


def weighted(weights: Floats, terms: Iterable[Any]) -> Any:
    return pyo.quicksum(weight * term for weight, term in zip(weights.tolist(), terms, strict=True) if weight)


def _limited(block: Any, name: str, steps: int, limit: Any) -> list[Any]:
    """A series from 0 up to a size."""
    fixed = isinstance(limit, int | float)
    block.add_component(name, series(steps, limit if fixed else None))
    members = list(block.component(name).values())
    if not fixed:
        block.add_component(f"{name}_within_size", each(lambda t: members[t] <= limit, range(steps)))
    return members


class Extent(NamedTuple):
    """How much of a row of units there is. Each part is a number, or a variable of the design."""

    count: Any
    """For one unit of any size: whether it is built."""
    most: float
    """A bound on the count or, for one unit of any size, on its rating."""
    rating_mw: Any = None
    """Of that unit. None for sets of a given size."""


def unit_block(b: Any, unit: Unit, extent: Extent, horizon: Horizon, emission_price: float) -> None:
    steps, hours, least = len(horizon), horizon.paid_hours, unit.min_load
    count, most, rating_mw = extent
    is_rated = rating_mw is not None
    total_mw = rating_mw if is_rated else unit.capacity_mw * count
    if unit.is_committed:
        b.running = series(steps, 1 if is_rated else most, whole=True)
        running = list(b.running.values())
        if is_rated:
            online = _limited(b, "online_mw", steps, rating_mw)
            bounded = range(steps if most < math.inf else 0)
            b.none_online_at_rest = each(lambda t: online[t] <= most * running[t], bounded)
            b.all_online_when_running = each(lambda t: online[t] + most * (1 - running[t]) >= rating_mw, bounded)
        else:
            online = [unit.capacity_mw * n for n in running]
            if not isinstance(count, int):
                b.running_within_count = each(lambda t: running[t] <= count, range(steps))
        b.above_least_mw = series(steps)
        above = list(b.above_least_mw.values())
        b.output_within_online = each(lambda t: above[t] <= (1 - least) * online[t], range(steps))
    else:
        running, online = [count] * steps, [total_mw] * steps
        above = _limited(b, "above_least_mw", steps, (1 - least) * total_mw)
    b.supply = output = [mw + least * on for mw, on in zip(above, online, strict=True)] if least else above
    b.online = online
    dearer = unit.fuel_per_l * (horizon.fuel_hours - hours)
    b.cost = weighted(hours * (unit.output_cost_per_mwh + emission_price) + dearer * unit.fuel_l_per_mwh, output)
    b.cost += weighted(hours * unit.running_cost_per_mw_h + dearer * unit.no_load_l_per_mw_h, online)
    b.cost += weighted(hours * unit.cost_per_h, running)
    if curvature := unit.fuel_per_l * unit.squared_l_per_mw_h:
        # Tangents of output² / online, which lie below it, so that bounds stay valid.
        b.squared_mw = series(steps)
        shares = [(k + 0.5) / FUEL_SEGMENTS for k in range(FUEL_SEGMENTS)]
        b.fuel_curve = pyo.Constraint(
            range(steps), shares, rule=lambda _, t, x: b.squared_mw[t] >= 2 * x * output[t] - x * x * online[t]
        )
        b.cost += weighted(horizon.fuel_hours * curvature, b.squared_mw.values())
    _switching(b, unit, count, running, horizon)


def _switching(b: Any, unit: Unit, count: Any, running: list[Any], horizon: Horizon) -> None:
    """Starts, stops, up and down times, and ramps. None of them binds the first step of a stretch.

    In a stretch that recurs, a start or a stop between its last step and its first is paid for.
    """
    later = [t for t in range(len(horizon)) if t % horizon.period]
    least, output = unit.min_load * unit.capacity_mw, b.supply
    rise, fall = (ramp and ramp * horizon.step_h for ramp in (unit.ramp_up_mw_per_h, unit.ramp_down_mw_per_h))
    jump_up, jump_down = (max(least - ramp, 0.0) if ramp and unit.is_committed else 0.0 for ramp in (rise, fall))
    up, down = (max(math.ceil(hours / horizon.step_h), 1) for hours in (unit.min_up_h, unit.min_down_h))
    timed = up > 1 or down > 1 or jump_up or jump_down
    if unit.is_committed and (unit.start_cost or unit.stop_cost or timed):
        b.starts = series(len(horizon))
        starts = list(b.starts.values())
        paid, before = (list(range(len(horizon))) if horizon.recurs else later), horizon.previous.tolist()
        stops = {t: starts[t] - running[t] + running[before[t]] for t in paid}
        b.stops_not_negative = each(lambda t: stops[t] >= 0, paid)
        counts = horizon.paid_switches[paid]
        b.cost += weighted(counts * unit.start_cost, (starts[t] for t in paid))
        b.cost += weighted(counts * unit.stop_cost, stops.values())
        if timed:

            def since(t: int, length: int) -> range:
                return range(max(t - length, t - t % horizon.period) + 1, t + 1)

            b.stays_up = each(lambda t: pyo.quicksum(starts[s] for s in since(t, up)) <= running[t], later)
            b.stays_down = each(lambda t: pyo.quicksum(stops[s] for s in since(t, down)) + running[t] <= count, later)
    if jump_up or jump_down:
        if rise:
            b.within_ramp_up = each(lambda t: output[t] - output[t - 1] - jump_up * starts[t] <= rise, later)
        if fall:
            b.within_ramp_down = each(lambda t: output[t - 1] - output[t] - jump_down * stops[t] <= fall, later)
    elif unit.has_ramps:
        b.within_ramps = each(lambda t: (fall and -fall, output[t] - output[t - 1], rise), later)


class Leakage(NamedTuple):
    """How far self-discharge takes a store below what is asked of it, where too little can charge it."""

    below_floor_mwh: list[Any] | None = None
    """By step."""
    below_start_mwh: Any = 0
    """At the end of a stretch."""


def storage_block(
    b: Any, store: Storage, power_mw: Any, energy_mwh: Any, horizon: Horizon, end: str, leakage: Leakage
) -> None:
    """Its energy is counted from its floor up. It charges or discharges, and then leaks, as in the kernels."""
    steps, step_h, sag_mwh = len(horizon), horizon.step_h, leakage.below_floor_mwh
    charge = _limited(b, "charge_mw", steps, power_mw if store.charge_power_mw is None else store.charge_limit_mw)
    discharge = _limited(b, "discharge_mw", steps, power_mw)
    usable = _limited(b, "usable_mwh", steps, (store.max_soc - store.kept_soc) * energy_mwh)
    level = [above - below for above, below in zip(usable, sag_mwh, strict=True)] if sag_mwh else usable
    kept = store.retention(step_h)
    gain, drain = kept * step_h * store.charge_efficiency, kept * step_h / store.discharge_efficiency
    floor_leak = (1 - kept) * store.kept_soc * energy_mwh if kept < 1 else 0
    lasts = (horizon.firsts + horizon.period - 1).tolist()
    # Representative days all begin and end at one level, so that they can follow each other in any order.
    ends = [lasts[-1]] * len(lasts) if horizon.is_reduced else lasts
    initial = (store.first_soc - store.kept_soc) * energy_mwh

    def before(by_step: list[Any], t: int, at_first: Any) -> Any:
        if t % horizon.period:
            return by_step[t - 1]
        return by_step[ends[t // horizon.period]] if end == "cyclic" else at_first

    def conserved(t: int) -> Any:
        return level[t] - kept * before(level, t, initial) - gain * charge[t] + drain * discharge[t] + floor_leak == 0

    b.energy_conserved = each(conserved, range(steps))
    if sag_mwh:
        b.sags_only_by_leaking = each(lambda t: sag_mwh[t] - kept * before(sag_mwh, t, 0) <= floor_leak, range(steps))
    if end == "cyclic" and horizon.is_reduced:
        b.ends_where_it_began = each(lambda t: level[t] == level[-1], lasts[:-1])
    elif end == "initial":
        b.ends_no_lower = each(lambda t: level[t] + leakage.below_start_mwh >= initial, lasts)
        if horizon.recurs or horizon.is_reduced:  # what it gained would vanish before the next stretch
            b.ends_no_higher = each(lambda t: level[t] - initial <= 0, lasts)
    b.rating = [power_mw]  # in a list, or Pyomo would make a variable a second time a part of this block
    b.supply = [out - into for out, into in zip(discharge, charge, strict=True)]
    b.cost = weighted(horizon.paid_hours * store.wear_per_mwh, discharge)


def forbid_overlap(b: Any, inward: Any, outward: Any, most_in_mw: float | Floats, most_out_mw: float | Floats) -> None:
    """Binaries that keep power from flowing both ways at once, as in a store that would burn energy."""
    most_in, most_out = (np.broadcast_to(most, len(inward)).tolist() for most in (most_in_mw, most_out_mw))
    b.charging = series(len(inward), 1, whole=True)
    b.charges_only_when_charging = each(lambda t: inward[t] <= most_in[t] * b.charging[t], b.charging)
    b.discharges_only_otherwise = each(lambda t: outward[t] <= most_out[t] * (1 - b.charging[t]), b.charging)


def storage_reserve(b: Any, store: Storage) -> list[Any]:
    """The rise in output that a store could hold for an hour."""
    b.reserve_mw = series(len(b.supply))
    b.reserve_within_power = each(lambda t: b.reserve_mw[t] + b.supply[t] <= b.rating[0], b.reserve_mw)
    b.reserve_within_energy = each(
        lambda t: b.reserve_mw[t] <= store.discharge_efficiency * b.usable_mwh[t], b.reserve_mw
    )
    return list(b.reserve_mw.values())


def renewables_block(b: Any, sized_mw: list[Any], output: Floats) -> None:
    """All wind and PV, with free curtailment. `given_mw` is the output of the plants that exist."""
    steps, shares = output.shape[1], output.T.tolist()
    b.given_mw, b.used_mw = series(steps, 0), series(steps)
    given, used = list(b.given_mw.values()), list(b.used_mw.values())
    b.used_within_output = each(
        lambda t: (
            used[t] - given[t] - sum(share * mw for share, mw in zip(shares[t], sized_mw, strict=True) if share) <= 0
        ),
        range(steps),
    )
    b.supply, b.cost = used, 0


def bus_block(b: Any, bus: Converter, capacity_mw: Any, members: list[Any], steps: int) -> None:
    """The converter between these blocks and the load. It charges their bus, or discharges it, on the load's side."""
    drawn, given = (_limited(b, name, steps, capacity_mw) for name in ("charge_mw", "discharge_mw"))
    b.bus_is_balanced = each(
        lambda t: sum(one.supply[t] for one in members) + bus.efficiency * drawn[t] - given[t] / bus.efficiency == 0,
        range(steps),
    )
    b.rating = [capacity_mw]
    b.supply, b.cost = [out - into for out, into in zip(given, drawn, strict=True)], sum(one.cost for one in members)


def grid_block(b: Any, grid: GridTie, trade: Trade, horizon: Horizon, economics: Economics) -> None:
    """Under a tariff its cost is only that of its emissions."""
    b.bought_mw = series(len(horizon), trade.most_bought_mw)
    b.sold_mw = series(len(horizon), trade.most_sold_mw)
    b.supply = [bought - sold for bought, sold in zip(b.bought_mw.values(), b.sold_mw.values(), strict=True)]
    buying, selling = horizon.prices * horizon.bill_hours * (horizon.meter is None)
    emitting = horizon.paid_hours * grid.co2_kg_per_mwh * economics.co2_per_kg
    b.cost = weighted(buying + emitting, b.bought_mw.values()) + weighted(-selling, b.sold_mw.values())
