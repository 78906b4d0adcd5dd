"""The keys that give a component its size and its outages, whichever engine reads them."""

from planner.core.usage import Usage
from planner.system.outages import Repairable
from planner.system.storage import Storage, StorageType
from planner.system.system import System
from planner.system.units import UnitType


def take_sizes(usage: Usage, system: System) -> None:
    """Of units, plants and the grid."""
    for row in (*system.units, *system.wind, *system.pv):
        usage.take(row, "capacity_mw", "count")
    if system.grid:
        usage.take(system.grid, "import_mw")


def take_store(usage: Usage, store: StorageType) -> None:
    """Its size and its losses, without its first charge."""
    usage.take(store, "charging_period_h", "charge_efficiency", "discharge_efficiency", "min_soc")
    usage.take(store, "max_soc", "state_of_health", "self_discharge_per_h")
    if isinstance(store, Storage):
        usage.take(store, "power_mw", "energy_mwh", "charge_power_mw")


def take_rates(usage: Usage, part: Repairable, timed: bool = True) -> None:
    """Where only the probability of an outage matters, the times beside an `outage_rate` do not."""
    usage.take(part, "outage_rate")
    is_needed = timed or part.outage_rate is None
    usage.take(part, "mttf_h", "mttr_h", "failures_per_year", "repairs_per_year", when=is_needed)
    for inner in (*part.series, *part.parallel):
        take_rates(usage, inner)


def take_outages(usage: Usage, part: Repairable, timed: bool = True) -> None:
    """With a unit's derated states."""
    take_rates(usage, part, timed)
    for state in part.derated if isinstance(part, UnitType) else ():
        usage.take(state, "capacity_mw", "probability")
        usage.take(state, "duration_h", when=timed)


def take_equivalent_rates(usage: Usage, part: Repairable) -> None:
    """What `Repairable.rates` rests on. Time in a derated state is time in which a unit cannot fail outright."""
    take_rates(usage, part)
    for state in part.derated if isinstance(part, UnitType) else ():
        usage.take(state, "probability", when=part.outage_rate is None and part.unavailability)
