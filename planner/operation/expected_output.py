"""What units emit when they are called in merit order and may be on outage."""

import numpy as np

from planner.core.arrays import Floats
from planner.core.compiled import kernel

_CELLS = 2048


@kernel
def expected_cost(units: Floats, net_load_mw: Floats, plant_mw: Floats, output: Floats, weights: Floats) -> Floats:
    """For each draw, the weighted sum over steps of the expected cost an hour of the units' output.

    `units` has a row for each, in merit order: capacity, availability and cost per MWh. The load and the weights are by
    draw and step. The plants' expected output is taken from the load first.
    """
    cell = max(units[:, 0].sum(), 1e-9) / _CELLS
    # Going up from the last unit: the cost of this unit and all after it, given the load that reaches it.
    cost = np.zeros(_CELLS + 2)
    for capacity, availability, price in units[::-1]:
        whole, part = int(capacity / cell), capacity / cell % 1
        for i in range(len(cost) - 1, -1, -1):
            passed_on = (1 - part) * cost[max(i - whole, 0)] + part * cost[max(i - whole - 1, 0)]
            cost[i] += availability * (price * min(i * cell, capacity) + passed_on - cost[i])
    totals = np.zeros(len(net_load_mw))
    for draw in range(len(totals)):
        net = net_load_mw[draw].copy()
        for plant, capacity in enumerate(plant_mw):
            if capacity:
                for step in range(len(net)):
                    net[step] -= capacity * output[draw, plant, step]
        for step, load in enumerate(net):
            position = min(max(load / cell, 0.0), _CELLS)
            below = int(position)
            totals[draw] += weights[draw, step] * (cost[below] + (position - below) * (cost[below + 1] - cost[below]))
    return totals
