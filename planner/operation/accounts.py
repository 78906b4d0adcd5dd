"""What a system costs in a year when it follows a schedule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.economics.bills import CHARGES, bills
from planner.economics.costs import POLLUTANTS, Asset, Economics, asset_as_built, asset_of, yearly_cost
from planner.operation.merit_order import like_rows
from planner.operation.schedule import Schedule
from planner.system.grid import GridTie
from planner.system.system import System
from planner.system.units import Unit

PARTS = ("capital", "replacement", "salvage", "maintenance", "fuel", "operation", "emission", "lost_load")


@dataclass
class Accounts:
    """Everything is for one year. Costs are equal yearly payments, and amounts are those of the mean year."""

    costs: dict[str, dict[str, float]] = field(default_factory=dict)
    """By component, then by one of `PARTS`."""
    assets: dict[str, Asset] = field(default_factory=dict)
    amounts: dict[str, float] = field(default_factory=dict)
    """By the name of a metric."""
    running_h: dict[str, float] = field(default_factory=dict)
    """Of each row of units, all together."""
    cycles: dict[str, float] = field(default_factory=dict)
    paid_energy_mwh: float = 0.0
    """The energy served, discounted as the costs are."""

    def part(self, *names: str) -> float:
        return sum(parts.get(name, 0.0) for parts in self.costs.values() for name in names)

    @property
    def total(self) -> float:
        return sum(chain.from_iterable(parts.values() for parts in self.costs.values()))

    def add(self, name: str, amount: float) -> None:
        self.amounts[name] = self.amounts.get(name, 0.0) + float(amount)

    def own(self, name: str, asset: Asset, economics: Economics, years: float, wears_out: float = math.inf) -> None:
        """`wears_out` is the years after which use would end its life. It counts only if age does not come first."""
        if wears_out < (asset.life_years or economics.project_years):
            asset = asset._replace(life_years=wears_out)
        self.assets[name] = asset
        self.costs[name] = yearly_cost(asset, economics, years)._asdict()


def settle(system: System, schedule: Schedule, economics: Economics) -> Accounts:
    accounts = Accounts(amounts=dict.fromkeys(("fuel", *POLLUTANTS, "unit_energy"), 0.0))
    horizon = schedule.horizon
    running_h = (schedule.running @ horizon.hours).tolist()
    for row, wears_out in enumerate(_unit_lives(system, running_h)):
        unit = system.units[row]
        accounts.running_h[unit.name] = running_h[row]
        accounts.own(unit.name, asset_as_built(unit), economics, horizon.years, wears_out)
        _settle_running(accounts, unit, row, schedule, economics)
    for plant in system.plants:
        accounts.own(plant.name, asset_as_built(plant), economics, horizon.years)
    for row, store in enumerate(system.storage):
        moved_mwh = float(horizon.hours @ schedule.charge_mw[row] + horizon.hours @ schedule.discharge_mw[row])
        cycles = accounts.cycles[store.name] = moved_mwh / (2 * store.capacity_mwh or 1)
        wears_out = store.life_cycles / cycles if store.life_cycles and cycles else math.inf
        accounts.own(store.name, asset_as_built(store), economics, horizon.years, wears_out)
        if store.wear_per_mwh:
            worn_mwh = float(horizon.paid_hours @ schedule.discharge_mw[row])
            accounts.costs[store.name]["maintenance"] += store.wear_per_mwh * worn_mwh
            accounts.add("wear_cost", store.wear_per_mwh * worn_mwh)
    if bus := horizon.bus:
        accounts.own("converter", asset_of(bus, bus.capacity_mw), economics, horizon.years)
        accounts.add("converter_loss", float(horizon.hours @ schedule.converter_loss_mw))
    if system.grid:
        _settle_grid(accounts, system.grid, schedule, economics)
    _settle_energy(accounts, schedule)
    lost_mwh = accounts.amounts["unserved_energy"]
    if horizon.is_discounted:
        lost_mwh = float(horizon.paid_hours @ schedule.unserved_mw)
    accounts.paid_energy_mwh = horizon.paid_demand_mwh - lost_mwh
    if economics.lost_load_per_mwh is not None:
        accounts.costs["lost load"] = {"lost_load": lost_mwh * economics.lost_load_per_mwh}
    return accounts


def _unit_lives(system: System, running_h: list[float]) -> list[float]:
    """By row: the years after which running would wear its units out. Like units share their hours evenly."""
    shared = {row: rows for rows in like_rows(system.units) for row in rows}
    lives = []
    for row, unit in enumerate(system.units):
        rows = shared.get(row, [row])
        hours = sum(running_h[one] for one in rows)
        count = sum(system.units[one].count for one in rows)
        lives.append(unit.life_running_h * count / hours if unit.life_running_h and hours else math.inf)
    return lives


class _Run(NamedTuple):
    """What a row of units does in a year."""

    energy_mwh: float
    running_h: float
    litres: float


def _run(unit: Unit, output_mw: Floats, running: Floats, hours: Floats) -> _Run:
    """Fuel is quadratic in output (Adefarati and Bansal 2017, Eq. 3), with the running units loaded alike."""
    energy_mwh, running_h = float(hours @ output_mw), float(hours @ running)
    litres = unit.no_load_l_per_mw_h * unit.capacity_mw * running_h + unit.fuel_l_per_mwh * energy_mwh
    if unit.squared_l_per_mw_h:
        online_mw = np.maximum(running * unit.capacity_mw, 1e-12)
        litres += unit.squared_l_per_mw_h * float(hours @ (output_mw**2 / online_mw))
    return _Run(energy_mwh, running_h, litres)


def _settle_running(accounts: Accounts, unit: Unit, row: int, schedule: Schedule, economics: Economics) -> None:
    horizon, output_mw, running = schedule.horizon, schedule.unit_mw[row], schedule.running[row]
    mean = _run(unit, output_mw, running, horizon.hours)
    paid = _run(unit, output_mw, running, horizon.paid_hours) if horizon.is_discounted else mean
    operation = unit.cost_per_mwh * paid.energy_mwh + unit.cost_per_h * paid.running_h
    if unit.start_cost or unit.stop_cost:
        switches = (running - running[horizon.previous]) * horizon.paid_switches
        starts, stops = switches[switches > 0].sum(), -switches[switches < 0].sum()
        operation += float(unit.start_cost * starts + unit.stop_cost * stops)
    costs = accounts.costs[unit.name]
    costs["maintenance"] += unit.om_per_mw_h * unit.capacity_mw * paid.running_h + unit.om_per_mwh * paid.energy_mwh
    burnt = paid if horizon.rises is None else _run(unit, output_mw, running, horizon.fuel_hours)
    costs["fuel"] = burnt.litres * unit.fuel_per_l
    costs["operation"] = operation
    costs["emission"] = paid.energy_mwh * economics.emission_price_per_mwh(unit)
    accounts.add("fuel", mean.litres)
    accounts.add("unit_energy", mean.energy_mwh)
    for gas in POLLUTANTS:
        accounts.add(gas, mean.energy_mwh * getattr(unit, f"{gas}_kg_per_mwh"))


def _settle_grid(accounts: Accounts, grid: GridTie, schedule: Schedule, economics: Economics) -> None:
    horizon, hours = schedule.horizon, schedule.horizon.hours
    bought_mw = np.maximum(schedule.grid_mw, 0.0)
    sold_mw = bought_mw - schedule.grid_mw
    accounts.add("bought_energy", float(hours @ bought_mw))
    accounts.add("sold_energy", float(hours @ sold_mw))
    accounts.add("co2", accounts.amounts["bought_energy"] * grid.co2_kg_per_mwh)
    if meter := horizon.meter:
        monthly = bills(meter, schedule.grid_mw)
        for name in CHARGES:
            accounts.add(name, meter.months.weight @ getattr(monthly, name))
        accounts.add("bill", float(meter.months.weight @ monthly.total))
        bill = float(horizon.bill_weights @ monthly.total)
    else:
        per_hour = horizon.prices[0] * bought_mw - horizon.prices[1] * sold_mw
        accounts.add("bill", float(hours @ per_hour))
        bill = float(horizon.bill_hours @ per_hour)
    paid_co2_kg = float(horizon.paid_hours @ bought_mw) * grid.co2_kg_per_mwh
    accounts.costs["grid"] = {"operation": bill, "emission": paid_co2_kg * economics.co2_per_kg}


def _settle_energy(accounts: Accounts, schedule: Schedule) -> None:
    horizon, amounts = schedule.horizon, accounts.amounts
    accounts.add("unserved_energy", float(horizon.hours @ schedule.unserved_mw))
    accounts.add("served_energy", horizon.demand_mwh - amounts["unserved_energy"])
    accounts.add("dumped_energy", float(horizon.hours @ schedule.dumped_mw))
    delivered_mwh = amounts["served_energy"] + amounts.get("sold_energy", 0.0)
    others_mwh = amounts["unit_energy"] - amounts["dumped_energy"] + amounts.get("bought_energy", 0.0)
    has_delivered = delivered_mwh > 1e-9 * horizon.demand_mwh
    accounts.add("renewable_share", max(1 - others_mwh / delivered_mwh, 0.0) if has_delivered else 0.0)


def mean_accounts(each: Sequence[Accounts], odds: Sequence[float]) -> Accounts:
    """The expected costs and amounts of one system over several scenarios."""

    def mean(listed: list[dict[str, float]]) -> dict[str, float]:
        return {key: float(np.dot(odds, [one[key] for one in listed])) for key in listed[0]}

    costs = {name: mean([one.costs[name] for one in each]) for name in each[0].costs}
    paid_energy_mwh = float(np.dot(odds, [one.paid_energy_mwh for one in each]))
    return Accounts(costs, each[0].assets, mean([one.amounts for one in each]), paid_energy_mwh=paid_energy_mwh)
