"""The searches over simulated and convolved reliability."""

import math
from collections.abc import Iterator

from benchmarks.harness import Row, prepared, require_close, timed
from planner.execution.context import Context
from planner.optimize.evolutionary.nsga2 import nsga2
from planner.studies.penetration import StageOne, evaluator

_FULL_YEAR = {
    "solver": None,
    "solver.generations": 100,
    "solver.tolerance": 0,
    "system.units": None,
    "objectives.emissions": "by-energy",
}


def penetration() -> Iterator[Row]:
    study, inputs = prepared("rts79-penetration-pv", _FULL_YEAR)
    context, nothing = Context(), (0,) * len(inputs.choices.slots)
    evaluator(study, inputs, "search", context).estimates(nothing)

    def search() -> tuple[StageOne, list[tuple[int, ...]]]:
        problem = StageOne(inputs.choices, evaluator(study, inputs, "search", context), study.objectives)
        return problem, list(nsga2(problem, study.solver, 1, context).scores)

    ours, (problem, plans) = timed(search)
    sample, fresh_seconds = plans[:: len(plans) // 20], 0.0
    for seed, plan in enumerate(sample, start=2):
        reseeded = study.model_copy(update={"seed": seed})
        seconds, fresh = timed(lambda s=reseeded, p=plan: evaluator(s, inputs, "search", context).estimates(p)["eens"])
        shared = problem.judge.estimates(plan)["eens"]
        require_close("EENS", shared.value, fresh.value, 5 * math.hypot(shared.std_error, fresh.std_error))
        fresh_seconds += seconds * len(plans) / len(sample)
    peer = f"fresh weather and outages for each plan: {fresh_seconds:,.0f} s"
    yield Row("7. Penetration search, 200 × 100, full year", f"{ours:.0f} s", peer, fresh_seconds / ours, 20)
