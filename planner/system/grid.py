"""A connection to a larger grid."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from planner.core.errors import InputError
from planner.core.model import Megawatts, NonNegative, OneOrMore
from planner.readers.sources import SeriesFile
from planner.system.areas import Resource
from planner.system.tariff import Tariff
from planner.system.units import Unit

Price = Annotated[float, Field(ge=-1e9, le=1e9)]


class GridTie(Resource):
    """A limited tie. For reliability it is one more unit, named `grid`."""

    import_mw: Megawatts
    """Most that can be bought."""
    export_mw: Megawatts = 0
    """Most that can be sold."""
    price_per_mwh: OneOrMore[Price] | None = None
    """One price, or a [list that follows the clock](calendar.md#lists-of-prices), such as 24 for the hours of a day."""
    prices: SeriesFile | None = None
    """In its place, a file of prices."""
    tariff: Tariff | None = None
    """Or a utility's [rate](tariffs.md), with its demand charges and tiers."""
    export_price_per_mwh: Price | None = None
    """The price of what is sold: by default that of what is bought, and never more. For a `tariff`, see its `sell`."""
    co2_kg_per_mwh: NonNegative = 0
    """Carbon dioxide for each MWh bought."""

    @model_validator(mode="after")
    def _check_prices(self) -> Self:
        if self.prices and (self.price_per_mwh is not None or self.prices.file is None):
            raise InputError("needs a file, and no price_per_mwh beside it", "prices")
        if self.tariff and (self.prices or self.price_per_mwh is not None):
            raise InputError("takes the place of price_per_mwh and of prices; keep one of them", "tariff")
        if self.price_per_mwh == ():
            raise InputError("is empty", "price_per_mwh")
        return self

    @property
    def has_prices(self) -> bool:
        return bool(self.prices or self.price_per_mwh or self.tariff)

    def as_unit(self) -> Unit:
        rates = {key: getattr(self, key) for key in Resource.model_fields}
        return Unit(name="grid", capacity_mw=self.import_mw, co2_kg_per_mwh=self.co2_kg_per_mwh, **rates)
