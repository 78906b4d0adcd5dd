"""Fit a model, make years with it, and set them against the record."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from planner.core.arrays import Floats, Ints, Times
from planner.core.calendar import Timeline
from planner.core.context import Context
from planner.core.dates import NOMINAL_YEAR, in_year
from planner.core.errors import InputError
from planner.core.estimate import Estimate
from planner.core.seeds import generator
from planner.results.outcome import Outcome, Table, from_rows, time_column
from planner.scenarios.comparison import Key, statistics
from planner.scenarios.description import Description, describe, site_entries
from planner.scenarios.models.climate import Climate, fit_climate
from planner.scenarios.models.resampling import Resampler
from planner.scenarios.models.seasons import YEAR_H, synthetic_times
from planner.scenarios.sites import Site, SiteWeather
from planner.scenarios.wind_power import wind_caveats, wind_output
from planner.studies.weather.options import WeatherStudy
from planner.system.plants import WindCurve

_COLUMNS = {"wind_speed": "wind_speed_m_s", "ghi": "ghi_w_m2", "poa": "poa_w_m2", "temperature": "temperature_c"}
_SITE_METRICS = {
    ("wind_speed", "mean"): "mean_wind_speed",
    ("wind_speed", "capacity_factor"): "wind_capacity_factor",
    ("ghi", "mean"): "mean_irradiance",
    ("poa", "mean"): "mean_irradiance",
}
_RELATIVE = ("mean", "monthly_mean", "standard_deviation")
_ABSOLUTE = ("autocorrelation", "correlation", "anomaly_correlation", "worst_shortfall")


@dataclass(frozen=True)
class Fitted:
    climate: Climate
    resampler: Resampler | None
    notes: list[str]
    calendar: Description | None

    def year(self, seed: int, index: int) -> list[SiteWeather]:
        if self.resampler is None:
            return self.climate.draw(seed, index)
        steps = self.resampler.whole_year(generator(seed, "years", index))
        # Years that are written one after another must be equally long, so a day too few comes from the first.
        times = self.resampler.frame.times[:YEAR_H]
        return [_resampled(site, np.resize(steps, len(times)), times) for site in self.climate.record]


def _resampled(record: SiteWeather, steps: Ints, times: Times) -> SiteWeather:
    """These steps of a site's record, laid on new times."""
    resampled = {
        quantity: replace(series, times=times, values=series.values[steps])
        for quantity, series in record.series.items()
    }
    return SiteWeather(record.site, resampled)


def prepare(study: WeatherStudy) -> Fitted:
    if not study.weather.sites:
        raise InputError("needs at least one site", "weather")
    records = [_read_record(site, study.turbine) for site in study.weather.sites]
    notes: list[str] = []
    for record in records:
        for series in record.series.values():
            notes += series.notes
        if _is_windy(record):
            notes += wind_caveats(study.turbine, record)
    climate = fit_climate(study.weather, records, notes)
    resampler = None
    if study.weather.model in ("historical-years", "bootstrap"):
        resampler = Resampler.of(Timeline(_times_of(climate.record), 60), study.weather)
    return Fitted(climate, resampler, list(dict.fromkeys(notes)), _calendar(climate))


def _calendar(climate: Climate) -> Description | None:
    """Of the record that the sites share, if any has one."""
    if climate.aligned is None:
        return None
    remark = "These are the whole days that all files share, without 29 February."
    return describe(climate.aligned.timeline, site_entries(climate.aligned), [remark])


def _read_record(site: Site, turbine: WindCurve) -> SiteWeather:
    record = SiteWeather(site, {quantity: site.read(quantity) for quantity in _quantities(site)})
    if turbine.follows_density and _is_windy(record) and site.has("pressure"):
        record.series["pressure"] = site.read("pressure")
    if "wind_speed" in record.series:
        # Wind that cannot be carried to the hub is bad input, which must be found before the run.
        wind_output(turbine, record)
    return record


def _is_windy(record: SiteWeather) -> bool:
    return bool(record.site.weibull or "wind_speed" in record.series)


def _quantities(site: Site) -> list[str]:
    """What is read of a site's record. A Weibull distribution takes the place of its wind."""
    sun = "ghi" if site.has("ghi") else "poa"
    recorded = [quantity for quantity in ("wind_speed", sun, "temperature") if site.has(quantity)]
    if site.weibull:
        return [quantity for quantity in recorded if quantity != "wind_speed"]
    return recorded or ["wind_speed"]


def _times_of(sites: list[SiteWeather]) -> Times:
    """The hours that all their series share."""
    return next(iter(sites[0].series.values())).times


def solve(study: WeatherStudy, fitted: Fitted, context: Context) -> Outcome:
    record = statistics(fitted.climate.record, study.turbine)
    synthetic = _synthetic_statistics(study, fitted, context)

    outcome = Outcome(warnings=list(fitted.notes))
    _report_sites(outcome, synthetic)
    _report_worst_errors(outcome, record, synthetic)
    outcome.tables["comparison"] = _comparison_table(record, synthetic)
    if fitted.resampler is None:
        outcome.tables["models"] = _models_table(fitted.climate)
    written_years = min(study.solver.written_years, study.solver.years)
    outcome.tables["synthetic"] = _years_table(fitted, study.seed, written_years)
    return outcome


def _year_statistics(fitted: Fitted, study: WeatherStudy, index: int) -> dict[Key, float]:
    return statistics(fitted.year(study.seed, index), study.turbine)


def _synthetic_statistics(study: WeatherStudy, fitted: Fitted, context: Context) -> dict[Key, Estimate]:
    """The mean of each statistic over the synthetic years, with its standard error."""
    years = study.solver.years
    keys = list(_year_statistics(fitted, study, 0))
    sums = np.zeros(len(keys))
    squares = np.zeros(len(keys))
    by_year = context.map(partial(_year_statistics, fitted, study), range(years))
    for found in context.track("synthetic years", by_year, years):
        values = np.array(list(found.values()))
        sums += values
        squares += values**2
    means = sums / years
    variances = np.maximum(squares / years - means**2, 0)
    errors = np.sqrt(variances / (years - 1))
    return {key: Estimate.normal(mean, error, years) for key, mean, error in zip(keys, means, errors, strict=True)}


def _report_sites(outcome: Outcome, synthetic: dict[Key, Estimate]) -> None:
    for key, found in synthetic.items():
        if metric := _SITE_METRICS.get((key.quantity, key.statistic)):
            outcome.report({metric: found}, key.site)


def _report_worst_errors(outcome: Outcome, record: dict[Key, float], synthetic: dict[Key, Estimate]) -> None:
    """For each statistic of wind and sun, the largest error at any site, month or lag."""
    errors: dict[tuple[str, str], list[Estimate]] = {}
    for key, found in synthetic.items():
        if key not in record or key.quantity == "temperature" or key.statistic not in (*_RELATIVE, *_ABSOLUTE):
            continue
        scale = record[key] if key.statistic in _RELATIVE else 1.0
        if scale > 0:
            errors.setdefault((key.quantity, key.statistic), []).append(_error(found, record[key], scale))
    for (quantity, statistic), each in errors.items():
        worst = max(each, key=lambda error: error.value)
        outcome.report({f"{statistic}_error": worst}, quantity)


def _error(synthetic: Estimate, recorded: float, scale: float) -> Estimate:
    """|synthetic − recorded| / scale."""
    sign = 1 if synthetic.value >= recorded else -1
    return synthetic.scaled(sign / scale, -sign * recorded / scale)


def _comparison_table(record: dict[Key, float], synthetic: dict[Key, Estimate]) -> Table:
    return from_rows(
        key._asdict()
        | {"record": record.get(key, np.nan), "synthetic": found.value, "synthetic_std_error": found.std_error}
        for key, found in synthetic.items()
    )


def _models_table(climate: Climate) -> Table:
    return from_rows(
        {"site": site, "quantity": quantity, "model": model} for site, quantity, model in climate.description()
    )


def _years_table(fitted: Fitted, seed: int, years: int) -> Table:
    """The first synthetic years, hour by hour, one site after another."""
    drawn = [fitted.year(seed, index) for index in range(years)]
    if not drawn:
        return {}
    first_year = drawn[0]
    times = _in_successive_years(_times_of(first_year), years)
    names = [site.site.name for site in first_year]
    table: Table = {"site": np.repeat(names, len(times)), "time": np.tile(time_column(times), len(names))}
    for quantity, column in _COLUMNS.items():
        if any(quantity in site.series for site in first_year):
            table[column] = _column(drawn, quantity).round(3)
    return table


def _in_successive_years(times: Times, years: int) -> Times:
    """The hours of one drawn year, repeated on the synthetic calendar from the date on which they start."""
    start = int(np.searchsorted(synthetic_times(1), in_year(times[:1], NOMINAL_YEAR)[0]))
    year_starts = start + np.arange(years) * YEAR_H
    hours = year_starts[:, None] + np.arange(len(times))
    return synthetic_times(years + 1).take(hours.ravel())


def _column(drawn: list[list[SiteWeather]], quantity: str) -> Floats:
    """All years of one site after those of another, with NaN for a site that lacks the quantity."""
    missing = np.full(len(_times_of(drawn[0])), np.nan)
    parts = []
    for years_of_site in zip(*drawn, strict=True):
        for year in years_of_site:
            parts.append(year.series[quantity].values if quantity in year.series else missing)
    return np.concatenate(parts)
