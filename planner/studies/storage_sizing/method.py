"""Size the store by each approach, and run every size against all scenarios.

A design is the store's power in MW and its energy in MWh.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.optimize.candidates import DesignLimits
from planner.optimize.milp.limits import Deadline
from planner.optimize.milp.programme import Programme, build_programme
from planner.optimize.milp.sizing import first_guess, most_sizes
from planner.optimize.milp.two_stage import Alone, TwoStage, size_alone
from planner.optimize.problem import Sizing, split_ramping
from planner.optimize.targets import excess
from planner.reliability.parallel import parallel_indices
from planner.results.outcome import Outcome
from planner.scenarios.horizons import Horizon
from planner.scenarios.scenario import Scenario
from planner.studies.common.costing import costed_horizon
from planner.studies.storage_sizing.inputs import Prepared
from planner.studies.storage_sizing.options import StorageSizingStudy
from planner.studies.storage_sizing.outcomes import SizedAlone, Writer

_TOKEN_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class _Model:
    """The programme that scenarios with the same steps and prices share, apart from their load and output."""

    template: Programme
    most: Floats
    guess: Floats
    spending: float
    """A year. No design beyond the limits on size spends less."""
    needs_store: bool
    notes: list[str]

    def programme(self, scenario: Scenario) -> Programme:
        problem = self.template.problem
        horizon = costed_horizon(scenario, problem.economics)
        if _share_a_model(horizon, problem.horizon):
            return self.template.with_weather(horizon)
        own = build_programme(replace(problem, horizon=horizon), self.most)[0]
        return own.with_least_design(self.template.matrix.lower[self.template.design])

    def ceiling(self, stages: TwoStage) -> float:
        """No design beyond the limits on size costs less a year."""
        least = [programme.matrix.offset + programme.least_running_cost for programme in stages.programmes]
        return self.spending + float(np.dot(stages.odds, least))


def _share_a_model(one: Horizon, other: Horizon) -> bool:
    return len(one) == len(other) and np.allclose(one.prices, other.prices, rtol=1e-12, atol=0)


def solve(study: StorageSizingStudy, prepared: Prepared, context: Context) -> Outcome:
    deadline = Deadline(study.solver.time_limit_s)
    horizon = costed_horizon(prepared.scenarios[0], study.economics)
    problem = Sizing(split_ramping(study.system), study.buildable, DesignLimits(), study.economics, horizon)
    if failed := _broken_limits(study, problem, np.ones(2)):
        return Outcome(status="infeasible", message=f"no size meets {failed}: only the presence of storage changes it")

    context.progress("building the model", 0, 1)
    model = _build_model(study, prepared, problem)
    programmes = [model.programme(scenario) for scenario in prepared.scenarios]
    stages = TwoStage(programmes, prepared.odds, study.solver, deadline, context)
    alone = _size_alone(study, prepared, model, stages)
    designs = _size_by_approach(study, alone, stages)
    designs = _run_against_scenarios(study, designs, model, stages)
    return Writer(study, prepared, stages, alone, prepared.notes + model.notes).outcome(designs)


def _broken_limits(study: StorageSizingStudy, problem: Sizing, design: Floats) -> str:
    """The limits on reliability that a design breaks, in words; empty if it meets them."""
    indices = parallel_indices(problem.system(design))
    broken = []
    for key, index, limit in (
        ("max_saifi", "saifi", study.objectives.max_saifi),
        ("max_saidi_h", "saidi", study.objectives.max_saidi_h),
    ):
        if excess(indices.get(index, 0), limit):
            broken.append(f"objectives.{key} ({indices[index]:.3g} against {limit:g})")
    return " and ".join(broken)


def _build_model(study: StorageSizingStudy, prepared: Prepared, problem: Sizing) -> _Model:
    """With sizes limited by a generous yearly spending, and a token store if reliability needs one."""
    peak_mw = problem.horizon.load_mw.max()
    power, energy = problem.sizes
    guess, relaxed_spending = first_guess(problem)
    for scenario in prepared.scenarios:
        horizon = costed_horizon(scenario, study.economics)
        if not _share_a_model(horizon, problem.horizon):
            relaxed_spending = max(relaxed_spending, first_guess(replace(problem, horizon=horizon))[1])
    # Commitments may need a store that the relaxation does not, so there is room for two days of the peak.
    spending = 10 * relaxed_spending + peak_mw * (power.yearly_cost + 48 * energy.yearly_cost)
    most = most_sizes(problem, spending)
    template = build_programme(problem, most)[0]
    notes = []
    broken = _broken_limits(study, problem, np.zeros(2))
    if broken:
        template = template.with_least_design(np.minimum(_TOKEN_SHARE * peak_mw, most))
        notes.append(f"{broken} needs a store of any size, so at least 1 % of the peak load for an hour is built")
    return _Model(
        template=template,
        most=most,
        guess=np.clip(guess, template.matrix.lower[template.design], most),
        spending=spending,
        needs_store=bool(broken),
        notes=notes,
    )


def _size_alone(study: StorageSizingStudy, prepared: Prepared, model: _Model, stages: TwoStage) -> SizedAlone:
    """Size for each scenario, and for their mean, as if it were certain, where an approach needs that."""
    approaches = study.solver.approaches
    programmes = []
    if set(approaches) - {"no-storage", "averaged-inputs"}:
        programmes += stages.programmes
    if "averaged-inputs" in approaches:
        programmes.append(model.programme(prepared.mean))
    task = partial(size_alone, study.solver, stages.deadline, model.guess)
    sized = stages.context.spread_kept("scenarios sized alone", task, programmes)

    for_mean = sized.pop() if "averaged-inputs" in approaches else None
    by_case: dict[str, Alone] = {}
    if "each-scenario" in approaches:
        by_case.update(zip(prepared.names, sized, strict=True))
    if for_mean:
        by_case["averaged-inputs"] = for_mean
    return SizedAlone(sized, by_case)


def _size_by_approach(study: StorageSizingStudy, alone: SizedAlone, stages: TwoStage) -> dict[str, Floats]:
    """The design of each case. The last is the study's answer."""
    solver = study.solver
    designs: dict[str, Floats] = {}
    if "no-storage" in solver.approaches:
        designs["no-storage"] = np.zeros(2)
    for case, sized in alone.by_case.items():
        designs[case] = sized.run.design
    if not alone.by_scenario:
        return designs

    stages.learn_from(alone.by_scenario)
    mean_design = np.dot(stages.odds, [sized.run.design for sized in alone.by_scenario])
    if "averaged-outputs" in solver.approaches:
        designs["averaged-outputs"] = mean_design
    if "two-stage" in solver.approaches:
        # A single scenario has its size already, so only the range of sizes near it is left to search for.
        seeks_range = solver.method != "single-model" and solver.near_optimal_share > 0
        needs_search = len(stages.programmes) > 1 or seeks_range
        designs["two-stage"] = stages.search(mean_design, solver.near_optimal_share) if needs_search else mean_design
    return designs


def _run_against_scenarios(
    study: StorageSizingStudy, designs: dict[str, Floats], model: _Model, stages: TwoStage
) -> dict[str, Floats]:
    """Schedule every design in every scenario. `two-stage` then takes whichever design proved cheapest."""
    every = list(designs.values())
    stages.dispatch(every, kept=every[-1])
    if "two-stage" in study.solver.approaches:
        designs = designs | {"two-stage": stages.best(allow_none=not model.needs_store)}
    # The bound was proven only within the limits on size.
    if stages.bound < math.inf:
        stages.bound = min(stages.bound, model.ceiling(stages))
    return designs
