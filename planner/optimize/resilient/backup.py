"""Energy that a battery keeps for an outage, on top of what its schedule uses."""

import math
from dataclasses import dataclass, replace

import numpy as np

from planner.core.arrays import Floats
from planner.operation.schedule import Schedule
from planner.optimize.design import joint_sizes
from planner.optimize.problem import Sizing
from planner.reliability.survival.assessment import assess_survival
from planner.reliability.survival.options import Resilience

_SPARE_ERRORS = 1.0
"""Standard errors by which a design must clear the search, so that it seldom fails the verdict."""
_PRECISION = 1e-3


@dataclass(frozen=True, eq=False)
class Scheduled:
    """A design with its schedule."""

    problem: Sizing
    sizes: Floats
    schedule: Schedule

    def with_backup(self, more_mwh: float) -> "Scheduled":
        """A larger battery, whose added part stays full."""
        battery = self.problem.candidates.battery
        if not (battery and more_mwh):
            return self
        sizes = self.sizes.copy()
        sizes[-1] += more_mwh
        if battery.charging_period_h:
            sizes[-2] = sizes[-1] * battery.mw_per_mwh
        kept_soc = battery.max_soc - (battery.max_soc - battery.kept_soc) * self.sizes[-1] / sizes[-1]
        battery = battery.model_copy(update={"backup_soc": kept_soc, "initial_soc": max(battery.initial_soc, kept_soc)})
        problem = replace(self.problem, candidates=self.problem.candidates.model_copy(update={"battery": battery}))
        energy_mwh = self.schedule.energy_mwh.copy()
        energy_mwh[-1] = (
            np.maximum(energy_mwh[-1], self._floor_mwh) + battery.max_soc * battery.state_of_health * more_mwh
        )
        return Scheduled(problem, sizes, replace(self.schedule, energy_mwh=energy_mwh))

    @property
    def _floor_mwh(self) -> float:
        battery = self.problem.candidates.battery
        return battery.kept_soc * battery.state_of_health * float(self.sizes[-1]) if battery else 0.0

    def lacking(self, target: Resilience, seed: int) -> float:
        """How far it is from the target; 0 if it is safely there. Lasting longer counts a little, even if it fails."""
        survival = assess_survival(self.problem.system(self.sizes), self.schedule, target, seed)
        short = target.probability - survival.bound(target.confidence, _SPARE_ERRORS)
        return short + 0.01 * float(1 - survival.by_length[0].mean()) if short > 0 else 0.0

    def most_backup_mwh(self, target: Resilience) -> float:
        """What the battery's limits allow, or what would carry the peak through the whole outage."""
        battery, horizon = self.problem.candidates.battery, self.problem.horizon
        if not battery or not (self.sizes[-2] or battery.charging_period_h):
            return 0.0
        hours = max(target.hours + horizon.step_h, battery.charging_period_h or 0)
        delivered = battery.usable_share * battery.discharge_efficiency * (horizon.bus.efficiency if horizon.bus else 1)
        enough_mwh = target.critical_share * horizon.load_mw.max() * hours / delivered
        enough_mwh /= max(battery.retention(hours), 0.01) ** 2
        limit_mwh = joint_sizes(self.problem.candidates, self.problem.sizes)[-1].most
        return float(max(min(enough_mwh, limit_mwh - self.sizes[-1]), 0.0))

    def least_backup_mwh(self, target: Resilience, seed: int, worth_mwh: float = math.inf) -> tuple[float, float]:
        """With what it then lacks. It is no more than `worth_mwh`."""
        if not (lacking := self.lacking(target, seed)) or not (high := min(self.most_backup_mwh(target), worth_mwh)):
            return 0.0, lacking
        if lacking := self.with_backup(high).lacking(target, seed):
            return high, lacking
        low = 0.0
        while high - low > _PRECISION * (high + self.sizes[-1]):
            middle = (low + high) / 2
            low, high = (middle, high) if self.with_backup(middle).lacking(target, seed) else (low, middle)
        return high, 0.0
