"""How often an island's sources cover its load points, from the same outage tables as an adequacy study."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.errors import InputError
from planner.operation.storage import sustained_mw
from planner.reliability.feeders.islands import Island, Locality, Source
from planner.reliability.outage_table import TOLERANCE_MW, Machine, OutageTable, exact_table
from planner.reliability.periods import split_by_maintenance
from planner.reliability.plant_states import joint_states, plant_tables
from planner.system.storage import Storage
from planner.system.units import Unit

_MOST_STATES = 5000
_NEGLIGIBLE = 1e-10


class Spell(NamedTuple):
    """What is asked of an island's sources. The times are in hours."""

    bridge_h: float | None
    """Until the switching is done, when only seamless sources serve. None leaves that time out."""
    island_h: float | None
    """From then to the end of the repair. None leaves that time out."""
    throughout: bool = False
    """Whether the load must be carried in every step of the spell. If not, the share of the time is meant."""


def covered_share(island: Island, locality: Locality, average_mw: Floats, spell: Spell, lead_h: float) -> Floats:
    """For each load point, the chance that the sources cover it and all before it.

    The sources stay in the states that the fault finds them in. A store counts with the power that its charge at
    that hour could keep up to the end, and a seamless one has had to do so for `lead_h` before the island formed.
    """
    if not spell.throughout and not any(isinstance(source.component, Storage) for source in island.sources):
        spell, lead_h = Spell(spell.bridge_h and 0.0, spell.island_h and 0.0), 0.0  # the times then change nothing
    own_mw = average_mw[island.points]
    needs_mw = np.cumsum(own_mw) - TOLERANCE_MW
    if spell.bridge_h is None:
        return _carried_load(island.sources, (), locality, spell, lead_h).chance_of(None, needs_mw)
    chance = np.zeros(len(own_mw))
    for points, bridging in island.pieces:
        carried = _carried_load(island.sources, bridging, locality, spell, lead_h)
        chance[points] = carried.chance_of(np.cumsum(own_mw[points]) - TOLERANCE_MW, needs_mw[points])
    return chance


@dataclass(frozen=True, eq=False)
class _Carried:
    """The mean load that the sources can carry in each phase, by state and step together. One left out has no limit."""

    bridge_mw: Floats
    island_mw: Floats
    probability: Floats

    @cached_property
    def _in_both(self) -> tuple[Floats, Floats]:
        """Each load that they can carry in both phases, rising, and the probability of carrying at least that."""
        carried_mw = np.minimum(self.bridge_mw, self.island_mw)
        order = np.argsort(carried_mw)
        return carried_mw[order], np.append(np.cumsum(self.probability[order][::-1])[::-1], 0.0)

    def chance_of(self, bridge_mw: Floats | None, island_mw: Floats) -> Floats:
        if bridge_mw is None or np.array_equal(bridge_mw, island_mw):
            carried_mw, at_least = self._in_both
            return at_least[np.searchsorted(carried_mw, island_mw)]
        needs = zip(bridge_mw, island_mw, strict=True)
        return np.array([self.probability @ ((self.bridge_mw >= a) & (self.island_mw >= b)) for a, b in needs])


@lru_cache(maxsize=8)
def _carried_load(
    sources: tuple[Source, ...], bridging: tuple[Source, ...], locality: Locality, spell: Spell, lead_h: float
) -> _Carried:
    timeline, shape = locality.timeline, np.maximum(locality.load_shape, 1e-12)
    units = [(source in bridging, source.component) for source in sources if isinstance(source.component, Unit)]
    kinds = [tuple(unit for is_bridging, unit in units if is_bridging == wanted) for wanted in (True, False)]
    groups = [split_by_maintenance(kind, timeline.week) for kind in kinds]
    others = [source for source in sources if not isinstance(source.component, Unit)]
    periods, period_of_step = np.unique([group.of_step for group in groups], axis=1, return_inverse=True)
    loads, weights = [], []
    for number, period in enumerate(periods.T):
        steps = np.flatnonzero(period_of_step.ravel() == number)
        states = _States.of([group.tables(own)[0] for group, own in zip(groups, period, strict=True)], others)
        least_mw = np.full((2, len(states.probability), len(steps)), np.inf)
        phases = ((bridging, 0.0, spell.bridge_h), (None, lead_h, spell.island_h))
        for least, (only, begins_h, hours) in zip(least_mw, phases, strict=True):
            if hours is None:
                continue
            for later in _steps_ahead(timeline.step_h, begins_h, hours, timeline.period) if spell.throughout else [0]:
                ahead = steps - steps % timeline.period + (steps + later) % timeline.period
                np.minimum(
                    least, states.supply(locality, steps, ahead, only, hours, begins_h) / shape[ahead], out=least
                )
        loads.append(least_mw.reshape(2, -1))
        weights.append(np.repeat(states.probability / len(shape), len(steps)))
    bridge_mw, island_mw = np.concatenate(loads, axis=1)
    return _Carried(bridge_mw, island_mw, np.concatenate(weights))


def _steps_ahead(step_h: float, begins_h: float, hours: float, period: int) -> range:
    """Those of a phase, counted from the step of the fault."""
    first = math.floor(begins_h / step_h + 1e-9)
    return range(first, first + min(max(math.ceil(hours / step_h - 1e-9), 1), period))


class _States(NamedTuple):
    """The joint states of the units that bridge, the other units, and then each other source."""

    others: list[Source]
    available_mw: Floats
    probability: Floats

    @classmethod
    def of(cls, unit_tables: list[OutageTable], others: list[Source]) -> "_States":
        tables = list(unit_tables)
        for component in (source.component for source in others):
            if isinstance(component, Storage):
                tables.append(exact_table([Machine(component.rated_mw, component.outage_states)]))
            else:
                tables += plant_tables([component])
        joint = joint_states(tables, _MOST_STATES)
        if joint is None:
            message = f"an island's sources have more than {_MOST_STATES:,} states; use monte-carlo"
            raise InputError(message, "solver", "method")
        likely = joint.probability > _NEGLIGIBLE
        return cls(others, joint.available_mw[likely], joint.probability[likely])

    def supply(
        self,
        locality: Locality,
        faults: Ints,
        steps: Ints,
        only: tuple[Source, ...] | None,
        hours: float,
        begins_h: float,
    ) -> Floats:
        """By state and step, in a phase of so many hours after faults in those steps. A bridge has `only` its own."""
        shares: list[Floats] = [np.ones(len(steps)), np.full(len(steps), float(only is None))]
        for source in self.others:
            component = source.component
            if only is not None and source not in only:
                shares.append(np.zeros(len(steps)))
            elif isinstance(component, Storage):
                lasting_h = max(hours + begins_h * component.seamless, 1e-9)
                shares.append(sustained_mw(component, source.series[faults], lasting_h) / component.rated_mw)
            else:
                shares.append(source.series[steps])
        output = np.array(shares)
        is_converted = np.array([False, False, *(source.is_converted for source in self.others)])
        direct_mw = self.available_mw[:, ~is_converted] @ output[~is_converted]
        converted_mw = self.available_mw[:, is_converted] @ output[is_converted]
        return np.asarray(direct_mw + np.minimum(converted_mw, locality.converter_mw))
