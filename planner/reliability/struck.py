"""The states of the common causes, for convolution. In each of them the components that are left are independent."""

import math
from typing import NamedTuple

import numpy as np

from planner.core.errors import InputError
from planner.reliability.outage_table import OutageTable, Tables, bounding_tables, machines_of
from planner.system.resizing import without
from planner.system.system import System

_MOST_STATES = 1024
_NEGLIGIBLE = 1e-16


class Struck(NamedTuple):
    system: System
    """Without what the causes have taken out."""
    probability: float
    net_rise_per_h: float
    """As in an outage table."""


def struck_systems(system: System) -> list[Struck]:
    """One for each set of components that can be out together, from the empty one on."""
    states = {frozenset[str](): np.array([1.0, 0.0])}
    for cause in system.causes:
        chance, before, states = cause.unavailability, states, {}
        flow = chance / (cause.repair_h or math.nan)
        for out, (probability, rise) in before.items():
            for now_out, own, own_rise in ((out, 1 - chance, -flow), (out.union(cause.members), chance, flow)):
                if probability * own > _NEGLIGIBLE:
                    states[now_out] = states.get(now_out, 0.0) + np.array(
                        [probability * own, rise * own + probability * own_rise]
                    )
        if len(states) > _MOST_STATES:
            message = (
                f"can strike in more than {_MOST_STATES:,} ways, which is the limit of convolution; use monte-carlo"
            )
            raise InputError(message, "system", "common_outages")
    return [Struck(without(system, out) if out else system, *sums.tolist()) for out, sums in states.items()]


def struck_tables(system: System) -> Tables:
    """`bounding_tables` of all the units, over all states of the causes."""
    states = struck_systems(system)
    tables = [bounding_tables(machines_of(state.system.suppliers)) for state in states]
    if len(tables) == 1:
        return tables[0]

    def mixed(side: int) -> OutageTable:
        own = [(state, sides[side]) for state, sides in zip(states, tables, strict=True)]
        available_mw, place = np.unique(np.concatenate([table.available_mw for _, table in own]), return_inverse=True)
        chances = [state.probability * table.probability for state, table in own]
        rises = [
            state.probability * table.net_rise_per_h + state.net_rise_per_h * table.probability for state, table in own
        ]
        return OutageTable(
            available_mw, *(np.bincount(place, np.concatenate(rows)).astype(float) for rows in (chances, rises))
        )

    nearest = mixed(0)
    return (nearest, nearest, nearest) if all(up is down for _, up, down in tables) else (nearest, mixed(1), mixed(2))
