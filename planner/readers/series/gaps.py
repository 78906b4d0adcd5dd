"""Fills the short gaps of a series, and refuses the long ones."""

from dataclasses import replace

import numpy as np

from planner.core.arrays import Flags, Floats, Ints, Times
from planner.core.dates import DAY_MINUTES, is_date, span_text, year_of
from planner.core.errors import InputError
from planner.readers.series.headings import SUNLIGHT
from planner.readers.series.series import Series
from planner.readers.text import MAX_STEPS

_NIGHT_MINUTES = (4 * 60, 20 * 60)
_DUSK_SHARE = 0.15
_RISE_PER_H = 0.25
"""Of its peak, the most by which the sun rises or sinks in an hour."""


def fill_gaps(series: Series, max_gap_h: float) -> Series:
    step = np.timedelta64(series.step_minutes, "m")
    spans = np.diff(series.times) / step
    if spans.sum() > MAX_STEPS:
        raise InputError(f"{series.label}: spans more than the limit of {MAX_STEPS:,} steps", "file")
    times = np.arange(series.times[0], series.times[-1] + step, step)
    values = np.full(len(times), np.nan)
    values[np.searchsorted(times, series.times)] = series.values
    keep = ~_is_left_out(times, series)
    times, values = times[keep], values[keep]
    if (at_night := _nights(times, values, series)).any():
        values[at_night] = 0.0
        note = f"{series.label}: has no values at night, so {at_night.sum()} steps were set to 0"
        series = replace(series, notes=(*series.notes, note))
    missing = np.isnan(values)
    if not missing.any():
        return replace(series, times=times, values=values)
    begins, ends = _runs(missing).T

    def dates(gap: int) -> str:
        return span_text(times[begins[gap] : ends[gap]], series.step_minutes)

    too_long = np.flatnonzero(((ends - begins) * series.step_minutes > max_gap_h * 60) | missing.all())
    if len(too_long):
        more = f", and {len(too_long) - 1} more such gaps" if len(too_long) > 1 else ""
        remedy = series.remedy or (
            f"gaps of up to {max_gap_h:g} h are filled. "
            "Mend the file, raise max_gap_h, or cut it with first_day and last_day"
        )
        raise InputError(f"{series.label}: no values from {dates(too_long[0])}{more}; {remedy}", "file")
    listed = "; ".join(dates(gap) for gap in range(min(len(begins), 5)))
    note = f"{series.label}: {missing.sum()} missing values were filled in: {listed}"
    note += f"; and {len(begins) - 5} more gaps" if len(begins) > 5 else ""
    return replace(series, times=times, values=_filled(values, series), notes=(*series.notes, note))


def _runs(flags: Flags) -> Ints:
    """The first step of each run, and the one after its last."""
    return np.flatnonzero(np.diff(flags.astype(int), prepend=0, append=0)).reshape(-1, 2)


def _nights(times: Times, values: Floats, series: Series) -> Flags:
    """Inverters and pyranometers may log nothing in the dark. Then most days have a gap from dusk to dawn."""
    missing, nights = np.isnan(values), np.zeros(len(values), bool)
    if series.quantity not in (*SUNLIGHT, "output") or missing.all() or missing.mean() < 0.1:
        return nights
    of_day = times.astype(np.int64) % DAY_MINUTES // series.step_minutes
    peak = np.nanmax(values)
    dim = peak * (_DUSK_SHARE + _RISE_PER_H * min(series.step_minutes / 60, 1))
    is_dark = (np.bincount(of_day, np.nan_to_num(values) > peak * _DUSK_SHARE / 10) == 0)[of_day]
    for begin, end in _runs(missing):
        minutes, is_inner = (end - begin) * series.step_minutes, begin > 0 and end < len(values)
        is_as_long = _NIGHT_MINUTES[0] * is_inner <= minutes <= _NIGHT_MINUTES[1]
        edges = values[[place for place in (begin - 1, end) if 0 <= place < len(values)]]
        nights[begin:end] = is_as_long and (edges < dim).all() and is_dark[begin:end].any()
    return nights if len(_runs(nights)) >= len(values) * series.step_minutes / DAY_MINUTES / 2 else nights & False


def _is_left_out(times: Times, series: Series) -> Flags:
    """The times that make no gap: a leap day that the file skips, and what lies between the years of an undated one."""
    years, own_years = year_of(times), year_of(series.times)

    def lacks(month: int, day: int) -> Flags:
        return is_date(times, month, day) & ~np.isin(years, own_years[is_date(series.times, month, day)])

    return lacks(2, 29) if series.dated else lacks(2, 29) | lacks(12, 31) | ~np.isin(years, np.unique(own_years))


def _filled(values: Floats, series: Series) -> Floats:
    """Linear across the gap; sunlight along the same time of other days, so that nights stay dark."""
    values, per_day = values.copy(), max(1440 // series.step_minutes, 1)
    strands = [values[i::per_day] for i in range(per_day)] if series.quantity in SUNLIGHT else []
    for strand in (*strands, values):
        known = ~np.isnan(strand)
        if known.any():
            strand[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), strand[known])
    return values
