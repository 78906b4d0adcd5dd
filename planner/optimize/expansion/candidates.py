"""What an expansion study may build or close."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from planner.core.errors import InputError
from planner.core.model import Count, Megawatts, Model, Name, NonNegative, OneOrMore, Table
from planner.system.areas import Resource, Tie
from planner.system.candidate import Candidate
from planner.system.outages import Repairable
from planner.system.plants import PvPlant, PvType, Weathered, WindPlant, WindType
from planner.system.prices import Priced
from planner.system.series import Profile
from planner.system.storage import Storage, StorageType
from planner.system.units import Unit, UnitType

_MOST_ROWS = 200


class New(Candidate):
    """Something that may be added to the system."""

    name: Name
    """What results call it. Random draws are keyed by it."""
    max_mw: Megawatts | None = None
    """Most that may stand."""


class Counted(New):
    """Something that is built in whole units, or else at any size."""

    refused: ClassVar[tuple[str, ...]] = ("count",)

    capacity_mw: Megawatts = 0
    """The size of one, of which a whole number is built. Without it, a single one of any size."""
    max_count: Count | None = None
    """With `capacity_mw`: most that may stand."""

    @model_validator(mode="after")
    def _check_count(self) -> Self:
        if self.max_count is not None and not self.capacity_mw:
            raise InputError("needs capacity_mw, the size of one; for any size, give max_mw", "max_count")
        return self


class NewUnits(Counted, Resource, UnitType):
    """Generating units. They take several lists of `maintenance_weeks` in turn."""

    built_as = Unit

    profile: Profile | None = None
    """The share of the capacity that is available in each step."""

    @model_validator(mode="before")
    @classmethod
    def _check_derated(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("derated") and not given.keys() & {"capacity_mw", "capacity_kw"}:
            raise InputError("needs capacity_mw, the size of one unit", "derated")
        return given

    @model_validator(mode="after")
    def _check_as_a_row(self) -> Self:
        if self.profile and any(self.maintenance_weeks):
            raise InputError("is not for a unit with a profile; put its maintenance into that", "maintenance_weeks")
        if self.derated and self.failure_probability:
            raise InputError("is not for a unit with failure_probability", "derated")
        return self


class NewWind(Counted, Resource, Weathered, WindType):
    """Wind turbines."""

    built_as = WindPlant


class NewPv(Counted, Resource, Weathered, PvType):
    """PV."""

    built_as = PvPlant


class NewStore(New, Resource, StorageType):
    """A store whose power and energy are the decisions. `charging_period_h` ties one to the other."""

    built_as = Storage
    refused = ("power_mw", "energy_mwh", "charge_power_mw")

    max_mwh: NonNegative | None = None
    """Most energy that may stand."""


class NewTies(Counted, Repairable, Priced):
    """Lines between two areas, which carry as much each way."""

    built_as = Tie
    refused = ("reverse_mw", "profile", "reverse_profile")

    start: Name = Field(alias="from")
    """One area."""
    end: Name = Field(alias="to")
    """The other."""


AnyNew = NewUnits | NewWind | NewPv | NewStore | NewTies


class Additions(Model):
    """What may be built, beside what `system` has, and what of that may close."""

    units: Annotated[Table[NewUnits], Field(max_length=_MOST_ROWS)] = ()
    """Generating units."""
    wind: Annotated[Table[NewWind], Field(max_length=_MOST_ROWS)] = ()
    """Wind."""
    pv: Annotated[Table[NewPv], Field(max_length=_MOST_ROWS)] = ()
    """PV."""
    storage: Annotated[Table[NewStore], Field(max_length=_MOST_ROWS)] = ()
    """Stores."""
    ties: Annotated[Table[NewTies], Field(max_length=_MOST_ROWS)] = ()
    """Ties between areas."""
    retire: Annotated[OneOrMore[Name], Field(max_length=_MOST_ROWS)] = ()
    """Rows of the system's units, wind or PV that may close unit by unit, from the last. Each saves its whole cost."""

    def each(self) -> Iterator[tuple[str, AnyNew]]:
        """Each with the key of its table."""
        for table in ("units", "wind", "pv", "storage", "ties"):
            for candidate in getattr(self, table):
                yield table, candidate
