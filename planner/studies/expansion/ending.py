"""How a study ends: done, short of its gap or its verdict, or with a standard that nothing allowed can meet."""

import calendar
import math

from planner.core.seeds import stream_key
from planner.optimize.expansion.problem import EENS, Measure, Period, is_risk
from planner.optimize.expansion.solve import Solver
from planner.optimize.expansion.trials import Judged
from planner.reliability.area_indices import indices_by_scope
from planner.reliability.monte_carlo import Sampling, simulate
from planner.reliability.statistics import SYSTEM
from planner.results.outcome import Outcome
from planner.results.rounding import rounded

_MOST_COUNTED = 1000
_ENDLESS_H = 1e6
_NAMES = {"co2": "objectives.max_co2_kg", "fossil": "objectives.min_renewable_share"}


def set_status(outcome: Outcome, solver: Solver, gap: float) -> None:
    if not solver.verdict.passes:
        fault = _what_fails(solver)
        if (solver.most_saving == -math.inf and not _stores_may_help(solver)) or (
            solver.clearly_misses and _is_ruled_out(solver)
        ):
            outcome.infeasible(f"nothing allowed meets {fault}")
        elif solver.clearly_misses:
            outcome.stop_short(f"it is not ruled out, but the search found no plan that meets {fault}")
        else:
            outcome.stop_short(f"raise solver.final_years: these do not show that a plan meets {fault}")
    elif math.isnan(gap):
        outcome.warnings.append(
            "LOLE and LOLD are not convex in the sizes, so no bound on the cost is proven; limit EENS too for one"
        )
    elif gap > max(solver.effort.gap, 1e-5):
        told = f"the gap that is shown is {rounded(100 * gap, digits=2)} %, and not within solver.gap"
        if solver.sampling_is_to_blame:
            outcome.stop_short(f"{told}; raise solver.years and solver.final_years")
        else:
            cause = "The bound allows for a better operation than the rule's"
            if any(period.existing.has_power_flow and period.is_dispatched for period in solver.problem.periods):
                cause += ", and counts no MWh as dearer than the dearest supply, though a full line can make it so"
            outcome.warnings.append(f"{told}. {cause}. The search is then a heuristic")


def _stores_may_help(solver: Solver) -> bool:
    """With a limit on CO₂ or on renewables that fails. What they deliver is counted against those, whatever it was."""
    period, amounts = solver.problem.periods[0], [m for own in solver.problem.limits for m in own if not is_risk(m)]
    has_stores = period.system(period.as_it_is).storage or period.existing.demand_response
    others = tuple({one: own[one] for one in own if not is_risk(one)} for own in solver.problem.limits)
    return bool(amounts and has_stores and solver.search.excess(solver.plan, others))


def _what_fails(solver: Solver) -> str:
    """The limit that the plan misses by most, with the hours and areas of its shortfalls."""
    periods, shares = solver.problem.periods, {}
    bounds = solver.verdict.bounds
    for number, (period, found) in enumerate(zip(periods, solver.search.look_at(solver.plan), strict=True)):
        for measure, limit in period.limits.items():
            shares[number, measure] = bounds[number].get(measure, found.figures[measure].value) / (limit or 1e-9)
    number, measure = max(shares, key=shares.__getitem__)
    period, judged = periods[number], solver.verdict.judged[number]
    when = "" if period.year is None else f" from {period.year} on"
    if not is_risk(measure):
        return f"{_NAMES[measure.metric]}{when}; the nearest plan is in the results"
    whose = "" if measure.scope == SYSTEM else f" in {measure.scope}"
    figure = f"{measure.metric.upper()} {judged.indices[measure].value:.3g}{whose} against {period.limits[measure]:g}"
    return f"objectives.reliability{when}. The nearest plan has {figure}{_where(period, judged)}"


def _where(period: Period, judged: Judged) -> str:
    by_cell, total = judged.by_month_and_hour["eens"][0].reshape(12, 24), judged.indices[EENS].value
    if not by_cell.any():
        return ""
    month, hour = calendar.month_name[int(by_cell.sum(axis=1).argmax()) + 1], int(by_cell.sum(axis=0).argmax())
    told = f". Most load is lost in {month}, and in the hour from {hour:02}:00"
    by_area = {area.name: judged.indices[Measure("eens", area.name)].value for area in period.existing.areas}
    worst = sorted((name for name in by_area if by_area[name]), key=by_area.__getitem__, reverse=True)[:3]
    return told + "".join(
        f"; {100 * by_area[name] / total:.0f} % of it in {name}" for name in worst if len(by_area) > 1
    )


def _is_ruled_out(solver: Solver) -> bool:
    """Whether a system that is better than all clearly misses: each candidate at its limit, and endless stores.

    A new tie can draw help away from an area, so beside one this says nothing of the limit of an area.
    """
    for period in solver.problem.periods:
        if any(one.copies_differ and one.most > _MOST_COUNTED for one in period.decisions):
            continue
        system = period.system(tuple(float(one.most) for one in period.decisions))
        endless = {"charging_period_h": None, "initial_soc": 1.0, "self_discharge_per_h": 0.0}
        stores = [
            store.model_copy(update=endless | {"power_mw": store.rated_mw, "energy_mwh": _ENDLESS_H * store.rated_mw})
            for store in system.storage
        ]
        operation = system.operation.model_copy(update={"policy": "shortfall", "storage_reserve": 0.0})
        system = system.model_copy(update={"storage": tuple(stores), "operation": operation})
        sampling = Sampling(years=math.ceil(solver.final_years), start=solver.effort.start)
        simulated = simulate(
            system, period.scenarios, sampling, stream_key(solver.trials.seed, "largest"), solver.trials.context
        )
        scopes = {SYSTEM: simulated.indices}
        if system.areas and not any(one.table == "ties" and one.most for one in period.decisions):
            scopes |= dict(indices_by_scope(system, simulated))
        lowest = {Measure(metric, scope): index.lower for scope, own in scopes.items() for metric, index in own.items()}
        if any((lowest.get(measure) or 0.0) > limit for measure, limit in period.limits.items()):
            return True
    return False
