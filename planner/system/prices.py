"""What a component costs to own."""

from typing import Annotated

from pydantic import Field

from planner.core.model import Model, NonNegative, Share


class Priced(Model):
    """Costs of ownership, in any one currency."""

    capital_per_mw: NonNegative = 0
    """Investment."""
    investment_credit: Share = 0
    """Share of the first investment that a grant or a tax credit pays back at once."""
    om_per_mw_year: NonNegative = 0
    """Fixed operation and maintenance."""
    life_years: Annotated[float, Field(ge=0.01, le=1000)] | None = None
    """Time to replacement. Default: the project's."""
    replacement_share: NonNegative = 1
    """Cost of a replacement as a share of the first investment."""
