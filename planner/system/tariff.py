"""A utility's rate, in the fields of the Utility Rate Database (URDB). Its amounts are per kWh and per kW."""

from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from planner.core.errors import InputError
from planner.core.model import Model, Share, Whole
from planner.readers.sources import known_zone

KW_PER_HP = 0.7457
_MONTHS, _HOURS = 12, 24
_MISSPELT = 0.88
"""An unknown field that is so like a known one was meant for it."""

Money = Annotated[float, Field(ge=-1e9, le=1e9)]
Charge = Annotated[float, Field(ge=0, le=1e12)]
Period = Annotated[Whole, Field(ge=0)]


def _any_case(literal: Any) -> BeforeValidator:
    by_lower = {choice.lower(): choice for choice in get_args(literal)}
    return BeforeValidator(lambda given: by_lower.get(" ".join(str(given).lower().split()), given))


def _of_length(length: int, what: str) -> AfterValidator:
    def check(values: tuple[Any, ...]) -> tuple[Any, ...]:
        if values and len(values) != length:
            raise InputError(f"has {len(values)} entries, and needs one for each of the {length} {what}")
        return values

    return AfterValidator(check)


def _for_each_month(given: Any) -> Any:
    """One list of hours stands for all months."""
    is_one_day = isinstance(given, list | tuple) and given and not any(isinstance(x, list | tuple) for x in given)
    return [given] * _MONTHS if is_one_day else given


_EnergyUnit = Literal["kWh", "kWh daily", "kWh/kW", "kWh/kW daily", "kWh/kVA", "kWh/hp"]
_DemandUnit = Literal["kW", "kVA", "hp", "kW daily", "kVA daily", "hp daily"]
_ChargeUnit = Literal["$/day", "$/month", "$/year"]
_Metering = Literal["Net Metering", "Net Billing Instantaneous", "Net Billing Hourly", "Buy All Sell All"]
EnergyUnit = Annotated[_EnergyUnit, _any_case(_EnergyUnit)]
DemandUnit = Annotated[_DemandUnit, _any_case(_DemandUnit)]
ChargeUnit = Annotated[_ChargeUnit, _any_case(_ChargeUnit)]
Metering = Annotated[_Metering, _any_case(_Metering)]
_ByMonth = _of_length(_MONTHS, "months")
_Day = Annotated[tuple[Period, ...], Field(min_length=1), _of_length(_HOURS, "hours")]
Hours = Annotated[tuple[_Day, ...], BeforeValidator(_for_each_month), _ByMonth]


class Tier(Model):
    """One step of a price."""

    rate: Money = 0
    """The price of a kWh or of a kW."""
    adj: Money = 0
    """Added to that price."""
    max: Annotated[float, Field(ge=0)] | None = None
    """Where the tier ends, counted from zero in each month. The last tier has no end."""

    @property
    def price(self) -> float:
        return float(self.rate + self.adj)


class EnergyTier(Tier):
    """One step of the price of energy."""

    unit: EnergyUnit = "kWh"
    """Of `max`: for the month, for each of its days, or for each kW of its billed demand."""
    sell: Money | None = None
    """The price of a kWh that is sold. Default: the grid's `export_price_per_mwh`, or nothing."""

    @property
    def follows_demand(self) -> bool:
        return "/" in self.unit


def _rising(tiers: tuple[Tier, ...]) -> tuple[Tier, ...]:
    ceiling = 0.0
    for index, tier in enumerate(tiers[:-1]):
        if tier.max is None:
            raise InputError("is required in every tier but the last", index, "max")
        if getattr(tier, "unit", None) != getattr(tiers[0], "unit", None):
            raise InputError("differs from that of the first tier, and nested tiers cannot be followed", index, "unit")
        if tier.max < ceiling:
            raise InputError(f"is below the {ceiling:g} of the tier before; it counts from zero", index, "max")
        ceiling = tier.max
    return tiers


_TIERS, _PERIODS = Field(min_length=1, max_length=50), Field(max_length=600)
EnergyStructure = Annotated[tuple[Annotated[tuple[EnergyTier, ...], _TIERS, AfterValidator(_rising)], ...], _PERIODS]
DemandStructure = Annotated[tuple[Annotated[tuple[Tier, ...], _TIERS, AfterValidator(_rising)], ...], _PERIODS]


class Tariff(Model):
    """A rate, with the field names of the URDB; see [Tariffs](tariffs.md). In place of this block, give its file."""

    model_config = ConfigDict(extra="allow")

    base: str | None = None
    """A JSON file from the URDB, or the same in YAML. The other keys are merged onto it."""
    timezone: Annotated[str, AfterValidator(known_zone)] | None = None
    """The clock of the schedules, such as `America/Denver`. Default: the clock that the load's file shows."""
    energyratestructure: EnergyStructure = ()
    """For each period of energy, its tiers."""
    energyweekdayschedule: Hours = ()
    """The period of each hour, from 0: a list of 24 for each month, or one for all. Not needed for one period."""
    energyweekendschedule: Hours = ()
    """The same for Saturday and Sunday."""
    fueladjustmentsmonthly: Annotated[tuple[Money, ...], _ByMonth] = ()
    """For each month: added to the price of every kWh that is bought."""
    flatdemandstructure: DemandStructure = ()
    """For each season, the tiers of the charge on the month's peak."""
    flatdemandmonths: Annotated[tuple[Period, ...], _ByMonth] = ()
    """The season of each month, from 0. Not needed for one season."""
    flatdemandunit: DemandUnit | None = None
    """What that peak is counted in. Default: `demandunits`."""
    demandratestructure: DemandStructure = ()
    """For each period of demand, the tiers of a further charge on its own peak in the month."""
    demandweekdayschedule: Hours = ()
    """The period of demand of each hour."""
    demandweekendschedule: Hours = ()
    """The same for Saturday and Sunday."""
    demandrateunit: DemandUnit | None = None
    """What those peaks are counted in. Default: `demandunits`."""
    demandunits: DemandUnit = "kW"
    """For both kinds of peak."""
    demandwindow: Annotated[Whole, Field(ge=0, le=1440)] = 0
    """The minutes over which a peak is averaged. Default: one step."""
    lookbackpercent: Share = 0
    """The ratchet: the month's peak is billed as at least this share of the highest in earlier months."""
    lookbackrange: Annotated[Whole, Field(ge=0, le=120)] = 0
    """How many months it looks back. Default: 11, unless `lookbackmonths` flags any."""
    lookbackmonths: Annotated[tuple[bool, ...], _ByMonth] = ()
    """For each month: whether its last peak counts in the ratchet."""
    demandratchetpercentage: Annotated[tuple[Share, ...], _ByMonth] = ()
    """An older form of `lookbackpercent`, for each month that is billed."""
    fixedchargefirstmeter: Money | None = None
    """The fixed charge."""
    fixedchargeunits: ChargeUnit = "$/month"
    """Of that charge."""
    fixedmonthlycharge: Money | None = None
    """An older form of it."""
    mincharge: Charge | None = None
    """A floor under the whole bill."""
    minchargeunits: ChargeUnit = "$/month"
    """Of that floor."""
    minmonthlycharge: Charge | None = None
    """An older form of a floor for each month."""
    annualmincharge: Charge | None = None
    """An older form of a floor for each year."""
    dgrules: Metering | None = None
    """How [what is sold](tariffs.md#selling) is counted. Default: `Net Billing Instantaneous`."""
    usenetmetering: bool = False
    """An older form of `dgrules: Net Metering`."""

    @model_validator(mode="after")
    def _check_fields(self) -> Self:
        for name in self.model_extra or ():
            if near := get_close_matches(name.lower(), type(self).model_fields, 1, _MISSPELT):
                raise InputError(f"unknown key; did you mean '{near[0]}'?", name)
        has_prices = self.energyratestructure or self.flatdemandstructure or self.demandratestructure
        if not has_prices and self.fixedchargefirstmeter is None and self.fixedmonthlycharge is None:
            raise InputError("is required: this rate has no price of any kind", "energyratestructure")
        for structure, *schedules in (
            ("energyratestructure", "energyweekdayschedule", "energyweekendschedule"),
            ("demandratestructure", "demandweekdayschedule", "demandweekendschedule"),
            ("flatdemandstructure", "flatdemandmonths"),
        ):
            for schedule in schedules:
                self._check_periods(structure, schedule)
        self._check_units()
        if self.dgrules == "Buy All Sell All":
            raise InputError("cannot be followed, since the site has one meter here; choose another", "dgrules")
        return self

    def _check_periods(self, structure: str, schedule: str) -> None:
        count, months = len(getattr(self, structure)), getattr(self, schedule)
        if count > 1 and not months:
            raise InputError(f"is required, since {structure} has {count} periods", schedule)
        for month, own in enumerate(months):
            highest = max(own) if isinstance(own, tuple) else own
            if highest >= max(count, 1):
                raise InputError(
                    f"names period {highest}, and {structure} has {count}, counted from 0", schedule, month
                )

    def _check_units(self) -> None:
        for structure, key in (("flatdemandstructure", "flatdemandunit"), ("demandratestructure", "demandrateunit")):
            if getattr(self, structure) and (getattr(self, key) or self.demandunits).endswith("daily"):
                remedy = "if it is on the month's peak, multiply the prices by 30.4 and leave out `daily`"
                cause = "a daily charge may be on each day's peak or on the month's, and cannot be followed"
                raise InputError(f"{cause}; {remedy}", key if getattr(self, key) else "demandunits")
        ends = [(period, tiers[0]) for period, tiers in enumerate(self.energyratestructure) if len(tiers) > 1]
        for period, tier in ends:
            if tier.follows_demand != ends[0][1].follows_demand:
                message = "tiers by demand in one period and by energy in another cannot be followed"
                raise InputError(message, "energyratestructure", period, 0, "unit")

    @property
    def is_net_metered(self) -> bool:
        return self.dgrules == "Net Metering" if self.dgrules else self.usenetmetering

    @property
    def has_hours(self) -> bool:
        """Whether the time of day matters."""
        days = self.energyweekdayschedule + self.energyweekendschedule
        return any(len(set(day)) > 1 for day in days + self.demandweekdayschedule + self.demandweekendschedule)

    @property
    def has_demand_charges(self) -> bool:
        return any(tier.price for tiers in (*self.flatdemandstructure, *self.demandratestructure) for tier in tiers)

    @property
    def tiers_follow_demand(self) -> bool:
        return any(len(tiers) > 1 and tiers[0].follows_demand for tiers in self.energyratestructure)

    @property
    def ratchets(self) -> tuple[float, ...]:
        """For each month that is billed."""
        if self.lookbackpercent or not self.demandratchetpercentage:
            return (self.lookbackpercent,) * _MONTHS
        return self.demandratchetpercentage
