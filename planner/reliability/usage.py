"""The keys that act on the risk of a system."""

from collections.abc import Sequence

from planner.core.usage import Usage
from planner.scenarios.usage import WeatherUsage, take_load, take_series
from planner.system.areas import Stepwise
from planner.system.storage import Storage, StorageType
from planner.system.system import System
from planner.system.units import UnitType
from planner.system.usage import take_outages, take_rates, take_sizes, take_store

_SEPARATE_POLICIES = ("renewables-only", "renewables-first")


def take_risk(usage: Usage, system: System, timed: bool = True) -> None:
    """What convolution and simulation share, which is all but storage. Without `timed`, only probabilities count."""
    take_load(usage, system.load)
    usage.take(system.load, "uncertainty")
    take_sizes(usage, system)
    for part in system.repairables:
        if not isinstance(part, Storage):
            take_outages(usage, part, timed)


def take_dependence(usage: Usage, system: System, weather: WeatherUsage | None, timed: bool = True) -> None:
    """Common causes, and the temperature if there is weather. It comes after the outages of the units."""
    for cause in system.common_outages:
        usage.take(cause, "members")
        take_rates(usage, cause, timed)
    if weather:
        take_temperature(usage, system.units, weather, timed)


def take_temperature(usage: Usage, units: Sequence[UnitType], weather: WeatherUsage, timed: bool = True) -> None:
    """A curve leaves a constant rate only the repair time that it may imply."""
    weather.units(units)
    for unit in (unit for unit in units if unit.has_varying_rate):
        has_repairs = unit.mttr_h is not None or unit.repairs_per_year is not None
        for key in ("outage_rate", "mttf_h", "failures_per_year") if has_repairs or not timed else ():
            usage.drop(unit, key)
        for key in () if timed else ("mttr_h", "repairs_per_year"):
            usage.drop(unit, key)


def take_maintenance(usage: Usage, system: System) -> None:
    for unit in system.units:
        usage.take(unit, "maintenance_weeks", "maintenance_weeks_per_year")


def take_absent_stores(usage: Usage, system: System) -> None:
    """A method that cannot follow storage takes only stores of no size, and acts on the size that makes them so."""
    for store in system.storage:
        usage.take(store, *(key for key in ("power_mw", "energy_mwh") if getattr(store, key) == 0))


def take_simulated_stores(usage: Usage, system: System, added: Sequence[StorageType] = ()) -> None:
    """The stores, with those that a study adds, and the policy that they are run by."""
    operation, stores = system.operation, (*system.storage, *added)
    for store in stores:
        take_store(usage, store)
        take_outages(usage, store)
        usage.take(store, "initial_soc")
    # Two of the paper's policies keep plants and units from helping each other, even without a store.
    is_separate = operation.policy in _SEPARATE_POLICIES
    usage.take(operation, "policy", when=stores or is_separate or operation.policy == "shortfall")
    usage.take(operation, "renewable_commitment", when=is_separate or (stores and operation.policy == "pooled"))
    usage.take(operation, "storage_reserve", when=stores and operation.policy == "load-following")


def take_flows(usage: Usage, system: System) -> None:
    """Areas, demand response, and all that changes from step to step."""
    for part in (*system.repairables, *system.demand_response):
        usage.take(part, "area")
        take_odds(usage, part)
    for unit in system.units:
        take_series(usage, unit.profile)
    for store in system.storage:
        usage.take(store, "fill_mw", "release_mw")
        take_series(usage, store.inflow)
    for response in system.demand_response:
        usage.take(response, "mode", "power_mw", "energy_mwh")
        usage.take(response, "payback_mw", "payback_h", "interest_per_h", when=response.mode == "shift")
        take_outages(usage, response)
        take_series(usage, response.profile)
    for area in system.areas:
        if area.load:
            take_load(usage, area.load)
        usage.take(area, "load_weight")
    usage.take(system, "by_bus", when=system.areas)
    usage.take(system.operation, "transfers", when=len(system.areas) > 1)
    if system.operation.keeps_to_ties:
        _take_ties(usage, system)


def _take_ties(usage: Usage, system: System) -> None:
    for link in (*system.ties, *system.interfaces):
        usage.take(link, "start", "end", "capacity_mw", "reverse_mw")
    for tie in system.ties:
        take_outages(usage, tie)
        take_odds(usage, tie)
        take_series(usage, tie.profile)
        take_series(usage, tie.reverse_profile)
        usage.take(tie, "reactance_pu", when=system.has_power_flow)


def take_odds(usage: Usage, part: Stepwise) -> None:
    take_series(usage, part.failure_probability)
    take_series(usage, part.repair_probability)
