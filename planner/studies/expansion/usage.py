"""The keys that the study acts on."""

from planner.core.usage import Usage
from planner.economics.usage import take_convention, take_escalation, take_ownership, take_rates_of_interest
from planner.operation.usage import take_merit
from planner.optimize.expansion.candidates import AnyNew, NewStore, NewTies, NewUnits
from planner.optimize.expansion.problem import Period
from planner.optimize.usage import take_limits
from planner.reliability.usage import (
    take_dependence,
    take_flows,
    take_maintenance,
    take_odds,
    take_risk,
    take_simulated_stores,
    take_temperature,
)
from planner.scenarios.usage import WeatherUsage, take_prices, take_series
from planner.studies.expansion.inputs import Prepared, studies_of
from planner.studies.expansion.options import ExpansionStudy
from planner.system.usage import take_outages


def uses(study: ExpansionStudy, prepared: Prepared, usage: Usage) -> None:
    for own, period in zip(studies_of(study).values(), prepared.problem.periods, strict=True):
        usage.take(own, "periods")
        _take_money(own, period, usage)
        for _, candidate in own.candidates.each():
            _take_candidate(candidate, usage)
        _take_system(own, usage)
        usage.take(own.candidates, "retire")
        usage.take(own.solver, "gap", "start")
        usage.take(own.solver, "years", "final_years", when=period.is_random)
        usage.take(own.objectives, "max_co2_kg", "min_renewable_share", "reserve_margin")
        if standard := own.objectives.reliability:
            usage.take(standard, "confidence")
            take_limits(usage, standard)


def _take_system(study: ExpansionStudy, usage: Usage) -> None:
    system, weather = study.system, WeatherUsage(usage, study.weather)
    take_risk(usage, system)
    take_maintenance(usage, system)
    take_flows(usage, system)
    for area in system.areas:
        usage.take(area, "position")  # for PyPSA
    take_simulated_stores(usage, system, study.candidates.storage)
    for plant in (*system.wind_and_pv, *study.candidates.wind, *study.candidates.pv):
        weather.plant(plant)
    usage.take(system.operation, "reserve_mw", "reserve_share")
    take_dependence(usage, system, weather)
    take_temperature(usage, study.candidates.units, weather)
    weather.model(study.weather.model)


def _take_money(study: ExpansionStudy, period: Period, usage: Usage) -> None:
    system, economics = study.system, study.economics
    take_convention(usage, economics)
    if economics.convention != "once":
        take_rates_of_interest(usage, economics)
    usage.take(economics, "lost_load_per_mwh", "co2_per_kg", "so2_per_kg", "nox_per_kg")
    for item in (*system.owned, *(candidate for _, candidate in study.candidates.each())):
        take_ownership(usage, item, economics.convention)
    for unit in (*system.units, *study.candidates.units):
        take_merit(usage, unit)
        usage.take(unit, "co2_kg_per_mwh")
        for gas in ("so2", "nox"):
            usage.take(unit, f"{gas}_kg_per_mwh", when=getattr(economics, f"{gas}_per_kg"))
    take_escalation(usage, economics, system.grid, system.units or study.candidates.units)
    if system.grid:
        take_prices(usage, system.grid)
        usage.take(system.grid, "co2_kg_per_mwh")


def _take_candidate(candidate: AnyNew, usage: Usage) -> None:
    usage.take(candidate, "max_mw")
    take_outages(usage, candidate)
    if isinstance(candidate, NewTies):
        usage.take(candidate, "start", "end")
    else:
        usage.take(candidate, "area")
        take_odds(usage, candidate)
    if isinstance(candidate, NewStore):
        usage.take(candidate, "max_mwh")
        return
    usage.take(candidate, "capacity_mw", "max_count")
    if isinstance(candidate, NewUnits):
        usage.take(candidate, "maintenance_weeks")
        take_series(usage, candidate.profile)
    for key in ("cost_per_h", "capital_each", "om_each_year") if not candidate.capacity_mw else ():
        usage.drop(candidate, key)
