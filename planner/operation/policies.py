"""What each policy asks of storage in one step (Mohamad et al. 2019, Eqs. 8 to 11)."""

from typing import get_args

from planner.core.compiled import inlined
from planner.system.storage import Policy

POLICIES: tuple[Policy, ...] = get_args(Policy)
SHORTFALL, POOLED, RENEWABLES_ONLY, RENEWABLES_FIRST, LOAD_FOLLOWING = range(5)


@inlined
def calls_on_storage(policy: int, surplus_mw: float, renewable_surplus_mw: float) -> tuple[float, float, float]:
    """Power offered for charging, power wanted from storage, and shortfall that storage may not meet.

    The plants' surplus is over their committed share of the load; the rest of the surplus is the units'.
    """
    if policy == SHORTFALL:
        return max(surplus_mw, 0.0), max(-surplus_mw, 0.0), 0.0
    if policy == POOLED:
        return max(min(renewable_surplus_mw, surplus_mw), 0.0), max(-surplus_mw, 0.0), 0.0
    spare, lacking = max(renewable_surplus_mw, 0.0), max(-renewable_surplus_mw, 0.0)
    units_lacking = max(renewable_surplus_mw - surplus_mw, 0.0)
    if policy == RENEWABLES_ONLY:
        return spare, lacking, units_lacking
    return spare if units_lacking < 1e-9 else 0.0, lacking + units_lacking, 0.0
