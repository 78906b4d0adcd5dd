"""The figures and tables of a schedule and its accounts, for every study that has them."""

import numpy as np

from planner.core.arrays import Floats
from planner.core.dates import month_of, year_of
from planner.core.estimate import Estimate
from planner.economics.bills import CHARGES, bills
from planner.economics.costs import Economics
from planner.operation.accounts import PARTS, Accounts
from planner.operation.rule_inputs import wind_and_pv_mw
from planner.operation.schedule import Schedule
from planner.results.outcome import Table, from_rows, time_column
from planner.system.system import System

_MODES = {"W": 1, "B": 2, "D": 4, "WB": 3, "WD": 5, "BD": 6, "WBD": 7, "none": 0}


def cost_figures(
    accounts: Accounts, economics: Economics, years: float, bound: float | None = None
) -> dict[str, Estimate]:
    total = accounts.total
    annual = Estimate(total) if bound is None else Estimate(total, None, min(bound, total), total)
    figures = {"annual_cost": annual, "npc": annual.scaled(economics.present_worth), "total_cost": annual.scaled(years)}
    if accounts.amounts["served_energy"] and accounts.paid_energy_mwh:
        figures["cost_of_energy"] = annual.scaled(1 / accounts.paid_energy_mwh)
    parts = {
        "capital_cost": accounts.part("capital"),
        "replacement_cost": accounts.part("replacement", "salvage"),
        **{f"{part}_cost": accounts.part(part) for part in PARTS[3:]},
    }
    return figures | {name: Estimate(value) for name, value in (parts | accounts.amounts).items()}


def cost_table(accounts: Accounts) -> Table:
    return from_rows(
        {"component": name}
        | {f"{part}_per_year": parts.get(part, 0.0) for part in PARTS}
        | {"total_per_year": sum(parts.values())}
        for name, parts in accounts.costs.items()
        if any(parts.values())
    )


def available_mw(system: System, schedule: Schedule) -> Floats:
    """By plant and step: what the weather gives, after all losses and before any clipping."""
    horizon = schedule.horizon
    output = horizon.converter.unclipped_output if horizon.converter else horizon.output
    return np.asarray(np.array([plant.total_mw for plant in system.plants])[:, None] * output)


def unused_output(system: System, schedule: Schedule) -> dict[str, float]:
    """The yearly energy of wind and PV that nothing took and, with a converter, the part of it that was clipped."""
    horizon = schedule.horizon
    offered_mw = available_mw(system, schedule).sum(axis=0)
    figures = {"curtailed_energy": float(horizon.hours @ np.maximum(offered_mw - schedule.renewable_mw, 0.0))}
    if horizon.converter:
        passed_mw = np.array([plant.total_mw for plant in system.plants]) @ horizon.output
        figures["clipped_energy"] = float(horizon.hours @ np.maximum(offered_mw - passed_mw, 0.0))
    if bus := horizon.bus:
        stored_mw = (schedule.charge_mw - schedule.discharge_mw).sum(axis=0)
        clipped_mw = wind_and_pv_mw(system, horizon.output)[1] - stored_mw - bus.capacity_mw / bus.efficiency
        figures["clipped_energy"] = float(horizon.hours @ np.maximum(clipped_mw, 0.0))
    return figures


def dispatch_table(system: System, schedule: Schedule) -> Table:
    plants, of_bus = available_mw(system, schedule), {}
    if schedule.horizon.bus:
        of_bus = {"converted_mw": schedule.converted_mw, "converter_loss_mw": schedule.converter_loss_mw}
    return {
        "time": time_column(schedule.horizon.times),
        "hours_per_year": schedule.horizon.hours,
        "load_mw": schedule.horizon.load_mw,
        "wind_mw": plants[: len(system.wind)].sum(axis=0),
        "pv_mw": plants[len(system.wind) :].sum(axis=0),
        "curtailed_mw": np.maximum(plants.sum(axis=0) - schedule.renewable_mw, 0.0),
        "units_mw": schedule.unit_mw.sum(axis=0),
        "units_running": schedule.running.sum(axis=0),
        "charge_mw": schedule.charge_mw.sum(axis=0),
        "discharge_mw": schedule.discharge_mw.sum(axis=0),
        "stored_mwh": schedule.energy_mwh.sum(axis=0),
        "grid_mw": schedule.grid_mw,
        "unserved_mw": schedule.unserved_mw,
        "dumped_mw": schedule.dumped_mw,
        **of_bus,
    }


def bill_table(schedule: Schedule, without: Schedule | None = None) -> Table:
    """At the prices of the tariff. Empty if there is none. `without` is the schedule with nothing built."""
    meter = schedule.horizon.meter
    if meter is None:
        return {}
    monthly, months = bills(meter, schedule.grid_mw), meter.months
    bought_mwh = np.bincount(meter.pieces.bill, np.maximum(schedule.grid_mw, 0)[meter.pieces.step] * meter.hours)
    sold_mwh = np.bincount(meter.pieces.bill, np.maximum(-schedule.grid_mw, 0)[meter.pieces.step] * meter.hours)
    table = {
        "year": year_of(months.first),
        "month": months.month + 1,
        "times_per_year": months.weight,
        "bought_mwh": bought_mwh,
        "sold_mwh": sold_mwh,
        "peak_mw": monthly.peaks_mw.max(axis=1),
        "billed_demand_mw": monthly.billed_mw,
        **{name: getattr(monthly, name) for name in CHARGES},
        "bill": monthly.total,
    }
    if without and without.horizon.meter:
        table["bill_with_nothing_built"] = np.resize(
            bills(without.horizon.meter, without.grid_mw).total, len(months.month)
        )
    return table


def unit_table(system: System, schedule: Schedule) -> Table:
    """Empty unless there are several rows of units, since the dispatch table then says it all."""
    if len(system.units) < 2:
        return {}
    times = time_column(schedule.horizon.times)
    return {
        "unit": np.repeat([unit.name for unit in system.units], len(times)),
        "time": np.tile(times, len(system.units)),
        "running": schedule.running.ravel(),
        "output_mw": schedule.unit_mw.ravel(),
    }


def monthly_energy(system: System, schedule: Schedule) -> Table:
    month = month_of(schedule.horizon.times)
    sources = zip((*system.plants, *system.units), (*available_mw(system, schedule), *schedule.unit_mw), strict=True)
    return from_rows(
        {"component": component.name, "month": number, "energy_mwh": energy}
        for component, power in sources
        if component.is_present
        for number, energy in enumerate(np.bincount(month, power * schedule.horizon.hours, 12), start=1)
    )


def operating_modes(schedule: Schedule) -> Table:
    """Rakhshani et al. 2020, Table 1. W stands for wind and PV, and D for units and the grid."""
    sources = (
        schedule.renewable_mw,
        schedule.discharge_mw.sum(axis=0),
        schedule.unit_mw.sum(axis=0) + np.maximum(schedule.grid_mw, 0),
    )
    code = np.array([1, 2, 4]) @ (np.array(sources) > 1e-6 * schedule.horizon.load_mw.max())
    return {"mode": list(_MODES), "hours_per_year": np.bincount(code, schedule.horizon.hours, 8)[list(_MODES.values())]}
