"""Lining series up with the load: by clock, by date, and by length of step."""

import math
from dataclasses import dataclass, replace

import numpy as np

from planner.core.arrays import Floats, Ints, Times
from planner.core.calendar import Timeline
from planner.core.errors import InputError, KeyPath
from planner.readers.series.clock import in_year, year_of
from planner.readers.series.series import Series
from planner.readers.zones import offset_name
from planner.scenarios.sites import SiteWeather

_DAY = np.timedelta64(1440, "m")


@dataclass(frozen=True)
class Source:
    """A series that must be lined up, and the block of the study that names it."""

    series: Series
    key: KeyPath
    longitude: float | None = None


@dataclass(frozen=True, eq=False)
class Aligned:
    timeline: Timeline
    load_mw: Floats
    positions: list[Ints]
    """For each source: by step, the places of the values whose mean belongs to it."""
    concurrent: bool
    """Whether load and weather are of the same real hours."""
    notes: list[str]


def take(values: Floats, positions: Ints) -> Floats:
    return values[positions[:, 0]] if positions.shape[1] == 1 else values[positions].mean(axis=1)


def local_offset_h(source: Source) -> float | None:
    """Standard time at a site: as stated, or its clock unless that is UTC, or by its longitude."""
    series = source.series
    if series.local_offset_h is not None or series.utc_offset_h:
        return series.utc_offset_h if series.local_offset_h is None else series.local_offset_h
    longitude = series.longitude if source.longitude is None else source.longitude
    return None if longitude is None else float(round(((longitude + 180) % 360 - 180) / 15))


def clock_lead_minutes(source: Source, target: Source) -> int:
    """How far the source's clock is ahead of the target's."""
    if source.series.path == target.series.path and None in (source.series.utc_offset_h, target.series.utc_offset_h):
        return 0
    offsets = []
    for one, other in ((source, target), (target, source)):
        offset, clock = one.series.utc_offset_h, one.series.clock
        other_is_known = other.series.utc_offset_h is not None
        if offset is None and (clock == "lost" or (clock == "unstated" and other_is_known)):
            message = f"{one.series.label}: its clock is not stated, and it must be lined up; set timezone"
            raise InputError(message, *one.key, "timezone")
        if offset is None and other_is_known:
            offset = next((h for h in map(local_offset_h, (other, one)) if h is not None), None)
            if offset is None:
                message = (
                    f"{other.series.label} is in UTC and {one.series.label} in local time; "
                    "give the site's longitude, or the timezone of the latter"
                )
                raise InputError(message, *other.key)
        offsets.append(offset or 0.0)
    return round(60 * (offsets[0] - offsets[1]))


def _locate(series: Series, wanted: Times, step_minutes: int) -> tuple[Ints, int]:
    """Places of the values that cover each wanted step, or −1; and how many steps borrow another day's."""
    grain = math.gcd(step_minutes, series.step_minutes, int((wanted[0] - series.times[0]).astype(np.int64)))
    moments = wanted[:, None] + np.arange(0, step_minutes, grain) * np.timedelta64(1, "m")
    places, borrowed = np.full(moments.shape, -1, np.int64), 0
    # A missing 29 February, or the hours that a change of clock leaves bare, take the next day's.
    for days in (0, -1, 1):
        moment = moments + days * _DAY
        row = np.maximum(np.searchsorted(series.times, moment, side="right") - 1, 0)
        late = (moment - series.times[row]).astype(np.int64)
        places = np.where((places < 0) & (late >= 0) & (late < series.step_minutes), row, places)
        borrowed = max(borrowed, int((places < 0).any(axis=1).sum()))
        if (places >= 0).all():
            break
    return places, borrowed


def resample_like(series: Series, other: Series, weather: SiteWeather) -> Floats:
    """One quantity of a site on the steps of another."""
    if series.utc_offset_h == other.utc_offset_h and np.array_equal(series.times, other.times):
        return series.values
    key, longitude = ("weather", "sites", weather.site.name), weather.coordinate("longitude")
    aligned = align(Source(other, key, longitude), [Source(series, key, longitude)], every_year=False)
    return take(series.values, aligned.positions[0])


def align(load: Source, sources: list[Source], every_year: bool = True) -> Aligned:
    """Pair each step of the load with the weather of the same hour or, failing that, the same date.

    One year of load that meets several other years of weather is run once through each of them.
    """
    times, step = load.series.times, load.series.step_minutes
    leads = [np.timedelta64(clock_lead_minutes(source, load), "m") for source in sources]

    def covers(index: int, wanted: Times) -> bool:
        places, borrowed = _locate(sources[index].series, wanted + leads[index], step)
        return bool((places >= 0).all()) and borrowed < len(wanted) / 2

    same_time = [s.series.dated and load.series.dated and covers(i, times) for i, s in enumerate(sources)]
    years: dict[int, list[int]] = {}
    for index, source in enumerate(sources):
        if not same_time[index]:
            candidates = np.unique(year_of(source.series.times)).tolist()
            years[index] = [year for year in candidates if covers(index, in_year(times, year))]
            if not years[index]:
                span, need = (f"{t[0]} to {t[-1]}".replace("T", " ") for t in (source.series.times, times))
                message = f"{source.series.label}: runs from {span}; no year of it covers the dates of {need}"
                raise InputError(message, *source.key)
    dated = [index for index in years if sources[index].series.dated]
    if dated and (common := sorted(set.intersection(*(set(years[index]) for index in dated)))):
        years |= dict.fromkeys(dated, common)
    one_year = Timeline(times, step).years == 1
    laps = max(map(len, years.values()), default=1) if one_year and every_year else 1
    turn = np.repeat(np.arange(laps), len(times)) if one_year else year_of(times) - year_of(times)[0]
    times = np.tile(times, laps)
    positions, notes = [], []
    for index, source in enumerate(sources):
        wanted = times if same_time[index] else in_year(times, np.resize(years[index], turn[-1] + 1)[turn])
        places, borrowed = _locate(source.series, wanted + leads[index], step)
        positions.append(places)
        used = [] if same_time[index] else years[index][: turn[-1] + 1]
        notes += _describe(source.series, load.series, used, int(leads[index].astype(np.int64)), borrowed)
    timeline = Timeline(times, step, load.series.utc_offset_h, load.series.dated and laps == 1, laps)
    return Aligned(timeline, np.tile(load.series.values, laps), positions, all(same_time), notes)


def _describe(series: Series, load: Series, years: list[int], lead: int, borrowed: int) -> list[str]:
    done = []
    if years and series.dated:
        done.append(f"its weather of {', '.join(map(str, years))} was paired with the load by date")
    if lead:
        clock = "local time" if series.utc_offset_h is None else offset_name(series.utc_offset_h)
        done.append(f"moved by {-lead / 60:+g} h from {clock} to the load's clock")
    elif series.utc_offset_h is None and series.clock != "local" and series.path != load.path:
        done.append("states no time zone, and was taken to be on the load's clock")
    if borrowed:
        done.append(f"{borrowed} steps that it lacks were taken from the day beside them")
    if series.step_minutes != load.step_minutes:
        how = "averaged" if series.step_minutes < load.step_minutes else "held"
        done.append(f"its {series.step_minutes}-minute steps were {how} to the load's {load.step_minutes}")
    return [f"{series.label}: {'; '.join(done)}"] if done else []


def on_local_clock(series: Series) -> Series:
    """The series with its times moved to standard time at its site, where that is stated."""
    if series.utc_offset_h is None or series.local_offset_h is None:
        return series
    lead = np.timedelta64(round(60 * (series.local_offset_h - series.utc_offset_h)), "m")
    return replace(series, times=series.times + lead, utc_offset_h=series.local_offset_h)
