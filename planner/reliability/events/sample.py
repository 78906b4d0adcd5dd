"""From the log of a simulation to a few hundred events whose weights make them stand for all."""

import math
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.reliability.event_log import ENERGY, FIRST, LENGTH, SAMPLE, TICKET, WEIGHT, WORST, EventLog, class_of
from planner.reliability.monte_carlo import Simulated

LISTED, LISTED_WORST = 300, 10
_STEEPEST_TILT = 30.0


class Event(NamedTuple):
    sample: int
    steps: slice
    """Of its stretch."""
    energy_mwh: float
    per_year: float
    """How many events a year it stands for."""


def sample_of_events(simulated: Simulated) -> list[Event]:
    """From the largest down. The weights add up to `lolf`, and with the energies to `eens`."""
    rows = _picked(simulated.sums.events)
    if not len(rows):
        return []
    rows = rows[np.lexsort((rows[:, FIRST], rows[:, SAMPLE], -rows[:, ENERGY]))]
    energy_mwh, indices = rows[:, ENERGY] * simulated.timeline.step_h, simulated.indices
    shares = _tilted(rows[:, WEIGHT], energy_mwh, indices["eens"].value / indices["lolf"].value)
    return [
        Event(
            int(row[SAMPLE]),
            slice(int(row[FIRST]), int(row[FIRST] + row[LENGTH])),
            energy,
            share * indices["lolf"].value,
        )
        for row, energy, share in zip(rows, energy_mwh.tolist(), shares.tolist(), strict=True)
    ]


def typical(events: list[Event]) -> int:
    """The place of the one that half of all events exceed in energy."""
    beyond = np.cumsum([event.per_year for event in events])
    return int(np.searchsorted(beyond, beyond[-1] / 2))


def _picked(log: EventLog) -> Floats:
    """The worst stand for themselves. Each class has places for the mean of its shares of the events and the energy."""
    kept = [rows[np.isfinite(rows[:, TICKET])] for rows in log.kept]
    worst, counts = kept[WORST][:LISTED_WORST], log.counts[:WORST].copy()
    if not len(worst):
        return np.asarray(worst)
    for row in worst:
        counts[class_of(row[ENERGY])] -= row[WEIGHT]
    named = {(row[SAMPLE], row[FIRST]) for row in worst}
    others = [rows[[(row[SAMPLE], row[FIRST]) not in named for row in rows]] for rows in kept[:WORST]]
    energies = counts * [rows[:, ENERGY].mean() if len(rows) else 0.0 for rows in others]
    picked = [worst]
    for rows, count, energy in zip(others, counts, energies, strict=True):
        if len(rows):
            places = math.ceil(LISTED * (count / counts.sum() + energy / energies.sum()) / 2)
            own = rows[: len(rows) if counts.sum() <= LISTED else places].copy()
            own[:, WEIGHT] *= count / own[:, WEIGHT].sum()
            picked.append(own)
    return np.concatenate(picked)


def _tilted(weights: Floats, energy_mwh: Floats, mean_mwh: float) -> Floats:
    """The weights as shares, times the power of the energy that gives this mean (Deville and Särndal 1992)."""
    from scipy.optimize import brentq
    from scipy.special import softmax

    def shares(power: float) -> Floats:
        return np.asarray(softmax(np.log(weights) + power * np.log(energy_mwh)))

    def excess(power: float) -> float:
        return float(shares(power) @ energy_mwh / mean_mwh - 1)

    can_tilt = abs(excess(0.0)) > 1e-9 and excess(-_STEEPEST_TILT) < 0 < excess(_STEEPEST_TILT)
    return shares(brentq(excess, -_STEEPEST_TILT, _STEEPEST_TILT, xtol=1e-14) if can_tilt else 0.0)
