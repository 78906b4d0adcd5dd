"""Load that gives way when supply is short."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planner.core.errors import InputError
from planner.core.model import Megawatts, Name, NonNegative, Positive
from planner.system.areas import Resource
from planner.system.series import Profile


class DemandResponse(Resource):
    """Called on last, after storage, in the order of the table. What it takes off the load is no shortfall."""

    name: Name
    """Unique in the system."""
    mode: Literal["shed", "shift"] = "shed"
    """Load that is dropped, or that must be served later."""
    power_mw: Megawatts
    """Most load that gives way."""
    profile: Profile | None = None
    """The share of that power which is on offer in each step."""
    energy_mwh: NonNegative | None = None
    """Most that is shed in a day, or owed at once."""
    payback_mw: Megawatts | None = None
    """`shift`: most that is served late in a step. Default: `power_mw`."""
    payback_h: Positive | None = None
    """`shift`: what is still owed this long after a debt began counts as not served."""
    interest_per_h: Annotated[float, Field(gt=-1, le=1)] = 0
    """`shift`: the share by which the debt grows each hour."""

    @model_validator(mode="after")
    def _check_mode(self) -> Self:
        for key in ("payback_mw", "payback_h", "interest_per_h"):
            if self.mode == "shed" and getattr(self, key):
                raise InputError("needs `mode: shift`", key)
        return self
