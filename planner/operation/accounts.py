"""What a system costs in a year when it follows a schedule."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from planner.economics import POLLUTANTS, Asset, Economics, asset_of, yearly_cost
from planner.operation.schedule import Schedule
from planner.system.system import System
from planner.system.units import Unit

PARTS = ("capital", "replacement", "salvage", "maintenance", "fuel", "operation", "emission", "lost_load")


@dataclass
class Accounts:
    """Everything is for one year."""

    costs: dict[str, dict[str, float]] = field(default_factory=dict)
    """By component, then by one of `PARTS`."""
    assets: dict[str, Asset] = field(default_factory=dict)
    amounts: dict[str, float] = field(default_factory=dict)
    """By the name of a metric."""
    running_h: dict[str, float] = field(default_factory=dict)
    """Of each row of units, all together."""
    cycles: dict[str, float] = field(default_factory=dict)

    def part(self, *names: str) -> float:
        return sum(parts.get(name, 0.0) for parts in self.costs.values() for name in names)

    @property
    def total(self) -> float:
        return self.part(*PARTS)

    def add(self, name: str, amount: float) -> None:
        self.amounts[name] = self.amounts.get(name, 0.0) + float(amount)

    def own(self, name: str, asset: Asset, economics: Economics, years: float, wears_out: float | None = None) -> None:
        """`wears_out` is the years after which use, and not age, would end its life."""
        if wears_out is not None:
            asset = asset._replace(life_years=min(wears_out, asset.life_years or np.inf))
        self.assets[name] = asset
        self.costs[name] = yearly_cost(asset, economics, years)._asdict()


def settle(system: System, schedule: Schedule, economics: Economics) -> Accounts:
    horizon, accounts = schedule.horizon, Accounts(amounts=dict.fromkeys(("fuel", *POLLUTANTS, "unit_energy"), 0.0))
    hours = horizon.hours
    for index, unit in enumerate(system.units):
        _settle_unit(accounts, unit, index, schedule, economics)
    for plant in system.plants:
        accounts.own(plant.name, asset_of(plant, plant.capacity_mw * plant.count), economics, horizon.years)
    for store, charge, discharge in zip(system.storage, schedule.charge_mw, schedule.discharge_mw, strict=True):
        cycles = accounts.cycles[store.name] = float(hours @ charge + hours @ discharge) / (2 * store.energy_mwh or 1)
        wears_out = store.life_cycles / max(cycles, 1e-6) if store.life_cycles else None
        accounts.own(store.name, asset_of(store, store.rated_mw, store.energy_mwh), economics, horizon.years, wears_out)
    bought_mwh = 0.0
    if system.grid:
        bought = np.maximum(schedule.grid_mw, 0.0)
        bill = hours @ (horizon.prices[0] * bought + horizon.prices[1] * (schedule.grid_mw - bought))
        bought_mwh = float(hours @ bought)
        accounts.add("co2", bought_mwh * system.grid.co2_kg_per_mwh)
        accounts.costs["grid"] = {
            "operation": float(bill),
            "emission": bought_mwh * system.grid.co2_kg_per_mwh * economics.co2_per_kg,
        }
    accounts.add("unserved_energy", float(hours @ schedule.unserved_mw))
    accounts.add("served_energy", float(hours @ horizon.load_mw) - accounts.amounts["unserved_energy"])
    if economics.lost_load_per_mwh is not None:
        accounts.costs["lost load"] = {"lost_load": accounts.amounts["unserved_energy"] * economics.lost_load_per_mwh}
    others = (accounts.amounts["unit_energy"] + bought_mwh) / (accounts.amounts["served_energy"] or np.inf)
    accounts.add("renewable_share", max(1 - others, 0.0) if accounts.amounts["served_energy"] else 0.0)
    return accounts


def _settle_unit(accounts: Accounts, unit: Unit, index: int, schedule: Schedule, economics: Economics) -> None:
    horizon, output, running = schedule.horizon, schedule.unit_mw[index], schedule.running[index]
    energy, run_h = float(horizon.hours @ output), float(horizon.hours @ running)
    litres = unit.no_load_l_per_mw_h * unit.capacity_mw * run_h + unit.fuel_l_per_mwh * energy
    if unit.squared_l_per_mw_h:
        litres += unit.squared_l_per_mw_h * float(
            horizon.hours @ (output**2 / np.maximum(running * unit.capacity_mw, 1e-12))
        )
    operation = unit.cost_per_mwh * energy + unit.cost_per_h * run_h
    if unit.start_cost or unit.stop_cost:
        change = np.diff(running, prepend=0.0) * horizon.hours / horizon.step_h
        change[horizon.firsts] = 0
        operation += float(unit.start_cost * change[change > 0].sum() - unit.stop_cost * change[change < 0].sum())
    wears_out = unit.life_running_h * unit.count / max(run_h, 1e-6) if unit.life_running_h and unit.count else None
    accounts.own(unit.name, asset_of(unit, unit.capacity_mw * unit.count), economics, horizon.years, wears_out)
    costs = accounts.costs[unit.name]
    costs["maintenance"] += unit.om_per_mw_h * unit.capacity_mw * run_h + unit.om_per_mwh * energy
    costs |= {
        "fuel": litres * unit.fuel_per_l,
        "operation": operation,
        "emission": energy * economics.emission_price_per_mwh(unit),
    }
    accounts.running_h[unit.name] = run_h
    accounts.add("fuel", litres)
    accounts.add("unit_energy", energy)
    for gas in POLLUTANTS:
        accounts.add(gas, energy * getattr(unit, f"{gas}_kg_per_mwh"))


def mean_accounts(each: Sequence[Accounts], odds: Sequence[float]) -> Accounts:
    """The expected costs and amounts of one system over several scenarios."""

    def mean(listed: list[dict[str, float]]) -> dict[str, float]:
        return {key: float(np.dot(odds, [one[key] for one in listed])) for key in listed[0]}

    costs = {name: mean([one.costs[name] for one in each]) for name in each[0].costs}
    return Accounts(costs, each[0].assets, mean([one.amounts for one in each]))
