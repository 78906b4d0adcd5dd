"""The indices of each area and tie."""

import numpy as np

from planner.core.estimate import Estimate
from planner.reliability.monte_carlo import Simulated
from planner.reliability.sampler import TARGETS
from planner.reliability.statistics import group_mean
from planner.system.system import System


def indices_by_scope(system: System, simulated: Simulated) -> list[tuple[str, dict[str, Estimate]]]:
    sums, timeline = simulated.sums, simulated.timeline
    sizes = sums.moments[:, 0, 0]
    columns = iter(sums.parts[sizes > 0].T / timeline.years)
    # A part that never came up can have no more than the whole has in the passes that the sample missed.
    unseen = min(3 / max(sums.hits[1], 1), 1.0)

    def next_index(whole: str) -> Estimate:
        totals = next(columns) * (timeline.step_h if whole in ("lole", "eens") else 1.0)
        if not totals.any():
            return Estimate(0.0, 0.0, 0.0, unseen * (simulated.indices[whole].upper or 0.0))
        return Estimate.sampled(*group_mean(totals, sizes[sizes > 0]), int(np.count_nonzero(sizes)))

    areas = [(area.name, {name: next_index(name) for name in TARGETS[:4]}) for area in system.areas]
    ties = system.ties if system.operation.transfers == "limited" else ()
    return areas + [(tie.name, {"binding_hours": next_index("lole")}) for tie in ties]
