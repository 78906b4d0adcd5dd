"""The keys that the study acts on."""

from planner.core.usage import Usage
from planner.economics.costs import POLLUTANTS
from planner.economics.usage import take_convention, take_escalation, take_ownership
from planner.operation.usage import take_merit
from planner.optimize.usage import take_limits
from planner.reliability.usage import take_dependence, take_maintenance, take_risk, take_simulated_stores
from planner.scenarios.usage import WeatherUsage, holds_power, take_prices
from planner.studies.penetration.inputs import Prepared
from planner.studies.penetration.options import PenetrationStudy
from planner.system.usage import take_outages


def uses(study: PenetrationStudy, prepared: Prepared, usage: Usage) -> None:
    system, battery = study.system, study.candidates.battery
    take_risk(usage, system)
    take_maintenance(usage, system)
    take_simulated_stores(usage, system, [battery] if battery else [])
    _take_plants(study, prepared, usage)
    _take_costs(study, usage)
    _take_choices(study, usage)
    if battery:
        usage.take(battery, "charge_power_mw", "max_share", "steps", "compared_periods_h")
        usage.take(system.operation, "renewable_commitment")  # every policy is compared
    solver = study.solver
    usage.take(solver, "method", "population", "generations", "stall_generations", "tolerance")
    usage.take(solver, "horizon", "start", "years", "final_years")
    usage.take(solver, "weather_years", "final_weather_years", when=prepared.scenarios.is_random)


def _take_plants(study: PenetrationStudy, prepared: Prepared, usage: Usage) -> None:
    weather = WeatherUsage(usage, study.weather)
    for plant in study.system.wind_and_pv:
        weather.plant(plant)
    for unit in study.system.units:
        usage.take(unit, "site")
    sites = {slot.site for slot in prepared.choices.slots}
    for option in study.technologies.values():
        weather.plant(option, sites)
        take_outages(usage, option)
        usage.take(option, "count", when=option.count and option.outage_states)
        rates_profile = option.profile and not option.profile.rated_mw and holds_power(option.profile)
        is_priced_each = getattr(option, "capital_each", 0) or getattr(option, "om_each_year", 0)
        usage.take(option, "capacity_mw", when=rates_profile or is_priced_each)
    take_dependence(usage, study.system, weather)
    weather.model(study.weather.model)


def _take_costs(study: PenetrationStudy, usage: Usage) -> None:
    system, economics, candidates = study.system, study.economics, study.candidates
    take_convention(usage, economics)
    usage.take(economics, "lost_load_per_mwh", "co2_per_kg", "so2_per_kg", "nox_per_kg")
    for item in (*system.owned, *dict(candidates).values()):
        if item:
            take_ownership(usage, item, economics.convention)
    for unit in system.units:
        for gas in POLLUTANTS:
            usage.take(unit, f"{gas}_kg_per_mwh", when=getattr(economics, f"{gas}_per_kg"))
        if study.prices_output:
            take_merit(usage, unit)
    if study.prices_output:
        take_escalation(usage, economics, system.grid, system.units)
    if system.grid:
        usage.take(system.grid, "co2_kg_per_mwh", when=economics.co2_per_kg)
        if study.prices_output:
            take_prices(usage, system.grid)


def _take_choices(study: PenetrationStudy, usage: Usage) -> None:
    objectives = study.objectives
    usage.take(objectives, "minimise", "min_penetration", "max_costs", "emissions", "distance_power")
    take_limits(usage, objectives.reliability)
    for preference in objectives.preferences:
        usage.take(preference, "social_cost", "utility_cost", "renewable_cost")
    for plan in study.plans:
        usage.take(plan, "pv", "wind", "battery_share")
