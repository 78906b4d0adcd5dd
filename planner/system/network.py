"""A radial distribution network."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planner.core.errors import InputError, suggest
from planner.core.model import Megawatts, Model, Name, NonNegative, OneOrMore, Positive, Table

Device = Literal["breaker", "fuse", "disconnect", ""]
Hours = Annotated[float, Field(ge=0, le=8760)]
PerYear = Annotated[float, Field(ge=0, le=1000)]


class SectionType(Model):
    """Outage data that sections share."""

    name: Name
    """What sections call it."""
    failures_per_year: PerYear = 0
    """Of each section, whatever its length."""
    failures_per_km_year: PerYear = 0
    """For each km."""
    repair_h: Hours
    """Time to repair or replace."""


# Allan, Billinton, Sjarief, Goel and So 1991, for 11 kV.
_STANDARD_TYPES = (
    SectionType(name="line", failures_per_km_year=0.065, repair_h=5),
    SectionType(name="cable", failures_per_km_year=0.04, repair_h=30),
    SectionType(name="transformer", failures_per_year=0.015, repair_h=200),
)


class Section(Model):
    """A line, a cable or a transformer. Either end may be the one nearer to the supply."""

    name: Name
    """Unique among sections."""
    start: Name = Field(alias="from")
    """One node."""
    end: Name = Field(alias="to")
    """The other."""
    failures_per_year: PerYear | None = None
    """May be zero. Default: from `type` and `length_km`."""
    repair_h: Hours | None = None
    """Default: from `type`."""
    type: Name | None = None
    """One of `network.types`, or `line`, `cable` or `transformer` with the RBTS's data."""
    length_km: NonNegative | None = None
    """For a type with failures per km."""
    from_device: Device | None = None
    """The device at the `from` end."""
    to_device: Device | None = None
    """The device at the `to` end."""
    feeder: Name | None = None
    """Names the feeder from here on. Default: that of the section before, or this one's name at a supply."""


class LoadPoint(Model):
    """Customers at a node."""

    node: Name
    """Where they are."""
    customers: NonNegative
    """How many."""
    average_mw: Megawatts
    """Their mean load."""
    peak_mw: Megawatts | None = None
    """Their peak load."""
    sector: Name | None = None
    """Picks their damage function."""


class DamagePoint(Model):
    """A point of a sector's damage function."""

    sector: Name
    """Such as `residential`."""
    duration_h: Positive
    """Length of one interruption."""
    cost_per_mw: NonNegative
    """Its cost."""


class Network(Model):
    """Feeders that are run radially; see [Distribution](distribution.md)."""

    sections: Annotated[Table[Section], Field(min_length=1, max_length=200_000)]
    """The sections."""
    load_points: Annotated[Table[LoadPoint], Field(min_length=1, max_length=200_000)]
    """The load points. An island picks them up in this order."""
    supplies: Annotated[OneOrMore[Name], Field(min_length=1)]
    """The nodes that are fed from above."""
    ties: tuple[tuple[Name, Name], ...] = ()
    """Pairs of nodes with a normally open tie between them."""
    switching_h: Hours = 1
    """Time to isolate a fault and restore what can be, by a tie or as an island."""
    momentary_minutes: Annotated[float, Field(ge=0, le=1440)] | None = None
    """An interruption that is no longer counts in `maifi`, and not in `saifi` or `saidi`. IEEE 1366 has 5."""
    types: Table[SectionType] = ()
    """Outage data by type."""
    without: OneOrMore[Literal["fuse", "disconnect"]] = ()
    """Kinds of device to leave out, to see what they are worth."""
    damage: Table[DamagePoint] = ()
    """Damage functions. Default: the RBTS's, in 1987 Canadian dollars."""
    damage_load: Literal["average", "peak"] = "average"
    """The load that damage is counted on."""

    @model_validator(mode="after")
    def _check_data(self) -> Self:
        self.outage_data()
        for index, point in enumerate(self.load_points):
            if self.damage_load == "peak" and point.peak_mw is None:
                raise InputError("is required with `damage_load: peak`", "load_points", index, "peak_mw")
            if point.peak_mw is not None and point.peak_mw < point.average_mw:
                raise InputError("is below average_mw", "load_points", index, "peak_mw")
        return self

    def outage_data(self) -> list[tuple[float, float]]:
        """Failures a year and hours to repair, for each section."""
        types, data = {kind.name.lower(): kind for kind in (*_STANDARD_TYPES, *self.types)}, []
        for index, section in enumerate(self.sections):
            rate, hours, kind = section.failures_per_year, section.repair_h, types.get((section.type or "").lower())
            if section.type and not kind:
                raise InputError(
                    f"there is no type '{section.type}'; {suggest(section.type, types)}", "sections", index, "type"
                )
            if kind and rate is None:
                if kind.failures_per_km_year and section.length_km is None:
                    raise InputError(f"is required for the type {kind.name}", "sections", index, "length_km")
                rate = kind.failures_per_year + kind.failures_per_km_year * (section.length_km or 0)
            hours = kind.repair_h if kind and hours is None else hours
            if rate is None or (rate and hours is None):
                raise InputError(
                    "is required, or else a type",
                    "sections",
                    index,
                    "failures_per_year" if rate is None else "repair_h",
                )
            data.append((rate, hours or 0.0))
        return data
