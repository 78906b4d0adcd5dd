"""The keys that the study acts on."""

from planner.core.usage import Usage
from planner.economics.usage import take_convention, take_fade, take_ownership
from planner.reliability.usage import take_absent_stores, take_dependence, take_maintenance, take_risk
from planner.scenarios.usage import WeatherUsage, take_curve
from planner.studies.wind_siting.inputs import Prepared
from planner.studies.wind_siting.options import WindSitingStudy
from planner.study_files.tables import column_key
from planner.system.usage import take_outages


def uses(study: WindSitingStudy, prepared: Prepared, usage: Usage) -> None:
    economics = study.economics
    take_risk(usage, study.system, timed=False)
    take_absent_stores(usage, study.system)
    take_convention(usage, economics)
    usage.take(economics, "lost_load_per_mwh")
    for turbine in study.candidates.turbines:
        usage.take(turbine, "capacity_mw")
        take_curve(usage, turbine)
        take_outages(usage, turbine, timed=False)
        take_ownership(usage, turbine, economics.convention)
    for site in study.candidates.sites:
        usage.take(site, "min_mw", "max_mw")
    if study.scenarios.table:
        _take_table(study, usage)
    else:
        _take_series(study, usage)
    usage.take(study.objectives, "minimise", "total_mw", "budget", "max_types")
    for lot in (lot for plan in study.plans for lot in plan.lots):
        usage.take(lot, "site", "turbine", "count")
    _take_solver(study, usage)


def _take_table(study: WindSitingStudy, usage: Usage) -> None:
    """Its wind is at hub height, and its scenarios have no dates."""
    take_dependence(usage, study.system, None, timed=False)
    sites = {column_key(site.name) for site in study.candidates.sites}
    usage.take(study.scenarios, "speed_base_m_s")
    for row in study.scenarios.table:
        usage.take(row, "hours", "load_pu", *(key for key in row.model_extra or () if column_key(key) in sites))


def _take_series(study: WindSitingStudy, usage: Usage) -> None:
    usage.take(study.scenarios, "blocks", "clusters", "peak_hours")
    take_maintenance(usage, study.system)
    weather = WeatherUsage(usage, study.weather)
    for plant in study.system.wind_and_pv:
        weather.plant(plant)
        take_fade(usage, plant, study.economics.convention)
    for turbine in study.candidates.turbines:
        weather.plant(turbine, [site.name for site in study.candidates.sites])
    take_dependence(usage, study.system, weather, timed=False)
    weather.model("record")


def _take_solver(study: WindSitingStudy, usage: Usage) -> None:
    solver = study.solver
    searches = {solver.method, *solver.compare} - {"exact"}
    usage.take(solver, "method", "gap", "time_limit_s", "compare", "analyses")
    usage.take(solver, "population", "evaluations", when=searches)
    usage.take(solver, "memeplexes", when="sfla" in searches)
    usage.take(solver, "repeats", when=solver.compare)
