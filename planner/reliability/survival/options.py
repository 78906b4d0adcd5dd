"""The keys of an outage that a site is to survive."""

from typing import Annotated, Literal

from pydantic import Field

from planner.core.model import Model, Whole


class Outage(Model):
    """An outage of the grid; see [Surviving an outage](survival.md)."""

    hours: Annotated[float, Field(gt=0, le=2200)]
    """Its length."""
    critical_share: Annotated[float, Field(gt=0, le=1)] = 1
    """The share of the load that must be served in every step."""
    order: Literal["units-first", "stores-first"] = "units-first"
    """Units carry the load and refill the stores, or they give only what the stores cannot, which saves fuel."""
    samples: Annotated[Whole, Field(ge=1000, le=10**7)] = 16_384
    """Outages in which something fails. They are rounded up to a power of two, and to one for each start."""


class Resilience(Outage):
    """An outage of the grid that a design must be [shown to survive](survival.md#sizing-for-an-outage)."""

    probability: Annotated[float, Field(gt=0, le=1)]
    """The least probability of carrying the critical load through it."""
    confidence: Annotated[float, Field(ge=0.5, le=0.9999)] = 0.95
    """The level of the one-sided bound that must reach that probability."""
