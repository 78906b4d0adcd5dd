"""What each policy asks of storage in one step (Mohamad et al. 2019, Eqs. 8 to 11)."""

from typing import get_args

from planner.core.compiled import inlined
from planner.system.operation import Policy

POLICIES: tuple[Policy, ...] = get_args(Policy)
SHORTFALL, POOLED, RENEWABLES_ONLY, RENEWABLES_FIRST, LOAD_FOLLOWING = range(5)
_ROUNDING_MW = 1e-9
"""A store that is asked for anything does not charge in that step, so a rounding error must ask for nothing."""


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
    units_lacking = renewable_surplus_mw - surplus_mw
    if units_lacking < _ROUNDING_MW:
        units_lacking = 0.0
    offered = 0.0 if units_lacking else spare  # Eqs. 10 and 11 charge only if neither side is short
    if policy == RENEWABLES_ONLY:
        return offered, lacking, units_lacking
    return offered, lacking + units_lacking, 0.0


@inlined
def calls_when_following(
    surplus_mw: float, renewable_surplus_mw: float, free_mw: float, refill_mw: float
) -> tuple[float, float, float]:
    """The same under load following, for stores that have so much above their reserve or need so much to reach it."""
    offered = max(renewable_surplus_mw, min(refill_mw, surplus_mw), 0.0)
    wanted = max(min(free_mw, -renewable_surplus_mw), -surplus_mw, 0.0)
    return offered, wanted, 0.0
