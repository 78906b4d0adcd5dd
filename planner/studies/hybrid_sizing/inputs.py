"""From a hybrid-sizing study to its problem."""

from dataclasses import dataclass, replace

import numpy as np

from planner.core.errors import InputError, under
from planner.economics.ageing import aged
from planner.optimize.candidates import Candidates
from planner.optimize.design import design_system, sizes_of
from planner.optimize.milp.whole import named_solver
from planner.optimize.problem import Sizing, split_ramping
from planner.reliability.survival.assessment import require_assessable, survival_notes
from planner.scenarios.build import Inputs, build_scenarios
from planner.scenarios.description import Description
from planner.scenarios.horizons import require_solvable, schedule_notes
from planner.scenarios.output import with_rating
from planner.scenarios.reduction import representative_days
from planner.scenarios.resampled import Weigh
from planner.scenarios.scenario import Scenario, Scenarios
from planner.scenarios.sites import Weather
from planner.studies.common.costing import costed_horizon, discounting_notes, growth_weights, within_project
from planner.studies.hybrid_sizing.options import HybridSizingStudy
from planner.system.system import System


@dataclass(frozen=True, eq=False)
class Prepared:
    problem: Sizing
    """Over every step."""
    record: Scenario
    notes: list[str]
    scenarios: Scenarios
    """For simulation."""
    calendar: Description


def prepare(study: HybridSizingStudy) -> Prepared:
    if study.solver.name != "highs":
        named_solver(study.solver.name)
    study, notes = aged(study, study.economics), list[str]()
    existing, candidates = split_ramping(study.system), _with_ratings(study.candidates, notes)
    if candidates.converter:
        existing = existing.on_a_dc_bus()
        candidates = candidates.model_copy(update={"pv": candidates.pv and candidates.pv.on_a_dc_bus()})
    sizes = np.zeros(len(sizes_of(candidates, study.economics, 1)))
    everything = design_system(existing, candidates, sizes)
    inputs = _scenarios(study, everything, study.weather.for_sizing())
    require_solvable(inputs.scenarios.record.timeline, "shorten it", "system", "load")
    record = within_project(inputs.scenarios.record, study.economics)
    notes += inputs.notes + schedule_notes(existing, record)
    notes += discounting_notes(existing.load, inputs.calendar, study.economics)
    horizon = costed_horizon(record, study.economics, unrolls=study.solver.time == "full")
    horizon = replace(horizon, bus=candidates.converter.unbuilt if candidates.converter else None)
    if outage := study.objectives.resilience:
        require_assessable(existing, horizon, outage, "objectives", "resilience")
        notes += survival_notes(design_system(existing, candidates, np.ones(len(sizes))), outage, horizon.step_h)
    if study.solver.time != "full":
        with under("solver", "time"):
            representative_days(record.timeline, record.load_mw, record.output, None, False, study.seed)
    if study.objectives.reliability:
        if candidates.diesel and any(candidates.diesel.maintenance_weeks):
            notes.append("the maintenance of candidates.diesel is in the simulated risk, and not in the costs")
        if any(unit.capacity_by_temperature for unit in everything.units):
            notes.append("capacity_by_temperature is in the simulated risk, and not in the costs")
        if study.weather.model != "record":
            inputs = _scenarios(study, everything, study.weather, growth_weights(existing.load, study.economics))
            notes = list(dict.fromkeys(notes + inputs.notes))
    problem = Sizing(existing, candidates, study.objectives, study.economics, horizon, outage is not None)
    return Prepared(problem, record, notes, inputs.scenarios, inputs.calendar)


def _with_ratings(candidates: Candidates, notes: list[str]) -> Candidates:
    turbines, pv = [], candidates.pv
    for turbine in candidates.turbines:
        with under("candidates", "turbines", turbine.name):
            turbines.append(with_rating(turbine, turbine.capacity_mw, notes))
    if pv:
        with under("candidates", "pv"):
            pv = with_rating(pv, pv.capacity_mw, notes)
    return candidates.model_copy(update={"turbines": tuple(turbines), "pv": pv})


def _scenarios(study: HybridSizingStudy, everything: System, weather: Weather, weigh: Weigh | None = None) -> Inputs:
    """A fault in a candidate's series is placed under `candidates`, where the user wrote it."""
    try:
        return build_scenarios(
            everything, weather, priced=True, weigh=weigh, for_risk=bool(study.objectives.reliability)
        )
    except InputError as error:
        for key, candidate in study.candidates.each():
            if error.key[:3] in [("system", table, candidate.name) for table in ("wind", "pv", "units")]:
                error.key = ("candidates", *key, *error.key[3:])
        raise
