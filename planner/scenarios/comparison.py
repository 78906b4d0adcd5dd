"""Statistics of weather, year by year, to set synthetic years against the record."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats
from planner.core.calendar import Timeline
from planner.scenarios.models.seasons import anomalies, correlation
from planner.scenarios.pv_power import sunlight
from planner.scenarios.sites import SiteWeather
from planner.scenarios.wind_power import hub_speed, turbine_output
from planner.system.plants import WindCurve

LAGS_H = 24
CALM_OUTPUT = 0.05
DARK_SHARE = 0.5


class Key(NamedTuple):
    quantity: str
    statistic: str
    site: str
    at: str = ""
    """The month, the lag in hours, or the other site."""
    unit: str = "1"


def _spells(state: Flags, per_year: int) -> tuple[float, float]:
    """The mean length of a run, and the mean of each year's longest."""

    def lengths(flags: Flags) -> Floats:
        return np.append(np.diff(np.flatnonzero(np.diff(flags.astype(int), prepend=0, append=0)))[::2], 0.0)

    years = np.array_split(state, max(round(len(state) / per_year), 1))
    every = lengths(state)
    return float(every.sum() / max(len(every) - 1, 1)), float(np.mean([lengths(year).max() for year in years]))


def statistics(sites: list[SiteWeather], turbine: WindCurve) -> dict[Key, float]:
    """Of hourly series over the same whole days."""
    found: dict[Key, float] = {}
    for quantity in ("wind_speed", "ghi", "poa", "temperature"):
        group = [site for site in sites if quantity in site.series]
        if not group:
            continue
        names, like = [site.site.name for site in group], group[0].series[quantity]
        values, timeline = np.array([site.series[quantity].values for site in group]), Timeline(like.times, 60)
        for site, row in zip(group, values, strict=True):
            found |= _of_series(row, timeline, Key(quantity, "", site.site.name, unit=like.unit))
            found |= _of_output(site, quantity, timeline, turbine)
        for statistic, series in (("correlation", values), ("anomaly_correlation", anomalies(values, timeline))):
            matrix = correlation(series)
            for i, j in zip(*np.triu_indices(len(names), 1), strict=True):
                found[Key(quantity, statistic, names[i], names[j])] = float(matrix[i, j])
    return found


def _of_series(values: Floats, timeline: Timeline, key: Key) -> Iterator[tuple[Key, float]]:
    yield key._replace(statistic="mean"), float(values.mean())
    yield key._replace(statistic="standard_deviation"), float(values.std())
    for month, mean in enumerate(np.bincount(timeline.month, values) / np.bincount(timeline.month), start=1):
        yield key._replace(statistic="monthly_mean", at=str(month)), float(mean)
    centred = values - values.mean()
    for lag in range(1, LAGS_H + 1):
        share = centred[lag:] @ centred[:-lag] / max(centred @ centred, 1e-100)
        yield key._replace(statistic="autocorrelation", at=str(lag), unit="1"), float(share)


def _of_output(site: SiteWeather, quantity: str, timeline: Timeline, turbine: WindCurve) -> Iterable[tuple[Key, float]]:
    if quantity == "wind_speed":
        output = turbine_output(turbine, hub_speed(site, turbine.hub_height_m)) * (1 - turbine.losses)
        kind, unit, spells = "calm", "h", _spells(output < CALM_OUTPUT, 8760)
    elif quantity == "temperature":
        return []
    else:
        output = sunlight(site).values / 1000
        daily, month = output.reshape(-1, 24).sum(axis=1), timeline.month[::24]
        usual = np.bincount(month, daily) / np.bincount(month)
        kind, unit, spells = "dark", "d", _spells(daily < DARK_SHARE * usual[month], 365)
    key = Key(quantity, "capacity_factor", site.site.name)
    return [
        (key, float(output.mean())),
        (key._replace(statistic=f"mean_{kind}_spell", unit=unit), spells[0]),
        (key._replace(statistic=f"longest_{kind}_spell", unit=unit), spells[1]),
    ]
