"""The indices of each area and tie."""

import numpy as np

from planner.core.arrays import Floats
from planner.core.estimate import Estimate
from planner.reliability.monte_carlo import Simulated
from planner.reliability.sampler import TARGETS
from planner.reliability.statistics import group_mean
from planner.system.system import System


def indices_by_scope(system: System, simulated: Simulated) -> list[tuple[str, dict[str, Estimate]]]:
    """By name: the indices of each area, then the hours a year for which each tie is at its limit."""
    # The columns of `parts` come in the order in which they are taken here.
    columns = iter(simulated.sums.parts.T)
    scopes = []
    for area in system.areas:
        indices = {name: _part_of(name, next(columns), simulated) for name in TARGETS[:4]}
        scopes.append((area.name, indices))
    if system.operation.transfers == "limited":
        for tie in system.ties:
            scopes.append((tie.name, {"binding_hours": _part_of("lole", next(columns), simulated)}))
    return scopes


def _part_of(index: str, by_group: Floats, simulated: Simulated) -> Estimate:
    """A yearly figure in the unit of one of the system's indices, from its sums over each group of passes."""
    passes = simulated.sums.moments[:, 0, 0]
    filled = passes > 0
    totals = by_group[filled] / simulated.timeline.years
    if index in ("lole", "eens"):
        totals = totals * simulated.timeline.step_h
    if totals.any():
        mean, std_error = group_mean(totals, passes[filled])
        return Estimate.sampled(mean, std_error, int(np.count_nonzero(passes)))
    # A part that never came up can have no more than the whole has in the passes that the sample missed.
    short_passes = simulated.sums.hits[1]
    unseen_share = min(3 / max(short_passes, 1), 1.0)
    return Estimate(0.0, 0.0, 0.0, unseen_share * (simulated.indices[index].upper or 0.0))
