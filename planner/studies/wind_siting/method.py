"""Reduce the hours to scenarios, find the plan, and set it beside others."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from planner.core.arrays import Ints
from planner.core.context import Context
from planner.core.estimate import Estimate
from planner.core.seeds import stream_key
from planner.optimize.evolutionary.single import Found, Heuristic, Population, search
from planner.optimize.milp.limits import Deadline, relative_gap
from planner.optimize.siting.exact import conflict, cutting_planes
from planner.optimize.siting.genes import SitingGenes
from planner.optimize.siting.problem import Siting, Situations
from planner.reliability.analytical import convolve, weighted_indices
from planner.results.outcome import Outcome, Table, figure_columns, from_rows
from planner.scenarios.scenario import Scenario
from planner.studies.wind_siting.inputs import Prepared, build_problem, reduced, turbine_costs
from planner.studies.wind_siting.metrics import METRICS
from planner.studies.wind_siting.options import SitingPlan, WindSitingStudy
from planner.system.plants import WindPlant

_WIND_SCALES = (0.9, 0.95, 1.0, 1.05, 1.1)
_REDUCTIONS = ((1, 1), (2, 2), (4, 2), (4, 4), (8, 3), (8, 6), (12, 8), (24, 8), (48, 10))


@dataclass(frozen=True)
class Appraiser:
    """The reported figures of a plan, from the shared convolution."""

    study: WindSitingStudy

    def plants(self, plan: Ints) -> tuple[WindPlant, ...]:
        sites, turbines = self.study.candidates.sites, self.study.candidates.turbines
        changes = (
            (s, k, {"site": sites[s].name, "count": int(plan[s, k]), "profile": None}) for s, k in np.argwhere(plan)
        )
        return tuple(turbines[k].model_copy(update=change | {"name": f"\0{s} {k}"}) for s, k, change in changes)

    def on_scenarios(self, siting: Siting, plan: Ints) -> dict[str, Estimate]:
        system = self.study.system.model_copy(update={"wind": self.plants(plan), "pv": ()})
        situations = siting.situations
        return self._priced(
            plan, weighted_indices(system, situations.hours, situations.load_mw, siting.output_of(np.argwhere(plan)))
        )

    def on_hours(self, hourly: Siting, record: Scenario, plan: Ints) -> dict[str, Estimate]:
        existing = self.study.system
        system = existing.model_copy(update={"wind": (*self.plants(plan), *existing.wind)})
        output = np.vstack([hourly.output_of(np.argwhere(plan)), record.output])
        return self._priced(plan, convolve(system, replace(record, output=output)).indices)

    def _priced(self, plan: Ints, indices: dict[str, Estimate]) -> dict[str, Estimate]:
        total, upkeep = plan.sum(axis=0) @ np.array(
            [(cost.total, cost.maintenance) for cost in turbine_costs(self.study)]
        )
        lost = indices["eens"].scaled(self.study.economics.lost_load_per_mwh or 0.0)
        costs = {
            "annual_cost": lost.scaled(1, float(total)),
            "investment_cost": Estimate(float(total - upkeep)),
            "maintenance_cost": Estimate(float(upkeep)),
            "lost_load_cost": lost,
        }
        return {
            "objective": costs[self.study.objectives.minimise],
            **costs,
            "lole": indices["lole"],
            "eens": indices["eens"],
        }


def solve(study: WindSitingStudy, prepared: Prepared, context: Context) -> Outcome:
    outcome, solver, options, appraiser = (
        Outcome(warnings=list(prepared.notes)),
        study.solver,
        study.scenarios,
        Appraiser(study),
    )
    situations = prepared.steps
    if not options.table:
        peak_steps = round(options.peak_hours / situations.hours[0])
        situations = reduced(situations, options.blocks, options.clusters, peak_steps, study.seed)
    siting = build_problem(study, prepared, situations)
    context.progress("cutting planes", 0, 1)
    exact = cutting_planes(siting, solver.gap, Deadline(solver.time_limit_s))
    if exact.bound == math.inf:
        outcome.infeasible(conflict(siting, [site.name for site in study.candidates.sites]))
        return outcome
    plan = exact.plan
    if solver.method != "exact":
        found = search(SitingGenes(siting), solver.method, solver, study.seed)
        plan = None if found.score.violation else SitingGenes(siting).counts(found.plan)
    if plan is None:
        outcome.stop_short(f"{solver.method} found no plan within the limits; allow it more time or evaluations")
        return outcome
    if not exact.converged:
        outcome.stop_short("the time ran out before the cutting planes reached solver.gap")

    figures = appraiser.on_scenarios(siting, plan)
    value, bound = figures["objective"].value, exact.bound
    bounded = Estimate(value, None, min(bound, value), figures["objective"].upper or value)
    outcome.report(
        figures | {"objective": bounded, "gap": relative_gap(value, bound), "scenarios": len(situations.hours)}
    )
    if prepared.record:
        outcome.report(
            appraiser.on_hours(build_problem(study, prepared, prepared.steps), prepared.record, plan), "hourly"
        )
    rivals = {given.name: _counts(study, given) for given in study.plans} | _simpler_plans(study, siting)
    for name, other in rivals.items():
        outcome.report(appraiser.on_scenarios(siting, other), name)
        if siting.violation(other):
            outcome.warnings.append(f"the plan '{name}' breaks a limit, so it may cost less than ours")
    outcome.tables = {
        "plan": from_rows(_lots(study, plan)),
        "other_plans": from_rows({"plan": name} | lot for name, other in rivals.items() for lot in _lots(study, other)),
        "costs": _cost_table(study, plan),
        "scenarios": _scenario_table(study, situations),
        "wind_sensitivity": from_rows(
            {"plan": name, "wind_scale": scale}
            | figure_columns(appraiser.on_scenarios(siting.with_wind(situations.speed_m_s * scale), other), METRICS)
            for name, other in ({"system": plan} | rivals).items()
            for scale in _WIND_SCALES
        ),
    }
    if "scenario-count" in solver.analyses:
        outcome.tables["scenario_count"] = _scenario_count(study, prepared, plan)
    outcome.tables |= _compare(study, siting, bound, context)
    return outcome


def _counts(study: WindSitingStudy, given: SitingPlan) -> Ints:
    sites, types = ([row.name for row in rows] for rows in (study.candidates.sites, study.candidates.turbines))
    counts = np.zeros((len(sites), len(types)), np.int64)
    for lot in given.lots:
        counts[sites.index(lot.site), types.index(lot.turbine)] += lot.count
    return counts


def _simpler_plans(study: WindSitingStudy, siting: Siting) -> dict[str, Ints]:
    """The plans of a planner who takes each site's mean wind, or who takes wind and load as independent."""
    speeds, hours = siting.situations.speed_m_s, siting.situations.hours
    mean_wind = siting.with_wind(np.broadcast_to((speeds @ hours / hours.sum())[:, None], speeds.shape))
    found = {
        name: cutting_planes(simpler, study.solver.gap, Deadline(study.solver.time_limit_s)).plan
        for name, simpler in (("mean-wind", mean_wind), ("uncorrelated", siting.uncorrelated()))
        if name in study.solver.analyses
    }
    return {name: plan for name, plan in found.items() if plan is not None}


def _lots(study: WindSitingStudy, plan: Ints) -> list[dict[str, Any]]:
    sites, turbines = study.candidates.sites, study.candidates.turbines
    return [
        {
            "site": sites[s].name,
            "turbine": turbines[k].name,
            "count": plan[s, k],
            "capacity_mw": plan[s, k] * turbines[k].capacity_mw,
        }
        for s, k in np.argwhere(plan)
    ]


def _cost_table(study: WindSitingStudy, plan: Ints) -> Table:
    costs = [turbine_costs(study)[k] for _, k in np.argwhere(plan)]
    return from_rows(
        {"component": f"{lot['turbine']} at {lot['site']}"}
        | {f"{part}_per_year": lot["count"] * x for part, x in cost._asdict().items()}
        for lot, cost in zip(_lots(study, plan), costs, strict=True)
    )


def _scenario_table(study: WindSitingStudy, situations: Situations) -> Table:
    sites = len(situations.speed_m_s)
    return {
        "scenario": np.repeat(np.arange(1, len(situations.hours) + 1), sites),
        "hours": np.repeat(situations.hours, sites),
        "load_mw": np.repeat(situations.load_mw, sites),
        "site": [site.name for site in study.candidates.sites] * len(situations.hours),
        "wind_speed_m_s": situations.speed_m_s.T.ravel(),
    }


def _scenario_count(study: WindSitingStudy, prepared: Prepared, plan: Ints) -> Table:
    steps, rows = prepared.steps, {}
    if study.scenarios.table:
        copies = np.maximum(np.round(steps.hours / steps.hours.sum() * 8760), 1).astype(int)
        steps = Situations(
            *(np.repeat(x, copies, axis=-1) for x in (steps.hours / copies, steps.load_mw, steps.speed_m_s))
        )
    for blocks, clusters in _REDUCTIONS:
        if blocks * clusters <= len(prepared.steps.hours):
            situations = reduced(steps, blocks, clusters, 0, study.seed)
            figures = Appraiser(study).on_scenarios(build_problem(study, prepared, situations), plan)
            rows[len(situations.hours)] = figure_columns({name: figures[name] for name in ("lole", "eens")}, METRICS)
    return from_rows({"scenarios": count} | row for count, row in sorted(rows.items()))


def _search(siting: Siting, settings: Population, task: tuple[Heuristic, int]) -> Found:
    return search(SitingGenes(siting), task[0], settings, task[1])


def _compare(study: WindSitingStudy, siting: Siting, bound: float, context: Context) -> dict[str, Table]:
    solver, summary, convergence = study.solver, [], []
    tasks = [(method, stream_key(study.seed, "repeat", n)) for method in solver.compare for n in range(solver.repeats)]
    runs = context.spread_kept("searches", partial(_search, replace(siting), solver), tasks)
    for method in solver.compare:
        own = [run for run, task in zip(runs, tasks, strict=True) if task[0] == method]
        for spent in np.unique(
            np.geomspace(min(solver.population, solver.evaluations), solver.evaluations, 30).round().astype(int)
        ):
            best = np.array([min(score.objectives[0] for n, score in run.progress if n <= spent) for run in own])
            reached = best[np.isfinite(best)]
            spread = {
                name: f(reached) if len(reached) else np.nan
                for name, f in (("best", np.min), ("mean", np.mean), ("worst", np.max))
            }
            convergence.append({"method": method, "evaluations": spent, "feasible_runs": len(reached)} | spread)
        summary.append(convergence[-1] | {f"{name}_gap": relative_gap(value, bound) for name, value in spread.items()})
    return {"methods": from_rows(summary), "convergence": from_rows(convergence)}
