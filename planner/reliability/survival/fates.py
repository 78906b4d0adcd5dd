"""What becomes of each component in an outage of the grid."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.reliability.survival.walk import Fates
from planner.system.outages import OutageState
from planner.system.system import System
from planner.system.units import Unit


@dataclass(frozen=True, eq=False)
class Hazards:
    """Each has one number from 0 to 1 in an outage, and strikes if that lies below its chance.

    Their order is that of the names: two for each unit, one for each row of plants, and one for each store.
    """

    system: System
    step_h: float
    steps: int

    @cached_property
    def units(self) -> list[Unit]:
        """One entry for each."""
        rows = sorted((unit for unit in self.system.units if unit.is_present), key=lambda unit: unit.name)
        return [unit for unit in rows for _ in range(unit.count)]

    @cached_property
    def chances(self) -> Floats:
        hours, system = self.steps * self.step_h, self.system
        stops = [1 - _starts(unit) * math.exp(-hours * unit.failures_per_h) for unit in self.units]
        derates = [sum(state.probability for state in _derated(unit)) for unit in self.units]
        plants = [(1 - (1 - plant.unavailability) ** plant.count) * plant.is_present for plant in system.plants]
        return np.array([*stops, *derates, *plants, *(one.unavailability * one.is_present for one in system.storage)])

    @cached_property
    def possible(self) -> Ints:
        """Those with a chance, in an order that no table decides."""
        names = [unit.name for unit in self.units] * 2 + [x.name for x in (*self.system.plants, *self.system.storage)]
        return np.array(sorted(np.flatnonzero(self.chances), key=lambda place: names[place]), np.int64)

    @property
    def chance_of_any(self) -> float:
        return float(1 - np.prod(1 - self.chances))

    def none(self, starts: Ints) -> Fates:
        """Outages in which nothing fails."""
        return self._fates(starts, np.ones((1, len(self.chances))))

    def at_least_one(self, starts: Ints, uniform: Floats) -> Fates:
        """Outages in which something fails. `uniform` has a column for each hazard that is possible."""
        chances = self.chances[self.possible]
        from_here_on = 1 - np.cumprod(1 - chances[::-1])[::-1]
        numbers, is_spared = np.ones((len(starts), len(self.chances))), np.ones(len(starts), bool)
        for place, drawn, chance, of_any in zip(self.possible, uniform.T, chances, from_here_on, strict=True):
            is_first = is_spared & (drawn * of_any < chance)
            numbers[:, place] = np.where(is_first, drawn * of_any, np.where(is_spared, 1.0, drawn))
            is_spared &= ~is_first
        return self._fates(starts, numbers)

    def _fates(self, starts: Ints, numbers: Floats) -> Fates:
        system, columns = self.system, iter(numbers.T)

        def table(rows: list[np.ndarray], kind: type) -> np.ndarray:
            return np.array(rows, kind).reshape(-1, len(numbers)).T.copy()

        lives = table([self._steps_of_life(unit, next(columns)) for unit in self.units], np.int64)
        unit_mw = table([_capacity_mw(unit, next(columns)) for unit in self.units], float)
        plant_mw = [
            row.capacity_mw * _in_service(row.count, row.unavailability, next(columns)) for row in system.plants
        ]
        is_in = table([next(columns) >= store.unavailability for store in system.storage], bool)
        return Fates(starts, unit_mw, lives, table(plant_mw, float), is_in)

    def _steps_of_life(self, unit: Unit, number: Floats) -> Floats:
        """A unit that fails within a step gives nothing in it."""
        with np.errstate(divide="ignore", invalid="ignore"):
            hours = np.log(_starts(unit) / (1 - number)) / unit.failures_per_h
        return np.where(number < 1 - _starts(unit), 0, np.fmin(np.floor(hours / self.step_h), self.steps)) * (
            _starts(unit) > 0
        )


def _starts(unit: Unit) -> float:
    """The chance that it is in service and starts."""
    return (1 - unit.unavailability) * (1 - unit.start_failure_probability)


def _derated(unit: Unit) -> Iterator[OutageState]:
    """With their chances if it is not fully out."""
    for state in unit.outage_states[bool(unit.unavailability) :] if unit.unavailability < 1 else ():
        yield state._replace(probability=state.probability / (1 - unit.unavailability))


def _capacity_mw(unit: Unit, number: Floats) -> Floats:
    states = list(_derated(unit))
    left = np.array([*(1 - state.lost_share for state in states), 1.0])
    return np.asarray(unit.capacity_mw * left[np.searchsorted(np.cumsum([s.probability for s in states]), number)])


def _in_service(count: int, out_share: float, number: Floats) -> Floats:
    from scipy.special import bdtr

    if not out_share:
        return np.full(len(number), float(count))
    return np.searchsorted(bdtr(np.arange(count), count, 1 - out_share), number).astype(float)
