"""The keys that act on a schedule and on its accounts."""

from planner.core.usage import Usage
from planner.economics.costs import Economics
from planner.economics.usage import take_convention, take_ownership, take_rates_of_interest
from planner.scenarios.usage import take_load, take_prices
from planner.system.running import Running
from planner.system.system import System
from planner.system.usage import take_sizes, take_store


def take_merit(usage: Usage, unit: Running) -> None:
    """What gives a unit its place in the merit order, beside its emissions."""
    usage.take(unit, "cost_per_mwh", "cost_per_h", "om_per_mwh", "om_per_mw_h")
    usage.take(unit, "fuel_per_l", "fuel_l_per_mwh", "no_load_l_per_mw_h", "squared_l_per_mw_h")


def take_running(usage: Usage, unit: Running) -> None:
    take_merit(usage, unit)
    usage.take(unit, "min_load", "always_on", "co2_kg_per_mwh", "so2_kg_per_mwh", "nox_kg_per_mwh")
    usage.take(unit, "start_cost", "stop_cost", when=not unit.always_on)


def take_schedule(usage: Usage, system: System, economics: Economics) -> None:
    """What every schedule follows and pays for, whether a rule or an optimiser makes it."""
    take_load(usage, system.load)
    take_sizes(usage, system)
    take_convention(usage, economics)
    take_rates_of_interest(usage, economics)  # for `npc`
    usage.take(economics, "lost_load_per_mwh", "co2_per_kg", "so2_per_kg", "nox_per_kg")
    for item in system.owned:
        take_ownership(usage, item, economics.convention)
    for unit in system.units:
        take_running(usage, unit)
    for store in system.storage:
        take_store(usage, store)
    if grid := system.grid:
        take_prices(usage, grid)
        usage.take(grid, "export_mw", "co2_kg_per_mwh")
        usage.take(grid, "export_price_per_mwh", when=grid.export_mw)
