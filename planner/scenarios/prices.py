"""The grid's prices on the calendar: from a file, or from a list that repeats."""

import math
from dataclasses import replace

import numpy as np

from planner.core.arrays import Floats
from planner.core.calendar import Timeline
from planner.core.dates import DAY_MINUTES, YEAR_LENGTHS, undated_times
from planner.core.errors import InputError, under
from planner.readers.series.regular import read_series
from planner.readers.series.series import Series
from planner.scenarios.clocks import Source
from planner.system.grid import GridTie

LIST_KEY = ("system", "grid", "price_per_mwh")
_FILE_KEY = ("system", "grid", "prices")
_WEEK_MINUTES = 7 * DAY_MINUTES
_YEAR_MINUTES = tuple(days * DAY_MINUTES for days in YEAR_LENGTHS)
_PARTS_OF_A_DAY = (48, 96, 288)


def price_source(grid: GridTie, load: Series) -> Source | None:
    """The prices as a series, if they are a file or a list for a year that is not simply the load's."""
    if grid.prices:
        with under(*_FILE_KEY):
            return Source(read_series(grid.prices, "price"), _FILE_KEY, is_follower=True)
    if grid.tariff:
        return None
    if grid.price_per_mwh is None:
        raise InputError("is required, or else prices or a tariff", *LIST_KEY)
    count = len(grid.price_per_mwh)
    for step in (load.step_minutes, 60):
        if count * step in _YEAR_MINUTES and count != len(load.values):
            values = np.array(grid.price_per_mwh, float)
            series = Series(f"a list of {count:,} prices", "price", "", undated_times(count, step), values, step)
            on_its_clock = replace(series, utc_offset_h=load.utc_offset_h, path=load.path)
            return Source(on_its_clock, LIST_KEY, is_follower=True)
    return None


def listed_prices(listed: tuple[float, ...], timeline: Timeline, notes: list[str]) -> tuple[Floats, str]:
    """The price of each step, and how the list was read."""
    prices, steps, step = np.array(listed, float), timeline.lap_steps, timeline.step_minutes
    count = len(prices)
    if count == 1:
        return np.full(len(timeline), prices[0]), "the same in every step"
    if count == steps and count * step != DAY_MINUTES:
        is_a_year = count * step in _YEAR_MINUTES
        if is_a_year and (timeline.day_of_year[0] or timeline.minute[0]):
            notes.append(
                f"the {count:,} prices are as many as the load's steps, so they begin with it, and not on 1 January"
            )
        return np.tile(prices, timeline.laps), "one for each step"
    span = _span_minutes(count, step)
    if span is None:
        told = f"repeated step by step, every {count * timeline.step_h:g} h from the first"
        if (count * step % DAY_MINUTES and DAY_MINUTES % (count * step)) or count in _PARTS_OF_A_DAY:
            notes.append(f"the {count} prices are {told}; for other steps than the load's, use system.grid.prices")
        return np.tile(np.resize(prices, steps), timeline.laps), told
    start = timeline.minute + (timeline.weekday * DAY_MINUTES if span == _WEEK_MINUTES else 0)
    told = f"each for {span // count} minutes of " + (
        "the day, from midnight" if span == DAY_MINUTES else "the week, from Monday"
    )
    if start[0] or span // count not in (step, 60):
        notes.append(f"the {count} prices follow the clock: {told}")
    return _over_a_cycle(prices, span // count, start, step), told


def _span_minutes(count: int, step_minutes: int) -> int | None:
    """A day or a week, if so many prices stand for one."""
    for step in (step_minutes, 60):
        if count * step in (DAY_MINUTES, _WEEK_MINUTES):
            return count * step
    return DAY_MINUTES if count in _PARTS_OF_A_DAY and count * step_minutes < DAY_MINUTES else None


def _over_a_cycle(prices: Floats, price_minutes: int, starts: np.ndarray, step_minutes: int) -> Floats:
    """The mean price in steps that begin at these minutes of a cycle."""
    distinct, of_step = np.unique(starts, return_inverse=True)
    grain = math.gcd(price_minutes, step_minutes, *distinct.tolist())
    moments = distinct[:, None] + np.arange(0, step_minutes, grain)
    return np.asarray(prices[moments // price_minutes % len(prices)].mean(axis=1)[of_step])


def both_ways(grid: GridTie, buying: Floats) -> Floats:
    """Two rows: the price of what is bought in each step, and of what is sold."""
    selling = buying if grid.export_price_per_mwh is None else np.minimum(buying, grid.export_price_per_mwh)
    return np.array([buying, selling])
