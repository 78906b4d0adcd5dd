"""Size the store by each approach, and run every size against all scenarios.

A design is the store's power in MW and its energy in MWh.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.optimize.candidates import Candidates, DesignLimits
from planner.optimize.milp.limits import Deadline, Stopped
from planner.optimize.milp.programme import Programme, build_programme
from planner.optimize.milp.room import Room, is_ruled_out, with_enough_room
from planner.optimize.milp.sizing import first_guess
from planner.optimize.milp.two_stage import Alone, TwoStage, size_alone
from planner.optimize.problem import Sizing, split_ramping
from planner.optimize.targets import excess
from planner.reliability.parallel import parallel_indices
from planner.results.outcome import Outcome
from planner.scenarios.horizons import Horizon
from planner.studies.common.costing import costed_horizon
from planner.studies.storage_sizing.inputs import Prepared
from planner.studies.storage_sizing.options import StorageSizingStudy
from planner.studies.storage_sizing.outcomes import SizedAlone, Sizes, Writer

_TOKEN_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class _Model:
    """The programme that scenarios with the same steps and prices share, apart from their load and output."""

    template: Programme
    room: Room
    deadline: Deadline

    def programme(self, horizon: Horizon) -> Programme:
        problem = self.template.problem
        # The big-Ms of a bill, and those against charging while discharging, rest on the load and the output.
        if _share_a_model(horizon, problem.horizon) and not (self.template.overlaps or horizon.meter):
            return self.template.with_weather(horizon)
        own = build_programme(replace(problem, horizon=horizon), self.room.most, self.deadline)[0]
        return own.with_least_design(self.template.matrix.lower[self.template.design])


def _share_a_model(one: Horizon, other: Horizon) -> bool:
    same_steps = len(one) == len(other) and np.array_equal(one.paid_hours, other.paid_hours)
    return same_steps and np.allclose(one.prices, other.prices, rtol=1e-12, atol=0)


def solve(study: StorageSizingStudy, prepared: Prepared, context: Context) -> Outcome:
    deadline, system = Deadline.after(study.solver.time_limit_s), split_ramping(study.system)
    horizons = [costed_horizon(scenario, study.economics) for scenario in prepared.scenarios]
    problems = [Sizing(system, study.buildable, DesignLimits(), study.economics, horizon) for horizon in horizons]
    if failed := _broken_limits(study, problems[0], np.ones(2)):
        return Outcome(status="infeasible", message=f"no size meets {failed}: only the presence of storage changes it")
    notes = list(prepared.notes)
    if broken := _broken_limits(study, problems[0], np.zeros(2)):
        if not Room(problems[0], 1.0).most.all():
            return Outcome(status="infeasible", message=f"{broken} needs a store, and the battery's limits allow none")
        notes.append(f"{broken} needs a store of any size, so at least 1 % of the peak load for an hour is built")

    context.progress("building the model", 0, 1)
    try:
        guess, spending = _first_guess(problems, deadline)
    except Stopped as stopped:
        return Outcome(warnings=notes, status="limit", message=str(stopped))
    attempt = partial(_attempt, study, prepared, problems, guess, bool(broken), deadline, context)
    verdict = with_enough_room(problems, spending, attempt, deadline)
    if verdict.found is None:
        return Outcome(warnings=notes, status="limit", message=verdict.why_none)
    sizes, approaches = verdict.found, study.solver.approaches
    is_infeasible = verdict.is_infeasible
    if any(sizes.failures) and not is_infeasible and len(approaches) == 1 and approaches != ("two-stage",):
        allowed = Candidates() if approaches == ("no-storage",) else study.buildable
        is_infeasible = is_ruled_out([replace(problem, candidates=allowed) for problem in problems], deadline)
    return Writer(study, prepared, sizes, is_infeasible, verdict.why_none, notes).outcome()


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


def _first_guess(problems: list[Sizing], deadline: Deadline) -> tuple[Floats, float]:
    """A design, and a generous yearly spending to begin with."""
    first = problems[0]
    guess, relaxed_spending = first_guess(first, deadline)
    power, energy = (max(size.yearly_cost, 0.0) for size in first.sizes)
    # Commitments may need a store that the relaxation does not, so there is room for two days of the peak.
    return guess, 10 * relaxed_spending + float(first.horizon.load_mw.max()) * (power + 48 * energy)


def _attempt(
    study: StorageSizingStudy,
    prepared: Prepared,
    problems: list[Sizing],
    guess: Floats,
    needs_store: bool,
    deadline: Deadline,
    context: Context,
    room: Room,
    insists: bool,
) -> Sizes:
    """Size the store by each approach within this room, and run every size against all scenarios."""
    template = build_programme(problems[0], room.most, deadline)[0]
    if needs_store:
        peak_mw = max(float(problem.horizon.load_mw.max()) for problem in problems)
        template = template.with_least_design(np.minimum(_TOKEN_SHARE * peak_mw, room.most))
    model, solver = _Model(template, room, deadline), study.solver
    programmes = [template, *(model.programme(problem.horizon) for problem in problems[1:])]
    stages = TwoStage(programmes, prepared.odds, solver, deadline, context, (room.spending, insists))
    guess = np.clip(guess, template.matrix.lower[template.design], room.most)
    alone = _size_alone(study, prepared, model, stages, guess, insists)
    designs = _size_by_approach(study, alone, stages, guess)
    stages.dispatch(list(designs.values()), kept=list(designs.values())[-1])

    ceiling, lacking, near = room.ceiling(programmes, prepared.odds), alone.lacking, None
    if "two-stage" in solver.approaches:
        designs["two-stage"] = stages.best(not needs_store, insists)
        value = stages.expected(designs["two-stage"])[0]
        level = value + solver.near_optimal_share * abs(value) if value < math.inf else value
        lacking = max(lacking, level - ceiling) if value < math.inf else value
        if solver.near_optimal_share and level <= ceiling and value < math.inf:
            near = stages.near_optimal_range(designs["two-stage"], level)
    stages.bound = min(stages.bound, ceiling)
    return Sizes(stages, alone, designs, near, lacking)


def _size_alone(
    study: StorageSizingStudy, prepared: Prepared, model: _Model, stages: TwoStage, guess: Floats, insists: bool
) -> SizedAlone:
    """Size for each scenario, and for their mean, as if it were certain, where an approach needs that."""
    approaches = study.solver.approaches
    programmes = []
    if set(approaches) - {"no-storage", "averaged-inputs"}:
        programmes += stages.programmes
    if "averaged-inputs" in approaches:
        programmes.append(model.programme(costed_horizon(prepared.mean, study.economics)))
    # One scenario has its answer here. For several, the two-stage size can do without this if the time is short.
    is_optional = len(stages.programmes) > 1 and approaches == ("two-stage",)
    share = (0.9, 1.0) if len(stages.programmes) == 1 else (0.3, 0.45) if is_optional else (0.4, 1.0)
    task = partial(size_alone, study.solver, guess, insists)
    try:
        sized = stages.spread(
            "scenarios sized alone", task, programmes, stages.deadline.share(*share), is_optional=is_optional
        )
    except Stopped:
        if not is_optional:
            raise
        return SizedAlone([], {}, -math.inf)

    ceilings = [model.room.ceiling([programme]) for programme in programmes]
    sized = [replace(one, bound=min(one.bound, ceiling)) for one, ceiling in zip(sized, ceilings, strict=True)]
    lacking = [one.run.value - min(ceiling, 1e300) for one, ceiling in zip(sized, ceilings, strict=True)]
    for_mean = sized.pop() if "averaged-inputs" in approaches else None
    by_case: dict[str, Alone] = {}
    if "each-scenario" in approaches:
        by_case.update(zip(prepared.names, sized, strict=True))
    if for_mean:
        by_case["averaged-inputs"] = for_mean
    return SizedAlone(sized, by_case, max(lacking, default=-math.inf))


def _size_by_approach(
    study: StorageSizingStudy, alone: SizedAlone, stages: TwoStage, guess: Floats
) -> dict[str, Floats]:
    """The design of each case. The last is the study's answer."""
    solver = study.solver
    designs: dict[str, Floats] = {}
    if "no-storage" in solver.approaches:
        designs["no-storage"] = np.zeros(2)
    for case, sized in alone.by_case.items():
        designs[case] = sized.run.design
    mean_design = guess
    if alone.by_scenario:
        stages.learn_from(alone.by_scenario)
        mean_design = np.dot(stages.odds, [sized.run.design for sized in alone.by_scenario])
    if "averaged-outputs" in solver.approaches:
        designs["averaged-outputs"] = mean_design
    if "two-stage" in solver.approaches:
        # A single scenario has its size already, so only the range of sizes near it is left to search for.
        seeks_range = solver.method != "single-model" and solver.near_optimal_share > 0
        if alone.by_scenario and (len(stages.programmes) > 1 or seeks_range):
            mean_design = stages.search(mean_design, solver.near_optimal_share, stages.deadline.share(0.4, 0.6))
        designs["two-stage"] = mean_design
    return designs
