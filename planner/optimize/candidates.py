"""What a sizing study may build, and the system that a choice of sizes makes."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from planner.core.errors import KeyPath
from planner.core.model import Count, Megawatts, Model, Name, NonNegative, Share, Table, Whole
from planner.system.candidate import Candidate
from planner.system.converter import Converter, ConverterType
from planner.system.plants import PvPlant, PvType, Weathered, WindPlant, WindType
from planner.system.storage import Storage, StorageType
from planner.system.units import Unit, UnitType


class Sized(Candidate):
    """Something that a sizing study may add to the system."""

    name: Name
    """What results call it."""
    node: Name | None = None
    """With a reliability target: the place in `system.network` that system.yaml gives it."""
    seamless: bool = False
    """With a reliability target: whether system.yaml has it take over without a break there."""


class TurbineCandidate(Sized, Weathered, WindType):
    """A type of turbine, of which the study builds a whole number. A `profile` in units of power is one turbine's."""

    built_as = WindPlant

    capacity_mw: Annotated[Megawatts, Field(gt=0)]
    """Rated output of one turbine."""
    max_count: Count | None = None
    """Most that may be built."""


class PvCandidate(Sized, Weathered, PvType):
    """PV of any size."""

    built_as = PvPlant

    name: Name = "pv"
    """What results call it."""
    capacity_mw: Megawatts = 0
    """For a `profile` in units of power: the capacity that gave it."""
    count: Annotated[Count, Field(ge=1)] = 1
    """The number of equal blocks. With a reliability target they fail independently."""
    max_mw: Megawatts | None = None
    """Most that may be built."""


class DieselCandidate(Sized, UnitType):
    """Diesel, or any other fuel. Its sets take several lists of `maintenance_weeks` in turn."""

    built_as = Unit
    refused = ("ramp_up_mw_per_h", "ramp_down_mw_per_h", "life_running_h")

    name: Name = "diesel"
    """What results call it."""
    capacity_mw: Megawatts = 0
    """The size of one set, of which a whole number is built. Without it, one unit of any size."""
    max_mw: Megawatts | None = None
    """Most that may be built."""


class BatteryCandidate(Sized, StorageType):
    """A store whose power and energy are the decisions. `charging_period_h` ties one to the other."""

    built_as = Storage
    refused = ("power_mw", "energy_mwh", "charge_power_mw", "life_cycles")

    name: Name = "battery"
    """What results call it."""
    max_mw: Megawatts | None = None
    """Most power that may be built."""
    max_mwh: NonNegative | None = None
    """Most energy that may be built."""


class ConverterCandidate(ConverterType):
    """The converter of a [DC bus](microgrid.md#the-converter) for all PV and stores. Its capacity is a decision."""

    max_mw: Megawatts | None = None
    """Most that may be built."""

    @property
    def name(self) -> str:
        return "converter"

    @property
    def unbuilt(self) -> Converter:
        return Converter(
            capacity_mw=0, coupling="dc", **{key: getattr(self, key) for key in ConverterType.model_fields}
        )


class Candidates(Model):
    """What may be built, beside what `system` already has."""

    turbines: Annotated[Table[TurbineCandidate], Field(max_length=200)] = ()
    """The catalogue. Give it as a file or a shipped name, or inline."""
    hub_height_m: Annotated[float, Field(gt=0, le=1000)] | None = None
    """For turbines that give none."""
    pv: PvCandidate | None = None
    """PV."""
    diesel: DieselCandidate | None = None
    """Diesel."""
    battery: BatteryCandidate | None = None
    """A battery."""
    converter: ConverterCandidate | None = None
    """Without it, PV and stores are connected directly."""

    def each(self) -> Iterator[tuple[KeyPath, "AnyCandidate"]]:
        """The components, in the order of the design, each with its key below `candidates`."""
        for turbine in self.turbines:
            yield ("turbines", turbine.name), turbine
        for key in ("pv", "diesel", "battery"):
            if candidate := getattr(self, key):
                yield (key,), candidate


AnyCandidate = TurbineCandidate | PvCandidate | DieselCandidate | BatteryCandidate


class DesignLimits(Model):
    """Requirements on a design and on its schedule over a year."""

    max_types: Annotated[Whole, Field(ge=1)] | None = None
    """Most types of turbine."""
    min_count: Count = 1
    """Fewest turbines of each type that is chosen."""
    min_type_share: Share = 0
    """Least share of the wind capacity for each type that is chosen."""
    max_unserved_mwh: NonNegative | None = None
    """Most energy not served a year. Without this or a price for lost load, all load is served."""
    min_renewable_share: Share = 0
    """Least `renewable_share`. Under the MILP, output that units dump counts against it."""
    max_co2_kg: NonNegative | None = None
    """Most carbon dioxide a year."""
