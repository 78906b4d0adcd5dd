"""A lower bound on the cost of any design that meets a reliability target.

Such a design leaves no more unserved with nothing on outage than its target allows, and no schedule costs less than
the MILP's. So the MILP that may shed that much lies below them all, though it knows nothing of spare capacity.
"""

import math
from dataclasses import replace

from planner.optimize.milp.limits import PATIENCE_S, Deadline, Stopped
from planner.optimize.milp.sizing import SizingSolver, size_system
from planner.optimize.problem import Sizing
from planner.optimize.targets import Target
from planner.scenarios.scenario import Scenario

_GAP = 0.01


def least_reliable_cost(problem: Sizing, record: Scenario, target: Target, time_limit_s: float | None) -> float:
    """A year. It is −∞ if none was found in time."""
    timeline, system = record.timeline, problem.existing
    peak_mw, demand_mwh = float(record.load_mw.max()), float(record.load_mw.sum()) * timeline.step_h / timeline.years
    by_metric = {"eens": 1.0, "neens": demand_mwh / 1e6, "lole": peak_mw, "lold": max(24, timeline.step_h) * peak_mw}
    most_mwh = min(by_metric[metric] * limit for metric, limit in target.limits.items())
    most_mwh *= timeline.years / timeline.cost_years
    if problem.limits.max_unserved_mwh is not None:
        most_mwh = min(most_mwh, problem.limits.max_unserved_mwh)
    # The rule's stores begin as they end, whatever their `initial_soc`, and what it dumps is no part of its share.
    end = "free" if system.operation.storage_end == "free" else "cyclic"
    relaxed = replace(
        problem,
        existing=system.model_copy(update={"operation": system.operation.model_copy(update={"storage_end": end})}),
        limits=problem.limits.model_copy(update={"max_unserved_mwh": most_mwh, "min_renewable_share": 0.0}),
    )
    try:
        design = size_system(
            relaxed, SizingSolver(gap=_GAP), Deadline().within(time_limit_s or PATIENCE_S), lambda _: None
        )
    except Stopped:
        return -math.inf
    return design.found.bound if design.found and design.found.bound < math.inf else -math.inf
