"""The tables of plans, of their scenarios and of their sensitivities."""

from collections.abc import Mapping
from dataclasses import astuple
from typing import Any

import numpy as np

from planner.core.arrays import Ints
from planner.optimize.siting.problem import Siting
from planner.optimize.siting.situations import Situations
from planner.results.outcome import Table, figure_columns, from_rows
from planner.studies.wind_siting.appraisal import on_scenarios
from planner.studies.wind_siting.inputs import Prepared, build_problem, reduced, turbine_costs
from planner.studies.wind_siting.metrics import METRICS
from planner.studies.wind_siting.options import WindSitingStudy

_WIND_SCALES = (0.9, 0.95, 1.0, 1.05, 1.1)
_REDUCTIONS = ((1, 1), (2, 2), (4, 2), (4, 4), (8, 3), (8, 6), (12, 8), (24, 8), (48, 10))
"""Blocks, and clusters in each."""


def plan_tables(study: WindSitingStudy, siting: Siting, plan: Ints, rivals: Mapping[str, Ints]) -> dict[str, Table]:
    return {
        "plan": from_rows(_lots(study, plan)),
        "other_plans": from_rows({"plan": name} | lot for name, other in rivals.items() for lot in _lots(study, other)),
        "costs": _costs(study, plan, siting.years),
        "scenarios": _scenarios(study, siting.situations),
        "wind_sensitivity": _wind_sensitivity(study, siting, {"system": plan, **rivals}),
    }


def _lots(study: WindSitingStudy, plan: Ints) -> list[dict[str, Any]]:
    sites, turbines = study.candidates.sites, study.candidates.turbines
    return [
        {
            "site": sites[site].name,
            "turbine": turbines[kind].name,
            "count": plan[site, kind],
            "capacity_mw": plan[site, kind] * turbines[kind].capacity_mw,
        }
        for site, kind in np.argwhere(plan)
    ]


def _costs(study: WindSitingStudy, plan: Ints, years: float) -> Table:
    by_type, rows = turbine_costs(study, years), []
    for lot, (_, kind) in zip(_lots(study, plan), np.argwhere(plan), strict=True):
        parts = {f"{part}_per_year": lot["count"] * cost for part, cost in by_type[kind]._asdict().items()}
        rows.append({"component": f"{lot['turbine']} at {lot['site']}"} | parts)
    return from_rows(rows)


def _scenarios(study: WindSitingStudy, situations: Situations) -> Table:
    names, count = [site.name for site in study.candidates.sites], len(situations.hours)
    return {
        "scenario": np.repeat(np.arange(1, count + 1), len(names)),
        "hours": np.repeat(situations.hours, len(names)),
        "load_mw": np.repeat(situations.net_load_mw(study.system.plants), len(names)),
        "site": names * count,
        "wind_speed_m_s": situations.speed_m_s.T.ravel(),
    }


def _wind_sensitivity(study: WindSitingStudy, siting: Siting, plans: Mapping[str, Ints]) -> Table:
    rows = []
    for name, plan in plans.items():
        for scale in _WIND_SCALES:
            figures = on_scenarios(study, siting.with_wind(siting.situations.speed_m_s * scale), plan)
            rows.append({"plan": name, "wind_scale": scale} | figure_columns(figures, METRICS))
    return from_rows(rows)


def scenario_count(study: WindSitingStudy, prepared: Prepared, plan: Ints) -> Table:
    """The risk of a plan as the scenarios get finer."""
    steps = _as_hours(prepared.steps) if study.scenarios.table else prepared.steps
    by_count = {}
    for blocks, clusters in _REDUCTIONS:
        if blocks * clusters <= len(prepared.steps.hours):
            situations = reduced(study, steps, blocks, clusters, peak_steps=0)
            figures = on_scenarios(study, build_problem(study, prepared, situations), plan)
            risk = {name: figures[name] for name in ("lole", "eens")}
            by_count[len(situations.hours)] = figure_columns(risk, METRICS)
    return from_rows({"scenarios": count} | row for count, row in sorted(by_count.items()))


def _as_hours(table: Situations) -> Situations:
    """Each row once for each of its hours, since the reduction takes steps of equal weight."""
    copies = np.maximum(np.round(table.hours / table.hours.sum() * 8760), 1).astype(int)
    hours, paid_hours, *series = astuple(table)
    return Situations(
        *(np.repeat(values, copies, axis=-1) for values in (hours / copies, paid_hours / copies, *series))
    )
