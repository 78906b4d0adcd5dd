"""The designs that may be tried, with the cost and the risk of each under one dispatch rule."""

import math
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.operation.accounts import Accounts, settle
from planner.operation.outage_cost import outage_costs
from planner.operation.rules import beginning_at, emptied, follow_rule
from planner.operation.schedule import Schedule
from planner.optimize.problem import Sizing
from planner.optimize.targets import KEYS, Reliability, excess
from planner.reliability.layout import lay_out_equipment
from planner.reliability.pool import COLUMNS, Pool
from planner.scenarios.scenario import Scenarios
from planner.system.storage import Storage
from planner.system.system import System

Point = tuple[float, ...]
"""The sizes, in the order of `sizes_of`, and then the storage reserve."""

OUTAGES = "outages of plants"
"""Their row of the costs."""

_FIRST_LOOK = 0.125
_USUAL_RENEWABLE_PEAKS = 2
"""At a capacity factor of a third, twice the peak gives about the energy of the load."""
_USUAL_STORAGE_H = 6


class Costed(NamedTuple):
    cost: float
    """A year, without lost load."""
    breach: float
    """How far the limits other than the target are broken."""


@dataclass(frozen=True)
class Decision:
    """One size that the search may change."""

    least: float
    most: float
    usual: float
    """Large but not absurd. It scales the first population."""
    grain: float
    """Values are multiples of this."""


def _decisions(problem: Sizing) -> list[Decision]:
    """In the order of a `Point`."""
    candidates = problem.candidates
    peak_mw = float(problem.horizon.load_mw.max()) or 1.0
    usual = [_USUAL_RENEWABLE_PEAKS * peak_mw / turbine.capacity_mw for turbine in candidates.turbines]
    if candidates.pv:
        usual.append(_USUAL_RENEWABLE_PEAKS * peak_mw)
    if candidates.diesel:
        usual.append(peak_mw / candidates.diesel.capacity_mw)
    if candidates.battery:
        usual += [peak_mw, _USUAL_STORAGE_H * peak_mw]
    fine = 10.0 ** math.floor(math.log10(peak_mw / 200))
    sizes = zip(problem.sizes, usual, strict=True)
    return [*(Decision(0.0, size.most, large, 1.0 if size.whole else fine) for size, large in sizes), _reserve(problem)]


def _reserve(problem: Sizing) -> Decision:
    """It is free unless the study fixes it, or there is no store to keep it in."""
    operation = problem.existing.operation
    has_store = problem.candidates.battery or any(store.is_present for store in problem.existing.storage)
    least, most = 0.0, 1.0
    if "storage_reserve" in operation.model_fields_set or not has_store:
        least = most = operation.storage_reserve
    elif "policy" in operation.model_fields_set and operation.policy == "shortfall":
        least = 1.0
    return Decision(least, most, usual=1.0, grain=0.01)


def without_a_free_charge(system: System, problem: Sizing) -> System:
    """A store that began full would bring free energy. It begins as a pass from empty leaves it."""
    left_mwh = follow_rule(emptied(system), problem.horizon, problem.economics, None).energy_mwh[:, -1]
    return beginning_at(system, left_mwh)


def _as_written(store: Storage) -> Storage:
    """With a first charge that a system file can hold."""
    return store.model_copy(
        update={"initial_soc": min(max(round(store.initial_soc, 4), store.kept_soc), store.max_soc)}
    )


@dataclass(frozen=True, eq=False)
class Space:
    """The arrays hold the parts of each `Decision`."""

    problem: Sizing
    least: Floats
    most: Floats
    usual: Floats
    grain: Floats

    @classmethod
    def of(cls, problem: Sizing) -> "Space":
        return cls(problem, *np.array([astuple(decision) for decision in _decisions(problem)], float).T)

    @cached_property
    def diesel(self) -> int | None:
        """The place of the number of sets."""
        diesel = self.problem.candidates.diesel
        return self.problem.place_of(diesel.name) if diesel else None

    @property
    def lost_load_per_mwh(self) -> float:
        return self.problem.economics.lost_load_per_mwh or 0.0

    def snap(self, values: Floats) -> Point:
        """The nearest design that is allowed."""
        point = np.clip(np.round(np.round(values / self.grain) * self.grain, 12), self.least, self.most)
        if (battery := self.problem.candidates.battery) and battery.charging_period_h:
            ratio = battery.mw_per_mwh
            point[-2] = min(point[-2], self.most[-3] / ratio)
            point[-3] = point[-2] * ratio
        return tuple(point.tolist())

    def system(self, point: Point) -> System:
        system = self.problem.system(np.array(point[:-1]))
        rule = {"policy": "load-following", "storage_reserve": point[-1]}
        system = system.model_copy(update={"operation": system.operation.model_copy(update=rule)})
        if system.operation.storage_end == "free" or not system.storage:
            return system
        storage = tuple(map(_as_written, without_a_free_charge(system, self.problem).storage))
        return system.model_copy(update={"storage": storage})

    def run(self, point: Point) -> tuple[Schedule, Accounts]:
        """Over the weather record, with nothing on outage. The costs also have what replaces plants that fail."""
        system, horizon, economics = self.system(point), self.problem.horizon, self.problem.economics
        schedule = follow_rule(system, horizon, economics, None)
        accounts = settle(system, schedule, economics)
        accounts.costs[OUTAGES] = outage_costs(system, horizon, economics, accounts)
        return schedule, accounts

    def cost(self, point: Point) -> Costed:
        accounts, limits = self.run(point)[1], self.problem.limits
        built = [
            (n, n * turbine.capacity_mw)
            for n, turbine in zip(point, self.problem.candidates.turbines, strict=False)
            if n
        ]
        wind = sum(mw for _, mw in built)
        breaches = (
            excess(accounts.amounts["unserved_energy"], limits.max_unserved_mwh),
            excess(accounts.amounts["co2"], limits.max_co2_kg),
            excess(len(built), limits.max_types),
            max(limits.min_renewable_share - accounts.amounts["renewable_share"], 0.0),
            *(max(1 - n / (limits.min_count or 1), limits.min_type_share - mw / wind, 0.0) for n, mw in built),
        )
        return Costed(accounts.total - accounts.part("lost_load"), sum(b for b in breaches if b > 1e-9))

    def risk(self, pool: Pool, scenarios: Scenarios, target: Reliability, task: tuple[Point, bool]) -> dict[str, float]:
        """The indices. A first look must do for a rough task, and for a design that clearly misses the target."""
        point, is_rough = task
        equipment = lay_out_equipment(self.system(point), scenarios, pool.seed)
        samples = pool.part(_FIRST_LOOK).simulate(equipment)
        least = samples.mean(axis=0) - 3 * samples.std(axis=0) / math.sqrt(len(samples))
        if not is_rough and not any(least[COLUMNS.index(metric)] > limit for metric, limit in target.limits.items()):
            samples = pool.simulate(equipment)
        return {metric: float(samples[:, COLUMNS.index(metric)].mean()) for metric in (*KEYS, "paid_eens")}
