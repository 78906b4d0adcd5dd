"""The indices of sources in parallel (Abdulgalil et al. 2019, Eqs. 17 to 43).

They assume that any one source can carry the whole load, and so are far too good for most systems.
"""

from planner.system.markov import in_parallel
from planner.system.outages import HOURS_PER_YEAR
from planner.system.system import System


def parallel_indices(system: System) -> dict[str, float]:
    """A grid tie counts only if it has outage data, as in the paper."""
    sources = [
        component.rates
        for table, component in system.present()
        if table != "grid" or component.unavailability
        for _ in range(getattr(component, "count", 1))
    ]
    if not sources:
        return {}
    whole = in_parallel(sources)
    frequency, unavailability = whole.failures * (1 - whole.unavailability), whole.unavailability
    indices = {
        "saifi": frequency,
        "saidi": unavailability * HOURS_PER_YEAR,
        "asai": 1 - unavailability,
        "asui": unavailability,
    }
    return indices | ({"caidi": indices["saidi"] / frequency} if frequency else {})
