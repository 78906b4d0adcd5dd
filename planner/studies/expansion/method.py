"""Finds the plan, and puts it into figures, tables and system files."""

import math
from dataclasses import replace
from functools import partial

from planner.core.context import Context
from planner.core.estimate import Estimate
from planner.optimize.expansion.decisions import store_sizes
from planner.optimize.expansion.explain import Explainer, other_standards
from planner.optimize.expansion.margin import margin_plan
from planner.optimize.expansion.problem import CO2, EENS, LOLE, Measure, Period, Plan, is_risk
from planner.optimize.expansion.solve import Solver, reach_of
from planner.optimize.expansion.trials import Judged, Trials
from planner.optimize.milp.limits import Stopped, relative_gap
from planner.optimize.targets import Target
from planner.reliability.statistics import SYSTEM
from planner.results.outcome import Outcome, from_rows
from planner.scenarios.resampled import history_of
from planner.studies.common.maintenance import maintenance_rows
from planner.studies.expansion import tables
from planner.studies.expansion.accounts import Account, annual_cost, levelled, settle
from planner.studies.expansion.ending import set_status
from planner.studies.expansion.inputs import Prepared, studies_of
from planner.studies.expansion.options import ExpansionStudy
from planner.study_files.pypsa_file import pypsa_file
from planner.study_files.system_file import system_file

_INDICES = ("lole", "eens", "lold", "lolf", "neens", "reserve_shortfall", "binding_hours")
_CAPACITIES = {"units": "unit_capacity", "wind": "wind_capacity", "pv": "pv_capacity", "ties": "tie_capacity"}
_CAPACITIES["storage"] = "storage_power"
_MARGIN_YEARS = 50_000
_MUCH_REFILLED = 0.005


def solve(study: ExpansionStudy, prepared: Prepared, context: Context) -> Outcome:
    studies, outcome = list(studies_of(study).values()), Outcome(warnings=list(prepared.notes))
    confidence = max((own.objectives.reliability or Target()).confidence for own in studies)
    trials = Trials(prepared.problem, study.seed, studies[0].solver.start, context)
    solver = Solver(trials, studies[0].solver, confidence, partial(annual_cost, trials))
    try:
        margins = [own.objectives.reserve_margin for own in studies]
        by_margin, is_reached = margin_plan(trials, margins)
        solver.solve(by_margin)
        _report_plan(outcome, solver)
        outcome.tables["maintenance"] = from_rows(
            tables.in_period(period, row)
            for own, period, design in zip(studies, prepared.problem.periods, solver.plan, strict=True)
            for row in maintenance_rows(own.system, period.system(design))
        )
        if solver.verdict.passes:
            _explain(outcome, solver)
            _compare_with_a_margin(outcome, solver, by_margin, margins[-1], is_reached)
    except Stopped as stop:
        outcome.stop_short(str(stop))
    return outcome


def _scope(period: Period, scope: str = SYSTEM) -> str:
    return scope if period.year is None else str(period.year) if scope == SYSTEM else f"{period.year} {scope}"


def _worst(solver: Solver, judged: list[Judged]) -> int:
    """The period that comes nearest to a limit, or else the one with the most EENS."""

    def share(number: int) -> tuple[float, float]:
        limits, indices = solver.problem.limits[number], judged[number].indices
        return max((indices[one].value / limits[one] for one in limits if is_risk(one)), default=0), indices[EENS].value

    return max(range(len(judged)), key=share)


def _report_plan(outcome: Outcome, solver: Solver) -> None:
    problem, (plan, verdict, bounds, _) = solver.problem, solver.verdict
    accounts, worst = settle(solver.trials, plan, verdict), _worst(solver, verdict)
    gap = _report_costs(outcome, solver, accounts)
    outcome.report({"target_met": solver.verdict.passes, "confidence": solver.confidence})
    outcome.report(_capacities(problem.periods[-1], plan[-1]))
    _report_risk(outcome, replace(problem.periods[worst], year=None), verdict[worst], bounds[worst])
    outcome.report({name: figure for name, figure in accounts[-1].figures.items() if not name.endswith("_cost")})
    outcome.report({"simulated_years": verdict[worst].years})
    if solver.bound_years and solver.is_random:
        outcome.report({"bound_years": solver.bound_years})
    for period, design, account, judged, own in zip(problem.periods, plan, accounts, verdict, bounds, strict=True):
        outcome.warnings += judged.notes
        if period.year is not None:
            outcome.report(account.figures | _capacities(period, design), _scope(period))
            _report_risk(outcome, period, judged, own)
            outcome.files[f"system-{period.year}.yaml"] = system_file(
                period.system(design), f"The plan from {period.year} on"
            )
    for period, account in zip(problem.periods, accounts, strict=True):
        if account.refill_cost > _MUCH_REFILLED * abs(account.figures["annual_cost"].value):
            outcome.warnings.append(
                f"{account.refill_cost:.3g} a year is charged for what stores and demand response deliver, at the "
                f"{period.worst.cost:g} a MWh of the dearest supply, built or not. If they draw on cheaper supply, the "
                "cost and the CO₂ are overstated and the plan avoids them; hybrid-sizing follows their true use"
            )
    last = problem.periods[-1]
    outcome.files["system.yaml"] = system_file(last.system(plan[-1]), "The plan")
    outcome.files["pypsa.nc"] = pypsa_file(last.system(plan[-1]), history_of(last.scenarios), last.economics)
    costs = (
        tables.in_period(period, row) for period, own in zip(problem.periods, accounts, strict=True) for row in own.rows
    )
    outcome.tables = {
        "sizes": from_rows(tables.built_rows(problem, plan)),
        "retirements": from_rows(tables.closed_rows(problem, plan)),
        "costs": from_rows(costs),
        "risk_by_month_hour": tables.risk_by_month_and_hour(verdict[worst]),
    }
    set_status(outcome, solver, gap)


def _report_costs(outcome: Outcome, solver: Solver, accounts: list[Account]) -> float:
    """Returns the gap."""
    names = dict.fromkeys(name for account in accounts for name in account.figures if name.endswith("_cost"))
    costs = {
        name: levelled(solver.trials, [own.figures.get(name, Estimate(0.0)) for own in accounts]) for name in names
    }
    annual, gap = costs["annual_cost"], math.nan
    if solver.verdict.passes and solver.most_saving < math.inf:
        lower = annual.value - reach_of(annual) - max(solver.most_saving, 0.0)
        gap = relative_gap(annual.value, lower)
        costs["annual_cost"] = annual = replace(annual, lower=lower, upper=annual.upper or annual.value)
    outcome.report(costs | {"gap": gap})
    if solver.problem.economics.convention != "once":
        outcome.report({"npc": annual.scaled(solver.problem.economics.present_worth)})
    return gap


def _capacities(period: Period, design: tuple[float, ...]) -> dict[str, Estimate]:
    totals: dict[str, float] = {}
    for decision, size in zip(period.decisions, design, strict=True):
        metric = "retired_capacity" if decision.is_kept else _CAPACITIES[decision.table]
        totals[metric] = totals.get(metric, 0.0) + decision.mw * (decision.most - size if decision.is_kept else size)
        if decision.mwh:
            totals["storage_energy"] = totals.get("storage_energy", 0.0) + decision.mwh * size
    return {metric: Estimate(total) for metric, total in totals.items()}


def _report_risk(outcome: Outcome, period: Period, judged: Judged, bounds: dict[Measure, float]) -> None:
    unbuilt = {one.name for one in period.decisions if one.table == "ties"}
    for (metric, scope), index in judged.indices.items():
        if metric in _INDICES and (index.value or scope not in unbuilt):
            outcome.report({metric: index}, _scope(period, scope))
    for measure, bound in bounds.items():
        figures = {f"{measure.metric}_bound": bound, f"{measure.metric}_target": period.limits[measure]}
        outcome.report(figures, _scope(period, measure.scope))


def _explain(outcome: Outcome, solver: Solver) -> None:
    problem, explainer, worths = solver.problem, Explainer(solver), []
    for number, (period, design) in enumerate(zip(problem.periods, solver.plan, strict=True)):
        for scope, price in explainer.implied_prices(number).items():
            outcome.report({"implied_lost_load_price": price}, _scope(period, scope))
            if number == _worst(solver, solver.verdict.judged):
                outcome.report({"implied_lost_load_price": price}, scope)
        for scope in {_scope(period), *[SYSTEM] * (period is problem.periods[-1])} if CO2 in period.limits else ():
            in_merit = outcome.figures.get((scope, "co2_price"), Estimate(0.0)).value
            outcome.report({"co2_price": in_merit + explainer.price(number, CO2)}, scope)
        for worth in explainer.worths(number):
            worths.append(tables.worth_row(period, worth, store_sizes(period.decisions, design, worth.name)[0]))
    outcome.tables["candidates"] = from_rows(worths)
    if any(is_risk(measure) for limits in problem.limits for measure in limits):
        cost = outcome.figures[SYSTEM, "annual_cost"].value
        others = [(factor, plan, cost + more) for factor, plan, more in other_standards(solver)]
        outcome.tables["cost_by_standard"] = from_rows(
            {"multiple_of_limits": factor, "annual_cost": cost, "plan": tables.summarised(problem, plan)}
            for factor, plan, cost in sorted([(1.0, solver.plan, cost), *others])
        )


def _compare_with_a_margin(outcome: Outcome, solver: Solver, plan: Plan, margin: float, is_reached: bool) -> None:
    trials = solver.trials
    if not is_reached:
        outcome.warnings.append("nothing allowed reaches objectives.reserve_margin, so its plan is the nearest to it")
    judged = trials.judge(plan, min(solver.final_years, _MARGIN_YEARS), "reserve margin")
    cost = annual_cost(trials, plan, judged)
    indices = judged[_worst(solver, judged)].indices
    outcome.report({"reserve_margin": margin, "margin_plan_cost": cost})
    outcome.report({"margin_plan_lole": indices[LOLE], "margin_plan_eens": indices[EENS]})
    if any(measure.metric == "lold" for limits in trials.problem.limits for measure in limits):
        outcome.report({"margin_plan_lold": indices[Measure("lold")]})
    closed = (row | {"kind": "retired"} for row in tables.closed_rows(trials.problem, plan))
    outcome.tables["margin_plan"] = from_rows([*tables.built_rows(trials.problem, plan), *closed])
