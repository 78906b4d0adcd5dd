"""The clustered Markov model of irradiance (Mohamad et al. 2019, Eqs. 2 and 3).

For each month and hour, k-means sorts the record's values into a few clusters. A day walks through
them with the record's odds given its last few hours, as many as the PACF finds significant. A value
is then drawn from its cluster's normal distribution.

The random numbers behind both draws are correlated between sites. Beyond the paper, they also carry
over from one day to the next, because a chain that restarts each dawn has no dark weeks.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import signal, special

from planner.core.arrays import Flags, Floats, Ints
from planner.core.calendar import Timeline
from planner.core.compiled import kernel
from planner.scenarios.models.seasons import NOMINAL_YEAR, anomalies, correlation, days_of_365, mixing_matrix

_CLUSTERS = 4
_LONGEST_LAG = 3
_EXPLAINED = 0.9
_DAY_MONTHS = NOMINAL_YEAR.month[::24].copy()
_TRIALS = np.array([0.0, 0.3, 0.55, 0.75, 0.88, 0.96, 0.995])
_TRIAL_YEARS = 8


class Chain(NamedTuple):
    """One site's model, by month and hour."""

    histories: Ints
    """By month: clusters to the power of the lag. A history is its clusters as the digits of a number."""
    thresholds: Floats
    """By history too: the normal scores that separate the next clusters."""
    clusters: Floats
    """By cluster too: the mean, the standard deviation, and the furthest that a draw may stray."""
    lit: Flags
    """By day of the year and hour."""


def _cluster(values: Floats) -> Ints:
    """Labels from dark to bright, with the fewest clusters that explain most of the variance."""
    from sklearn.cluster import KMeans

    labels, distinct = np.zeros(len(values), np.int64), np.unique(values)
    for count in range(2, min(_CLUSTERS, len(distinct)) + 1):
        seeds = np.quantile(distinct, (np.arange(count) + 0.5) / count)[:, None]
        fitted = KMeans(count, init=seeds, n_init=1).fit(values[:, None])
        labels = np.argsort(np.argsort(fitted.cluster_centers_[:, 0]))[fitted.labels_]
        if fitted.inertia_ <= (1 - _EXPLAINED) * values.var() * len(values):
            break
    return labels


def _significant_lags(days: Floats) -> int:
    from statsmodels.tsa.stattools import pacf

    varying = days[:, days.std(axis=0) > 0]
    scores = ((varying - varying.mean(axis=0)) / varying.std(axis=0)).ravel()
    if len(scores) < 20:
        return 1
    significant = np.abs(pacf(scores, _LONGEST_LAG, method="ywm")[1:]) > 1.96 / np.sqrt(len(scores))
    return max(int(np.cumprod(significant).sum()), 1)


@lru_cache(maxsize=32)
def _fit_chain(record: bytes, dates: bytes) -> Chain:
    """Cached, since stand-in sites and the cases of a sweep share their records."""
    days, day_of_year = np.frombuffer(record).reshape(-1, 24), np.frombuffer(dates, np.int64)
    lit = np.zeros((365, 24), bool)
    np.logical_or.at(lit, day_of_year, days > 0)
    for day in np.setdiff1d(np.arange(365), day_of_year):
        lit[day] = lit[day_of_year[np.abs(day_of_year - day).argmin()]]
    chain = Chain(
        np.ones(12, np.int64),
        np.full((12, 24, _CLUSTERS**_LONGEST_LAG, _CLUSTERS - 1), np.inf),
        np.zeros((12, 24, _CLUSTERS, 3)),
        lit,
    )
    for month in range(12):
        rows = _DAY_MONTHS[day_of_year] == month
        values, shining = days[rows], lit[day_of_year[rows]]
        # Dawn moves within a month. Hours that are night on some days take the mean of the other days.
        values = np.where(shining, values, values.sum(axis=0) / np.maximum(shining.sum(axis=0), 1))
        chain.histories[month] = _CLUSTERS ** _significant_lags(values)
        history = np.zeros(len(values), np.int64)
        for hour, column in enumerate(values.T):
            labels = _cluster(column)
            for label in np.unique(labels):
                mean = column[labels == label].mean()
                chain.clusters[month, hour, label] = mean, column[labels == label].std(), min(mean, column.max() - mean)
            for past in np.unique(history):
                counts = np.cumsum(np.bincount(labels[history == past], minlength=_CLUSTERS))
                chain.thresholds[month, hour, past] = special.ndtri(counts[:-1] / counts[-1])
            history = (history * _CLUSTERS + labels) % chain.histories[month]
    return chain


@kernel
def _walk(chain: Chain, months: Ints, scores: Floats) -> Floats:
    """`scores` are standard normals by day, hour and use: the choice of cluster, the value within it."""
    values = np.zeros(scores.shape[:2])
    for day in range(len(scores)):
        month, history = months[day % 365], 0
        for hour in range(24):
            label = 0
            while label < _CLUSTERS - 1 and scores[day, hour, 0] > chain.thresholds[month, hour, history, label]:
                label += 1
            history = (history * _CLUSTERS + label) % chain.histories[month]
            if chain.lit[day % 365, hour]:
                mean, spread, reach = chain.clusters[month, hour, label]
                values[day, hour] = mean + min(max(spread * scores[day, hour, 1], -reach), reach)
    return values.ravel()


def daily_anomalies(values: Floats, timeline: Timeline) -> Floats:
    return np.asarray(anomalies(values, timeline).reshape(len(values), -1, 24).mean(axis=2))


def _persistence(values: Floats, timeline: Timeline) -> Floats:
    daily = daily_anomalies(values, timeline)
    return np.asarray((daily[:, 1:] * daily[:, :-1]).sum(axis=1) / np.maximum((daily**2).sum(axis=1), 1e-100))


@dataclass(frozen=True, eq=False)
class SolarField:
    chains: list[Chain]
    carry_over: Floats
    """By site: the correlation of each hour's random numbers with those of the day before."""
    mixing: Floats

    @property
    def lags(self) -> list[int]:
        """The longest lag of each site."""
        return [round(np.log(chain.histories.max()) / np.log(_CLUSTERS)) for chain in self.chains]

    @classmethod
    def fit(cls, values: Floats, timeline: Timeline, imposed: Floats | None = None) -> "SolarField":
        """`imposed` replaces the record's correlation between the sites' departures from their means."""
        day_of_year, sites = days_of_365(timeline), len(values)
        field = cls(
            [_fit_chain(row.tobytes(), day_of_year.tobytes()) for row in values], np.zeros(sites), np.eye(sites)
        )
        trial = Timeline(np.tile(NOMINAL_YEAR.times, _TRIAL_YEARS), 60)

        def sample(variant: SolarField) -> Floats:
            return variant.draw(np.random.default_rng(0), _TRIAL_YEARS)

        # What a correlation of the random numbers becomes in the series is found by trial, and inverted.
        seen = np.array(
            [_persistence(sample(replace(field, carry_over=np.full(sites, level))), trial) for level in _TRIALS]
        )
        field = replace(field, carry_over=_invert(_persistence(values, timeline), seen))
        if sites > 1:
            mixings = (mixing_matrix(np.full((sites, sites), level)) for level in _TRIALS)
            seen = np.array(
                [correlation(anomalies(sample(replace(field, mixing=mixing)), trial)) for mixing in mixings]
            )
            wanted = correlation(anomalies(values, timeline)) if imposed is None else imposed
            field = replace(field, mixing=mixing_matrix(_invert(wanted, seen)))
        return field

    def draw(self, rng: np.random.Generator, years: int) -> Floats:
        shape = (len(self.chains), 365 * years, 24, 2)
        scores = (self.mixing @ rng.standard_normal((shape[0], np.prod(shape[1:])))).reshape(shape)
        series = []
        for chain, kept, fresh in zip(self.chains, self.carry_over, scores, strict=True):
            fresh[1:] *= np.sqrt(1 - kept**2)
            series.append(
                _walk(chain, _DAY_MONTHS, np.ascontiguousarray(signal.lfilter([1], [1, -kept], fresh, axis=0)))
            )
        return np.array(series)


def _invert(wanted: Floats, seen: Floats) -> Floats:
    curves = np.maximum.accumulate(seen, axis=0).reshape(len(_TRIALS), -1).T
    levels = [np.interp(goal, curve, _TRIALS) for goal, curve in zip(wanted.ravel(), curves, strict=True)]
    return np.reshape(levels, wanted.shape)
