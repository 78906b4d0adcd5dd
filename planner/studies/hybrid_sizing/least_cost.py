"""The least-cost design on one series of weather, with nothing on outage (Rakhshani et al. 2020)."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.core.errors import InputError, under
from planner.core.estimate import Estimate
from planner.optimize.candidates import design_system, sizes_of
from planner.optimize.milp.breaches import describe_breaches
from planner.optimize.milp.dispatch import dispatch
from planner.optimize.milp.limits import Deadline, relative_gap
from planner.optimize.milp.model import Sizing, split_ramping
from planner.optimize.milp.programme import build_programme
from planner.optimize.milp.review import review
from planner.optimize.milp.sizing import Design, size_system
from planner.optimize.milp.whole import named_solver
from planner.results.outcome import Outcome, Table, figure_columns, from_rows, time_column
from planner.scenarios.build import build_scenarios, read_prices
from planner.scenarios.horizons import reduced_horizon, schedule_notes, whole_horizon
from planner.scenarios.reduction import representative_days
from planner.scenarios.scenario import Scenario, Scenarios
from planner.studies.common import schedule_tables
from planner.studies.hybrid_sizing.metrics import METRICS
from planner.studies.hybrid_sizing.options import HybridSizingStudy


@dataclass(frozen=True, eq=False)
class Prepared:
    problem: Sizing
    """Over every step."""
    record: Scenario
    notes: list[str]
    scenarios: Scenarios
    """For simulation."""


def prepare(study: HybridSizingStudy) -> Prepared:
    if study.solver.name != "highs":
        named_solver(study.solver.name)
    existing = split_ramping(study.system)
    everything = design_system(
        existing, study.candidates, np.zeros(len(sizes_of(study.candidates, study.economics, 1)))
    )
    try:
        inputs = build_scenarios(everything, study.weather.for_sizing())
    except InputError as error:
        if error.key[:1] == ("system",) and error.key[2:3] and error.key[2] not in [p.name for p in existing.plants]:
            error.key = {
                "wind": ("candidates", "turbines", *error.key[2:]),
                "pv": ("candidates", "pv", *error.key[3:]),
            }.get(str(error.key[1]), error.key)
        raise
    record = inputs.scenarios.record
    notes = inputs.notes + schedule_notes(existing, record)
    horizon = whole_horizon(record, read_prices(existing, record.timeline, notes))
    if study.solver.time != "full":
        with under("solver", "time"):
            representative_days(record.timeline, record.load_mw, record.output, None, False, study.seed)
    if study.objectives.reliability and study.weather.model != "record":
        inputs = build_scenarios(everything, study.weather)
        notes = list(dict.fromkeys(notes + inputs.notes))
    problem = Sizing(existing, study.candidates, study.objectives, study.economics, horizon)
    return Prepared(problem, record, notes, inputs.scenarios)


def find_design(problem: Sizing, study: HybridSizingStudy, context: Context) -> Design:
    def report(gap: float) -> None:
        digits = -math.log10(study.solver.gap or 1e-8)
        context.progress(f"closing the gap, now {gap:.2%}", round(100 * min(-math.log10(gap or 1e-9) / digits, 1)), 100)

    return size_system(problem, study.solver, Deadline(study.solver.time_limit_s), report)


def least_cost(study: HybridSizingStudy, prepared: Prepared, context: Context) -> tuple[Outcome, Floats | None]:
    """Also the sizes, or the nearest if none will do."""
    problem, timeline, solver = prepared.problem, prepared.record.timeline, study.solver
    times = time_column(timeline.times)
    if solver.time != "full":
        clusters = solver.days if solver.time == "clustered-days" else None
        days = representative_days(
            timeline, prepared.record.load_mw, prepared.record.output, clusters, solver.keep_extreme_days, study.seed
        )
        problem = replace(problem, horizon=reduced_horizon(problem.horizon, days))
        times = times.reshape(-1, days.steps_per_day)[[members[0] for members in days.members]].ravel()
    design, outcome = find_design(problem, study, context), Outcome(warnings=list(prepared.notes))
    outcome.files = design.files
    if design.x is None:
        outcome.stop_short("the time ran out before any design was found; raise solver.time_limit_s")
        return outcome, None
    if design.bound == math.inf:
        reasons = describe_breaches(design.programme, design.x, lambda step: str(times[step]).replace("T", " "))
        outcome.infeasible(f"no design within the limits will do. In the nearest, {'; '.join(reasons)}")
        return outcome, design.sizes
    single = (
        find_design(replace(problem, limits=problem.limits.model_copy(update={"max_types": 1})), study, context)
        if solver.compare_one_type
        else None
    )
    if single and single.value < design.value:
        design = replace(single, bound=design.bound)

    assert design.x is not None
    system, schedule, accounts = review(design.programme, design.x)
    gap = relative_gap(accounts.total, design.bound)
    figures = schedule_tables.cost_figures(accounts, study.economics, problem.horizon.years, design.bound)
    outcome.report(size_figures(problem, design.sizes) | {"gap": Estimate(gap)} | figures)
    if relative_gap(design.value, design.bound) > solver.gap + 1e-6:
        outcome.stop_short(f"the gap is {gap:.2%}, above solver.gap; accept it, or give solver.time_limit_s more time")
    outcome.tables = size_tables(problem, design.sizes) | {
        "costs": schedule_tables.cost_table(accounts),
        "dispatch": schedule_tables.dispatch_table(system, schedule, times),
        "unit_dispatch": schedule_tables.unit_table(system, schedule, times),
    }
    if single and single.x is not None and single.bound < math.inf:
        _compare(outcome, single, design)
    if solver.time != "full":
        replay = build_programme(prepared.problem, design.sizes)[0]
        found = dispatch(replay, design.sizes, max(solver.gap, 0.01), Deadline(solver.time_limit_s))
        system, schedule, whole = review(replay, found.x)
        unserved = whole.amounts["unserved_energy"]
        differences = {
            "cost_difference": whole.total - accounts.total,
            "unserved_difference": unserved - accounts.amounts["unserved_energy"],
        }
        cost = (
            Estimate(whole.total, None, min(found.bound, whole.total), whole.total)
            if replay.commitments
            else whole.total
        )
        outcome.report({"annual_cost": cost, "unserved_energy": unserved, **differences}, "full-year")
        named = describe_breaches(replay, found.x, lambda step: str(timeline.times[step]).replace("T", " "))
        outcome.warnings += [f"over the whole series, {line}" for line in named]
    outcome.tables |= {
        "monthly_energy": schedule_tables.monthly_energy(system, schedule, timeline.month),
        "modes": schedule_tables.operating_modes(schedule),
    }
    outcome.tables["sensitivity"] = _sensitivity_row(study, outcome)
    return outcome, design.sizes


def size_figures(problem: Sizing, sizes: Floats) -> dict[str, Estimate]:
    system, existing = problem.system(sizes), problem.existing
    figures = {
        f"{name}_capacity": Estimate(sum(row.capacity_mw * row.count for row in rows))
        for name, table in (("wind", "wind"), ("pv", "pv"), ("diesel", "units"))
        if (rows := getattr(system, table)[len(getattr(existing, table)) :])
    }
    if problem.candidates.battery:
        figures |= {
            "storage_power": Estimate(system.storage[-1].rated_mw),
            "storage_energy": Estimate(system.storage[-1].energy_mwh),
        }
    return figures


def size_tables(problem: Sizing, sizes: Floats) -> dict[str, Table]:
    built = {size.component for size in problem.sizes}
    rows: list[dict[str, Any]] = [
        {
            "component": item.name,
            "kind": table,
            "count": getattr(item, "count", 1),
            "power_mw": power,
            "energy_mwh": getattr(item, "energy_mwh", math.nan),
        }
        for table, item in problem.system(sizes).components()
        if item.name in built
        and (power := getattr(item, "rated_mw", None) or getattr(item, "capacity_mw", 0) * getattr(item, "count", 1))
    ]
    turbines = [row for row in rows if row["kind"] == "wind"]
    total = sum(row["power_mw"] for row in turbines)
    return {
        "sizes": from_rows(rows),
        "turbines": from_rows(
            {
                "turbine": r["component"],
                "count": r["count"],
                "capacity_mw": r["power_mw"],
                "share": r["power_mw"] / total,
            }
            for r in turbines
        ),
    }


def _compare(outcome: Outcome, single: Design, several: Design) -> None:
    present = several.programme.problem.economics.present_worth
    cost = Estimate(single.value, None, single.bound, single.value)
    outcome.report(
        size_figures(single.programme.problem, single.sizes) | {"annual_cost": cost, "npc": cost.scaled(present)},
        "one-type",
    )
    least, most = max(single.bound / several.value - 1, 0.0), single.value / several.bound - 1
    outcome.report({"type_saving": Estimate(single.value / several.value - 1, None, least, most)})


def _sensitivity_row(study: HybridSizingStudy, outcome: Outcome) -> Table:
    """One row for each case, so that a set of cases gives the paper's Tables 7 and 8."""
    names = ("npc", "gap", "type_saving", "wind_capacity")
    turbines = outcome.tables["turbines"]
    row = {
        "load_scale": study.system.load.scale,
        "wind_scale": max((site.wind_scale for site in study.weather.sites), default=1.0),
    }
    row |= figure_columns(
        {name: outcome.figures["system", name] for name in names if ("system", name) in outcome.figures}, METRICS
    )
    mix = "; ".join(
        f"{count} × {name}" for name, count in zip(turbines.get("turbine", ()), turbines.get("count", ()), strict=True)
    )
    return from_rows([row | {"turbines": mix}])
