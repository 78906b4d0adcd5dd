"""Batteries and other stores."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from planner.config.model import Efficiency, Megawatts, Name, NonNegative, Share
from planner.errors import InputError
from planner.system.outages import Repairable


class Storage(Repairable):
    """A store. While it is out of service it neither charges nor discharges, and keeps its energy."""

    name: Name
    """Unique in the system."""
    power_mw: Megawatts
    """Most that it delivers to the grid."""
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

    @model_validator(mode="after")
    def _check_charge(self) -> Self:
        if self.initial_soc < self.min_soc:
            raise InputError(f"is below min_soc, {self.min_soc:g}", "initial_soc")
        return self
