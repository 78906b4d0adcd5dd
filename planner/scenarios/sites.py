"""The `weather` block of a study: where the sites are and what files describe them."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from planner.config.model import Model, Name, OneOrMore, Table
from planner.errors import InputError, suggest, under
from planner.readers.series.regular import Series, read_series, record_of
from planner.system.plants import Height
from planner.system.series import FileFacts, SeriesFile


class WindFile(SeriesFile):
    """The wind speed of a site."""

    height_m: Height | None = None
    """Height of the measurement. It also picks the column of a file that has several heights."""


class Site(FileFacts):
    """A place with weather. Its file keys hold for each quantity that does not give its own."""

    name: Name
    """What plants call it."""
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    """Degrees north. Default: the file's."""
    longitude: Annotated[float, Field(ge=-180, le=360)] | None = None
    """Degrees east. Default: the file's."""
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
            return any(column.heading.quantity == quantity for column in record_of(source).columns)

    def read(self, quantity: str) -> Series:
        source = self.source(quantity)
        with under("weather", "sites", self.name):
            if source.file is None:
                raise InputError(f"needs a file for {quantity}")
            height = (self.wind_speed.height_m or self.height_m) if quantity == "wind_speed" else None
            try:
                return read_series(source, quantity, height)
            except InputError as error:
                if error.key[:1] in (("column",), ("unit",)) or getattr(self, quantity, self).file != self.file:
                    error.key = (quantity, *error.key)
                raise


class Weather(Model):
    """Sites and their weather. In place of this block, a study may give a shipped name or a path."""

    base: str | None = None
    """Shipped weather or a file. The other keys are merged onto it, and sites by `name`."""
    remove: OneOrMore[Name] = ()
    """Names of sites to drop."""
    sites: Table[Site] = ()
    """The sites."""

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
