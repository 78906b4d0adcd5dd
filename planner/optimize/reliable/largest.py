"""A system that is at least as reliable as every design allowed. If it misses a target, they all do."""

import math

import numpy as np

from planner.operation.rules import beginning_at, emptied, follow_rule
from planner.optimize.design import joint_sizes
from planner.optimize.problem import Sizing
from planner.system.system import System

_VAST = 1e6
"""Times the peak load, or its energy in an hour, stands for no limit."""
_MOST_COUNTED = 1000
_NEVER_OUT = {"mttf_h": None, "mttr_h": None, "outage_rate": None, "failures_per_year": None, "repairs_per_year": None}


def largest_system(problem: Sizing, storage_reserve: float) -> System:
    """Every candidate at its limit. One of which very many may be built becomes a single one that never fails."""
    sizes = joint_sizes(problem.candidates, problem.sizes)
    vast_mw = _VAST * (float(problem.horizon.load_mw.max()) or 1.0)
    countless = {size.component for size in sizes if size.whole and size.most > _MOST_COUNTED}
    design = np.array([1 if size.component in countless else min(size.most, vast_mw) for size in sizes], float)
    if battery := problem.candidates.battery:
        design[-1] *= 1e4 if sizes[-1].most == math.inf else 1
    system = problem.system(design)

    def firm(table: str) -> tuple[object, ...]:
        changes = _NEVER_OUT | {"series": (), "parallel": (), "derated": (), "maintenance_weeks": ((),)}
        return tuple(
            part.model_copy(update={k: v for k, v in changes.items() if hasattr(part, k)} | {"capacity_mw": vast_mw})
            if part.name in countless
            else part
            for part in getattr(system, table)
        )

    # A smaller store would lose less by leaking, so this one loses nothing.
    stores = [
        store.model_copy(update={"self_discharge_per_h": 0.0}) if battery and store.name == battery.name else store
        for store in system.storage
    ]
    operation = system.operation.model_copy(update={"policy": "load-following", "storage_reserve": storage_reserve})
    tables = {"wind": firm("wind"), "units": firm("units"), "storage": tuple(stores), "operation": operation}
    system = system.model_copy(update=tables)
    if operation.storage_end == "free" or not stores:
        return system
    left_mwh = follow_rule(emptied(system), problem.horizon, problem.economics, None).energy_mwh[:, -1]
    return beginning_at(system, left_mwh)
