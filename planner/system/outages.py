"""How a component fails and is repaired, however the data state it."""

import math
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from planner.core.errors import InputError
from planner.core.model import Model, Name, NonNegative, OneOrMore, Positive, Share
from planner.system.markov import Rates, in_parallel, in_series

HOURS_PER_YEAR = 8760
_SHORTEST_CYCLE_H = 0.1
_ROUNDING = 0.05


class OutageState(NamedTuple):
    """A state short of full capacity. It is entered from, and left for, the full state."""

    lost_share: float
    probability: float
    duration_h: float | None
    """Mean length of one stay; None if only the probability is known."""


class Repairable(Model):
    """Give a time or rate to failure, a time or rate of repair, or the outage rate with either.

    With none of them, the component never fails.
    """

    mttf_h: Positive | None = None
    """Mean time to failure."""
    mttr_h: NonNegative | None = None
    """Mean time to repair."""
    failures_per_year: Annotated[NonNegative, Field(le=1e6)] | None = None
    """Failures per 8760 hours in service, in place of `mttf_h`."""
    repairs_per_year: Positive | None = None
    """Repairs per 8760 hours out of service, in place of `mttr_h`."""
    outage_rate: Share | None = None
    """Probability of being fully out, from 0 to 1. A simulation needs a time or a rate beside it."""

    series: tuple["Part", ...] = ()
    """In place of the keys above: parts that are all needed."""
    parallel: tuple["Part", ...] = ()
    """Or parts of which any one is enough."""

    @model_validator(mode="after")
    def _check_rates(self) -> Self:
        rates = (self.mttf_h, self.mttr_h, self.failures_per_year, self.repairs_per_year, self.outage_rate)
        if bool(self.series) + bool(self.parallel) + any(rate is not None for rate in rates) > 1:
            raise InputError("give its own rates, or series, or parallel, and not two of them")
        for key in ("series", "parallel"):
            for index, part in enumerate(getattr(self, key)):
                if part.unavailability == 1 or (part.unavailability and not part.repair_h):
                    raise InputError("a part needs a rate of failure and one of repair", key, index)
        for time, rate in (("mttf_h", "failures_per_year"), ("mttr_h", "repairs_per_year")):
            hours, per_year = getattr(self, time), getattr(self, rate)
            if None not in (hours, per_year) and abs(hours * per_year / HOURS_PER_YEAR - 1) > _ROUNDING:
                raise InputError(f"contradicts {time}; give one of the two", rate)
        up, down = self._up_h, self._down_h
        if self.outage_rate is None:
            if up is None and down is not None and not self.has_varying_rate:
                raise InputError("a repair time needs mttf_h, failures_per_year or outage_rate beside it")
            if up is not None and up < math.inf and down is None:
                raise InputError("a failure rate needs mttr_h, repairs_per_year or outage_rate beside it")
        elif up is not None and (down is not None or up == math.inf):
            implied = self.service_share * (down or 0) / (up + (down or 0))
            if abs(implied - self.outage_rate) > _ROUNDING * implied:
                raise InputError(f"contradicts the times, which give {implied:.4g}", "outage_rate")
        for state in self.outage_states:
            if state.duration_h is not None and state.duration_h / state.probability < _SHORTEST_CYCLE_H:
                raise InputError(f"fails more often than the limit of once in {_SHORTEST_CYCLE_H} h")
        return self

    @property
    def has_varying_rate(self) -> bool:
        """Whether other keys say how often it is out, so that a repair time may stand alone."""
        return False

    @property
    def rates(self) -> Rates:
        """Of leaving service and of returning to it, per year."""
        if self.series or self.parallel:
            return (in_series if self.series else in_parallel)([part.rates for part in self.series or self.parallel])
        if not self.unavailability or not self.repair_h:
            return Rates(0.0, math.inf)
        repairs = HOURS_PER_YEAR / self.repair_h
        return Rates(repairs * self.unavailability / max(1 - self.unavailability, 1e-300), repairs)

    @property
    def failures_per_h(self) -> float:
        """While it is in service."""
        return 1 / self._up_h if self._up_h else self.rates.failures / HOURS_PER_YEAR

    @property
    def _up_h(self) -> float | None:
        if self.series or self.parallel:
            return HOURS_PER_YEAR / self.rates.failures if self.rates.failures else math.inf
        if self.failures_per_year is None:
            return self.mttf_h
        return HOURS_PER_YEAR / self.failures_per_year if self.failures_per_year else math.inf

    @property
    def _down_h(self) -> float | None:
        if self.series or self.parallel:
            return HOURS_PER_YEAR / self.rates.repairs
        return self.mttr_h if self.repairs_per_year is None else HOURS_PER_YEAR / self.repairs_per_year

    @property
    def service_share(self) -> float:
        """Probability of being either fully up or fully out."""
        return 1.0

    @property
    def unavailability(self) -> float:
        if self.outage_rate is not None:
            return self.outage_rate
        up, down = self._up_h, self._down_h
        return 0.0 if up is None or down is None else self.service_share * down / (up + down)

    @property
    def repair_h(self) -> float | None:
        if self._down_h is not None or self._up_h is None:
            return self._down_h
        available = self.service_share - self.unavailability
        return self._up_h * self.unavailability / available if available > 0 else None

    @property
    def outage_states(self) -> tuple[OutageState, ...]:
        return (OutageState(1.0, self.unavailability, self.repair_h),) if self.unavailability else ()


class Part(Repairable):
    """A part of a component. It fails and is repaired independently, and may have parts of its own."""

    name: str = ""
    """For the reader."""


class OutageType(Repairable):
    """The outage data of all rows of one type that have none of their own."""

    name: Name
    """The type, as the other program has it."""


class CommonOutage(Repairable):
    """A cause that takes several components out at once. Their own outages go on beside it."""

    name: Name
    """Unique in the system. Random draws are keyed by it."""
    members: Annotated[OneOrMore[Name], Field(min_length=1)]
    """The rows that it takes out whole: units, plants, stores, demand response, ties, `grid` or candidates."""

    @model_validator(mode="after")
    def _check_given(self) -> Self:
        if self._up_h is None and self.outage_rate is None:
            raise InputError("needs failures_per_year, mttf_h or outage_rate")
        return self


Repairable.model_rebuild()
Part.model_rebuild()
