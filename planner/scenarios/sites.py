"""The `weather` block of a study: where the sites are and what files describe them."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from planner.core.errors import InputError, suggest, under
from planner.core.model import Model, Name, OneOrMore, Share, Table, Whole
from planner.readers.series.regular import read_series, record_of
from planner.readers.series.series import Series
from planner.readers.sources import FileFacts, SeriesFile
from planner.system.plants import Height


class WindFile(SeriesFile):
    """The wind speed of a site."""

    height_m: Height | None = None
    """Height of the measurement. It also picks the column of a file that has several heights."""


class Weibull(Model):
    """Wind speed as a Weibull distribution: one value for the year, or twelve from January."""

    shape: OneOrMore[Annotated[float, Field(ge=0.5, le=20)]]
    """The parameter k."""
    scale_m_s: OneOrMore[Annotated[float, Field(gt=0, le=50)]]
    """The parameter c."""

    @model_validator(mode="after")
    def _check_months(self) -> Self:
        for key in ("shape", "scale_m_s"):
            if len(getattr(self, key)) not in (1, 12):
                raise InputError(f"has {len(getattr(self, key))} values; expected 1 or 12", key)
        return self


class Correlation(Model):
    """Correlation between sites, in place of the record's. For sun it applies to departures from the mean."""

    within_region: Share
    """Between sites of one `region`."""
    between_regions: Share
    """Between all others."""


class Site(FileFacts):
    """A place with weather. Its file keys hold for each quantity that does not give its own."""

    name: Name
    """What plants call it."""
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    """Degrees north. Default: the file's."""
    longitude: Annotated[float, Field(ge=-180, le=360)] | None = None
    """Degrees east. Default: the file's."""
    elevation_m: Annotated[float, Field(ge=-500, le=6000)] | None = None
    """Of the ground above sea level, for the density of the air. Default: the file's."""
    height_m: Height | None = None
    """Short for `wind_speed.height_m`."""
    shear_exponent: Annotated[float, Field(ge=0, le=1)] = 1 / 7
    """Wind speed grows with this power of height."""
    wind_scale: Annotated[float, Field(gt=0, le=10)] = 1
    """Multiply the wind speed by this, for a sensitivity."""
    wind_speed: WindFile = WindFile()
    """Where the wind speed is, if the file alone does not tell."""
    ghi: SeriesFile = SeriesFile()
    """Where the irradiance on a horizontal plane is."""
    poa: SeriesFile = SeriesFile()
    """Where the irradiance on the plane of the array is, for a site without `ghi`."""
    temperature: SeriesFile = SeriesFile()
    """Where the air temperature is."""
    pressure: SeriesFile = SeriesFile()
    """Where the air pressure is, for a turbine with `density_correction`."""

    weibull: Weibull | None = None
    """Wind parameters in place of a record, for `wind_model: weibull`."""
    region: Name | None = None
    """For `weather.correlation`."""

    @property
    def wind_height_m(self) -> float | None:
        return self.wind_speed.height_m or self.height_m

    def source(self, quantity: str) -> SeriesFile:
        own: SeriesFile = getattr(self, quantity, self.ghi)
        if quantity in ("dni", "dhi"):
            own = own.model_copy(update={"column": None, "unit": None})
        shared = {key: getattr(self, key) for key in FileFacts.model_fields.keys() - own.model_fields_set}
        return own.model_copy(update=shared)

    def has(self, quantity: str) -> bool:
        source = self.source(quantity)
        if source.file is None or source.column or source.unit:
            return source.file is not None
        with under("weather", "sites", self.name):
            found = [column for column in record_of(source).columns if column.heading.quantity == quantity]
        # Many formats have a place for the pressure, and leave it empty.
        return any(quantity != "pressure" or np.isfinite(column.cleared(None)).any() for column in found)

    def read(self, quantity: str) -> Series:
        source = self.source(quantity)
        with under("weather", "sites", self.name):
            if source.file is None:
                raise InputError(f"needs a file for {quantity}")
            height = self.wind_height_m if quantity == "wind_speed" else None
            try:
                return read_series(source, quantity, height, self.ghi.unit if quantity in ("dni", "dhi") else None)
            except InputError as error:
                if error.key[:1] in (("column",), ("unit",)) or getattr(self, quantity, self).file != self.file:
                    error.key = (quantity if hasattr(self, quantity) else "ghi", *error.key)
                raise


class Weather(Model):
    """Sites and their weather. In place of this block, a study may give a shipped name or a path."""

    base: str | None = None
    """Shipped weather or a file. The other keys are merged onto it, and sites by `name`."""
    remove: OneOrMore[Name] = ()
    """Names of sites to drop."""
    sites: Table[Site] = ()
    """The sites."""
    model: Literal["record", "historical-years", "bootstrap", "synthetic"] = "record"
    """The files as they are; whole years or blocks of days drawn from them; or models fitted to them."""
    block_days: Annotated[Whole, Field(ge=1, le=366)] = 7
    """`bootstrap`: length of a block."""
    window_days: Annotated[Whole, Field(ge=0, le=90)] = 14
    """`bootstrap`: how far from its own date a block may be used."""
    wind_model: Literal["arma", "weibull"] = "arma"
    """`synthetic`: the model of wind."""
    sun_model: Literal["analogue", "markov"] | None = None
    """`synthetic`: the [model of sun](weather.md#synthetic-years). Default: `analogue`, unless `correlation` is set."""
    max_order: Annotated[Whole, Field(ge=1, le=10)] = 6
    """`synthetic`: the largest n of ARMA(n, n−1)."""
    correlation: Correlation | None = None
    """`synthetic`: for stand-in sites, whose files do not hold the correlation that is wanted."""

    @model_validator(mode="after")
    def _check_model(self) -> Self:
        for site in self.sites:
            if site.weibull and (self.model, self.wind_model) != ("synthetic", "weibull"):
                raise InputError("needs `model: synthetic` and `wind_model: weibull`", "sites", site.name, "weibull")
        return self

    def has_markov_sun(self, sunny_sites: int) -> bool:
        """Only that model can be given a correlation."""
        return self.sun_model == "markov" or bool(self.sun_model is None and self.correlation and sunny_sites > 1)

    def for_sizing(self) -> "Weather":
        """The record itself, unless a site has only parameters. Then one synthetic year must serve."""
        return self if any(site.weibull for site in self.sites) else self.model_copy(update={"model": "record"})

    def site(self, name: str | None) -> Site:
        if name is None and len(self.sites) == 1:
            return self.sites[0]
        for site in self.sites:
            if site.name == name:
                return site
        if not self.sites:
            raise InputError("needs a site in the study's weather block, or a profile")
        fault = "is required" if name is None else f"there is no site '{name}'"
        raise InputError(f"{fault}; {suggest(name or '', (site.name for site in self.sites))}", "site")


@dataclass(frozen=True)
class SiteWeather:
    """The series of one site, by quantity."""

    site: Site
    series: dict[str, Series]

    def coordinate(self, name: str) -> float | None:
        stated = (getattr(source, name) for source in (self.site, *self.series.values()))
        return next((float(value) for value in stated if value is not None), None)
