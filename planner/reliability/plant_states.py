"""The multi-state model of plants: how many turbines or blocks of each are in service."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.compiled import kernel
from planner.reliability.outage_table import Machine, OutageTable, exact_table
from planner.system.system import AnyPlant

_NEGLIGIBLE = 1e-16


class JointStates(NamedTuple):
    """Combinations of the plants' states."""

    available_mw: Floats
    """By combination and plant."""
    probability: Floats
    net_rise_per_h: Floats
    """By combination and plant, as in an outage table."""


def plant_tables(plants: Sequence[AnyPlant]) -> list[OutageTable]:
    return [_table_of(Machine(plant.capacity_mw, plant.outage_states), plant.count) for plant in plants]


@lru_cache(maxsize=1024)
def _table_of(machine: Machine, count: int) -> OutageTable:
    return exact_table([machine] * count)


def joint_states(tables: Sequence[OutageTable], limit: int) -> JointStates | None:
    """Every combination that is not negligible, or None if there are more than the limit."""
    available, probability, rates = np.zeros((1, 0)), np.ones(1), np.zeros((1, 0))
    for table in tables:
        old, new = np.nonzero(np.outer(probability, table.probability) > _NEGLIGIBLE)
        if len(old) > limit:
            return None
        available = np.column_stack([available[old], table.available_mw[new]])
        rates = np.column_stack([rates[old], (table.net_rise_per_h / table.probability)[new]])
        probability = probability[old] * table.probability[new]
    return JointStates(available, probability, rates * probability[:, None])


class Losses(NamedTuple):
    """The capacity that each plant may have out of service; plant `p` has rows `first[p]:first[p + 1]`."""

    first: Ints
    lost_mw: Floats
    probability: Floats
    """Of the states in rising order of loss."""


def plant_losses(plants: Sequence[AnyPlant], tables: Sequence[OutageTable]) -> Losses:
    lost: list[Floats] = [np.zeros(0)]
    probability: list[Floats] = [np.zeros(0)]
    for plant, table in zip(plants, tables, strict=True):
        kept = table.probability > _NEGLIGIBLE
        lost.append(np.maximum(plant.capacity_mw * plant.count - table.available_mw[kept][::-1], 0.0))
        probability.append(table.probability[kept][::-1])
    first = np.cumsum([len(rows) for rows in lost]).astype(np.int64)
    return Losses(first, np.concatenate(lost), np.concatenate(probability))


SPLIT, DOWN, UP = 0, 1, 2


@kernel
def loss_distribution(losses: Losses, output: Floats, cells: int, rounding: int) -> tuple[Floats, Floats]:
    """Lost output in one step and its probability, convolved on a grid of about so many cells.

    Each loss is rounded DOWN or UP to the grid, for bounds, or SPLIT between two cells to keep its mean.
    """
    span = 0.0
    for plant in range(len(output)):
        span += output[plant] * losses.lost_mw[losses.first[plant + 1] - 1]
    step = max(span, 1e-12) / cells
    mass, spare = np.zeros(cells + len(output) + 2), np.zeros(cells + len(output) + 2)
    mass[0], used = 1.0, 1
    for plant in range(len(output)):
        reach = used
        for row in range(losses.first[plant], losses.first[plant + 1]):
            position = output[plant] * losses.lost_mw[row] / step
            cell = int(position)
            upper = position - cell if rounding == SPLIT else 1.0 * (rounding == UP and position > cell)
            for shift, weight in ((cell, 1.0 - upper), (cell + 1, upper)):
                if weight > 0:
                    reach = max(reach, used + shift)
                    target, share = spare[shift : shift + used], weight * losses.probability[row]
                    for i in range(used):
                        target[i] += share * mass[i]
        mass, spare = spare, mass
        spare[:used] = 0.0
        used = reach
        while used > 1 and mass[used - 1] < _NEGLIGIBLE**2:
            used -= 1
            mass[used] = 0.0
    return np.arange(used) * step, mass[:used]
