"""The probability of surviving an outage of each length, over all starting times.

Every start is followed once with nothing failing. The outages in which something fails are sampled with scrambled
Sobol' points, in groups whose spread gives the error.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.errors import InputError
from planner.core.estimate import Estimate
from planner.core.seeds import generator
from planner.operation.bus import Bus
from planner.operation.schedule import Schedule
from planner.operation.storage import Stores, build_stores
from planner.reliability.survival.fates import Hazards
from planner.reliability.survival.options import Outage
from planner.reliability.survival.walk import Fuel, Site, steps_survived
from planner.scenarios.horizons import Horizon
from planner.system.system import System
from planner.system.units import Unit

GROUPS = 16
_MOST_UNITS = 1000
_MOST_STEPS = 10**11
_LARGEST_BATCH = 4096
_JUST_ENOUGH = 1 + 1e-10
"""A tank that holds exactly what is burnt must not run dry through rounding."""
_UNSEEN = 1.5
"""No error is less than so many samples weigh, since a rare way to fail may not have come up."""


@dataclass(frozen=True, eq=False)
class Survival:
    """`unharmed` has the steps survived from each start if nothing fails, and `harmed` those of each sample."""

    step_h: float
    steps: int
    unharmed: Ints
    chance_of_harm: float
    starts: Ints
    harmed: Ints
    """Like `starts`, it is by group and sample."""

    @cached_property
    def _weights(self) -> Floats:
        """Those of each start add up to 1."""
        return np.asarray(1 / np.bincount(self.starts.ravel())[self.starts])

    def _curve(self, lasted: Ints, weights: Floats | None = None) -> Floats:
        counts = np.bincount(lasted.ravel(), None if weights is None else weights.ravel(), self.steps + 1)
        at_least = np.cumsum(counts[::-1])[::-1]
        return np.asarray(at_least[1:] / at_least[0])

    @cached_property
    def by_length(self) -> tuple[Floats, Floats]:
        """The probability for one step, two steps and so on, and its standard error."""
        chance, unharmed = self.chance_of_harm, self._curve(self.unharmed)
        if not chance:
            return unharmed, np.zeros(self.steps)
        groups = np.array(list(map(self._curve, self.harmed, self._weights)))
        # The groups differ in their starts, and the whole has each start alike. So either spread errs on the high side.
        same_starts = np.array(list(map(self._curve, self.unharmed[self.starts], self._weights)))
        spread = np.minimum(groups.std(axis=0, ddof=1), (groups - same_starts).std(axis=0, ddof=1))
        error = np.maximum(spread / math.sqrt(GROUPS), _UNSEEN / self.harmed.size)
        return unharmed + chance * (self._curve(self.harmed, self._weights) - unharmed), chance * error

    def probability(self, steps: int | None = None) -> Estimate:
        """Of the whole outage, or of so many of its steps."""
        value, error = (float(one[(steps or self.steps) - 1]) for one in self.by_length)
        if not error:
            return Estimate(value)
        found = Estimate.normal(value, error, GROUPS)
        return Estimate(value, error, max(found.lower or 0.0, 0.0), min(found.upper or 0.0, 1.0))

    def bound(self, confidence: float, more_errors: float = 0.0) -> float:
        """One-sided, from below."""
        from scipy.special import stdtrit

        values, errors = self.by_length
        return max(float(values[-1] - (stdtrit(GROUPS - 1, confidence) + more_errors) * errors[-1]), 0.0)

    def by_class(self, of_start: Ints, classes: int) -> tuple[Floats, Floats]:
        """The probability of the whole outage for each class of starts, and its standard error."""
        chance, counts = self.chance_of_harm, np.bincount(of_start, minlength=classes)
        with np.errstate(invalid="ignore", divide="ignore"):
            unharmed = np.bincount(of_start, self.unharmed == self.steps, classes) / counts
            if not chance:
                return unharmed, 0 * unharmed
            of_sample, weights = of_start[self.starts.ravel()], self._weights.ravel()
            survived = np.bincount(of_sample, weights * (self.harmed.ravel() == self.steps), classes) / counts
            samples = counts**2 / np.bincount(of_sample, weights**2, classes)
            error = np.maximum(np.sqrt(np.maximum(survived * (1 - survived), 0) / samples), _UNSEEN / samples)
        return unharmed + chance * (survived - unharmed), chance * error


def outage_steps(outage: Outage, step_h: float) -> int:
    return max(math.ceil(outage.hours / step_h - 1e-9), 1)


def require_assessable(system: System, horizon: Horizon, outage: Outage, *key: str) -> None:
    if (count := sum(unit.count for unit in system.units)) > _MOST_UNITS:
        raise InputError(f"the site has {count:,} units, and the limit is {_MOST_UNITS:,}", *key)
    if (steps := max(outage.samples, len(horizon)) * outage_steps(outage, horizon.step_h)) > _MOST_STEPS:
        cause = f"all outages together have {steps:.2g} steps, and the limit is {_MOST_STEPS:.0e}"
        raise InputError(f"{cause}; shorten the load or the outage", *key, "hours")


def survival_notes(system: System, outage: Outage, step_h: float) -> list[str]:
    notes, units = [], [unit for unit in system.units if unit.is_present]
    if (hours := outage_steps(outage, step_h) * step_h) > outage.hours * (1 + 1e-9):
        notes.append(f"the outage is taken to last {hours:g} h, which is a whole number of steps")
    if names := [unit.name for unit in units if not unit.failures_per_h]:
        notes.append(f"without mttf_h, these units never fail while they run in an outage: {', '.join(names[:20])}")
    if names := [unit.name for unit in units if unit.fuel_tank_l is not None and not unit.burns_fuel]:
        notes.append(f"without fuel_l_per_mwh, the tanks of these units never run dry: {', '.join(names[:20])}")
    return notes


def assess_survival(system: System, schedule: Schedule, outage: Outage, seed: int) -> Survival:
    """`system` is as the schedule has it."""
    horizon = schedule.horizon
    steps, stores = outage_steps(outage, horizon.step_h), build_stores(system.storage, horizon.step_h)
    hazards = Hazards(system, horizon.step_h, steps)
    site, fuel = _site(system, schedule, stores, outage), _fuel(hazards.units, horizon.step_h)
    unharmed = steps_survived(site, fuel, stores, hazards.none(np.arange(len(horizon))), steps)
    if not len(hazards.possible):
        return Survival(horizon.step_h, steps, unharmed, 0.0, *np.zeros((2, 0, 0), np.int64))
    size = 2 ** math.ceil(math.log2(max(outage.samples, len(horizon)) / GROUPS))
    rng = generator(seed, "starts of outages")
    rounds = [rng.permutation(len(horizon)) for _ in range(math.ceil(GROUPS * size / len(horizon)))]
    starts = np.concatenate(rounds)[: GROUPS * size].reshape(-1, min(size, _LARGEST_BATCH))
    harmed = np.empty_like(starts)
    for batch, own in enumerate(starts):
        uniform = _points(seed, batch, len(hazards.possible), len(own))
        harmed[batch] = steps_survived(site, fuel, stores, hazards.at_least_one(own, uniform), steps)
    by_group = starts.reshape(GROUPS, -1), harmed.reshape(GROUPS, -1)
    return Survival(horizon.step_h, steps, unharmed, hazards.chance_of_any, *by_group)


@lru_cache(maxsize=2 * GROUPS)
def _points(seed: int, batch: int, dimensions: int, count: int) -> Floats:
    from scipy.stats.qmc import Sobol

    return np.asarray(Sobol(dimensions, seed=generator(seed, "outages", batch)).random(count))


def _site(system: System, schedule: Schedule, stores: Stores, outage: Outage) -> Site:
    horizon = schedule.horizon
    output, bus = horizon.output, Bus(0.0, 0.0)
    if horizon.bus:
        bus = Bus(float(horizon.bus.capacity_mw), float(horizon.bus.efficiency))
    elif horizon.converter:
        output, bus = horizon.converter.unclipped_output, Bus(float(horizon.converter.capacity_mw), 1.0)
    held = schedule.energy_mwh.T[horizon.previous] / horizon.step_h
    firsts = horizon.firsts
    gained = schedule.charge_mw.T[firsts] * stores.charge_efficiency
    gained -= schedule.discharge_mw.T[firsts] * stores.released_per_delivered
    held[firsts] = schedule.energy_mwh.T[firsts] / horizon.step_h / stores.retention - gained
    load_mw = horizon.load_mw * outage.critical_share
    return Site(
        load_mw=load_mw,
        output=output.T.copy(),
        first_pv=len(system.wind),
        held=np.ascontiguousarray(np.minimum(held, stores.ceiling)),
        period=horizon.period,
        bus=bus,
        is_dc=horizon.bus is not None,
        stores_first=outage.order == "stores-first",
        slack_mw=1e-7 * float(load_mw.max()),
    )


def _fuel(units: list[Unit], step_h: float) -> Fuel:
    """The curve is that of the accounts."""
    rows = [
        (
            unit.fuel_tank_l * _JUST_ENOUGH if unit.fuel_tank_l is not None and unit.burns_fuel else math.inf,
            step_h * unit.no_load_l_per_mw_h * unit.capacity_mw,
            step_h * unit.fuel_l_per_mwh,
            step_h * unit.squared_l_per_mw_h / unit.capacity_mw,
            unit.min_load * unit.capacity_mw,
        )
        for unit in units
    ]
    return Fuel._make(np.array(rows, float).reshape(-1, len(Fuel._fields)).T.copy())
