"""Batteries and other stores."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planner.core.errors import InputError
from planner.core.model import AdequacyOnly, Efficiency, Megawatts, Model, Name, NonNegative, Positive, Share
from planner.system.areas import Resource
from planner.system.prices import Priced
from planner.system.series import Inflow


class Storage(Resource, Priced):
    """A store. While it is out of service it neither charges nor discharges, and keeps its energy."""

    name: Name
    """Unique in the system."""
    node: Name | None = None
    """Its place in `system.network`, where it can carry an island."""
    power_mw: Megawatts | None = None
    """Most that it delivers to the grid."""
    charging_period_h: Positive | None = None
    """In place of `power_mw`: the hours in which it can move the energy between `min_soc` and full."""
    energy_mwh: NonNegative
    """Most that it holds."""
    charge_power_mw: Megawatts | None = None
    """Most that it draws from the grid. Default: `power_mw`."""
    charge_efficiency: Efficiency = 1
    """Share of the energy drawn that is stored."""
    discharge_efficiency: Efficiency = 1
    """Share of the energy released that reaches the grid."""
    min_soc: Annotated[float, Field(ge=0, lt=1)] = 0
    """Share of `energy_mwh` that is never discharged."""
    initial_soc: Share = 1
    """Share of `energy_mwh` held at the start of each pass."""
    self_discharge_per_h: Annotated[float, Field(ge=0, lt=1)] = 0
    """Share of the stored energy lost each hour."""
    inflow: Annotated[Inflow | None, AdequacyOnly] = None
    """`adequacy`: natural inflow. It serves load, within `power_mw`; else it is stored, or spilled."""
    fill_mw: Annotated[Megawatts | None, AdequacyOnly] = None
    """`adequacy`: most that enters the store, from inflow and grid together."""
    release_mw: Annotated[Megawatts | None, AdequacyOnly] = None
    """`adequacy`: most that the store adds to the inflow that passes through."""
    capital_per_mwh: NonNegative = 0
    """Investment in energy capacity, beside that in power."""
    om_per_mwh_year: NonNegative = 0
    """Fixed operation and maintenance of energy capacity."""
    life_cycles: Annotated[float, Field(ge=10)] | None = None
    """`microgrid`: full cycles to replacement, if they come before `life_years`."""

    @property
    def rated_mw(self) -> float:
        """The discharge limit, however it was given (Mohamad et al. 2019, Eq. 12)."""
        return (
            (1 - self.min_soc) * self.energy_mwh / self.charging_period_h
            if self.charging_period_h
            else self.power_mw or 0.0
        )

    @property
    def charge_limit_mw(self) -> float:
        return self.rated_mw if self.charge_power_mw is None else self.charge_power_mw

    @model_validator(mode="after")
    def _check_charge(self) -> Self:
        if (self.power_mw is None) == (self.charging_period_h is None):
            raise InputError("give either this or charging_period_h", "power_mw")
        if self.initial_soc < self.min_soc:
            raise InputError(f"is below min_soc, {self.min_soc:g}", "initial_soc")
        return self


Policy = Literal["shortfall", "pooled", "renewables-only", "renewables-first", "load-following"]


class Operation(Model):
    """How the system is run."""

    policy: Policy = "shortfall"
    """What storage does in a simulation; see [Adequacy](adequacy.md#storage)."""
    renewable_commitment: Share | None = None
    """For the paper's policies: the share of the load that wind and PV must supply. Default: that of its energy."""
    storage_reserve: Share = 0
    """`load-following`: the share of the usable energy that is kept for shortfalls, and refilled from any supply."""
    transfers: Annotated[Literal["limited", "unlimited", "none"], AdequacyOnly] = "limited"
    """`adequacy`: areas help one another within their ties, as if they were one node, or not at all."""
    storage_end: Literal["cyclic", "initial", "free"] = "cyclic"
    """Optimised stores end where they began; or begin at `initial_soc` and end no lower, or anywhere."""
    reserve_mw: Megawatts = 0
    """In an optimised schedule: headroom that running units and storage must keep."""
    reserve_share: Share = 0
    """More headroom, as a share of the load."""

    @model_validator(mode="after")
    def _check_reserve(self) -> Self:
        if self.storage_reserve and self.policy != "load-following":
            raise InputError("needs `policy: load-following`", "storage_reserve")
        return self
