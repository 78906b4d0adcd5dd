"""The keys that act on surviving an outage."""

from collections.abc import Sequence

from planner.core.usage import Usage
from planner.reliability.survival.options import Outage
from planner.system.outages import Repairable
from planner.system.storage import StorageType
from planner.system.units import UnitType
from planner.system.usage import take_outages, take_rates


def take_outage(usage: Usage, outage: Outage, parts: Sequence[Repairable]) -> None:
    units = [part for part in parts if isinstance(part, UnitType)]
    usage.take(outage, "hours", "critical_share")
    usage.take(outage, "order", when=units and any(isinstance(part, StorageType) for part in parts))
    for part in parts:
        take_outages(usage, part, timed=False)
        usage.take(outage, "samples", when=part.outage_states)
    for unit in units:
        take_rates(usage, unit)
        usage.take(unit, "start_failure_probability")
        usage.take(unit, "fuel_tank_l", when=unit.burns_fuel)
        usage.take(outage, "samples", when=unit.start_failure_probability or unit.failures_per_h)
