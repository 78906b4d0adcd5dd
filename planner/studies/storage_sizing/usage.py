"""The keys that the study acts on."""

from planner.core.usage import Usage
from planner.operation.usage import take_schedule
from planner.optimize.usage import take_battery, take_optimised
from planner.reliability.usage import take_dependence, take_risk, take_simulated_stores
from planner.scenarios.usage import WeatherUsage
from planner.studies.storage_sizing.inputs import Prepared
from planner.studies.storage_sizing.options import StorageSizingStudy
from planner.system.usage import take_equivalent_rates


def uses(study: StorageSizingStudy, prepared: Prepared, usage: Usage) -> None:
    system, battery, solver = study.system, study.candidates.battery, study.solver
    take_schedule(usage, system, study.economics)
    take_optimised(usage, system, battery, prepared.frame.timeline.is_short)
    take_battery(usage, battery, study.economics)
    _take_scenarios(study, usage)
    for part in (*system.repairables, battery):
        take_equivalent_rates(usage, part)
    usage.take(study.objectives, "max_saifi", "max_saidi_h")
    usage.take(solver, "method", "gap", "time_limit_s", "approaches", "years")
    usage.take(solver, "near_optimal_share", when="two-stage" in solver.approaches)
    if solver.years:
        take_risk(usage, system)
        take_dependence(usage, system, None)
        take_simulated_stores(usage, system, [battery])


def _take_scenarios(study: StorageSizingStudy, usage: Usage) -> None:
    options, model = study.scenarios, study.weather.model
    plants = study.system.wind_and_pv
    followers = [unit for unit in study.system.units if unit.follows_temperature and study.solver.years]
    usage.take(options, "average")
    for given in options.given:
        usage.take(given, "probability")
    for sites in [given.sites for given in options.given] or [study.weather.sites]:
        weather = WeatherUsage(usage, study.weather, sites)
        for plant in plants:
            weather.plant(plant)
        weather.units(followers)
        weather.model(model)
    is_drawn = followers or any(not plant.profile for plant in plants)
    is_random = model != "record" and (model != "synthetic" or is_drawn)
    usage.take(options, "count", when=is_random and not options.given)
