"""The keys that the study acts on."""

from planner.core.usage import Usage
from planner.economics.usage import take_escalation, take_ownership
from planner.operation.usage import take_running, take_schedule
from planner.optimize.targets import Target
from planner.optimize.usage import take_battery, take_commitment, take_limits, take_optimised
from planner.reliability.survival.usage import take_outage
from planner.reliability.usage import take_dependence, take_risk, take_temperature
from planner.scenarios.usage import WeatherUsage, holds_power
from planner.studies.hybrid_sizing.inputs import Prepared
from planner.studies.hybrid_sizing.options import HybridSizingStudy
from planner.system.usage import take_outages


def uses(study: HybridSizingStudy, prepared: Prepared, usage: Usage) -> None:
    system, candidates, target = study.system, study.candidates, study.objectives.reliability
    take_schedule(usage, system, study.economics)
    take_optimised(usage, system, candidates.battery, prepared.problem.horizon.recurs and not target)
    _take_candidates(study, usage)
    weather = WeatherUsage(usage, study.weather, has_dc_bus=candidates.converter is not None)
    for plant in system.wind_and_pv:
        weather.plant(plant)
    if candidates.pv:
        weather.plant(candidates.pv)
    for turbine in candidates.turbines:
        weather.plant(turbine, hub_height_m=candidates.hub_height_m)
        usage.take(candidates, "hub_height_m", when=not turbine.hub_height_m and not turbine.profile)
    if target:
        _take_target(study, target, usage, weather)
        usage.take(study.solver, "weather_years", when=prepared.scenarios.is_random)
    weather.model(study.weather.model if target else study.weather.for_sizing().model)
    usage.take(study.objectives, "max_unserved_mwh", "min_renewable_share", "max_co2_kg")
    usage.take(study.objectives, "max_types", "min_count", "min_type_share", when=candidates.turbines)
    _take_solver(study, usage)
    if outage := study.objectives.resilience:
        parts = (*system.units, *system.wind_and_pv, *system.storage, *(one for _, one in candidates.each()))
        take_outage(usage, outage, parts)
        usage.take(outage, "probability", "confidence")
        for _, candidate in candidates.each():
            usage.take(candidate, "node", "seamless")


def _take_candidates(study: HybridSizingStudy, usage: Usage) -> None:
    candidates = study.candidates
    for _, candidate in candidates.each():
        take_ownership(usage, candidate, study.economics.convention)
    for turbine in candidates.turbines:
        usage.take(turbine, "capacity_mw", "max_count")
    if pv := candidates.pv:
        usage.take(pv, "max_mw", "count")
        usage.take(pv, "capacity_mw", when=pv.profile and not pv.profile.rated_mw and holds_power(pv.profile))
    if diesel := candidates.diesel:
        usage.take(diesel, "capacity_mw", "max_mw")
        take_running(usage, diesel)
        take_commitment(usage, diesel)
        take_escalation(usage, study.economics, None, diesel)
    if converter := candidates.converter:
        usage.take(converter, "efficiency", "max_mw")
        take_ownership(usage, converter, study.economics.convention)
    if candidates.battery:
        take_battery(usage, candidates.battery, study.economics)


def _take_solver(study: HybridSizingStudy, usage: Usage) -> None:
    solver = study.solver
    usage.take(solver, "name", "gap", "time_limit_s", "write_model", "time", "compare_one_type")
    usage.take(solver, "method" if solver.name == "highs" else "options")
    usage.take(solver, "keep_extreme_days", when=solver.time != "full")
    usage.take(solver, "days", when=solver.time == "clustered-days")


def _take_target(study: HybridSizingStudy, target: Target, usage: Usage, weather: WeatherUsage) -> None:
    system, candidates = study.system, study.candidates
    take_limits(usage, target)
    usage.take(target, "confidence")
    usage.take(study.solver, "years", "final_years")
    take_risk(usage, system)
    for store in system.storage:
        take_outages(usage, store)
    usage.take(system.operation, "policy", "storage_reserve", when=system.storage or candidates.battery)
    for _, candidate in candidates.each():
        take_outages(usage, candidate)
        usage.take(candidate, "node", "seamless")
    if candidates.diesel:
        usage.take(candidates.diesel, "maintenance_weeks")
        take_temperature(usage, [candidates.diesel], weather)
    take_dependence(usage, system, weather)
