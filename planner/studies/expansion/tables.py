"""The tables that say what a plan builds and closes, and why."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from planner.optimize.expansion.decisions import store_sizes
from planner.optimize.expansion.explain import Worth
from planner.optimize.expansion.problem import Period, Plan, Problem
from planner.optimize.expansion.trials import Judged
from planner.results.outcome import Table

Row = dict[str, Any]


def in_period(period: Period, row: Row) -> Row:
    return row if period.year is None else {"period": period.year} | row


def built_rows(problem: Problem, plan: Plan) -> Iterator[Row]:
    """What is added in each period."""
    for period, added in zip(problem.periods, problem.builds(plan).round(9).tolist(), strict=True):
        firsts = {one.name: (one, size) for one, size in reversed(list(zip(period.decisions, added, strict=True)))}
        for name, (decision, size) in reversed(firsts.items()):
            power_mw, energy_mwh = store_sizes(period.decisions, added, name)
            if (power_mw or energy_mwh) and not decision.is_kept:
                row = {"component": name, "kind": decision.table, "count": round(size) if decision.is_whole else 1}
                sizes = {"power_mw": power_mw, "energy_mwh": energy_mwh if decision.table == "storage" else math.nan}
                yield in_period(period, row | sizes)


def closed_rows(problem: Problem, plan: Plan) -> Iterator[Row]:
    """What closes in each period, beyond what the study itself takes away."""
    for place, decision in enumerate(problem.decisions):
        stood, most = 0.0, 0.0
        for period, design in zip(problem.periods, plan, strict=True) if decision.is_kept else ():
            own = period.decisions[place]
            if count := round(min(stood + max(own.most - most, 0), own.most) - design[place]):
                yield in_period(
                    period, {"component": own.name, "kind": own.table, "count": count, "power_mw": count * own.mw}
                )
            stood, most = design[place], own.most


def worth_row(period: Period, worth: Worth, standing_mw: float) -> Row:
    row = {"component": worth.name, "kind": worth.table, "standing_mw": standing_mw, "duration_h": worth.duration_h}
    row["marginal_credit"] = worth.credit.value if worth.credit else math.nan
    row["marginal_credit_std_error"] = worth.credit.std_error if worth.credit else math.nan
    row |= {"cost_per_mw_year": worth.cost, "worth_per_mw_year": worth.value}
    row["too_dear_by_per_mw_year"] = math.nan if standing_mw else worth.cost - worth.value
    return in_period(period, row)


def risk_by_month_and_hour(judged: Judged) -> Table:
    table: Table = {"month": np.repeat(np.arange(1, 13), 24), "hour": np.tile(np.arange(24), 12)}
    for metric, unit in (("lole", "_h_per_year"), ("eens", "_mwh_per_year")):
        table[f"{metric}{unit}"], table[f"{metric}_std_error{unit}"] = judged.by_month_and_hour[metric]
    return table


def summarised(problem: Problem, plan: Plan) -> str:
    """What stands in the last period, in a line."""
    decisions, words = problem.decisions, []
    for name, decision in {one.name: one for one in decisions}.items():
        power_mw, energy_mwh = store_sizes(decisions, plan[-1], name)
        if power_mw or decision.is_kept:
            words.append(f"{name} {power_mw:.4g} MW" + f" and {energy_mwh:.4g} MWh" * bool(energy_mwh))
    return "; ".join(words) or "nothing"
