"""From a penetration study to its choices, and to the samples that plans are judged on."""

from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.core.errors import under
from planner.core.seeds import stream_key
from planner.optimize.replacement.choices import Choices
from planner.optimize.replacement.evaluator import Conventions, Evaluator
from planner.reliability.maintenance import with_planned_maintenance
from planner.reliability.pool import Pool
from planner.scenarios.build import build_scenarios
from planner.scenarios.description import Description
from planner.scenarios.output import with_rating
from planner.scenarios.resampled import history_of
from planner.scenarios.scenario import PeakDay, Scenarios
from planner.studies.common.costing import discounting_notes, growth_weights, paid_share, price_notes
from planner.studies.penetration.options import PenetrationStudy, WindOption
from planner.system.plants import PvPlant, WindPlant


@dataclass(frozen=True, eq=False)
class Prepared:
    choices: Choices
    scenarios: Scenarios
    paid: Floats
    """By step of the scenarios: what an amount weighs in a yearly cost."""
    years: float
    """That the convention `once` charges an investment to."""
    notes: list[str]
    calendar: Description


def prepare(study: PenetrationStudy) -> Prepared:
    notes: list[str] = []
    choices = Choices(study.system, _technologies(study, notes))
    weigh = None if study.solver.horizon == "peak-day" else growth_weights(study.system.load, study.economics)
    inputs = build_scenarios(choices.system, study.weather, _is_priced(study, notes), weigh)
    notes += inputs.notes
    planned = with_planned_maintenance(choices.system, history_of(inputs.scenarios))
    choices = Choices(study.system.model_copy(update={"units": planned.units}), choices.technologies)
    if study.solver.horizon == "peak-day":
        day = PeakDay(inputs.scenarios)
        return Prepared(choices, day, np.ones(len(day.record.timeline)), 1.0, notes, inputs.calendar)
    record = inputs.scenarios.record
    timeline = record.timeline
    if timeline.is_short:
        covered = f"the load covers {timeline.lap_steps * timeline.step_h:g} h"
        notes.append(f"{covered}; LOLE and EENS are for that time, and the social cost is scaled up to a year")
    notes += discounting_notes(study.system.load, inputs.calendar, study.economics, timeline.lap_years > 1)
    paid, years = paid_share(record, study.economics), timeline.span_years
    return Prepared(choices, inputs.scenarios, paid, years, notes, inputs.calendar)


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


def _is_priced(study: PenetrationStudy, notes: list[str]) -> bool:
    grid = study.system.grid
    if not grid or not study.prices_output:
        return False
    if not grid.has_prices:
        notes.append("the grid has no price, so only its emissions place it in the merit order")
    notes += price_notes(grid)
    return grid.has_prices


def evaluator(study: PenetrationStudy, prepared: Prepared, sample: str, context: Context) -> Evaluator:
    """Each named sample is independent of the others."""
    solver = study.solver
    years, weather_years = solver.final_years, solver.final_weather_years
    if sample == "search":
        years, weather_years = solver.years, solver.weather_years
    pool = Pool.draw(prepared.scenarios, prepared.paid, stream_key(study.seed, sample), years, weather_years, context)
    by_capacity, limited = study.objectives.emissions == "by-capacity", tuple(study.objectives.reliability.limits)
    conventions = Conventions(solver.start == "all-up", by_capacity, prepared.years, limited)
    return Evaluator(prepared.choices, study.economics, pool, prepared.scenarios, conventions)
