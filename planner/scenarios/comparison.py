"""Statistics of weather, year by year, to set synthetic years against the record."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats
from planner.core.calendar import Timeline
from planner.scenarios.models.seasons import anomalies, correlation
from planner.scenarios.sites import SiteWeather
from planner.scenarios.sun import sunlight
from planner.scenarios.wind_power import wind_output
from planner.system.plants import WindCurve

LAGS_H = 24
CALM_OUTPUT = 0.05
DARK_SHARE = 0.5
SHORTFALL_DAYS = (1, 3, 7)


class Key(NamedTuple):
    quantity: str
    statistic: str
    site: str
    at: str = ""
    """The month, the lag in hours, the number of days, or the other site."""
    unit: str = "1"


def _spells(state: Flags, weights: Floats, per_year: int) -> tuple[float, float]:
    """The mean length of a run, and the mean of each whole year's longest."""

    def lengths(flags: Flags) -> Floats:
        return np.append(np.diff(np.flatnonzero(np.diff(flags.astype(int), prepend=0, append=0)))[::2], 0.0)

    starts = np.diff(state.astype(int), prepend=0) > 0
    mean = weights[state].sum() / weights[starts].sum() if state.any() else 0.0
    return float(mean), float(np.mean([lengths(year).max() for year in _whole_years(state, per_year)]))


def _whole_years(values: Flags | Floats, per_year: int) -> list[np.ndarray]:
    count = max(int(len(values) / per_year + 0.02), 1)
    return np.array_split(values[: count * per_year], count)


def _worst_shortfall(output: Floats, mean: float, days: int) -> float:
    """How far the poorest run of so many days falls below the mean, as a share of it, in the mean of the years."""
    years = _whole_years(output.reshape(-1, 24).mean(axis=1), 365)
    poorest = np.mean([np.convolve(year, np.ones(days) / days, "valid").min() for year in years])
    return float(1 - poorest / mean) if mean else 0.0


def _weights(timeline: Timeline) -> Floats:
    """By step. Dates that a record has once more than others weigh less, so that all seasons count alike."""
    return np.asarray(1 / np.bincount(timeline.day_of_year)[timeline.day_of_year])


def statistics(sites: list[SiteWeather], turbine: WindCurve) -> dict[Key, float]:
    """Of hourly series over the same whole days."""
    found: dict[Key, float] = {}
    for quantity in ("wind_speed", "ghi", "poa", "temperature"):
        group = [site for site in sites if quantity in site.series]
        if not group:
            continue
        names, like = [site.site.name for site in group], group[0].series[quantity]
        values, timeline = np.array([site.series[quantity].values for site in group]), Timeline(like.times, 60)
        weights = _weights(timeline)
        for site, row in zip(group, values, strict=True):
            found |= _of_series(row, weights, timeline, Key(quantity, "", site.site.name, unit=like.unit))
            found |= _of_output(site, quantity, weights, timeline, turbine)
        for statistic, series in (("correlation", values), ("anomaly_correlation", anomalies(values, timeline))):
            matrix = correlation(series, weights)
            for i, j in zip(*np.triu_indices(len(names), 1), strict=True):
                found[Key(quantity, statistic, names[i], names[j])] = float(matrix[i, j])
    return found


def _of_series(values: Floats, weights: Floats, timeline: Timeline, key: Key) -> Iterator[tuple[Key, float]]:
    mean = float(np.average(values, weights=weights))
    centred = (values - mean) * np.sqrt(weights)
    yield key._replace(statistic="mean"), mean
    yield key._replace(statistic="standard_deviation"), float(np.sqrt(centred @ centred / weights.sum()))
    by_month = np.bincount(timeline.month, values * weights) / np.bincount(timeline.month, weights)
    for month, mean in enumerate(by_month.tolist(), start=1):
        yield key._replace(statistic="monthly_mean", at=str(month)), mean
    for lag in range(1, LAGS_H + 1):
        share = centred[lag:] @ centred[:-lag] / max(centred @ centred, 1e-100)
        yield key._replace(statistic="autocorrelation", at=str(lag), unit="1"), float(share)


def _of_output(
    site: SiteWeather, quantity: str, weights: Floats, timeline: Timeline, turbine: WindCurve
) -> Iterable[tuple[Key, float]]:
    if quantity == "wind_speed":
        output = wind_output(turbine, site)
        kind, unit, spells = "calm", "h", _spells(output < CALM_OUTPUT, weights, 8760)
    elif quantity == "temperature":
        return []
    else:
        output = sunlight(site).values / 1000
        daily, month = output.reshape(-1, 24).sum(axis=1), timeline.month[::24]
        usual = np.bincount(month, daily) / np.bincount(month)
        kind, unit, spells = "dark", "d", _spells(daily < DARK_SHARE * usual[month], weights[::24], 365)
    key, mean = Key(quantity, "capacity_factor", site.site.name), float(np.average(output, weights=weights))
    shortfall = key._replace(statistic="worst_shortfall")
    return [
        (key, mean),
        *((shortfall._replace(at=str(days)), _worst_shortfall(output, mean, days)) for days in SHORTFALL_DAYS),
        (key._replace(statistic=f"mean_{kind}_spell", unit=unit), spells[0]),
        (key._replace(statistic=f"longest_{kind}_spell", unit=unit), spells[1]),
    ]
