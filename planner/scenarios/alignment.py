"""Lays every series on the calendar of the load: by clock, by date, and by length of step."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.calendar import Timeline
from planner.core.dates import new_years, running_times, span_text, year_of
from planner.core.errors import InputError
from planner.readers.series.series import Series
from planner.scenarios.clocks import Source, SummerLead, clock_lead_minutes, in_step_with, summer_lead, timeline_of
from planner.scenarios.lookup import Found, Lookup, Year
from planner.scenarios.pairing import kept_together, laps_for
from planner.scenarios.sites import SiteWeather

Pairing = Literal["time", "row", "date", "time or date"]
"""At its own times; row by row, since it or the load has no dates; by date; or by date where it lacks the time."""

_MOST_LACKING = 0.25
"""A series that lacks more of a single year of load is paired by date throughout, and all its years are used."""


@dataclass(frozen=True, eq=False)
class Placing:
    """How one series lies on the calendar."""

    source: Source
    pairing: Pairing
    places: Ints
    """By step: the places of the values that cover it, each for the same length of time."""
    lead_minutes: int
    """How far its clock is ahead of the load's."""
    borrowed: int
    """The steps that it lacks, and that have the values of the day beside them."""
    years: list[Year]
    """Those that were paired by date, as they come up in the pass."""

    def take(self, values: Floats) -> Floats:
        """By step: the mean of the values that cover it."""
        return values[self.places[:, 0]] if self.places.shape[1] == 1 else values[self.places].mean(axis=1)

    @cached_property
    def used_minutes(self) -> int:
        """Of the series."""
        return int(np.count_nonzero(np.bincount(self.places.ravel()))) * self.source.series.step_minutes

    @property
    def values(self) -> Floats:
        return self.take(self.source.series.values)


@dataclass(frozen=True, eq=False)
class Aligned:
    timeline: Timeline
    load: Source
    placings: list[Placing]
    """One for each source."""

    @property
    def load_mw(self) -> Floats:
        return np.tile(self.load.series.values, self.timeline.laps)


class _Offer(NamedTuple):
    """What a series has for one lap of the load."""

    pairing: Pairing
    lookup: Lookup
    at_own_times: Found | None
    years: list[Year]


def align(load: Source, sources: Sequence[Source], every_year: bool = True) -> Aligned:
    """Pair each step of the load with the values of the same time or, failing that, of the same date.

    With `every_year`, a load that meets more years than it has itself is run again until it has met them all.
    """
    lap = timeline_of(load.series)
    leads = [clock_lead_minutes(source, load) for source in sources]
    sources = [in_step_with(load.series, source, lead) for source, lead in zip(sources, leads, strict=True)]
    in_summer = [summer_lead(source.series, load.series) for source in sources]
    # Many series come from one file, and lie alike.
    kinds = [_kind(source.series, *both) for source, *both in zip(sources, leads, in_summer, strict=True)]
    offers: dict[object, _Offer] = {}
    for source, lead, summer, kind in zip(sources, leads, in_summer, kinds, strict=True):
        if kind not in offers:
            offers[kind] = _offer(source, lap, lead, summer)
    years = kept_together(sources, {i: offers[kind].years for i, kind in enumerate(kinds) if offers[kind].years})
    counts = [len(years[i]) for i in years if sources[i].adds_laps and offers[kinds[i]].pairing == "date"]
    laps = laps_for(math.ceil(lap.years), max(counts, default=1)) if every_year else 1
    laid: dict[object, tuple[Found, list[Year]]] = {}
    placings = []
    for index, (source, kind) in enumerate(zip(sources, kinds, strict=True)):
        own_years = tuple(years.get(index, ()))
        if (kind, own_years) not in laid:
            laid[kind, own_years] = _lay(offers[kind], own_years, lap, laps)
        found, used = laid[kind, own_years]
        if (found.places < 0).any():
            raise _not_covered(source, lap)
        borrowed = int(found.is_borrowed.sum())
        placings.append(Placing(source, offers[kind].pairing, found.places, leads[index], borrowed, used))
    return Aligned(replace(lap, times=np.tile(lap.times, laps), laps=laps), load, placings)


def _kind(series: Series, *leads: object) -> object:
    return hash(series.times.tobytes()), series.step_minutes, series.dated, *leads


def _offer(source: Source, lap: Timeline, lead_minutes: int, in_summer: SummerLead | None) -> _Offer:
    series = source.series
    lookup = Lookup.of(series.times, series.step_minutes, lap.times, lap.step_minutes, lead_minutes)
    lookup = replace(lookup, summer_lead=in_summer)
    pairing: Pairing = "date"
    found = None
    if series.dated and lap.dated:
        found = lookup.at(lap.times)
        if found.is_complete:
            return _Offer("time", lookup, found, [])
        if found.is_borrowed.mean() < (1 if lap.years > 1 else _MOST_LACKING):
            pairing = "time or date"
    elif _has_the_same_span(series, lap):
        rows, steps = running_times(len(series.times), series.step_minutes), running_times(len(lap), lap.step_minutes)
        by_row = Lookup.of(rows, series.step_minutes, steps, lap.step_minutes, lead_minutes)
        return _Offer("row", by_row, by_row.at(steps), [])
    years = lookup.years(lap.times[lap.year_steps[0][0]])
    if not years:
        raise _not_covered(source, lap)
    return _Offer(pairing, lookup, found, years)


def _has_the_same_span(series: Series, lap: Timeline) -> bool:
    """Whether both begin on 1 January and are equally long. A single year of which one is dated goes by date."""
    starts = np.array([series.times[0], lap.times[0]])
    begin_alike = bool((starts == starts.astype("datetime64[Y]")).all())
    is_as_long = len(series.times) * series.step_minutes == len(lap) * lap.step_minutes
    return begin_alike and is_as_long and (lap.years > 1 or not (series.dated or lap.dated))


def _not_covered(source: Source, lap: Timeline) -> InputError:
    series = source.series
    span, need = span_text(series.times, series.step_minutes), span_text(lap.times, lap.step_minutes)
    return InputError(f"{series.label}: runs from {span}; no year of it covers the dates of {need}", *source.key)


def _lay(offer: _Offer, years: Sequence[Year], lap: Timeline, laps: int) -> tuple[Found, list[Year]]:
    """The places of a series over all laps, and the years that they were taken from by date."""
    if offer.pairing == "date":
        return _by_date(offer.lookup, years, lap, laps)
    assert offer.at_own_times
    found, used = offer.at_own_times, list[Year]()
    if offer.pairing == "time or date":
        found, used = _made_up_by_date(offer.lookup, found, years, lap)
    return Found(np.tile(found.places, (laps, 1)), np.tile(found.is_borrowed, laps)), used


def _by_calendar_year(steps: Ints, lap: Timeline) -> list[Ints]:
    return np.split(steps, new_years(lap.times[steps]))


def _by_date(lookup: Lookup, years: Sequence[Year], lap: Timeline, laps: int) -> tuple[Found, list[Year]]:
    """The calendar years of the load take those of the series in turn, so each December leads into its own January.

    Each lap goes on where the last left off. A lap that begins within a year ends in the year that the next begins in.
    """
    turns, own_turns = _by_calendar_year(np.arange(len(lap)), lap), math.ceil(lap.years)
    parts, used, ended_in = [], [], []
    for number in range(laps):
        taken = [years[(number * own_turns + turn) % len(years)] for turn in range(len(turns))]
        parts += [lookup.by_date(lap.times[steps], year) for steps, year in zip(turns, taken, strict=True)]
        used += taken[:own_turns]
        ended_in += taken[own_turns:]
    return Found(*map(np.concatenate, zip(*parts, strict=True))), used + ended_in


def _made_up_by_date(lookup: Lookup, own: Found, years: Sequence[Year], lap: Timeline) -> tuple[Found, list[Year]]:
    """The times that a series shares with the load stay together. For the rest, its spare years are taken first."""
    shared = set(year_of(lap.times[~own.is_borrowed]).tolist())
    spare = sorted(years, key=lambda year: year[0] in shared)
    places, is_borrowed, used = own.places.copy(), own.is_borrowed.copy(), []
    for turn, steps in enumerate(_by_calendar_year(np.flatnonzero(own.is_borrowed), lap)):
        if (own.places[steps] < 0).any():
            used.append(spare[turn % len(spare)])
            places[steps], is_borrowed[steps] = lookup.by_date(lap.times[steps], used[-1])
    return Found(places, is_borrowed), used


def resample_like(series: Series, other: Series, weather: SiteWeather) -> Floats:
    """One quantity of a site on the steps of another."""
    if series.utc_offset_h == other.utc_offset_h and np.array_equal(series.times, other.times):
        return series.values
    key, longitude = ("weather", "sites", weather.site.name), weather.coordinate("longitude")
    return align(Source(other, key, longitude), [Source(series, key, longitude)], every_year=False).placings[0].values
