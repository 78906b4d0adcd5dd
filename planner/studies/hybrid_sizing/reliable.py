"""The cheapest design that is shown to meet a reliability target, beside the two usual ones."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.core.estimate import Estimate
from planner.core.seeds import stream_key
from planner.optimize.milp.limits import Deadline, relative_gap
from planner.optimize.problem import Sizing
from planner.optimize.reliable.largest import least_risks
from planner.optimize.reliable.search import Search
from planner.optimize.reliable.space import OUTAGES, Point, Space
from planner.optimize.targets import KEYS, Target, upper_bound
from planner.reliability.monte_carlo import Sampling, Simulated, simulate
from planner.reliability.pool import Pool
from planner.results.outcome import Outcome, from_rows
from planner.scenarios.scenario import Scenarios, SomePlants
from planner.studies.common import schedule_tables
from planner.studies.common.costing import paid_share
from planner.studies.common.risk_tables import simulated_tables
from planner.studies.hybrid_sizing.bound import least_reliable_cost
from planner.studies.hybrid_sizing.inputs import Prepared
from planner.studies.hybrid_sizing.least_cost import least_cost
from planner.studies.hybrid_sizing.options import HybridSizingStudy
from planner.studies.hybrid_sizing.sizes import size_figures, size_tables
from planner.study_files.system_file import system_file
from planner.system.system import System

_MOST_TYPES = 3
_ROUNDS = 6
_HOURS_IN_A_BAD_DAY = 3.0
_WORTH_A_ROUND = 5e-4
_SPARE_ERRORS = 3.0
"""Standard errors by which a design must clear the selection, so that it seldom fails the verdict."""


@dataclass(frozen=True, eq=False)
class _Judge:
    """Simulates designs at length, on the sample of a purpose."""

    study: HybridSizingStudy
    target: Target
    space: Space
    scenarios: Scenarios
    years: int
    context: Context

    def simulate(self, point: Point, purpose: str) -> Simulated:
        def progress(label: str, done: float, total: float) -> None:
            self.context.progress(f"{purpose}: {label}", done, total)

        seed, context = stream_key(self.study.seed, purpose), replace(self.context, progress=progress)
        return simulate(self.space.system(point), self.scenarios, Sampling(years=self.years), seed, context)

    def _price_of_eens(self, simulated: Simulated) -> float:
        """The yearly cost of a MWh of EENS, in the years in which the shortfalls came."""
        drawn, drawn_worth = simulated.sums.worth
        if drawn:
            return self.space.lost_load_per_mwh * float(drawn_worth / drawn)
        shortfall_mw = simulated.by_step()["shortfall"][0]
        paid = paid_share(self.scenarios.record, self.study.economics)
        return self.space.lost_load_per_mwh * float(
            np.average(paid, weights=shortfall_mw if shortfall_mw.any() else None)
        )

    def outcome(self, point: Point) -> Outcome:
        problem, simulated = self.space.problem, self.simulate(point, "verdict")
        schedule, accounts = self.space.run(point)
        sizes = np.array(point[:-1])
        indices, price = simulated.indices, self._price_of_eens(simulated)
        if price:
            accounts.costs["lost load"] = {"lost_load": price * indices["eens"].value}
        figures = schedule_tables.cost_figures(accounts, problem.economics, problem.horizon.years)
        if price:
            lost, total = indices["eens"].scaled(price), accounts.total
            annual = lost.scaled(1, total - lost.value)
            scaled = ("annual_cost", "npc", "total_cost", "cost_of_energy")
            figures |= {name: annual.scaled(figures[name].value / total) for name in scaled if name in figures}
            figures["lost_load_cost"] = lost
        shown = dict.fromkeys(("lole", "eens", *self.target.limits))
        bounds = {metric: upper_bound(indices[metric], self.target.confidence) for metric in shown}
        outcome = Outcome(warnings=simulated.notes)
        outcome.report(size_figures(problem, sizes) | {"annual_cost": figures["annual_cost"]})
        outcome.report({name: indices[name] for name in (*shown, "lolf")})
        outcome.report({f"{metric}_bound": bound for metric, bound in bounds.items()})
        outcome.report({"target_met": all(bounds[name] <= most for name, most in self.target.limits.items())})
        outcome.report({f"{name}_target": most for name, most in self.target.limits.items()})
        outcome.report({"confidence": self.target.confidence})
        outcome.report({"storage_reserve": point[-1], "simulated_years": simulated.years, **figures})
        outcome.report({"plant_outage_cost": sum(accounts.costs[OUTAGES].values())})
        outcome.report(schedule_tables.unused_output(problem.system(sizes), schedule))
        outcome.tables = size_tables(problem, sizes) | {
            "costs": schedule_tables.cost_table(accounts),
            "bills": schedule_tables.bill_table(schedule),
            "risk_by_month_hour": simulated_tables(self.scenarios.record, simulated)["risk_by_month_hour"],
        }
        return outcome


def reliable_designs(study: HybridSizingStudy, prepared: Prepared, context: Context) -> Outcome:
    target = study.objectives.reliability
    assert target
    planned, sizes, _ = least_cost(study, prepared, Deadline.after(study.solver.time_limit_s), context)
    if sizes is None:
        return planned
    problem, sizes, scenarios = _shortlisted(prepared, sizes)
    space, years = Space.of(problem), study.solver.years or _years_for(target, problem)
    judge = _Judge(study, target, space, scenarios, study.solver.final_years or 20 * years, context)
    paid = paid_share(scenarios.record, study.economics)
    pool = Pool.draw(scenarios, paid, stream_key(study.seed, "search"), years, study.solver.weather_years, context)
    limits = {str(metric): 0.95 * most for metric, most in target.limits.items()}
    search = Search(space, partial(space.risk, pool, scenarios, target), limits, study.seed, context)

    whole = [size.whole for size in problem.sizes]
    start = (*np.where(whole, sizes.round(), np.maximum(sizes, 0.0)).tolist(), float(space.least[-1]))
    spare = _with_spare(space, start)
    points = {"least-cost": start} | ({"n-plus-1": spare} if spare else {})
    for point in points.values():
        search.rank(tuple(np.minimum(point, space.most).tolist()))
    points["reliable"] = chosen = _select(search, judge, search.explore(space.snap(np.array(start))))

    cases = {name: judge.outcome(point) for name, point in points.items()}
    for case in cases.values():
        case.warnings = prepared.notes + _caveats(space, scenarios) + case.warnings
    if spare and space.diesel is not None and spare[space.diesel] > space.most[space.diesel]:
        cases["n-plus-1"].warnings.append("it has more diesel than candidates.diesel allows")
    _add_plan(cases["least-cost"], planned)
    _add_verdict(cases["reliable"], search, chosen, target, partial(_is_ruled_out, judge, prepared, planned))
    if cases["reliable"].status == "done":
        bound = least_reliable_cost(prepared.problem, prepared.record, target, study.solver.time_limit_s)
        _add_bound(cases["reliable"], bound)
    premium = cases["reliable"].figures["system", "annual_cost"].value
    cases["reliable"].report(
        {"reliability_premium": premium - cases["least-cost"].figures["system", "annual_cost"].value}
    )
    system = space.system(chosen)
    cases["reliable"].tables["dispatch"] = schedule_tables.dispatch_table(system, space.run(chosen)[0])
    cases["reliable"].files["system.yaml"] = system_file(system, "The design of the case `reliable`")
    return Outcome(cases=cases)


def _years_for(target: Target, problem: Sizing) -> int:
    """Enough to see some 8,000 hours of shortfall, each taken to be a tenth of the peak."""
    load_mw = problem.horizon.load_mw
    peak_mw = load_mw.max() or 1
    each = {"lole": 1.0, "lold": _HOURS_IN_A_BAD_DAY, "eens": 10 / peak_mw, "neens": 8760e-5 * load_mw.mean() / peak_mw}
    hours = min(most * each[name] for name, most in target.limits.items()) or 1.0
    return int(np.clip(math.ceil(8 / hours) * 1000, 1000, 20_000))


def _shortlisted(prepared: Prepared, sizes: Floats) -> tuple[Sizing, Floats, Scenarios]:
    """The turbines of the least-cost design, made up to a few with those whose energy is cheapest."""
    problem, first = prepared.problem, len(prepared.problem.existing.wind)
    turbines = problem.candidates.turbines
    energy = [turbine.capacity_mw * problem.horizon.output[first + i].mean() for i, turbine in enumerate(turbines)]
    order = sorted(
        range(len(turbines)), key=lambda i: (sizes[i] < 0.5, -energy[i] / (problem.sizes[i].yearly_cost or 1e-9))
    )
    dropped = order[max(_MOST_TYPES, int((sizes[: len(turbines)] > 0.5).sum())) :]
    rows = np.delete(np.arange(len(problem.horizon.output)), [first + i for i in dropped])
    kept = tuple(turbine for i, turbine in enumerate(turbines) if i not in dropped)
    problem = replace(
        problem,
        candidates=problem.candidates.model_copy(update={"turbines": kept}),
        horizon=replace(problem.horizon, output=problem.horizon.output[rows]),
    )
    return problem, np.delete(sizes, dropped), SomePlants(prepared.scenarios, rows)


def _with_spare(space: Space, start: Point) -> Point | None:
    """At least one set more, and enough to carry the peak without wind, sun, storage or the largest unit."""
    problem, place = space.problem, space.diesel
    if place is None or problem.candidates.diesel is None:
        return None
    size, others = problem.candidates.diesel.capacity_mw, [u for u in problem.existing.suppliers if u.is_present]
    lacking = problem.horizon.load_mw.max() + max([size, *(u.capacity_mw for u in others)])
    lacking -= sum(unit.capacity_mw * unit.count for unit in others)
    return (*start[:place], max(start[place] + 1, math.ceil(lacking / size - 1e-9)), *start[place + 1 :])


def _select(search: Search, judge: _Judge, point: Point) -> Point:
    """Check the search's best on a larger sample, correct its limits by the difference, and search on."""
    target, misses = judge.target, dict[Point, float]()
    for _ in range(_ROUNDS):
        indices, own = judge.simulate(point, "selection").indices, search.risks[point]
        bounds = {name: upper_bound(indices[name], target.confidence, _SPARE_ERRORS) for name in target.limits}
        misses[point] = miss = max(bounds[name] / most for name, most in target.limits.items())
        for name, most in target.limits.items():
            if own[name] and (bounds[name] > most or own[name] > most / 3):
                search.limits[name] = 0.99 * own[name] * most / bounds[name]
        if 0.95 < miss <= 1:
            break
        cost, point = search.rank(point).cost, search.refine()
        if point in misses or (miss <= 1 and search.rank(point).cost > cost - _WORTH_A_ROUND * abs(cost)):
            break
    passing = [point for point, miss in misses.items() if miss <= 1]
    if passing:
        return min(passing, key=lambda point: (search.rank(point).breach, search.rank(point).cost))
    return min(misses, key=lambda point: (search.rank(point).breach, misses[point]))


def _caveats(space: Space, scenarios: Scenarios) -> list[str]:
    system = space.system(space.snap(space.usual))
    firm = [
        part.name
        for _, part in system.present()
        if not (part.outage_states or part.has_varying_rate or system.struck_share(part.name))
    ]
    notes = [f"without outage data, these are taken never to fail: {', '.join(firm[:20])}"] if firm else []
    if space.problem.horizon.meter and system.storage:
        notes.append(
            "the costs are those of load following, under which storage shaves no peaks and shifts no purchases"
        )
    if scenarios.record.timeline.is_short:
        notes.append("LOLE, EENS and their target are for one pass of the load, and are not scaled up to a year")
    if system.plants and not scenarios.is_random and scenarios.record.timeline.years < 5:
        notes.append("every simulated year has the weather of the record; `weather.model: bootstrap` varies it")
    return notes


def _add_plan(outcome: Outcome, planned: Outcome) -> None:
    outcome.files = planned.files
    if planned.message:
        outcome.warnings.append(f"with nothing on outage, {planned.message}")
    for name, found in (("foresight_cost", "annual_cost"), ("gap", "gap")):
        if ("system", found) in planned.figures:
            outcome.report({name: planned.figures["system", found]})


def _add_bound(outcome: Outcome, bound: float) -> None:
    if math.isfinite(bound):
        cost = outcome.figures["system", "annual_cost"]
        bounded = replace(cost, lower=min(bound, cost.value), upper=cost.upper or cost.value)
        outcome.report({"annual_cost": bounded, "gap": relative_gap(cost.value, bound)})


def _is_ruled_out(judge: _Judge, prepared: Prepared, planned: Outcome) -> bool:
    """The search proves nothing. The MILP can prove it for the other limits, and the largest design for the target."""
    if planned.status == "infeasible" and prepared.problem.may_shed:
        return True
    seed, sampling = stream_key(judge.study.seed, "largest"), Sampling(years=judge.years)

    def assess(system: System) -> dict[str, float]:
        indices = simulate(system, prepared.scenarios, sampling, seed, judge.context).indices
        return {name: indices[name].lower or 0.0 for name in KEYS if name in indices}

    least = least_risks(prepared.problem, prepared.scenarios, assess)
    return any(least.get(name, 0.0) > most for name, most in judge.target.limits.items())


def _add_verdict(
    outcome: Outcome, search: Search, chosen: Point, target: Target, is_ruled_out: Callable[[], bool]
) -> None:
    figures: dict[str, Estimate] = {metric: figure for (_, metric), figure in outcome.figures.items()}
    told = " and ".join(
        f"{name.upper()} {figures[name].value:.3g}, at most {figures[f'{name}_bound'].value:.3g}, against {most:g}"
        for name, most in target.limits.items()
    )
    clearly_misses = any((figures[name].lower or 0) > most for name, most in target.limits.items())
    if search.rank(chosen).breach or clearly_misses:
        missed = "the other limits of `objectives` under load following"
        missed = missed if search.rank(chosen).breach else f"objectives.reliability. The nearest design has {told}"
        if is_ruled_out():
            outcome.infeasible(f"nothing allowed meets {missed}")
        else:
            outcome.stop_short(f"it is not ruled out, but the search found no design that meets {missed}")
    elif not figures["target_met"].value:
        outcome.stop_short(f"the fresh samples do not show that the target is met: {told}; raise solver.final_years")
    names = [f"{size.component}_{'count' if size.whole else size.key[4:]}" for size in search.space.problem.sizes]
    outcome.tables["designs_tried"] = from_rows(
        {"design": "; ".join(f"{name} {value:g}" for name, value in zip(names, point, strict=False))}
        | {"storage_reserve": point[-1], "annual_cost": search.rank(point).cost}
        | {"lole_h_per_year": risk["lole"], "eens_mwh_per_year": risk["eens"]}
        for point, risk in search.risks.items()
    )
