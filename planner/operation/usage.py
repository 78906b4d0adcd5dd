"""The keys that act on a schedule and on its accounts."""

from planner.core.usage import Usage
from planner.economics.costs import Economics
from planner.economics.usage import take_convention, take_escalation, take_ownership, take_rates_of_interest
from planner.scenarios.usage import take_load, take_prices
from planner.system.running import Running
from planner.system.storage import StorageType
from planner.system.system import System
from planner.system.tariff import Tariff
from planner.system.usage import take_sizes, take_store


def take_merit(usage: Usage, unit: Running) -> None:
    """What gives a unit its place in the merit order, beside its emissions."""
    usage.take(unit, "cost_per_mwh", "cost_per_h", "om_per_mwh", "om_per_mw_h")
    usage.take(unit, "fuel_per_l", "fuel_l_per_mwh", "no_load_l_per_mw_h", "squared_l_per_mw_h")


def take_running(usage: Usage, unit: Running) -> None:
    take_merit(usage, unit)
    usage.take(unit, "min_load", "always_on", "co2_kg_per_mwh", "so2_kg_per_mwh", "nox_kg_per_mwh")
    usage.take(unit, "start_cost", "stop_cost", when=not unit.always_on)


def take_scheduled_store(usage: Usage, store: StorageType) -> None:
    take_store(usage, store)
    usage.take(store, "backup_soc", "wear_per_mwh")


def take_bill(usage: Usage, tariff: Tariff, sells: bool) -> None:
    """Beyond the prices of energy."""
    usage.take(tariff, "fixedchargefirstmeter", "mincharge")
    usage.take(tariff, "fixedchargeunits", when=tariff.fixedchargefirstmeter)
    usage.take(tariff, "fixedmonthlycharge", when=not tariff.fixedchargefirstmeter)
    usage.take(tariff, "minchargeunits", when=tariff.mincharge)
    is_yearly = tariff.minchargeunits == "$/year"
    usage.take(tariff, "minmonthlycharge", when=not tariff.mincharge or is_yearly)
    usage.take(tariff, "annualmincharge", when=not (tariff.mincharge and is_yearly))
    usage.take(tariff, "dgrules", when=sells)
    usage.take(tariff, "usenetmetering", when=sells and not tariff.dgrules)
    flat, by_period = tariff.flatdemandstructure, tariff.demandratestructure
    usage.take(tariff, "flatdemandstructure", "flatdemandmonths", "flatdemandunit", when=flat)
    usage.take(tariff, "demandratestructure", "demandrateunit", when=by_period)
    usage.take(tariff, "demandweekdayschedule", "demandweekendschedule", when=by_period)
    usage.take(
        tariff, "demandunits", when=(flat and not tariff.flatdemandunit) or (by_period and not tariff.demandrateunit)
    )
    usage.take(tariff, "demandwindow", when=flat or by_period or tariff.tiers_follow_demand)
    if flat or tariff.tiers_follow_demand:
        usage.take(tariff, "lookbackpercent")
        usage.take(tariff, "demandratchetpercentage", when=not tariff.lookbackpercent)
        usage.take(tariff, "lookbackrange", "lookbackmonths", when=any(tariff.ratchets))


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
        take_scheduled_store(usage, store)
    take_escalation(usage, economics, system.grid, system.units)
    if grid := system.grid:
        take_prices(usage, grid)
        if grid.tariff:
            take_bill(usage, grid.tariff, sells=bool(grid.export_mw))
        usage.take(grid, "export_mw", "co2_kg_per_mwh")
        usage.take(grid, "export_price_per_mwh", when=grid.export_mw)
