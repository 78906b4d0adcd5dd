"""How a system is run: its storage, its reserve and the help between its areas."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from planner.core.errors import InputError
from planner.core.model import AdequacyOnly, Megawatts, Model, Share

Policy = Literal["shortfall", "pooled", "renewables-only", "renewables-first", "load-following"]


class Operation(Model):
    """How the system is run."""

    policy: Policy = "shortfall"
    """What storage does in a simulation; see [Adequacy](adequacy.md#storage)."""
    renewable_commitment: Share | None = None
    """For the paper's policies: the share of the load that wind and PV must supply. Default: what they could."""
    storage_reserve: Share = 0
    """`load-following`: the share of the usable energy that is kept for shortfalls, and refilled from any supply."""
    transfers: Annotated[Literal["limited", "dc-flow", "unlimited", "none"], AdequacyOnly] = "limited"
    """`adequacy` and `expansion`: areas are joined by pipes, by [power flow](networks.md), as one, or not at all."""
    storage_end: Literal["cyclic", "initial", "free"] = "cyclic"
    """Optimised stores end where they began; or begin at `initial_soc` and end no lower, or anywhere.

    A [series shorter than a year](calendar.md#a-series-shorter-than-a-year) always ends where it began.
    """
    reserve_mw: Megawatts = 0
    """Headroom that an optimised schedule must keep. A simulation [counts its lack](risks.md#operating-reserve)."""
    reserve_share: Share = 0
    """More headroom, as a share of the load."""

    @model_validator(mode="after")
    def _check_reserve(self) -> Self:
        if self.storage_reserve and self.policy != "load-following":
            raise InputError("needs `policy: load-following`", "storage_reserve")
        return self

    @property
    def keeps_to_ties(self) -> bool:
        return self.transfers in ("limited", "dc-flow")
