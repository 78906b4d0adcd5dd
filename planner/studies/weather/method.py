"""Fit a model, make years with it, and set them against the record."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from planner.core.calendar import Timeline
from planner.core.context import Context
from planner.core.errors import InputError
from planner.core.estimate import Estimate
from planner.core.seeds import generator
from planner.readers.series.clock import NOMINAL_YEAR, in_year
from planner.results.outcome import Outcome, Table, from_rows, time_column
from planner.scenarios.comparison import Key, statistics
from planner.scenarios.models.climate import Climate, fit_climate
from planner.scenarios.models.resampling import Resampler
from planner.scenarios.models.seasons import YEAR_H, synthetic_times
from planner.scenarios.sites import SiteWeather
from planner.scenarios.wind_power import hub_speed
from planner.studies.weather.options import WeatherStudy

_COLUMNS = {"wind_speed": "wind_speed_m_s", "ghi": "ghi_w_m2", "poa": "poa_w_m2", "temperature": "temperature_c"}
_SITE_METRICS = {
    ("wind_speed", "mean"): "mean_wind_speed",
    ("wind_speed", "capacity_factor"): "wind_capacity_factor",
    ("ghi", "mean"): "mean_irradiance",
    ("poa", "mean"): "mean_irradiance",
}
_RELATIVE = ("mean", "monthly_mean", "standard_deviation")


@dataclass(frozen=True)
class Fitted:
    climate: Climate
    resampler: Resampler | None
    notes: list[str]

    def year(self, seed: int, index: int) -> list[SiteWeather]:
        if self.resampler is None:
            return self.climate.draw(seed, index)
        steps, times = self.resampler.draw(generator(seed, "years", index))[0], self.resampler.timeline.times
        return [
            SiteWeather(site.site, {q: replace(s, times=times, values=s.values[steps]) for q, s in site.series.items()})
            for site in self.climate.record
        ]


def prepare(study: WeatherStudy) -> Fitted:
    if not study.weather.sites:
        raise InputError("needs at least one site", "weather")
    sites = []
    for site in study.weather.sites:
        wanted = [q for q in ("wind_speed", "ghi" if site.has("ghi") else "poa", "temperature") if site.has(q)]
        wanted = [q for q in wanted if q != "wind_speed"] if site.weibull else wanted or ["wind_speed"]
        sites.append(SiteWeather(site, {quantity: site.read(quantity) for quantity in wanted}))
        if "wind_speed" in wanted:
            hub_speed(sites[-1], study.turbine.hub_height_m)
    notes = [note for site in sites for series in site.series.values() for note in series.notes]
    climate, resampler = fit_climate(study.weather, sites, notes), None
    if study.weather.model in ("historical-years", "bootstrap"):
        resampler = Resampler.of(Timeline(next(iter(climate.record[0].series.values())).times, 60), study.weather)
    return Fitted(climate, resampler, list(dict.fromkeys(notes)))


def _year_statistics(fitted: Fitted, study: WeatherStudy, index: int) -> dict[Key, float]:
    return statistics(fitted.year(study.seed, index), study.turbine)


def solve(study: WeatherStudy, fitted: Fitted, context: Context) -> Outcome:
    record, years = statistics(fitted.climate.record, study.turbine), study.solver.years
    keys = list(_year_statistics(fitted, study, 0))
    sums = np.zeros((2, len(keys)))
    for index, found in enumerate(context.map(partial(_year_statistics, fitted, study), range(years))):
        values = np.array(list(found.values()))
        sums += values, values**2
        context.progress("synthetic years", index + 1, years)
    means = sums[0] / years
    errors = np.sqrt(np.maximum(sums[1] / years - means**2, 0) / (years - 1))
    synthetic = {key: Estimate.normal(mean, error, years) for key, mean, error in zip(keys, means, errors, strict=True)}

    outcome = Outcome(warnings=list(fitted.notes))
    _report(outcome, record, synthetic)
    outcome.tables["comparison"] = from_rows(
        key._asdict()
        | {"record": record.get(key, np.nan), "synthetic": found.value, "synthetic_std_error": found.std_error}
        for key, found in synthetic.items()
    )
    if fitted.resampler is None:
        rows = fitted.climate.description()
        outcome.tables["models"] = from_rows(dict(zip(("site", "quantity", "model"), row, strict=True)) for row in rows)
    outcome.tables["synthetic"] = _years_table(fitted, study.seed, min(study.solver.written_years, years))
    return outcome


def _report(outcome: Outcome, record: dict[Key, float], synthetic: dict[Key, Estimate]) -> None:
    worst: dict[tuple[str, str], Estimate] = {}
    for key, found in synthetic.items():
        if metric := _SITE_METRICS.get((key.quantity, key.statistic)):
            outcome.report({metric: found}, key.site)
        scale = record.get(key, 0.0) if key.statistic in _RELATIVE else 1.0
        compared = key.statistic in (*_RELATIVE, "autocorrelation", "correlation") and key.quantity != "temperature"
        if compared and key in record and scale > 0:
            sign = 1 if found.value >= record[key] else -1
            error, place = (
                found.scaled(sign / scale, -sign * record[key] / scale),
                (key.quantity, f"{key.statistic}_error"),
            )
            worst[place] = max(worst.get(place, error), error, key=lambda estimate: estimate.value)
    for (quantity, metric), error in worst.items():
        outcome.report({metric: error}, quantity)


def _years_table(fitted: Fitted, seed: int, years: int) -> Table:
    drawn = [fitted.year(seed, index) for index in range(years)]
    if not drawn:
        return {}
    first = next(iter(drawn[0][0].series.values()))
    start = int(np.searchsorted(synthetic_times(1), in_year(first.times[:1], NOMINAL_YEAR)[0]))
    times = synthetic_times(years + 1)[
        start + (np.arange(years)[:, None] * YEAR_H + np.arange(len(first.times))).ravel()
    ]
    names = [site.site.name for site in drawn[0]]
    table: Table = {"site": np.repeat(names, len(times)), "time": np.tile(time_column(times), len(names))}
    for quantity, column in _COLUMNS.items():
        if any(quantity in site.series for site in drawn[0]):
            parts = (year[place].series.get(quantity) for place in range(len(names)) for year in drawn)
            table[column] = np.concatenate(
                [np.full(len(first.times), np.nan) if s is None else s.values for s in parts]
            ).round(3)
    return table
