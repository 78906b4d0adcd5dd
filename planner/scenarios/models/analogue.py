"""Synthetic years of sun from analogue days, after Rajagopalan and Lall (1999) and Buishand and Brandsma (2001).

Each day is a day of the record from the same season, at all sites at once. Mostly the record's next day follows.
Now and then the year goes on from another day whose recent sun was alike, so that dull spells last as long as real
ones do, and can be joined in ways that the record has not seen.

Days are swapped only within fixed groups, in which each is as likely as the others. So every day of the record weighs
the same, which a choice among the nearest neighbours would not ensure.
"""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from planner.core.arrays import Floats, Ints
from planner.core.calendar import Timeline
from planner.scenarios.models.seasons import days_of_365

WINDOW_DAYS = 7
_SWAP_CHANCE = 0.25
_LARGEST_GROUP = 6
_MEMORIES_DAYS = (1, 3, 10)
_HARMONICS = 3
_MOST_RESCALING = 1.25


@dataclass(frozen=True, eq=False)
class AnalogueDays:
    dates: Ints
    """The day of the year of each day of the record."""
    following: Ints
    """The day after each. The record's last is followed by an earlier one of the next date."""
    groups: list[dict[int, Ints]]
    """By day of the year: for each day of the record that may stand there, those that may take its place."""
    usual: Floats
    """The smoothed daily irradiation, by site and day of the year."""

    @classmethod
    def fit(cls, irradiance: Floats, timeline: Timeline) -> "AnalogueDays":
        """`irradiance` is by site and hour, over whole days without 29 February."""
        dates, daily = days_of_365(timeline), irradiance.reshape(len(irradiance), -1, 24).sum(axis=2)
        usual = _seasonal_mean(daily, dates)
        histories = _histories(daily - usual[:, dates], usual[:, dates])
        groups = []
        for date in range(365):
            near = np.flatnonzero(np.abs(_days_apart(dates, date)) <= WINDOW_DAYS)
            groups.append({int(day): group for group in _alike(near, histories) for day in group})
        after_last = np.argmin((dates - dates[-1] - 1) % 365)
        return cls(dates, np.append(np.arange(1, len(dates)), after_last), groups, usual)

    def draw(self, rng: np.random.Generator, years: int) -> Ints:
        """The day of the record for each day of so many years."""
        swaps, picks = rng.random(365 * years) < _SWAP_CHANCE, rng.random(365 * years)
        days, day = np.empty(365 * years, np.int64), -1
        for place, (swaps_now, pick) in enumerate(zip(swaps.tolist(), picks.tolist(), strict=True)):
            groups = self.groups[place % 365]
            if day not in groups:  # at the start, and where a record lacks a few days of a year
                day = list(groups)[rng.integers(len(groups))]
            days[place] = day
            day = int(self.following[groups[day][int(pick * len(groups[day]))] if swaps_now else day])
        return days

    def rescaling(self, site: int, days: Ints) -> Floats:
        """For each drawn day: the usual sun of the date that it stands at, over that of its own date."""
        usual = self.usual[site]
        ratio = usual[np.arange(len(days)) % 365] / usual[self.dates[days]]
        return np.asarray(np.clip(ratio, 1 / _MOST_RESCALING, _MOST_RESCALING))


def _days_apart(dates: Ints, date: Ints | int) -> Ints:
    return np.asarray((dates - date + 182) % 365 - 182)


def _seasonal_mean(daily: Floats, dates: Ints) -> Floats:
    """The first harmonics of the year, fitted to the logarithm so that a dark winter keeps its proportions."""
    angles = 2 * np.pi * np.outer(np.arange(365), np.arange(_HARMONICS + 1)) / 365
    waves = np.hstack([np.cos(angles), np.sin(angles[:, 1:])])
    near = np.abs(_days_apart(dates[None, :], np.arange(365)[:, None])) <= WINDOW_DAYS
    means = np.maximum(daily @ near.T / near.sum(axis=1), 0.01 * daily.mean(axis=1, keepdims=True) + 1e-9)
    return np.asarray(np.exp(waves @ np.linalg.lstsq(waves, np.log(means).T)[0]).T)


def _histories(departures: Floats, usual: Floats) -> Floats:
    """By day: how dull each site has been of late, over a short and over longer spans, each with a spread of 1."""
    shares = departures / usual
    spans = np.vstack([signal.lfilter([1 / span], [1, 1 / span - 1], shares) for span in _MEMORIES_DAYS])
    return np.asarray((spans / np.maximum(spans.std(axis=1, keepdims=True), 1e-12)).T)


def _alike(days: Ints, histories: Floats) -> list[Ints]:
    """Small groups, from halving the days again and again across the direction in which they differ most."""
    if len(days) <= _LARGEST_GROUP:
        return [days]
    centred = histories[days] - histories[days].mean(axis=0)
    direction = centred[np.einsum("ij,ij->i", centred, centred).argmax()]
    for _ in range(3):
        direction = centred.T @ (centred @ direction)
    ordered = days[np.argsort(centred @ direction, kind="stable")]
    return _alike(ordered[: len(days) // 2], histories) + _alike(ordered[len(days) // 2 :], histories)
