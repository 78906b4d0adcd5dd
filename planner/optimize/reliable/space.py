"""The designs that may be tried, with the cost and the risk of each under one dispatch rule."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.operation.accounts import Accounts, settle
from planner.operation.rules import follow_rule
from planner.operation.schedule import Schedule
from planner.optimize.milp.model import Sizing
from planner.optimize.targets import Reliability, excess
from planner.reliability.layout import lay_out_equipment
from planner.reliability.pool import Pool
from planner.reliability.sampler import TARGETS
from planner.scenarios.scenario import Scenario
from planner.system.system import System

Point = tuple[float, ...]
"""The sizes, in the order of `sizes_of`, and then the storage reserve."""

_FIRST_LOOK = 0.125


class Costed(NamedTuple):
    cost: float
    """A year, without lost load."""
    breach: float
    """How far the limits other than the target are broken."""


def _beginning_at(system: System, energy_mwh: list[float]) -> System:
    storage = tuple(
        store.model_copy(update={"initial_soc": min(max(round(held / (store.energy_mwh or 1), 4), store.min_soc), 1.0)})
        for store, held in zip(system.storage, energy_mwh, strict=True)
    )
    return system.model_copy(update={"storage": storage})


@dataclass(frozen=True, eq=False)
class Space:
    problem: Sizing
    most: Floats
    least: Floats
    usual: Floats
    """A size that would be large, but not absurd."""
    grain: Floats
    diesel: int | None
    """The place of the number of sets."""

    @classmethod
    def of(cls, problem: Sizing) -> "Space":
        candidates, sizes, peak = problem.candidates, problem.sizes, float(problem.horizon.load_mw.max()) or 1.0
        operation = problem.existing.operation
        if "storage_reserve" in operation.model_fields_set or not (candidates.battery or problem.existing.storage):
            reserves = operation.storage_reserve, operation.storage_reserve
        else:
            reserves = float(operation.policy == "shortfall" and "policy" in operation.model_fields_set), 1.0
        usual = [2 * peak / turbine.capacity_mw for turbine in candidates.turbines] + [2 * peak] * bool(candidates.pv)
        diesel = len(usual) if candidates.diesel else None
        usual += [peak / candidates.diesel.capacity_mw] if candidates.diesel else []
        usual += [peak, 6 * peak] * bool(candidates.battery)
        fine = 10.0 ** math.floor(math.log10(peak / 200))
        return cls(
            problem,
            np.array([*(size.most for size in sizes), reserves[1]]),
            np.array([0.0] * len(sizes) + [reserves[0]]),
            np.array([*usual, 1.0]),
            np.array([*(1.0 if size.whole else fine for size in sizes), 0.01]),
            diesel,
        )

    @property
    def eens_price(self) -> float:
        """Yearly cost of a MWh of EENS, which for a load shorter than a year is that of one pass."""
        return (self.problem.economics.lost_load_per_mwh or 0.0) / min(self.problem.horizon.years, 1.0)

    def snap(self, values: Floats) -> Point:
        """The nearest design that is allowed."""
        point = np.clip(np.round(np.round(values / self.grain) * self.grain, 12), self.least, self.most)
        if (battery := self.problem.candidates.battery) and battery.charging_period_h:
            ratio = (1 - battery.min_soc) / battery.charging_period_h
            point[-2] = min(point[-2], self.most[-3] / ratio)
            point[-3] = point[-2] * ratio
        return tuple(point.tolist())

    def system(self, point: Point) -> System:
        system = self.problem.system(np.array(point[:-1]))
        rule = {"policy": "load-following", "storage_reserve": point[-1]}
        system = system.model_copy(update={"operation": system.operation.model_copy(update=rule)})
        if system.operation.storage_end == "free" or not system.storage:
            return system
        # A store that began full would bring free energy. It begins as a pass from empty leaves it.
        empty = _beginning_at(system, [0.0] * len(system.storage))
        left = follow_rule(empty, self.problem.horizon, self.problem.economics, None).energy_mwh[:, -1]
        return _beginning_at(system, left.tolist())

    def run(self, point: Point) -> tuple[Schedule, Accounts]:
        """Over the weather record, with nothing on outage."""
        system = self.system(point)
        schedule = follow_rule(system, self.problem.horizon, self.problem.economics, None)
        return schedule, settle(system, schedule, self.problem.economics)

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

    def risk(self, pool: Pool, example: Scenario, target: Reliability, task: tuple[Point, bool]) -> dict[str, float]:
        """LOLE and EENS. A first look must do for a rough task, and for a design that clearly misses the target."""
        point, is_rough = task
        equipment = lay_out_equipment(self.system(point), example, pool.seed)
        samples = pool.part(_FIRST_LOOK).simulate(equipment)
        least = samples.mean(axis=0) - 3 * samples.std(axis=0) / math.sqrt(len(samples))
        if not is_rough and not any(least[TARGETS.index(metric)] > limit for metric, limit in target.limits.items()):
            samples = pool.simulate(equipment)
        return {metric: float(samples[:, TARGETS.index(metric)].mean()) for metric in ("lole", "eens")}
