"""Areas, the ties between them, and what all that stands in an area shares."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from planner.core.errors import InputError
from planner.core.model import AdequacyOnly, Megawatts, Model, Name, NonNegative
from planner.system.load import Load
from planner.system.outages import Repairable
from planner.system.series import Profile

_LEAST_REACTANCE = 1e-12


class Stepwise(Repairable):
    """Something whose odds of failure and repair may change from step to step."""

    failure_probability: Annotated[Profile | None, AdequacyOnly] = None
    """`adequacy` and `expansion`, in place of rates: the chance of being out in a step, after service in the last."""
    repair_probability: Annotated[Profile | None, AdequacyOnly] = None
    """Beside it: the chance of being in service in a step, after being out in the last."""

    @model_validator(mode="after")
    def _check_probabilities(self) -> Self:
        if (self.failure_probability is None) != (self.repair_probability is None):
            raise InputError("give both failure_probability and repair_probability")
        if self.failure_probability and self.unavailability:
            raise InputError("give either this or constant rates", "failure_probability")
        return self


class Resource(Stepwise):
    """Something that stands in an area."""

    area: Annotated[Name | None, AdequacyOnly] = None
    """`adequacy` and `expansion`: its place in `system.areas`."""


class Area(Model):
    """A region within which power flows freely, or a bus."""

    name: Name
    """The `scope` of its results."""
    load: Load | None = None
    """Its demand."""
    load_weight: NonNegative = 0
    """In place of `load`: it has this part of `system.load`, out of the sum of all areas' weights."""
    position: tuple[float, float] | None = None
    """`dc-flow`: where it is drawn, to the right and upwards, such as its longitude and latitude."""

    @model_validator(mode="after")
    def _check_load(self) -> Self:
        if self.name == "system":
            raise InputError("is what results call the whole; choose another", "name")
        if self.load and not self.load.has_source:
            raise InputError("needs one of shape, file and values_mw", "load")
        if self.load and self.load.uncertainty:
            raise InputError("belongs in system.load, and moves all areas together", "load", "uncertainty")
        return self

    @property
    def has_load(self) -> bool:
        return bool(self.load or self.load_weight)


class Interface(Model):
    """A limit on the flow between two areas."""

    start: Name = Field(alias="from")
    """One area."""
    end: Name = Field(alias="to")
    """The other."""
    capacity_mw: Annotated[float, Field(ge=0, le=1e15)]
    """Most that flows from the first to the second."""
    reverse_mw: Annotated[float, Field(ge=0, le=1e15)] | None = None
    """Most that flows back. Default: the same."""

    @model_validator(mode="after")
    def _check_ends(self) -> Self:
        if self.start == self.end:
            raise InputError("is the same area as `from`", "to")
        return self

    @property
    def reverse_limit_mw(self) -> float:
        return self.capacity_mw if self.reverse_mw is None else self.reverse_mw


class Tie(Stepwise, Interface):
    """A line between two areas, without losses."""

    name: Name
    """Unique in the system. Random draws are keyed by it."""
    capacity_mw: Megawatts
    """Most that flows from the first area to the second."""
    profile: Profile | None = None
    """The share of its limits that is available in each step."""
    reverse_profile: Profile | None = None
    """For the way back, if that differs."""
    reactance_pu: Annotated[float, Field(ge=-1e6, le=1e6)] | None = None
    """`dc-flow`: its series reactance, on any one base for all ties. Without it, the tie is a controllable link."""

    @model_validator(mode="after")
    def _check_reactance(self) -> Self:
        if self.reactance_pu is not None and abs(self.reactance_pu) < _LEAST_REACTANCE:
            remedy = "give a small one, such as 0.0001, or none for a controllable link"
            raise InputError(f"the tie '{self.name}' has a reactance of zero; {remedy}", "reactance_pu")
        return self
