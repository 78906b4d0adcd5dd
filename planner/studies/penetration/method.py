"""Search the plans that replace units, choose among them, and size a battery for each choice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from planner.core.context import Context
from planner.core.estimate import Estimate
from planner.core.seeds import stream_key
from planner.operation.policies import LOAD_FOLLOWING, POLICIES
from planner.optimize import pareto
from planner.optimize.evolutionary.nsga2 import nsga2
from planner.optimize.evolutionary.search import Plan, Score
from planner.optimize.replacement import Choices, Evaluator
from planner.optimize.targets import excess
from planner.reliability.pool import Pool
from planner.results.outcome import Outcome, figure_columns, from_rows
from planner.scenarios.build import build_scenarios
from planner.scenarios.scenario import PeakDay, Scenarios
from planner.studies.penetration.metrics import METRICS
from planner.studies.penetration.options import (
    BatteryOption,
    GivenPlan,
    PenetrationObjectives,
    PenetrationStudy,
    Preference,
)  # fmt: skip

Figures = dict[str, Estimate]
Rows = list[dict[str, Any]]
_STAGE_2 = ("social_cost", "utility_cost")


@dataclass(frozen=True)
class Prepared:
    choices: Choices
    scenarios: Scenarios
    notes: list[str]


def prepare(study: PenetrationStudy) -> Prepared:
    choices = Choices(study.system, study.technologies)
    inputs = build_scenarios(choices.system, study.weather)
    scenarios = PeakDay(inputs.scenarios) if study.solver.horizon == "peak-day" else inputs.scenarios
    return Prepared(choices, scenarios, inputs.notes)


def evaluator(study: PenetrationStudy, prepared: Prepared, sample: str, context: Context) -> Evaluator:
    """Each named sample is independent of the others."""
    solver = study.solver
    sizes = (
        (solver.years, solver.weather_years) if sample == "search" else (solver.final_years, solver.final_weather_years)
    )
    pool = Pool.draw(prepared.scenarios, stream_key(study.seed, sample), *sizes, context)
    all_up, by_capacity = solver.start == "all-up", study.objectives.emissions == "by-capacity"
    return Evaluator(prepared.choices, study.economics, pool, prepared.scenarios.record, all_up, by_capacity)


def _breaches(values: Mapping[str, float], objectives: PenetrationObjectives) -> dict[str, float]:
    return {
        "reliability.lole_h": excess(values["lole"], objectives.reliability.lole_h),
        "reliability.eens_mwh": excess(values["eens"], objectives.reliability.eens_mwh),
        "min_penetration": max(objectives.min_penetration - values["penetration"] - 1e-12, 0.0),
        **{f"max_costs.{name}": excess(values[name], limit) for name, limit in objectives.max_costs.items()},
    }


def _values(figures: Figures) -> dict[str, float]:
    return {name: figure.value for name, figure in figures.items()}


@dataclass(frozen=True)
class StageOne:
    choices: Choices
    judge: Evaluator
    objectives: PenetrationObjectives

    @property
    def upper(self) -> list[int]:
        return self.choices.upper

    def random_genes(self) -> list[int]:
        return self.choices.random_genes()

    def repair(self, genes: Sequence[float]) -> Plan:
        return self.choices.repair(genes)

    def score(self, plan: Plan) -> Score:
        values = {name: x if isinstance(x, float) else float(x.mean()) for name, x in self.judge.samples(plan).items()}
        return Score(
            tuple(values[name] for name in self.objectives.minimise), sum(_breaches(values, self.objectives).values())
        )


def solve(study: PenetrationStudy, prepared: Prepared, context: Context) -> Outcome:
    choices, objectives, outcome = prepared.choices, study.objectives, Outcome(warnings=list(prepared.notes))
    archive = nsga2(
        StageOne(choices, evaluator(study, prepared, "search", context), objectives), study.solver, study.seed, context
    )
    front = pareto.front_of(archive) or [min(archive.scores, key=lambda plan: archive.scores[plan].rank)]

    # The search favours plans that were lucky on its sample, and a choice those lucky on the next.
    judge = evaluator(study, prepared, "front", context)
    figures = list(context.track("front", context.map(judge.estimates, front), len(front)))
    breaches = [_breaches(_values(found), objectives) for found in figures]
    allowed = [row for row, breach in enumerate(breaches) if not any(breach.values())]
    if not allowed:
        allowed = [min(range(len(front)), key=lambda row: sum(breaches[row].values()))]
        broken = ", ".join(key for key, amount in breaches[allowed[0]].items() if amount)
        outcome.infeasible(f"no plan was found that meets objectives.{broken}; the nearest is reported")
    chosen, sizes = {}, {}
    for preference in objectives.preferences:
        row = allowed[_choose([figures[row] for row in allowed], objectives.minimise, preference, objectives)]
        share = 0.0
        if study.candidates.battery:
            sizes[preference.name] = _battery_front(judge, front[row], study.candidates.battery, context)
            options = sizes[preference.name]
            share = options[_choose(options, _STAGE_2, preference, objectives)]["battery_share"].value
        chosen[preference.name] = front[row], share
    del judge

    given = {plan.name: (_genes(plan, choices), plan.battery_share) for plan in study.plans}
    _report(outcome, study, choices, chosen, given, evaluator(study, prepared, "report", context))
    outcome.report({"evaluations": len(archive.scores), "generations": len(archive.sizes) - 1})
    outcome.tables["front"] = from_rows(
        {"plan": row + 1}
        | figure_columns(found, METRICS, omit="eses")
        | {"meets_limits": int(not any(breach.values())), "replaced": choices.describe(plan)}
        for row, (plan, found, breach) in enumerate(zip(front, figures, breaches, strict=True))
    )
    outcome.tables["battery_front"] = from_rows(
        {"preference": name} | figure_columns(found, METRICS) for name in sizes for found in sizes[name]
    )
    if pareto.front_of(archive):
        volumes = pareto.hypervolume_by_generation(archive)
        outcome.tables["hypervolume"] = {
            "generation": range(len(volumes)),
            "evaluations": archive.sizes,
            "hypervolume": volumes,
        }
    return outcome


def _choose(
    options: list[Figures], names: Sequence[str], preference: Preference, objectives: PenetrationObjectives
) -> int:
    values = np.array([[found[name].value for name in names] for found in options])
    rows = np.flatnonzero(pareto.on_front(values))
    wishes = np.array([getattr(preference, name) for name in names])
    return int(rows[pareto.fuzzy_choice(values[rows], wishes, objectives.distance_power)])


def _with_battery(judge: Evaluator, plan: Plan, battery: BatteryOption | None, share: float) -> Figures:
    energy = share * judge.renewable_mw(plan)
    sized = battery.sized(energy) if battery and energy else None
    return judge.estimates(plan, sized) | {"battery_share": Estimate(share), "storage_energy": Estimate(energy)}


def _battery_front(judge: Evaluator, plan: Plan, battery: BatteryOption, context: Context) -> list[Figures]:
    """Stage 2 has one variable, so listing its sizes is surer and quicker than a search."""
    shares = [battery.max_share * step / battery.steps for step in range(battery.steps + 1)]
    found = context.map(lambda share: _with_battery(judge, plan, battery, share), shares)
    options = list(context.track("battery sizes", found, len(shares)))
    kept = pareto.on_front(np.array([[option[name].value for name in _STAGE_2] for option in options]))
    return [option for option, keep in zip(options, kept, strict=True) if keep]


def _genes(plan: GivenPlan, choices: Choices) -> Plan:
    number = {name: index for index, name in enumerate(choices.technologies, start=1)}
    genes = []
    for unit, copy, _ in choices.slots:
        pv, wind = plan.pv.get(unit.name, 0), plan.wind.get(unit.name, 0)
        genes.append(number["pv"] if copy < pv else number["wind"] if copy < pv + wind else 0)
    return tuple(genes)


def _report(
    outcome: Outcome,
    study: PenetrationStudy,
    choices: Choices,
    chosen: dict[str, tuple[Plan, float]],
    given: dict[str, tuple[Plan, float]],
    judge: Evaluator,
) -> None:
    battery, rows, first = study.candidates.battery, dict[str, Rows](), next(iter(chosen))
    for name, (plan, share) in (chosen | given).items():
        stages = [_with_battery(judge, plan, battery, size) for size in dict.fromkeys([0.0, share])]
        scope = "system" if name == first else name
        outcome.report({key: value for key, value in stages[-1].items() if key != "eses" or share}, scope)
        rows.setdefault("plans", []).extend(
            {"plan": name, "stage": n} | figure_columns(s, METRICS) for n, s in enumerate(stages, 1)
        )
        rows.setdefault("replacements", []).extend(
            {
                "plan": name,
                "unit": slot.unit.name,
                "number": slot.copy + 1,
                "site": slot.site,
                "technology": technology,
                "capacity_mw": slot.unit.capacity_mw,
            }
            for slot, technology in choices.replaced(plan)
        )
        if battery and stages[-1]["storage_energy"].value and (name == first or name in given):
            energy = stages[-1]["storage_energy"].value
            policies = {
                policy: judge.estimates(plan, battery.sized(energy), policy) for policy in POLICIES[:LOAD_FOLLOWING]
            }
            periods = {
                hours: judge.estimates(plan, battery.sized(energy, hours))
                for hours in sorted(battery.compared_periods_h)
            }
            outcome.report(_orderings(policies, list(periods.values())), scope)
            for table, key, runs in (
                ("policies", "policy", policies),
                ("charging_periods", "charging_period_h", periods),
            ):
                rows.setdefault(table, []).extend(
                    {"plan": name, key: value}
                    | figure_columns({k: found[k] for k in ("lole", "eens", "eses")}, METRICS)
                    for value, found in runs.items()
                )
        if name == first and outcome.status == "done" and any(_breaches(_values(stages[0]), study.objectives).values()):
            outcome.warnings.append("the chosen plan is so near a limit that it exceeds it on the final sample")
    wishes = {
        p.name: {f"{cost}_preference": getattr(p, cost) for cost in (*_STAGE_2, "renewable_cost")}
        for p in study.objectives.preferences
    }
    rows["preferences"] = [
        {"plan": row["plan"]} | wishes[row["plan"]] | row
        for row in rows["plans"]
        if row["plan"] in wishes and row["stage"] == 1
    ]
    outcome.tables |= {name: from_rows(listed) for name, listed in rows.items()}


def _orderings(policies: Mapping[Any, Figures], periods: list[Figures]) -> dict[str, float]:
    pooled, first, only = (policies[name]["eens"].value for name in ("pooled", "renewables-first", "renewables-only"))
    monotone = all(
        b["eens"].value >= a["eens"].value and b["eses"].value <= a["eses"].value for a, b in pairwise(periods)
    )
    return {"policy_order_holds": float(pooled < first < only), "period_order_holds": float(monotone)}
