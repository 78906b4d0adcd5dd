"""The indices of each area and tie."""

import itertools

import numpy as np

from planner.core.estimate import Estimate
from planner.reliability.monte_carlo import Simulated
from planner.reliability.sampler import TARGETS
from planner.reliability.statistics import group_mean
from planner.scenarios.resampled import yearly_demand_mwh
from planner.system.system import System


def indices_by_scope(system: System, simulated: Simulated) -> list[tuple[str, dict[str, Estimate]]]:
    """By name: the indices of each area, then the hours a year for which each tie is at its limit."""
    # The columns of `parts` come in the order in which they are taken here.
    columns = itertools.count()
    scopes = []
    for area, demand_mwh in zip(system.areas, yearly_demand_mwh(simulated.sampler.scenarios)[1:].tolist(), strict=True):
        indices = {name: _part_of(name, next(columns), simulated) for name in TARGETS[:4]}
        if demand_mwh:
            indices["neens"] = indices["eens"].scaled(1e6 / demand_mwh)
        scopes.append((area.name, indices))
    if system.operation.transfers == "limited":
        for tie in system.ties:
            scopes.append((tie.name, {"binding_hours": _part_of("lole", next(columns), simulated)}))
    return scopes


def _part_of(index: str, part: int, simulated: Simulated) -> Estimate:
    """A yearly figure in the unit of one of the system's indices, from a column of `Sums.parts`."""
    sums, timeline = simulated.sums, simulated.timeline
    passes = sums.moments[:, 0, 0]
    filled = passes > 0
    step_h = timeline.step_h if index in ("lole", "eens") else 1.0
    totals = sums.parts[filled, part] / timeline.years * step_h
    rare_error = simulated.rare.error(np.append(np.zeros(len(sums.hits) + part), step_h / timeline.years), sums.samples)
    if totals.any():
        mean, std_error = group_mean(totals, passes[filled])
        return Estimate.sampled(mean, std_error, int(np.count_nonzero(passes))).widened(rare_error)
    # A part that never came up can have no more than the whole has in the passes that the sample missed.
    short_passes = sums.hits[1]
    unseen_share = min(3 / max(short_passes, 1), 1.0)
    return Estimate(0.0, 0.0, 0.0, unseen_share * (simulated.indices[index].upper or 0.0) + 1.96 * rare_error)
