"""Batteries and other stores."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from planner.core.errors import InputError
from planner.core.model import AdequacyOnly, Efficiency, Megawatts, Name, NonNegative, Positive, Share
from planner.system.areas import Resource
from planner.system.outages import Repairable
from planner.system.prices import Priced
from planner.system.series import Inflow


class StorageType(Repairable, Priced):
    """What a store is at any size. While out of service it neither charges nor discharges, and keeps its energy."""

    charging_period_h: Positive | None = None
    """In place of `power_mw`: the hours in which it can move the energy between `min_soc` and `max_soc`."""
    charge_efficiency: Efficiency = 1
    """Share of the energy drawn that is stored."""
    discharge_efficiency: Efficiency = 1
    """Share of the energy released that reaches the grid."""
    min_soc: Annotated[float, Field(ge=0, lt=1)] = 0
    """Share of `energy_mwh` that is never discharged."""
    max_soc: Annotated[float, Field(gt=0, le=1)] = 1
    """Share of `energy_mwh` beyond which it is never charged."""
    backup_soc: Share = 0
    """Share of `energy_mwh` that schedules leave in it for an [outage of the grid](survival.md)."""
    initial_soc: Share = 1
    """Share of `energy_mwh` held at the start of each pass. Default: `max_soc`."""
    state_of_health: Annotated[float, Field(gt=0, le=1)] = 1
    """Share of `energy_mwh` that age has left. The four shares above are of what is left."""
    fade_per_year: Annotated[float, Field(ge=0, lt=1)] = 0
    """Share of that capacity which it [loses with each year](costs.md#ageing) of its life."""
    wear_per_mwh: NonNegative = 0
    """Cost of each MWh that a schedule takes from it."""
    self_discharge_per_h: Annotated[float, Field(ge=0, lt=1)] = 0
    """Share of the stored energy lost each hour."""
    capital_per_mwh: NonNegative = 0
    """Investment in energy capacity, beside that in power."""
    om_per_mwh_year: NonNegative = 0
    """Fixed operation and maintenance of energy capacity."""

    @model_validator(mode="after")
    def _check_first_charge(self) -> Self:
        if self.max_soc <= self.min_soc:
            raise InputError(f"must lie above min_soc, {self.min_soc:g}", "max_soc")
        if self.initial_soc < self.kept_soc:
            key = "min_soc" if self.initial_soc < self.min_soc else "backup_soc"
            raise InputError(f"is below {key}, {getattr(self, key):g}", "initial_soc")
        for key in ("backup_soc", "initial_soc"):
            if getattr(self, key) > self.max_soc and (key == "backup_soc" or self.initial_soc < 1):
                raise InputError(f"is above max_soc, {self.max_soc:g}", key)
        return self

    @property
    def first_soc(self) -> float:
        return min(self.initial_soc, self.max_soc)

    @property
    def kept_soc(self) -> float:
        """Below this no schedule discharges it."""
        return max(self.min_soc, self.backup_soc)

    @property
    def usable_share(self) -> float:
        """Of `energy_mwh`, in a shortfall."""
        return (self.max_soc - self.min_soc) * self.state_of_health

    @property
    def mw_per_mwh(self) -> float:
        """Of a store whose power follows its energy (Mohamad et al. 2019, Eq. 12)."""
        assert self.charging_period_h
        return (self.max_soc - self.min_soc) / self.charging_period_h

    def retention(self, hours: float) -> float:
        """The share of the stored energy that is left after so long."""
        return float((1 - self.self_discharge_per_h) ** hours)


class Storage(Resource, StorageType):
    """A store. One without power, or without both energy and inflow, gives nothing and costs nothing."""

    name: Name
    """Unique in the system."""
    node: Name | None = None
    """Its place in `system.network`, where it can carry an island."""
    seamless: bool = False
    """With a `node`: it takes over [without a break](distribution.md#without-a-break) when a fault cuts it off."""
    power_mw: Megawatts | None = None
    """Most that it delivers to the grid."""
    energy_mwh: NonNegative
    """Most that it holds."""
    charge_power_mw: Megawatts | None = None
    """Most that it draws from the grid. Default: `power_mw`."""
    inflow: Annotated[Inflow | None, AdequacyOnly] = None
    """`adequacy` and `expansion`: power from a river or the sun. It serves load up to `power_mw`, then fills it."""
    fill_mw: Annotated[Megawatts | None, AdequacyOnly] = None
    """`adequacy` and `expansion`: most that enters the store, from inflow and grid together."""
    release_mw: Annotated[Megawatts | None, AdequacyOnly] = None
    """`adequacy` and `expansion`: most that the store adds to the inflow that passes through."""
    life_cycles: Annotated[float, Field(ge=10)] | None = None
    """`microgrid`: full cycles to replacement, if they come before `life_years`."""

    @model_validator(mode="after")
    def _check_power(self) -> Self:
        if (self.power_mw is None) == (self.charging_period_h is None):
            raise InputError("give either this or charging_period_h", "power_mw")
        return self

    @property
    def nameplate_mw(self) -> float:
        """The power, however it was given."""
        if self.charging_period_h:
            return (self.max_soc - self.min_soc) * self.energy_mwh / self.charging_period_h
        return self.power_mw or 0.0

    @property
    def is_present(self) -> bool:
        return bool(self.nameplate_mw and (self.energy_mwh or self.inflow))

    # The engines read the sizes through these three, which are zero for a store that is not there.

    @property
    def rated_mw(self) -> float:
        return self.nameplate_mw if self.is_present else 0.0

    @property
    def limit_mw(self) -> float:
        """What it can give when it is full, whatever flows in."""
        return self.rated_mw if self.release_mw is None else min(self.rated_mw, self.release_mw)

    @property
    def charge_limit_mw(self) -> float:
        return self.rated_mw if self.charge_power_mw is None or not self.is_present else self.charge_power_mw

    @property
    def capacity_mwh(self) -> float:
        return self.energy_mwh * self.state_of_health if self.is_present else 0.0
