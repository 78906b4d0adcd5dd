"""Risks that no allowed design gets below. If one of them misses a target, every design does.

More generation never adds risk, but more storage can. A store with more power may spend all it has on a deep
shortfall, and so fail in the shallow ones that follow. So the stores are replaced by one that is better than any.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from planner.operation.pooling import pooled_store
from planner.optimize.design import joint_sizes
from planner.optimize.problem import Sizing
from planner.optimize.reliable.space import without_a_free_charge
from planner.scenarios.scenario import Scenarios
from planner.system.outages import Repairable
from planner.system.storage import Storage
from planner.system.system import System

_VAST = 1e6
"""Times the peak load stands for no limit on power."""
_VAST_H = 1e4
"""So many hours of that stand for no limit on energy."""
_MOST_COUNTED = 1000
_BY_TEMPERATURE = ("outage_rate_by_temperature", "capacity_by_temperature")

Failing = TypeVar("Failing", bound=Repairable)


def least_risks(
    problem: Sizing, scenarios: Scenarios, assess: Callable[[System], dict[str, float]]
) -> dict[str, float]:
    """The indices that a target may limit. `assess` gives the least that they can be for one system."""
    peak_mw = float(problem.horizon.load_mw.max()) or 1.0
    system = _largest_system(problem, _VAST * peak_mw)
    stores = [store for store in system.storage if store.is_present]
    if not stores:
        return assess(system)

    pooled = _pooled(stores)
    if len(stores) > 1:
        system = system.with_members({store.name: () for store in stores})
    is_free = system.operation.storage_end == "free"
    first = pooled if is_free else _hoarding(problem, system, pooled)
    risks = assess(_with_store(system, first))
    if len(stores) == 1 and not problem.candidates.battery:
        return risks

    if not (is_free or scenarios.is_random or system.load.uncertainty):
        # With nothing out, every design ends a pass with at least the charge that it began with.
        steady = assess(without_a_free_charge(_never_failing(_with_store(system, pooled)), problem))
        risks = max(risks, steady, key=lambda found: found["eens"])
    endless = pooled.model_copy(update={"energy_mwh": _VAST_H * _VAST * peak_mw, "initial_soc": 1.0})
    times = assess(_with_store(system, endless))
    lole = max(times["lole"], risks["eens"] / (peak_mw * max(multiplier for multiplier, _ in system.load.levels)))
    return risks | {"lole": lole, "lold": max(times["lold"], lole / 24)}


def _largest_system(problem: Sizing, vast_mw: float) -> System:
    """Every candidate at its limit, with all storage kept for shortfalls.

    One of which very many may be built becomes a single vast one that never fails.
    """
    sizes = joint_sizes(problem.candidates, problem.sizes)
    countless = {size.component for size in sizes if size.whole and size.most > _MOST_COUNTED}
    design = [1 if size.component in countless else min(size.most, vast_mw) for size in sizes]
    if problem.candidates.battery:
        design[-1] = min(sizes[-1].most, _VAST_H * vast_mw)
    system = problem.system(np.array(design, float))
    tables = {
        table: tuple(
            _never_out(part).model_copy(update={"capacity_mw": vast_mw}) if part.name in countless else part
            for part in getattr(system, table)
        )
        for table in ("wind", "units")
    }
    operation = system.operation.model_copy(update={"policy": "load-following", "storage_reserve": 1.0})
    return system.model_copy(update=tables | {"operation": operation})


def _pooled(stores: Sequence[Storage]) -> Storage:
    """It fails only if it stands for one."""
    return pooled_store(stores) if len(stores) == 1 else _never_out(pooled_store(stores))


def _hoarding(problem: Sizing, system: System, store: Storage) -> Storage:
    """With the most that any design can begin with: what it would have gathered had it given next to nothing."""
    hoarder = store.model_copy(update={"power_mw": 1e-12})
    first = without_a_free_charge(_with_store(system, hoarder), problem).storage[0].initial_soc
    return store.model_copy(update={"initial_soc": first})


def _with_store(system: System, store: Storage) -> System:
    return system.model_copy(update={"storage": (store,)})


def _never_failing(system: System) -> System:
    tables = {table: tuple(map(_never_out, getattr(system, table))) for table in ("units", "wind", "pv", "storage")}
    return system.model_copy(update=tables | {"grid": system.grid and _never_out(system.grid), "common_outages": ()})


def _never_out(part: Failing) -> Failing:
    fields = type(part).model_fields
    keys = fields.keys() & {*Repairable.model_fields, "derated", "maintenance_weeks", *_BY_TEMPERATURE}
    return part.model_copy(update={key: fields[key].get_default(call_default_factory=True) for key in keys})
