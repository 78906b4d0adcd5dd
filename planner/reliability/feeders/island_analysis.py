"""How often an island's sources cover its load points, from the same outage tables as an adequacy study."""

from functools import lru_cache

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


def covered_share(island: Island, locality: Locality, average_mw: Floats, hours: float) -> Floats:
    """For each load point, the share of the time in which the sources cover it and all before it.

    A store counts with the power that its charge at that hour could keep up for the island's hours.
    """
    has_store = any(isinstance(source.component, Storage) for source in island.sources)
    carried_mw, chance = _carried_load(island.sources, locality, hours if has_store else 0.0)
    return chance[np.searchsorted(carried_mw, np.cumsum(average_mw[island.points]) - TOLERANCE_MW)]


@lru_cache(maxsize=8)
def _carried_load(sources: tuple[Source, ...], locality: Locality, hours: float) -> tuple[Floats, Floats]:
    """Each mean load that the sources can carry, rising, and the probability of carrying at least that."""
    units = tuple(source.component for source in sources if isinstance(source.component, Unit))
    others = [source for source in sources if not isinstance(source.component, Unit)]
    periods = split_by_maintenance(units, locality.timeline.week)
    loads, weights = [], []
    for period, (unit_table, _, _) in enumerate(periods.tables):
        steps = periods.steps(period)
        supply_mw, probability = _supply(unit_table, others, locality, steps, hours)
        loads.append((supply_mw / np.maximum(locality.load_shape[steps], 1e-12)).ravel())
        weights.append(np.repeat(probability / len(locality.load_shape), len(steps)))
    carried_mw = np.concatenate(loads)
    order = np.argsort(carried_mw)
    at_least = np.cumsum(np.concatenate(weights)[order][::-1])[::-1]
    return carried_mw[order], np.append(at_least, 0.0)


def _supply(
    unit_table: OutageTable, others: list[Source], locality: Locality, steps: Ints, hours: float
) -> tuple[Floats, Floats]:
    """The supply by joint state of the sources and by step, and the probability of each state."""
    tables = [unit_table]
    shares: list[Floats] = [np.ones(len(steps))]
    for source in others:
        component = source.component
        if isinstance(component, Storage):
            tables.append(exact_table([Machine(component.rated_mw, component.outage_states)]))
            shares.append(sustained_mw(component, source.series[steps], hours) / component.rated_mw)
        else:
            tables += plant_tables([component])
            shares.append(source.series[steps])
    joint = joint_states(tables, _MOST_STATES)
    if joint is None:
        message = f"an island's sources have more than {_MOST_STATES:,} states; use monte-carlo"
        raise InputError(message, "solver", "method")
    likely = joint.probability > _NEGLIGIBLE
    available_mw, output = joint.available_mw[likely], np.array(shares)
    is_converted = np.array([False, *(source.is_converted for source in others)])
    direct_mw = available_mw[:, ~is_converted] @ output[~is_converted]
    converted_mw = available_mw[:, is_converted] @ output[is_converted]
    return direct_mw + np.minimum(converted_mw, locality.converter_mw), joint.probability[likely]
