"""How often an island's sources cover its load points, from the same outage tables as an adequacy study."""

import math
from functools import lru_cache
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
    carried_mw, chance = _carried_load(island.sources, locality, spell, lead_h)
    return chance[np.searchsorted(carried_mw, np.cumsum(average_mw[island.points]) - TOLERANCE_MW)]


@lru_cache(maxsize=16)
def _carried_load(
    sources: tuple[Source, ...], locality: Locality, spell: Spell, lead_h: float
) -> tuple[Floats, Floats]:
    """Each mean load that the sources can carry, rising, and the probability of carrying at least that."""
    timeline, shape = locality.timeline, np.maximum(locality.load_shape, 1e-12)
    # Seamless units need a table of their own only where the bridge is looked at.
    units = [source.component for source in sources if isinstance(source.component, Unit)]
    first = tuple(unit for unit in units if unit.seamless and spell.bridge_h is not None)
    groups = [split_by_maintenance(one, timeline.week) for one in (first, tuple(u for u in units if u not in first))]
    others = [source for source in sources if not isinstance(source.component, Unit)]
    periods, period_of_step = np.unique([group.of_step for group in groups], axis=1, return_inverse=True)
    loads, weights = [], []
    for number, period in enumerate(periods.T):
        steps = np.flatnonzero(period_of_step.ravel() == number)
        states = _States.of([group.tables[own][0] for group, own in zip(groups, period, strict=True)], others)
        least_mw = np.full((len(states.probability), len(steps)), np.inf)
        for is_bridge, begins_h, hours in ((True, 0.0, spell.bridge_h), (False, lead_h, spell.island_h)):
            if hours is None:
                continue
            for later in _steps_ahead(timeline.step_h, begins_h, hours, timeline.period) if spell.throughout else [0]:
                ahead = steps - steps % timeline.period + (steps + later) % timeline.period
                supply_mw = states.supply(locality, steps, ahead, is_bridge, hours, begins_h)
                np.minimum(least_mw, supply_mw / shape[ahead], out=least_mw)
        loads.append(least_mw.ravel())
        weights.append(np.repeat(states.probability / len(shape), len(steps)))
    carried_mw = np.concatenate(loads)
    order = np.argsort(carried_mw)
    at_least = np.cumsum(np.concatenate(weights)[order][::-1])[::-1]
    return carried_mw[order], np.append(at_least, 0.0)


def _steps_ahead(step_h: float, begins_h: float, hours: float, period: int) -> range:
    """Those of a phase, counted from the step of the fault."""
    first = math.floor(begins_h / step_h + 1e-9)
    return range(first, first + min(max(math.ceil(hours / step_h - 1e-9), 1), period))


class _States(NamedTuple):
    """The joint states of the seamless units, the other units, and then each other source."""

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
        self, locality: Locality, faults: Ints, steps: Ints, is_bridge: bool, hours: float, begins_h: float
    ) -> Floats:
        """By state and step, in a phase of so many hours after faults in those steps."""
        shares: list[Floats] = [np.ones(len(steps)), np.full(len(steps), 0.0 if is_bridge else 1.0)]
        for source in self.others:
            component = source.component
            if is_bridge and not component.seamless:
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
