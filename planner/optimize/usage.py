"""The keys that act on the MILP, beyond those of any schedule."""

from planner.core.usage import Usage
from planner.economics.costs import Economics
from planner.economics.usage import take_ownership
from planner.operation.usage import take_scheduled_store
from planner.optimize.candidates import BatteryCandidate
from planner.optimize.targets import KEYS, ByArea, Reliability
from planner.system.running import Running
from planner.system.system import System


def take_optimised(usage: Usage, system: System, battery: BatteryCandidate | None = None, recurs: bool = False) -> None:
    """With `recurs`, the series is shorter than a year, so that a store cannot end anywhere."""
    operation = system.operation
    is_overruled = operation.storage_end == "free" and recurs
    usage.take(operation, "reserve_mw", "reserve_share")
    for unit in system.units:
        usage.take(unit, "ramp_up_mw_per_h", "ramp_down_mw_per_h")
        take_commitment(usage, unit)
    for store in (*system.storage, *([battery] if battery else [])):
        usage.take(operation, "storage_end", when=not is_overruled)
        usage.take(store, "initial_soc", when=operation.storage_end != "cyclic" and not is_overruled)


def take_commitment(usage: Usage, unit: Running) -> None:
    usage.take(unit, "min_up_h", "min_down_h", when=not unit.always_on)


def take_battery(usage: Usage, battery: BatteryCandidate, economics: Economics) -> None:
    usage.take(battery, "max_mw", "max_mwh")
    take_scheduled_store(usage, battery)
    take_ownership(usage, battery, economics.convention)


def take_limits(usage: Usage, target: Reliability) -> None:
    usage.take(target, *KEYS.values())
    if isinstance(target, ByArea):
        usage.take(target, "area")
        for limits in target.areas:
            take_limits(usage, limits)
