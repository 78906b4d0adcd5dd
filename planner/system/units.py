"""Generating units that run whenever they are called on."""

import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from planner.core.errors import InputError
from planner.core.model import (
    AdequacyOnly,
    Count,
    Megawatts,
    Model,
    Name,
    NonNegative,
    OneOrMore,
    Positive,
    Share,
    Table,
    Whole,
)
from planner.system.areas import Resource
from planner.system.outages import OutageState, Repairable
from planner.system.prices import Priced
from planner.system.running import Running
from planner.system.series import Profile
from planner.system.temperature import CapacityPoint, Curve, RatePoint, require_distinct


def _weeks(given: Any) -> list[int]:
    """`3-5, 20` and `[3, 4, 5, 20]` are the same weeks."""
    text = " ".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
    weeks: list[int] = []
    for word in re.sub(r"\s*[-–]\s*", "-", text).replace(",", " ").replace(";", " ").split():
        span = re.fullmatch(r"(\d{1,2})(?:-(\d{1,2}))?", word)
        if not span or not 1 <= int(span[1]) <= int(span[2] or span[1]) <= 53:
            raise InputError(f"expected weeks from 1 to 53 or a range such as 10-15, found '{word}'")
        weeks += range(int(span[1]), int(span[2] or span[1]) + 1)
    return sorted(set(weeks))


def _plans(given: Any) -> list[list[int]]:
    nested = isinstance(given, list | tuple) and any(isinstance(item, list | tuple) for item in given)
    return [_weeks(item) for item in given] if nested else [_weeks(given)]


class Derated(Model):
    """A state in which a unit gives part of its capacity."""

    capacity_mw: Megawatts
    """What the unit can still give."""
    probability: Share
    """Share of the time spent in this state."""
    duration_h: Positive | None = None
    """Mean length of one stay. Default: the unit's repair time."""


class UnitType(Repairable, Priced, Running):
    """What a generating unit is, wherever it stands and however many there are."""

    capacity_mw: Megawatts
    """Capacity of each unit."""
    derated: tuple[Derated, ...] = ()
    """States between full capacity and none."""
    maintenance_weeks: Annotated[tuple[tuple[int, ...], ...], BeforeValidator(_plans)] = Field(default=((),))
    """Weeks of planned outage, counted from 1 January: `[10-15]`, or a list for each unit: `[[10-15], [35-40]]`."""
    outage_rate_by_temperature: Table[RatePoint] = ()
    """A [shipped curve](risks.md#temperature), or rows. Where a study follows it, it replaces the constant rate."""
    capacity_by_temperature: Table[CapacityPoint] = ()
    """The share of the capacity that is available, by the temperature of the site."""
    site: OneOrMore[Name] = ()
    """The weather site of the units, or one for each. `penetration` replaces only units that name one."""
    start_failure_probability: Share = 0
    """The chance that a unit does not start when [the grid fails](survival.md)."""
    fuel_tank_l: NonNegative | None = None
    """The fuel that each unit has for an outage of the grid. Default: no limit."""

    @model_validator(mode="after")
    def _check_states(self) -> Self:
        if self.service_share - (self.outage_rate or 0) < -1e-12:
            raise InputError("the probabilities and the outage rate sum to more than 1", "derated")
        for index, state in enumerate(self.derated):
            if state.capacity_mw >= self.capacity_mw:
                raise InputError("must be below the unit's capacity", "derated", index, "capacity_mw")
        return self

    @model_validator(mode="after")
    def _check_curves(self) -> Self:
        for key in ("outage_rate_by_temperature", "capacity_by_temperature"):
            require_distinct(getattr(self, key), key)
        for key in ("derated", "failure_probability") if self.outage_rate_by_temperature else ():
            if getattr(self, key, None):
                raise InputError(f"is not for a unit with {key}; keep one of the two", "outage_rate_by_temperature")
        if self.capacity_by_temperature and getattr(self, "profile", None):
            raise InputError("is not for a unit with a profile; put it into that", "capacity_by_temperature")
        return self

    @property
    def has_varying_rate(self) -> bool:
        return bool(self.outage_rate_by_temperature)

    @property
    def follows_temperature(self) -> bool:
        return bool(self.outage_rate_by_temperature or self.capacity_by_temperature)

    def site_of(self, copy: int) -> str:
        """Empty for the only one."""
        return self.site[copy % len(self.site)] if self.site else ""

    def rate_curve(self, copy: int) -> Curve | None:
        points = [(point.temperature_c, point.outage_rate) for point in self.outage_rate_by_temperature]
        return Curve.through(self.site_of(copy), points)

    def capacity_curve(self, copy: int) -> Curve | None:
        points = [(point.temperature_c, point.share) for point in self.capacity_by_temperature]
        return Curve.through(self.site_of(copy), points)

    def weeks_out(self, copy: int) -> tuple[int, ...]:
        """The units of a row take the lists of weeks in turn."""
        return self.maintenance_weeks[copy % len(self.maintenance_weeks)]

    @property
    def service_share(self) -> float:
        return 1 - sum(state.probability for state in self.derated)

    @property
    def outage_states(self) -> tuple[OutageState, ...]:
        partial = (
            OutageState(max(1 - s.capacity_mw / self.capacity_mw, 0.0), s.probability, s.duration_h or self.repair_h)
            for s in self.derated
            if s.probability and self.capacity_mw
        )
        return (*super().outage_states, *partial)


class Unit(Resource, UnitType):
    """One or more like units, which fail independently."""

    name: Name
    """Unique in the system. Random draws are keyed by it."""
    node: Name | None = None
    """Its place in `system.network`, where it can carry an island."""
    seamless: bool = False
    """With a `node`: it takes over [without a break](distribution.md#without-a-break) when a fault cuts it off."""
    count: Count = 1
    """Number of units."""
    ramp_up_mw_per_h: Positive | None = None
    """Fastest rise. A unit may always start straight to its least output."""
    ramp_down_mw_per_h: Positive | None = None
    """Fastest fall. A unit may always stop from its least output."""
    life_running_h: Positive | None = Field(default=None, ge=100)
    """`microgrid`: running hours to replacement, if they come before `life_years`."""
    profile: Annotated[Profile | None, AdequacyOnly] = None
    """`adequacy` and `expansion`: the share of the capacity that is available in each step."""
    maintenance_weeks_per_year: Annotated[Whole, Field(ge=0, le=52)] = 0
    """The length of each unit's planned outage, which is [placed for you](risks.md#maintenance)."""

    @model_validator(mode="after")
    def _check_copies(self) -> Self:
        # A row that is switched off with `count: 0` may keep its lists.
        if self.count and len(self.maintenance_weeks) not in (1, self.count):
            message = f"has {len(self.maintenance_weeks)} lists for {self.count} units"
            raise InputError(message, "maintenance_weeks")
        if self.count and len(self.site) not in (0, 1, self.count):
            raise InputError(f"has {len(self.site)} sites for {self.count} units", "site")
        if self.profile and any(self.maintenance_weeks):
            raise InputError("is not for a unit with a profile; put its maintenance into that", "maintenance_weeks")
        if self.maintenance_weeks_per_year and (self.profile or any(self.maintenance_weeks)):
            other = "a profile" if self.profile else "maintenance_weeks"
            raise InputError(f"is not for a unit with {other}; keep one of the two", "maintenance_weeks_per_year")
        if self.derated and self.failure_probability:
            raise InputError("is not for a unit with failure_probability", "derated")
        return self

    @property
    def total_mw(self) -> float:
        return self.capacity_mw * self.count

    @property
    def is_present(self) -> bool:
        """A row with a count or a capacity of 0 gives nothing and costs nothing."""
        return self.total_mw > 0

    @property
    def has_ramps(self) -> bool:
        return bool(self.ramp_up_mw_per_h or self.ramp_down_mw_per_h)

    @property
    def likeness(self) -> str:
        """The same for rows that could have been written as one."""
        apart = {"name", "count", "node", "seamless", "site", "maintenance_weeks", "maintenance_weeks_per_year"}
        return self.model_dump_json(exclude=apart | {"outage_rate_by_temperature", "capacity_by_temperature"})


def require_one_site(unit: UnitType, *key: str) -> None:
    """For a row whose count is a decision."""
    if unit.follows_temperature and len(unit.site) > 1:
        raise InputError(
            "must be one site where the number of units is to be chosen; give each site a row", *key, "site"
        )
