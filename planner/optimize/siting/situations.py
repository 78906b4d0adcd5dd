"""The weighted hours that a plan is made for, and the loads that the existing plants leave in them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Floats
from planner.reliability.plant_states import SPLIT, loss_distribution, plant_losses, plant_tables
from planner.system.system import AnyPlant, System

_FINE_CELLS = 2048
LOSS_CLASSES = 32


@dataclass(frozen=True, eq=False)
class Situations:
    """Weighted hours of load and wind."""

    hours: Floats
    """A year, or one pass of a shorter load."""
    paid_hours: Floats
    """The same for money: discounted, and for a whole year."""
    load_mw: Floats
    speed_m_s: Floats
    """By site and situation."""
    existing_output: Floats
    """Of the system's own plants, as a share of capacity, by plant and situation."""

    def net_load_mw(self, plants: Sequence[AnyPlant]) -> Floats:
        """Load less the expected output of the system's own plants."""
        expected_mw = np.array([plant.total_mw * (1 - plant.unavailability) for plant in plants])
        return np.asarray(self.load_mw - expected_mw @ self.existing_output)


def net_loads(system: System, situations: Situations, classes: int) -> tuple[Floats, Floats]:
    """By situation: the loads that units and new turbines may have to meet, and the probability of each.

    The forecast error acts on the whole load. The system's own plants are then taken off, in each of their states.
    """
    multipliers, level_odds = np.array(system.load.levels).T
    lost_mw, loss_odds = _plant_losses(system.plants, situations.existing_output, classes)
    supplied_mw = np.array([plant.total_mw for plant in system.plants]) @ situations.existing_output
    loads_mw = np.outer(situations.load_mw, multipliers)[:, :, None] + (lost_mw - supplied_mw[:, None])[:, None]
    odds = level_odds[:, None] * loss_odds[:, None]
    return loads_mw.reshape(len(loads_mw), -1), odds.reshape(len(odds), -1)


def _plant_losses(plants: Sequence[AnyPlant], output: Floats, classes: int) -> tuple[Floats, Floats]:
    """By situation: the output that outages may take, in a few classes, and the probability of each."""
    count = output.shape[1]
    if not any(plant.is_present and plant.unavailability for plant in plants):
        return np.zeros((count, 1)), np.ones((count, 1))
    losses = plant_losses(plants, plant_tables(plants))
    lost_mw, odds = np.zeros((2, count, classes + 1))
    for situation, shares in enumerate(np.ascontiguousarray(output.T)):
        distribution = loss_distribution(losses, shares, _FINE_CELLS, SPLIT)
        lost_mw[situation], odds[situation] = in_classes(*distribution, classes)
    used = odds.any(axis=0)
    return lost_mw[:, used], odds[:, used]


def in_classes(values: Floats, odds: Floats, count: int) -> tuple[Floats, Floats]:
    """A distribution in `count + 1` classes of equal width: the mean of each, and its probability.

    Taking means can only lower a convex cost, so bounds stay valid.
    """
    classes = np.round((values - values.min()) / (np.ptp(values) or 1) * count).astype(int)
    chance = np.bincount(classes, odds, count + 1).astype(float)
    return np.bincount(classes, odds * values, count + 1) / np.maximum(chance, 1e-300), chance
