"""The population searches side by side, at equal evaluations over repeated seeds."""

import itertools
import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from planner.core.context import Context
from planner.core.seeds import stream_key
from planner.optimize.evolutionary.single import Found, Heuristic, Population, search
from planner.optimize.milp.limits import Deadline, relative_gap
from planner.optimize.siting.genes import SitingGenes
from planner.optimize.siting.problem import Siting
from planner.results.outcome import Table, from_rows
from planner.studies.wind_siting.options import WindSitingStudy

_CHECKPOINTS = 30
_SPREAD = ("best", "mean", "worst")


def compare_searches(
    study: WindSitingStudy, siting: Siting, bound: float, deadline: Deadline, context: Context
) -> dict[str, Table]:
    """No tables if the time runs out, since the evaluations would not be equal."""
    solver = study.solver
    tasks = [(method, stream_key(study.seed, "repeat", n)) for method in solver.compare for n in range(solver.repeats)]
    # A fresh copy leaves the cached arrays behind when it is sent to workers.
    ended = context.spread_kept("searches", partial(_search, replace(siting), solver, deadline), tasks)
    runs = list(itertools.chain.from_iterable(ended))
    if len(runs) < len(tasks):
        return {}
    efforts = np.geomspace(min(solver.population, solver.evaluations), solver.evaluations, _CHECKPOINTS)
    summary, convergence = [], []
    for method in solver.compare:
        own = [run for run, task in zip(runs, tasks, strict=True) if task[0] == method]
        rows: list[dict[str, Any]] = [
            {"method": method} | _after(own, spent) for spent in np.unique(efforts.round().astype(int))
        ]
        convergence += rows
        summary.append(rows[-1] | {f"{name}_gap": relative_gap(rows[-1][name], bound) for name in _SPREAD})
    return {"methods": from_rows(summary), "convergence": from_rows(convergence)}


def _search(siting: Siting, settings: Population, deadline: Deadline, task: tuple[Heuristic, int]) -> list[Found]:
    """Nothing if the time runs out."""
    method, seed = task
    found = [search(SitingGenes(siting), method, settings, seed, deadline)] if deadline.left else []
    return [run for run in found if not run.is_cut_short]


def _after(runs: list[Found], evaluations: int) -> dict[str, Any]:
    """The objectives that the runs had reached by then. Those without a plan within the limits are left out."""
    best = [min(score.objectives[0] for spent, score in run.progress if spent <= evaluations) for run in runs]
    reached = np.array([value for value in best if math.isfinite(value)])
    spread = (reached.min(), reached.mean(), reached.max()) if len(reached) else (math.nan,) * 3
    return {"evaluations": evaluations, "feasible_runs": len(reached)} | dict(zip(_SPREAD, spread, strict=True))
