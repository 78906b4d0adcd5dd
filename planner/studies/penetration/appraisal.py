"""The chosen and the given plans on the final sample, with their sensitivities."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from planner.operation.policies import LOAD_FOLLOWING, POLICIES
from planner.optimize.evolutionary.search import Plan
from planner.optimize.replacement.choices import Choices
from planner.optimize.replacement.evaluator import Evaluator
from planner.results.outcome import Outcome, figure_columns, from_rows
from planner.studies.penetration.metrics import METRICS
from planner.studies.penetration.options import BatteryOption, GivenPlan, PenetrationStudy
from planner.studies.penetration.stages import STAGE_2, Design, Figures, breaches, values_of, with_battery

Rows = dict[str, list[dict[str, Any]]]
"""By table."""


def appraise(
    outcome: Outcome, study: PenetrationStudy, choices: Choices, chosen: dict[str, Design], judge: Evaluator
) -> None:
    """The first of the chosen designs is the study's answer."""
    given = {plan.name: Design(_genes(plan, choices), plan.battery_share) for plan in study.plans}
    battery, answer = study.candidates.battery, next(iter(chosen))
    rows: Rows = defaultdict(list)
    for name, (plan, share) in (chosen | given).items():
        scope = "system" if name == answer else name
        stages = [with_battery(judge, plan, battery, size) for size in dict.fromkeys([0.0, share])]
        outcome.report({metric: figure for metric, figure in stages[-1].items() if metric != "eses" or share}, scope)
        for stage, figures in enumerate(stages, start=1):
            rows["plans"].append({"plan": name, "stage": stage} | figure_columns(figures, METRICS))
        rows["replacements"] += _replacements(name, plan, choices)
        energy_mwh = stages[-1]["storage_energy"].value
        if battery and energy_mwh and (name == answer or name in given):
            outcome.report(_sensitivities(rows, name, plan, battery, energy_mwh, judge), scope)
        is_beyond_a_limit = any(breaches(values_of(stages[0]), study.objectives).values())
        if name == answer and outcome.status == "done" and is_beyond_a_limit:
            outcome.warnings.append("the chosen plan is so near a limit that it exceeds it on the final sample")
    for preference in study.objectives.preferences:
        wishes = {f"{cost}_preference": getattr(preference, cost) for cost in (*STAGE_2, "renewable_cost")}
        first_stage = next(row for row in rows["plans"] if row["plan"] == preference.name)
        rows["preferences"].append({"plan": preference.name} | wishes | first_stage)
    outcome.tables |= {table: from_rows(listed) for table, listed in rows.items()}


def _genes(plan: GivenPlan, choices: Choices) -> Plan:
    gene_of = {name: gene for gene, name in enumerate(choices.technologies, start=1)}
    genes = []
    for unit, copy, _ in choices.slots:
        pv, wind = plan.pv.get(unit.name, 0), plan.wind.get(unit.name, 0)
        genes.append(gene_of["pv"] if copy < pv else gene_of["wind"] if copy < pv + wind else 0)
    return tuple(genes)


def _replacements(name: str, plan: Plan, choices: Choices) -> list[dict[str, Any]]:
    return [
        {
            "plan": name,
            "unit": slot.unit.name,
            "number": slot.copy + 1,
            "site": slot.site,
            "technology": technology,
            "capacity_mw": slot.unit.capacity_mw,
        }
        for slot, technology in choices.replaced(plan)
    ]


def _sensitivities(
    rows: Rows, name: str, plan: Plan, battery: BatteryOption, energy_mwh: float, judge: Evaluator
) -> dict[str, float]:
    """Adds the rows for each policy and charging period (the paper's Figs. 7 to 9). Returns whether its orders hold."""
    policies = {
        policy: judge.estimates(plan, battery.sized(energy_mwh), policy) for policy in POLICIES[:LOAD_FOLLOWING]
    }
    periods_h = sorted(battery.compared_periods_h)
    periods = {hours: judge.estimates(plan, battery.sized(energy_mwh, hours)) for hours in periods_h}
    rows["policies"] += _risk_rows(name, "policy", policies)
    rows["charging_periods"] += _risk_rows(name, "charging_period_h", periods)
    eens = {policy: figures["eens"].value for policy, figures in policies.items()}
    slower_is_worse = all(
        slow["eens"].value >= fast["eens"].value and slow["eses"].value <= fast["eses"].value
        for fast, slow in pairwise(periods.values())
    )
    return {
        "policy_order_holds": float(eens["pooled"] < eens["renewables-first"] < eens["renewables-only"]),
        "period_order_holds": float(slower_is_worse),
    }


def _risk_rows(name: str, key: str, runs: Mapping[Any, Figures]) -> list[dict[str, Any]]:
    shown = ("lole", "eens", "eses")
    return [
        {"plan": name, key: value} | figure_columns({metric: figures[metric] for metric in shown}, METRICS)
        for value, figures in runs.items()
    ]
