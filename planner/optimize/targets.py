"""The reliability that a design must reach."""

import math
from typing import Annotated

from pydantic import Field

from planner.core.errors import InputError, suggest
from planner.core.estimate import Estimate
from planner.core.model import Model, Name, NonNegative, OneOrMore, Table
from planner.reliability.statistics import GROUPS, SYSTEM, Index
from planner.system.system import System

KEYS: dict[Index, str] = {"lole": "lole_h", "lold": "lold_d", "eens": "eens_mwh", "neens": "neens_ppm"}


class Reliability(Model):
    """Limits on the risk of a design."""

    lole_h: NonNegative | None = None
    """Most hours of shortfall a year."""
    lold_d: NonNegative | None = None
    """Most days with any shortfall a year. The usual standard in North America is 0.1."""
    eens_mwh: NonNegative | None = None
    """Most energy not served a year."""
    neens_ppm: Annotated[float, Field(ge=0, le=1e6)] | None = None
    """Most energy not served, in parts per million of the energy demanded. Australia's 0.002 % is 20."""

    @property
    def limits(self) -> dict[Index, float]:
        """Those that are set, by metric."""
        return {metric: limit for metric, key in KEYS.items() if (limit := getattr(self, key)) is not None}


class AreaLimits(Reliability):
    """Limits on the risk of one area."""

    name: Name
    """The area."""


class ByArea(Reliability):
    """Limits on the risk of the system and of its areas."""

    area: OneOrMore[Name] = ()
    """The limits beside it hold for this area, or for each of these, in place of the system."""
    areas: Table[AreaLimits] = ()
    """Further limits, for areas that each have their own."""

    @property
    def by_scope(self) -> dict[str, dict[Index, float]]:
        """Where an area has two limits on one metric, that under `areas` holds."""
        scoped: dict[str, dict[Index, float]] = {}
        for scope, own in (
            *((scope, self) for scope in self.area or [SYSTEM]),
            *((one.name, one) for one in self.areas),
        ):
            if own.limits:
                scoped[scope] = scoped.get(scope, {}) | own.limits
        return scoped

    def check(self, system: System) -> None:
        key, areas = ("objectives", "reliability"), {area.name: area for area in system.areas}
        _require_positive([limit for own in self.by_scope.values() for limit in own.values()])
        named = [*((name, ("area",)) for name in self.area), *((one.name, ("areas", one.name)) for one in self.areas)]
        for name, place in named:
            if name not in areas:
                hint = suggest(name, areas) if areas else "the system has none"
                raise InputError(f"there is no area '{name}'; {hint}", *key, *place)
            if "neens" in self.by_scope.get(name, ()) and not areas[name].has_load:
                raise InputError(f"'{name}' has no load, of which neens_ppm could be a share", *key, *place)


class Target(Reliability):
    """Limits on the risk of a design, and how surely it must be shown to meet them."""

    confidence: Annotated[float, Field(ge=0.5, le=0.9999)] = 0.95
    """The level of the one-sided bound that must lie within each limit."""


def upper_bound(index: Estimate, confidence: float, more_errors: float = 0.0) -> float:
    """One-sided, and like `Estimate.sampled` symmetric in the logarithm."""
    from scipy.special import stdtrit

    if index.value == 0:  # nothing was seen, and `upper` is the rule of three
        return (index.upper or 0.0) * max(math.log1p(-confidence) / math.log(0.05), 1.0)
    errors = float(stdtrit(GROUPS - 1, confidence)) + more_errors
    return index.value * math.exp(min(errors * index.relative_error, 50))


def require_limits(target: Reliability) -> None:
    _require_positive(list(target.limits.values()))


def _require_positive(limits: list[float]) -> None:
    if not (limits and all(limits)):
        raise InputError("needs lole_h, lold_d, eens_mwh or neens_ppm, above 0", "objectives", "reliability")


def excess(value: float, limit: float | None) -> float:
    """How far a value is above its limit, as a share of the limit; 0 within it."""
    return 0.0 if limit is None else max(value - limit, 0.0) / (limit or 1.0)
