"""One fixed sample of weather and outages, in independent groups, on which many systems are compared."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.core.calendar import Timeline
from planner.reliability.areas.layout import AreaConditions, Areas, lay_out_area_conditions, lay_out_areas
from planner.reliability.layout import BLOCK_SHIFT, Equipment, lay_out_equipment
from planner.reliability.sequential import STRETCH_SHIFT
from planner.scenarios.scenario import Scenario, Scenarios
from planner.system.system import System

GROUPS = 32
_FEWEST_DRAWS, _MOST_PASSES_PER_DRAW = 1000, 100
_MOST_KEPT_BYTES = 1e9


@dataclass(eq=False)
class Weathers:
    """A source of scenarios whose draws are kept, as far as memory allows. Workers elsewhere draw their own."""

    scenarios: Scenarios
    paid: Floats
    """By step of the record: what an amount weighs in a yearly cost. It serves each draw that has no `worth`."""
    seed: int
    most_bytes: float = _MOST_KEPT_BYTES
    _kept: dict[int, Scenario] = field(default_factory=dict)

    def draw(self, index: int) -> Scenario:
        if (scenario := self._kept.get(index)) is None:
            scenario = self.scenarios.draw(self.seed, index)
            arrays = (scenario.load_mw, scenario.output, scenario.area_load_mw, scenario.series, scenario.prices)
            if len(self._kept) * sum(array.nbytes for array in arrays) < self.most_bytes:
                self._kept[index] = scenario
        return scenario

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_kept": {}}


class Run(NamedTuple):
    """Passes through one stretch of one scenario."""

    scenario: Scenario
    first: int
    passes: int
    weight: float
    """Turns their sums in MW × steps into the group's mean in MWh a year."""
    paid: Floats


@dataclass(frozen=True, eq=False)
class Sample:
    weathers: Weathers
    passes: int
    """At least so many."""
    all_up: bool = False

    @property
    def seed(self) -> int:
        return self.weathers.seed

    @property
    def timeline(self) -> Timeline:
        return self.weathers.scenarios.record.timeline

    @property
    def passes_per_draw(self) -> int:
        if self.weathers.scenarios.is_random:
            return min(max(self.passes // _FEWEST_DRAWS, 1), _MOST_PASSES_PER_DRAW)
        return math.ceil(self.passes / GROUPS)

    @property
    def draws_per_group(self) -> int:
        return math.ceil(self.passes / GROUPS / self.passes_per_draw)

    @cached_property
    def _fixed(self) -> list[Scenario]:
        return self.weathers.scenarios.record.stretches

    def runs(self, group: int) -> Iterator[Run]:
        each, draws, timeline = self.passes_per_draw, self.draws_per_group, self.timeline
        for draw in range(group * draws, (group + 1) * draws):
            stretches, weight = self._fixed, 1.0
            if self.weathers.scenarios.is_random:
                counted, weight = self.weathers.draw(draw).counted
                stretches = counted.stretches
            weight *= timeline.step_h / timeline.years / (each * draws)
            for number, stretch in enumerate(stretches):
                places = np.arange(len(stretch.timeline)) if stretch.places is None else stretch.places
                paid = stretch.worth if len(stretch.worth) else self.weathers.paid[places]
                yield Run(stretch, draw * each + (number << STRETCH_SHIFT), each, weight, paid)


@dataclass(frozen=True, eq=False)
class Laid:
    """A system as the kernels read it on a sample. Its tallies have a segment for each block."""

    system: System
    sample: Sample
    equipment: Equipment
    areas: Areas
    _fixed: dict[int, AreaConditions] = field(default_factory=dict)

    @classmethod
    def of(cls, system: System, sample: Sample) -> "Laid":
        equipment = lay_out_equipment(system, sample.weathers.scenarios, sample.seed, sample.all_up)
        equipment = equipment._replace(segment=np.arange(len(equipment.day)) >> BLOCK_SHIFT)
        return cls(system, sample, equipment, lay_out_areas(system, sample.timeline, sample.seed, sample.all_up))

    def conditions(self, run: Run) -> AreaConditions:
        stretch = run.first >> STRETCH_SHIFT
        found = self._fixed.get(stretch) or lay_out_area_conditions(self.equipment, self.areas, run.scenario)
        if not self.sample.weathers.scenarios.is_random:
            self._fixed[stretch] = found
        return found


def mean_and_error(by_group: Floats) -> tuple[float, float]:
    mean, error = float(by_group.mean()), float(by_group.std(ddof=1)) / math.sqrt(len(by_group))
    return mean, error if error > 1e-12 * abs(mean) else 0.0
