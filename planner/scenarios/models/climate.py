"""The wind, sun and temperature models of a set of sites, fitted and drawn together."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain

import numpy as np
from scipy import special, stats

from planner.core.arrays import Floats
from planner.core.calendar import Timeline
from planner.core.seeds import generator
from planner.readers.series.series import Series
from planner.readers.series.units import SPEED
from planner.scenarios.alignment import Aligned
from planner.scenarios.clocks import Source
from planner.scenarios.description import among_sites, warnings_of
from planner.scenarios.models.analogue import WINDOW_DAYS, AnalogueDays
from planner.scenarios.models.arma import ArmaField
from planner.scenarios.models.seasons import (
    NOMINAL_YEAR,
    anomalies,
    by_month_and_hour,
    correlation,
    hourly_record,
    mixing_matrix,
    spread_over,
    synthetic_times,
)  # fmt: skip
from planner.scenarios.models.solar import SolarField, daily_anomalies
from planner.scenarios.models.weibull import WeibullField, fit_months
from planner.scenarios.sites import Site, SiteWeather, Weather

_TEMPERATURE_ORDER = 2
_Drawn = tuple[int, Series, Floats]
"""The place of a site, the series of its record, and the new values."""


def shared_record(sites: list[SiteWeather], with_parts: bool) -> tuple[list[SiteWeather], Aligned | None]:
    """The sites' series over the hours that they all have. `with_parts` keeps the beam and diffuse parts of sun."""
    left_out = () if with_parts else ("dni", "dhi")
    listed = [(site, series) for site in sites for series in site.series.values() if series.quantity not in left_out]
    shared = {site.site.name: SiteWeather(site.site, {}) for site in sites}
    if not listed:
        return list(shared.values()), None
    hourly, aligned = hourly_record(
        [Source(series, ("weather", "sites", site.site.name), site.coordinate("longitude")) for site, series in listed]
    )
    for (site, _), series in zip(listed, hourly, strict=True):
        shared[site.site.name].series[series.quantity] = series
    return list(shared.values()), aligned


@dataclass(frozen=True, eq=False)
class _Group:
    """The sites that have one kind of series."""

    places: list[int]
    series: list[Series]

    @property
    def values(self) -> Floats:
        return np.array([series.values for series in self.series])

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.series[0].times, 60)


@dataclass(frozen=True, eq=False)
class Climate:
    """Each model is fitted when it is first needed."""

    weather: Weather
    record: list[SiteWeather]
    """As `shared_record` gives it. A site with Weibull parameters needs no wind in it."""
    aligned: Aligned | None
    """How the files lie on the hours of that record."""

    @cached_property
    def windy(self) -> list[int]:
        return [i for i, site in enumerate(self.record) if site.site.weibull or "wind_speed" in site.series]

    def _group(self, *quantities: str) -> _Group:
        found = [(i, site.series[q]) for i, site in enumerate(self.record) for q in quantities if q in site.series]
        return _Group([place for place, _ in found], [series for _, series in found])

    def _imposed(self, places: list[int]) -> Floats | None:
        if self.weather.correlation is None:
            return None
        regions = np.array([self.record[i].site.region or f"\0{i}" for i in places])
        rule = self.weather.correlation
        matrix = np.where(regions[:, None] == regions, rule.within_region, rule.between_regions)
        np.fill_diagonal(matrix, 1)
        return matrix

    @cached_property
    def wind(self) -> ArmaField | WeibullField:
        group, imposed = self._group("wind_speed"), self._imposed(self.windy)
        if self.weather.wind_model == "arma":
            return ArmaField.fit(group.values, group.timeline, self.weather.max_order, imposed)
        months = [_weibull_months(self.record[place]) for place in self.windy]
        if imposed is None:
            imposed = np.eye(len(months))
            if rows := [self.windy.index(place) for place in group.places]:
                ranks = stats.rankdata(anomalies(group.values, group.timeline), axis=1) / (len(group.timeline) + 1)
                imposed[np.ix_(rows, rows)] = correlation(special.ndtri(ranks))
        return WeibullField(np.array(months), mixing_matrix(imposed))

    @cached_property
    def sun(self) -> SolarField:
        group = self._group("ghi", "poa")
        return SolarField.fit(group.values, group.timeline, self._imposed(group.places))

    @cached_property
    def analogues(self) -> AnalogueDays | None:
        """Unless there is no sun, or it has the Markov model."""
        group = self._group("ghi", "poa")
        if not group.places or self.weather.has_markov_sun(len(group.places)):
            return None
        return _analogue_days(group.values.tobytes(), group.timeline.times.astype("datetime64[m]").tobytes())

    @cached_property
    def _warmth(self) -> tuple[Floats, Floats, ArmaField]:
        """Temperature is its response to the day's sun, by site and month, and an ARMA series."""
        group, sunny = self._group("temperature"), self._group("ghi", "poa")
        usual_sun, slopes, rest = np.zeros((len(self.record), 288)), np.zeros((len(self.record), 12)), group.values
        for row, place in enumerate(group.places):
            if place in sunny.places:
                sun = sunny.values[[sunny.places.index(place)]]
                usual_sun[place] = by_month_and_hour(sun, group.timeline)
                bright, warm = (daily_anomalies(x, group.timeline)[0] for x in (sun, rest[[row]]))
                month = group.timeline.month[::24]
                slopes[place] = np.bincount(month, bright * warm, 12) / np.maximum(
                    np.bincount(month, bright**2, 12), 1e-9
                )
                rest[row] -= np.repeat(slopes[place, month] * bright, 24)
        return spread_over(usual_sun, NOMINAL_YEAR), slopes, ArmaField.fit(rest, group.timeline, _TEMPERATURE_ORDER)

    def draw(self, seed: int, index: int, years: int = 1) -> list[SiteWeather]:
        drawn = [SiteWeather(site.site, {}) for site in self.record]
        times = synthetic_times(years)
        sky = self._from_analogues if self.analogues else self._from_chains
        for place, like, values in chain(self._winds(seed, index, years), sky(seed, index, years)):
            label = f"synthetic {like.quantity} of {drawn[place].site.name}"
            drawn[place].series[like.quantity] = replace(
                like, label=label, times=times, values=values, dated=False, notes=(), changes=()
            )
        return drawn

    def _winds(self, seed: int, index: int, years: int) -> Iterator[_Drawn]:
        if self.windy:
            for place, values in zip(self.windy, self.wind.draw(generator(seed, "wind", index), years), strict=True):
                site = self.record[place]
                yield place, site.series.get("wind_speed") or _bare_wind(site.site), np.maximum(values, 0)

    def _from_analogues(self, seed: int, index: int, years: int) -> Iterator[_Drawn]:
        """All but the wind comes from the same days of the record."""
        assert self.analogues
        days, sunny = self.analogues.draw(generator(seed, "sun", index), years), self._group("ghi", "poa").places
        for place, site in enumerate(self.record):
            for like in (series for series in site.series.values() if series.quantity != "wind_speed"):
                values = like.values.reshape(-1, 24)[days]
                if like.quantity in ("ghi", "poa", "dhi"):
                    values *= self.analogues.rescaling(sunny.index(place), days)[:, None]
                yield place, like, values.ravel()

    def _from_chains(self, seed: int, index: int, years: int) -> Iterator[_Drawn]:
        sunny, warm, sun = self._group("ghi", "poa"), self._group("temperature"), {}
        if sunny.places:
            sun = dict(zip(sunny.places, self.sun.draw(generator(seed, "sun", index), years), strict=True))
            yield from zip(sunny.places, sunny.series, sun.values(), strict=True)
        if warm.places:
            usual_sun, slopes, model = self._warmth
            rests = model.draw(generator(seed, "temperature", index), years)
            for place, like, rest in zip(warm.places, warm.series, rests, strict=True):
                if place in sun:
                    bright = (sun[place].reshape(years, -1) - usual_sun[place]).reshape(years, 365, 24).mean(axis=2)
                    rest += np.repeat(bright * slopes[place, NOMINAL_YEAR.month[::24]], 24)
                yield place, like, rest
        pressures = self._group("pressure")
        for place, like in zip(pressures.places, pressures.series, strict=True):
            usual = spread_over(by_month_and_hour(like.values[None], pressures.timeline), NOMINAL_YEAR)
            yield place, like, np.tile(usual[0], years)

    def description(self) -> list[tuple[str, str, str]]:
        """Site, quantity and the model that was fitted."""
        rows = []
        for row, place in enumerate(self.windy):
            text = "Weibull by month"
            if isinstance(self.wind, ArmaField):
                model = self.wind.filters[row]
                ar, ma = (", ".join(f"{-c:.6g}" for c in part) for part in (model.ar[1:], model.ma[1:] / model.ma[0]))
                text = f"ARMA({model.order}, {model.order - 1}); phi: {ar}; theta: {ma}; noise: {model.ma[0]:.6g}"
            else:
                shapes, scales = (", ".join(f"{x:.4g}" for x in part) for part in self.wind.months[row, :2])
                text += f"; shape: {shapes}; scale_m_s: {scales}"
            rows.append((self.record[place].site.name, "wind_speed", text))
        sunny = self._group("ghi", "poa")
        for row, (place, series) in enumerate(zip(sunny.places, sunny.series, strict=True)):
            text = f"analogue days within {WINDOW_DAYS} days of the date"
            if not self.analogues:
                text = f"clustered Markov; lag: {self.sun.lags[row]} h; carry-over: {self.sun.carry_over[row]:.2f}"
            rows.append((self.record[place].site.name, series.quantity, text))
        return rows


@lru_cache(maxsize=8)
def _analogue_days(irradiance: bytes, times: bytes) -> AnalogueDays:
    """Cached, since the cases of a sweep share their records."""
    timeline = Timeline(np.frombuffer(times, "datetime64[m]"), 60)
    return AnalogueDays.fit(np.frombuffer(irradiance).reshape(-1, len(timeline)), timeline)


def fit_climate(weather: Weather, sites: list[SiteWeather], notes: list[str]) -> Climate:
    sunny = sum(bool(site.series.keys() & {"ghi", "poa"}) for site in sites)
    climate = Climate(weather, *shared_record(sites, with_parts=not weather.has_markov_sun(sunny)))
    if sunny and weather.has_markov_sun(sunny):
        notes.append("the Markov model of sun lacks the record's dull spells, so it can misjudge storage twofold")
    if climate.aligned:
        notes += map(among_sites, warnings_of(climate.aligned))
    if climate.windy and weather.wind_model == "weibull":
        notes.append("Weibull wind is drawn afresh each hour, so it has no lasting calms and flatters storage")
    return climate


def _weibull_months(site: SiteWeather) -> Floats:
    if given := site.site.weibull:
        return np.array([np.resize(given.shape, 12), np.resize(given.scale_m_s, 12), np.zeros(12)])
    wind = site.series["wind_speed"]
    return fit_months(wind.values, Timeline(wind.times, 60))


def _bare_wind(site: Site) -> Series:
    return Series("", "wind_speed", SPEED, NOMINAL_YEAR.times, np.zeros(0), 60, height_m=site.wind_height_m)
