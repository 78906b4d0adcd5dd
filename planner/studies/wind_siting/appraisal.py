"""The reported figures of a plan, from the convolution that adequacy studies use."""

from dataclasses import replace

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.estimate import Estimate
from planner.optimize.siting.problem import Hubs, Siting, output_of
from planner.reliability.analytical import convolve, weighted_indices
from planner.studies.wind_siting.inputs import Prepared, turbine_costs
from planner.studies.wind_siting.options import WindSitingStudy
from planner.system.plants import WindPlant
from planner.system.system import System

Figures = dict[str, Estimate]


def on_scenarios(study: WindSitingStudy, siting: Siting, plan: Ints) -> Figures:
    situations = siting.situations
    output = _output(study, siting.hubs, situations.speed_m_s, situations.existing_output, plan)
    indices = weighted_indices(
        _built(study, study.system, plan), situations.hours, situations.paid_hours, situations.load_mw, output
    )
    return _priced(study, plan, siting.years, indices)


def on_hours(study: WindSitingStudy, prepared: Prepared, plan: Ints) -> Figures:
    """Over the whole series, with maintenance."""
    assert prepared.record
    output = _output(study, prepared.hubs, prepared.steps.speed_m_s, prepared.record.output, plan)
    exact = convolve(_built(study, prepared.system, plan), replace(prepared.record, output=output))
    paid_eens = exact.energy_over(prepared.steps.paid_hours)
    return _priced(study, plan, prepared.years, exact.indices | {"paid_eens": paid_eens})


def _built(study: WindSitingStudy, system: System, plan: Ints) -> System:
    """The system with a wind farm for each lot, ahead of its own plants."""
    farms = [
        study.candidates.turbines[kind].build(WindPlant, name="", count=int(plan[site, kind]))
        for site, kind in np.argwhere(plan)
    ]
    return system.model_copy(update={"wind": (*farms, *system.wind)})


def _output(study: WindSitingStudy, hubs: Hubs, speed_m_s: Floats, existing: Floats, plan: Ints) -> Floats:
    """A row for each plant of `_built`."""
    return np.vstack([output_of(study.candidates.turbines, hubs, speed_m_s, np.argwhere(plan)), existing])


def _priced(study: WindSitingStudy, plan: Ints, years: float, indices: Figures) -> Figures:
    by_type = np.array([(cost.total, cost.maintenance) for cost in turbine_costs(study, years)])
    owning, upkeep = (plan.sum(axis=0) @ by_type).tolist()
    lost_load = indices["paid_eens"].scaled(study.economics.lost_load_per_mwh or 0.0)
    costs = {
        "annual_cost": lost_load.scaled(1, owning),
        "investment_cost": Estimate(owning - upkeep),
        "maintenance_cost": Estimate(upkeep),
        "lost_load_cost": lost_load,
    }
    return {"objective": costs[study.objectives.minimise], **costs, "lole": indices["lole"], "eens": indices["eens"]}
