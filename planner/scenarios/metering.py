"""A tariff on the calendar: the bill and the period that each moment of a series falls into."""

import math
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints, Times
from planner.core.calendar import Timeline
from planner.core.dates import DAY_MINUTES, YEAR_DAYS, minutes, month_of, undated_times, year_of
from planner.core.errors import InputError
from planner.readers.series.series import Series
from planner.readers.zones import parse_zone, standard_offset_h
from planner.scenarios.clocks import SummerLead
from planner.system.grid import GridTie
from planner.system.tariff import Hours, Tariff

TARIFF_KEY = ("system", "grid", "tariff")
SLOTS = 48
"""The hours of a weekday, and then those of a weekend."""


@dataclass(frozen=True, eq=False)
class Rate:
    """A tariff, with what else its bills depend on."""

    tariff: Tariff
    export_price_per_mwh: float
    """For tiers without their own."""
    summer: SummerLead | None
    """The daylight saving that was taken out of the load."""

    @classmethod
    def of(cls, grid: GridTie, load: Series) -> "Rate | None":
        if grid.tariff is None:
            return None
        if load.utc_offset_h == 0 and not load.wall_summers and grid.tariff.has_hours and not grid.tariff.timezone:
            raise InputError(
                "is required, since the load is in UTC and the rate in local hours", *TARIFF_KEY, "timezone"
            )
        day = minutes(DAY_MINUTES)
        summer = SummerLead(60, load.wall_summers, load.times[0] - day, load.times[-1] + day)
        return cls(grid.tariff, grid.export_price_per_mwh or 0.0, summer if load.wall_summers else None)

    @property
    def clock(self) -> str:
        """In words."""
        if self.tariff.timezone:
            return f"its hours are those of {self.tariff.timezone}"
        return "its hours are the load's" + (", with the daylight saving that its file shows" if self.summer else "")

    def on_its_clock(self, times: Times, utc_offset_h: float | None) -> Times:
        if self.tariff.timezone is None:
            return times + self.summer.at(times) if self.summer else times
        zone = parse_zone(self.tariff.timezone)
        if utc_offset_h is None:
            utc_offset_h = standard_offset_h(zone, int(year_of(times[:1])[0]))
        utc = times - minutes(round(60 * utc_offset_h))
        hours, of_time = np.unique(utc.astype(np.int64) // 60, return_inverse=True)
        moments = (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(hours=hour) for hour in hours.tolist())
        leads = [(moment.astimezone(zone).utcoffset() or timedelta()) // timedelta(minutes=1) for moment in moments]
        return np.asarray(utc + np.array(leads)[of_time] * minutes(1))


class Pieces(NamedTuple):
    """Equal spans of time, none of which reaches into another step, hour or window of demand."""

    step: Ints
    turn: Ints
    """How often the series has recurred before it."""
    bill: Ints
    slot: Ints
    minute: Ints
    """Since the midnight before the first of all."""


class Months(NamedTuple):
    """Each has a bill. One that the series covers in part is billed as if that part went on for the whole month."""

    first: Times
    month: Ints
    """From 0."""
    number: Ints
    """From 0 in each run through the load."""
    days: Floats
    share: Floats
    """Of the month that is covered."""
    weight: Floats
    """How often it is paid in a year."""


class Readings(NamedTuple):
    """Spans over which a meter takes the mean power. Each entry of the last three is a step's part in one."""

    of_piece: Ints
    reading: Ints
    step: Ints
    share: Floats

    def of(self, power_mw: Floats) -> Floats:
        return np.asarray(np.bincount(self.reading, self.share * power_mw[self.step]), float)


@dataclass(frozen=True, eq=False)
class Meter:
    rate: Rate
    pieces: Pieces
    months: Months
    piece_minutes: int
    step_minutes: int
    steps: int

    @classmethod
    def of(cls, rate: Rate, timeline: Timeline) -> "Meter":
        """An undated series that is shorter than a year recurs through one, from Monday 1 January."""
        step, lap_steps = timeline.step_minutes, timeline.lap_steps
        times, weekday = timeline.times[:lap_steps], timeline.weekday[:lap_steps]
        is_whole = not (timeline.is_short or timeline.part_year)
        years = timeline.cost_years
        if timeline.is_short and not timeline.dated and not timeline.day_of_year[0]:
            times = undated_times(math.ceil(YEAR_DAYS * DAY_MINUTES / step), step) + minutes(int(timeline.minute[0]))
            weekday = (timeline.minute[0] + np.arange(len(times)) * step) // DAY_MINUTES % 7
            is_whole, years = True, timeline.laps * len(times) * step / (YEAR_DAYS * DAY_MINUTES)
        walls = rate.on_its_clock(times, timeline.utc_offset_h)
        grain = math.gcd(60, step, rate.tariff.demandwindow, *np.unique(walls.astype(np.int64) % 60).tolist())
        within = np.arange(0, step, grain)
        place = np.repeat(np.arange(len(times)), len(within))
        starts = (walls[:, None] + within * minutes(1)).ravel()
        days_on = (starts.astype("datetime64[D]") - times.astype("datetime64[D]")[place]).astype(np.int64)
        slot = 24 * ((weekday[place] + days_on) % 7 >= 5) + starts.astype(np.int64) % DAY_MINUTES // 60
        bill, months = _months(starts, grain, is_whole, years)
        minute = int(starts[0].astype(np.int64)) % DAY_MINUTES + grain * np.arange(len(starts))
        lap = cls(rate, Pieces(place % lap_steps, place // lap_steps, bill, slot, minute), months, grain, step, 0)
        return lap._copies([lap.pieces.step + number * lap_steps for number in range(timeline.laps)], len(timeline), 1)

    def _copies(self, steps: list[Ints], count: int, weight: float) -> "Meter":
        """All bills again for each of these maps from pieces to steps."""
        own, span = self.pieces, (int(self.pieces.minute[-1]) // DAY_MINUTES + 2) * DAY_MINUTES
        each = [
            own._replace(step=step, bill=own.bill + copy * len(self.months.month), minute=own.minute + copy * span)
            for copy, step in enumerate(steps)
        ]
        months = Months._make(np.tile(column, len(steps)) for column in self.months)
        pieces = Pieces._make(map(np.concatenate, zip(*each, strict=True)))
        return replace(self, pieces=pieces, months=months._replace(weight=months.weight * weight), steps=count)

    def standing_in(self, step_for: Ints) -> "Meter":
        """For fewer steps, of which one stands for each of the present ones."""
        return replace(self, pieces=self.pieces._replace(step=step_for[self.pieces.step]), steps=step_for.max() + 1)

    def repeated(self, turns: int, period: int) -> "Meter":
        """For a horizon in which each stretch of `period` steps comes so many times in a row."""
        stretch, step = np.divmod(self.pieces.step, period)
        turns_of_copies = [self.pieces.turn % turns] if self.pieces.turn.any() else list(np.arange(turns))
        steps = [(stretch * turns + turn) * period + step for turn in turns_of_copies]
        return self._copies(steps, self.steps * turns, 1 / len(steps))

    def unrolled(self) -> "Meter":
        """With a step of its own for each time that one recurs in the year."""
        step = np.arange(len(self.pieces.step)) // (self.step_minutes // self.piece_minutes)
        return replace(self, pieces=self.pieces._replace(step=step, turn=0 * step), steps=int(step[-1]) + 1)

    @property
    def varies_by_turn(self) -> bool:
        """Whether a step meets other prices as it recurs."""
        if not self.pieces.turn.any():
            return False
        tariff, month = self.tariff, self.months.month[self.pieces.bill]
        within = np.arange(len(month)) % (self.step_minutes // self.piece_minutes)
        by_month = [
            np.array(values or [0] * 12)[month] for values in (tariff.flatdemandmonths, tariff.fueladjustmentsmonthly)
        ]
        terms = np.column_stack([self.pieces.step, within, self.energy_period, self.demand_period, *by_month])
        return len(np.unique(terms, axis=0)) > len(np.unique(terms[:, :2], axis=0))

    @property
    def tariff(self) -> Tariff:
        return self.rate.tariff

    @cached_property
    def hours(self) -> Floats:
        """By piece: the hours of its bill that it stands for."""
        return np.asarray(self.piece_minutes / 60 / self.months.share[self.pieces.bill])

    @cached_property
    def energy_period(self) -> Ints:
        """By piece, as is the next."""
        return self._periods(self.tariff.energyweekdayschedule, self.tariff.energyweekendschedule)

    @cached_property
    def demand_period(self) -> Ints:
        return self._periods(self.tariff.demandweekdayschedule, self.tariff.demandweekendschedule)

    def _periods(self, weekday: Hours, weekend: Hours) -> Ints:
        return np.asarray(by_slot(weekday, weekend)[self.months.month[self.pieces.bill], self.pieces.slot])

    @cached_property
    def for_energy(self) -> Readings:
        """Within each, what is sold is set against what is bought."""
        return self._readings(60 if self.tariff.dgrules == "Net Billing Hourly" else 0)

    @cached_property
    def for_demand(self) -> Readings:
        return self._readings(self.tariff.demandwindow)

    def _readings(self, window_minutes: int) -> Readings:
        """Windows follow the clock from midnight. Those that hold the same steps are one reading."""
        pieces = self.pieces
        if window_minutes <= self.step_minutes:
            return Readings(pieces.step, np.arange(self.steps), np.arange(self.steps), np.ones(self.steps))
        _, first, window, size = np.unique(pieces.minute // window_minutes, True, True, True)
        leading = np.bincount(window, pieces.step == pieces.step[first][window])
        likeness = np.column_stack([pieces.step[first], pieces.step[first + size - 1], size, leading])
        _, model, reading = np.unique(likeness, True, True, axis=0)
        kept = np.isin(window, model)
        of_piece = reading.ravel()[window]
        return Readings(of_piece, of_piece[kept], pieces.step[kept], 1 / size[window[kept]])

    def by_step(self, by_piece: Floats) -> Floats:
        """The mean."""
        counts = np.bincount(self.pieces.step, minlength=self.steps)
        return np.asarray(np.bincount(self.pieces.step, by_piece, self.steps) / np.maximum(counts, 1))

    def by_bill(self, by_step: Floats) -> Floats:
        """The mean."""
        return np.asarray(np.bincount(self.pieces.bill, by_step[self.pieces.step]) / np.bincount(self.pieces.bill))

    @property
    def prices(self) -> Floats:
        """As `Scenario.prices`: those of the first tiers. Under net metering a sale saves a purchase."""
        tariff = self.tariff
        firsts = [tiers[0] for tiers in tariff.energyratestructure]
        buying = np.array([1000 * tier.price for tier in firsts] or [0.0])[self.energy_period]
        buying += 1000 * np.array(tariff.fueladjustmentsmonthly or [0.0] * 12)[self.months.month[self.pieces.bill]]
        usual = self.rate.export_price_per_mwh
        selling = np.array([usual if tier.sell is None else 1000 * tier.sell for tier in firsts] or [usual])
        selling = buying if tariff.is_net_metered else selling[self.energy_period]
        return np.array([self.by_step(buying), self.by_step(selling)])


def by_slot(weekday: Hours, weekend: Hours) -> Ints:
    """The period by month and slot."""
    return np.hstack([np.array(schedule or np.zeros((12, 24)), np.int64) for schedule in (weekday, weekend)])


def _months(starts: Times, piece_minutes: int, is_whole: bool, years: float) -> tuple[Ints, Months]:
    """The bill of each piece of a lap. Whole years that begin within a month end with the rest of it."""
    month = month_of(starts)
    bill = np.concatenate([[0], np.cumsum(np.diff(month) != 0)])
    firsts = np.flatnonzero(np.diff(bill, prepend=-1))
    begun = starts[firsts].astype("datetime64[M]")
    if is_whole and len(firsts) % 12 == 1:
        is_first_longer = (bill == 0).sum() >= (bill == bill[-1]).sum()
        begun = begun[:-1] if is_first_longer else begun[1:]
        bill = (bill - (not is_first_longer)) % len(begun)
    covered = np.bincount(bill) * piece_minutes / DAY_MINUTES
    days = ((begun + 1).astype("datetime64[D]") - begun.astype("datetime64[D]")).astype(float)
    is_part = np.zeros(len(begun), bool)
    is_part[[0, -1]] = not is_whole
    # An hour of daylight saving makes no month a part.
    is_part &= covered < days - 0.1
    share = np.where(is_part, covered / days, 1.0)
    first = begun.astype("datetime64[m]")
    days = np.where(is_part, days, covered.round())
    return bill, Months(first, month_of(first), np.arange(len(begun)), days, share, share / years)
