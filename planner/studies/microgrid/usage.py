"""The keys that the study acts on."""

from planner.core.model import Model
from planner.core.usage import Usage
from planner.economics.usage import take_ownership
from planner.operation.rules import unfollowed_keys
from planner.operation.usage import take_schedule
from planner.optimize.usage import take_optimised
from planner.reliability.survival.usage import take_outage
from planner.scenarios.usage import WeatherUsage, holds_power
from planner.studies.common.feeder_assessment import take_assessment
from planner.studies.microgrid.inputs import Prepared
from planner.studies.microgrid.options import MicrogridStudy
from planner.studies.microgrid.running import wears_with_use
from planner.system.usage import take_equivalent_rates


def uses(study: MicrogridStudy, prepared: Prepared, usage: Usage) -> None:
    system = study.system
    take_schedule(usage, system, study.economics)
    _take_dispatch(study, prepared.horizon.recurs, usage)
    _take_lives(study, usage)
    weather = WeatherUsage(usage, study.weather, has_dc_bus=study.has_dc_bus)
    for plant in system.wind_and_pv:
        weather.plant(plant)
    weather.model(study.weather.for_sizing().model)
    for part in system.repairables:
        if part.rates.failures:
            take_equivalent_rates(usage, part)
    if converter := study.converter:
        usage.take(converter, "capacity_mw", "coupling")
        usage.take(converter, "efficiency", when=system.pv or system.storage)
    if study.resilience:
        take_outage(usage, study.resilience, (*system.units, *system.wind_and_pv, *system.storage))
    if system.network:
        take_assessment(usage, system, study.solver.network)
    usage.take(study.solver, "compared_rates")
    _take_search(study, usage)


def _take_search(study: MicrogridStudy, usage: Usage) -> None:
    """A size that is searched takes the place of the system's own, unless that rates a profile."""
    for row in study.search:
        usage.take(row, "count", "capacity_mw", "power_mw", "energy_mwh")
        usage.take(study.objectives, "minimise", "max_unserved_mwh")
    parts: dict[str, Model | None] = {"converter": study.converter}
    parts.update((component.name, component) for component in study.system.owned)
    for name, key in study.ranges:
        part, profile = parts[name], getattr(parts[name], "profile", None)
        if part and not (profile and not profile.rated_mw and holds_power(profile)):
            usage.drop(part, key)


def _take_dispatch(study: MicrogridStudy, recurs: bool, usage: Usage) -> None:
    system, solver, operation = study.system, study.solver, study.system.operation
    usage.take(solver, "method")
    if solver.method == "optimal":
        usage.take(solver, "gap", "time_limit_s")
        take_optimised(usage, system, recurs=recurs)
        if system.storage and wears_with_use(system) and not any(unfollowed_keys(system)):  # the rules are tried too
            usage.take(solver, "setpoint_soc")
            usage.take(operation, "policy", "storage_reserve", when=operation.policy == "load-following")
        return
    if solver.method == "peak-shaving":
        usage.take(solver, "gap", "time_limit_s")
        for store in system.storage:
            usage.take(store, "initial_soc", when=not recurs)
        return
    # The method sets the rule. A policy can only agree with it, or carry a reserve.
    usage.take(operation, "policy", when=operation.policy == solver.method or operation.storage_reserve)
    for store in system.storage:
        usage.take(store, "initial_soc", when=not recurs)
        usage.take(operation, "storage_reserve")
        usage.take(solver, "setpoint_soc", when=solver.method == "cycle-charging")


def _take_lives(study: MicrogridStudy, usage: Usage) -> None:
    """cash_flow.csv shows replacements and salvage under every convention."""
    system = study.system
    usage.take(study.economics, "salvage")
    for item in (*system.owned, study.converter):
        if item:
            take_ownership(usage, item, "cash-flow")
            if study.economics.convention == "once":
                usage.drop(item, "fade_per_year")
    for unit in system.units:
        usage.take(unit, "life_running_h")
    for store in system.storage:
        usage.take(store, "life_cycles")
