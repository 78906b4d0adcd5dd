"""The hourly record that models are fitted to, and its daily and seasonal pattern."""

from dataclasses import replace

import numpy as np

from planner.core.arrays import Floats, Ints, Times
from planner.core.calendar import Timeline
from planner.core.dates import is_leap_day, undated_times, year_of
from planner.core.errors import InputError
from planner.readers.series.series import Series
from planner.scenarios.alignment import Aligned, align
from planner.scenarios.clocks import Source, clock_lead_minutes, local_offset_h

YEAR_H = 8760
NOMINAL_YEAR = Timeline.nominal(YEAR_H)
_HOUR = np.timedelta64(60, "m")
_FEWEST_DAYS = 360


def synthetic_times(years: int) -> Times:
    return undated_times(years * YEAR_H, 60)


def days_of_365(timeline: Timeline) -> Ints:
    """The day of the year, from 0, of each day of an hourly record without 29 February."""
    dates = timeline.times[::24].astype("datetime64[D]")
    firsts = np.searchsorted(NOMINAL_YEAR.month[::24], timeline.month[::24])
    return np.asarray(firsts + (dates - dates.astype("datetime64[M]")).astype(np.int64))


def hourly_record(sources: list[Source]) -> tuple[list[Series], Aligned]:
    """The series over the whole days that they share, by the hour, in standard time at the first site."""
    first, clock = sources[0].series, _standard_time(sources)
    dated = [source for source in sources if source.series.dated] or sources[:1]
    leads = [np.timedelta64(clock_lead_minutes(source, clock), "m") for source in dated]
    half_day = np.timedelta64(12 * 60, "m")
    begin = max(source.series.times[0] - lead for source, lead in zip(dated, leads, strict=True)) + half_day
    end = min(source.series.times[-1] - lead for source, lead in zip(dated, leads, strict=True)) + half_day + _HOUR
    times = np.arange(begin.astype("datetime64[D]"), end.astype("datetime64[D]"), _HOUR)
    times = times[~is_leap_day(times)]
    if not dated[0].series.dated:  # years of 366 days lie four apart
        times = times[np.isin(year_of(times), np.unique(year_of(first.times)))]
    if len(times) < 24 * _FEWEST_DAYS:
        message = f"a model needs a whole year that all files share, and they share {len(times) // 24} days"
        raise InputError(message, "weather", "model")
    target = replace(
        clock.series, times=times, values=np.zeros(len(times)), step_minutes=60, dated=dated[0].series.dated
    )
    aligned = align(replace(clock, series=target), sources, every_year=False)
    hourly = []
    for placing in aligned.placings:
        series = placing.source.series
        whole_hours = series.step_minutes == 60 and placing.places.shape[1] == 1
        lag = 0 if whole_hours else series.centre_minutes - series.step_minutes / 2
        hourly.append(
            replace(
                series,
                times=times,
                values=placing.values,
                step_minutes=60,
                centre_minutes=series.centre_minutes if whole_hours else 30 + lag,
                stamp_minutes=0,
                dated=target.dated,
                utc_offset_h=target.utc_offset_h,
                local_offset_h=target.utc_offset_h,
                clock=target.clock,
                summers=target.summers,
                skips_an_hour=target.skips_an_hour,
            )
        )
    return hourly, aligned


def _standard_time(sources: list[Source]) -> Source:
    """At the first site. A file that is in local time by its nature leaves it to the next that states its clock."""
    first = sources[0].series
    stating = [source for source in sources if source.series.utc_offset_h is not None]
    if not stating or (first.utc_offset_h is None and first.clock != "local"):
        return Source(first, sources[0].key)
    offset = local_offset_h(stating[0])
    offset = stating[0].series.utc_offset_h if offset is None else offset
    return Source(replace(first, utc_offset_h=offset, local_offset_h=offset), sources[0].key)


def by_month_and_hour(values: Floats, timeline: Timeline) -> Floats:
    """Means by site and by month × 24 + hour."""
    cell = timeline.month * 24 + timeline.hour
    return np.asarray(
        np.array([np.bincount(cell, row, 288) for row in values]) / np.maximum(np.bincount(cell, minlength=288), 1)
    )


def spread_over(pattern: Floats, timeline: Timeline) -> Floats:
    return pattern[:, timeline.month * 24 + timeline.hour]


def anomalies(values: Floats, timeline: Timeline) -> Floats:
    return values - spread_over(by_month_and_hour(values, timeline), timeline)


def correlation(values: Floats, weights: Floats | None = None) -> Floats:
    """Between rows; 0 for a row that never changes."""
    centred = values - np.average(values, axis=1, weights=weights, keepdims=True)
    if weights is not None:
        centred *= np.sqrt(weights)
    scaled = centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-100)
    return np.asarray(scaled @ scaled.T)


def mixing_matrix(wanted: Floats) -> Floats:
    """Turns independent standard normals into ones with the nearest correlation that is possible."""
    matrix = np.clip(wanted, -1, 1)
    for _ in range(100):
        np.fill_diagonal(matrix, 1)
        eigenvalues, vectors = np.linalg.eigh(matrix)
        root = (vectors * np.sqrt(np.maximum(eigenvalues, 0))) @ vectors.T
        matrix = root @ root
        if eigenvalues[0] > -1e-6:
            break
    return np.asarray(root / np.linalg.norm(root, axis=1, keepdims=True))
