"""From a penetration study to its choices, and to the samples that plans are judged on."""

from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.core.errors import under
from planner.core.seeds import stream_key
from planner.optimize.replacement.choices import Choices
from planner.optimize.replacement.evaluator import Conventions, Evaluator
from planner.reliability.pool import Pool
from planner.scenarios.build import build_scenarios, read_prices
from planner.scenarios.output import with_rating
from planner.scenarios.scenario import PeakDay, Scenario, Scenarios
from planner.studies.penetration.options import PenetrationStudy, WindOption
from planner.system.plants import PvPlant, WindPlant


@dataclass(frozen=True, eq=False)
class Prepared:
    choices: Choices
    scenarios: Scenarios
    grid_prices: Floats
    """By step of the scenarios."""
    notes: list[str]


def prepare(study: PenetrationStudy) -> Prepared:
    notes: list[str] = []
    choices = Choices(study.system, _technologies(study, notes))
    inputs = build_scenarios(choices.system, study.weather)
    notes += inputs.notes
    scenarios, record = inputs.scenarios, inputs.scenarios.record
    prices = _grid_prices(study, record, notes)
    if study.solver.horizon == "peak-day":
        scenarios, prices = PeakDay(scenarios), prices[record.peak_day]
    return Prepared(choices, scenarios, prices, notes)


def _technologies(study: PenetrationStudy, notes: list[str]) -> dict[str, WindPlant | PvPlant]:
    plants: dict[str, WindPlant | PvPlant] = {}
    for table, option in study.technologies.items():
        is_rated = "capacity_mw" in option.model_fields_set
        with under("candidates", table):
            rated = with_rating(option, option.capacity_mw if is_rated else 0.0, notes)
        if isinstance(rated, WindOption):
            plants[table] = rated.build(WindPlant, name=table, count=option.blocks)
        else:
            plants[table] = rated.build(PvPlant, name=table, count=option.blocks)
    return plants


def _grid_prices(study: PenetrationStudy, record: Scenario, notes: list[str]) -> Floats:
    grid = study.system.grid
    if grid and study.prices_output:
        if grid.prices or grid.price_per_mwh:
            return np.asarray(read_prices(study.system, record.timeline, notes)[0])
        notes.append("the grid has no price, so only its emissions place it in the merit order")
    return np.zeros(len(record.timeline))


def evaluator(study: PenetrationStudy, prepared: Prepared, sample: str, context: Context) -> Evaluator:
    """Each named sample is independent of the others."""
    solver = study.solver
    years, weather_years = solver.final_years, solver.final_weather_years
    if sample == "search":
        years, weather_years = solver.years, solver.weather_years
    pool = Pool.draw(prepared.scenarios, stream_key(study.seed, sample), years, weather_years, context)
    conventions = Conventions(solver.start == "all-up", study.objectives.emissions == "by-capacity")
    return Evaluator(prepared.choices, study.economics, pool, prepared.scenarios, prepared.grid_prices, conventions)
