"""Scenarios as the horizons that schedules are made over."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from planner.core.arrays import Floats, Ints, Times
from planner.core.calendar import Timeline, steps_before
from planner.core.dates import minutes
from planner.core.errors import InputError
from planner.scenarios.metering import Meter
from planner.scenarios.reduction import Days
from planner.scenarios.scenario import Scenario
from planner.system.converter import Converter
from planner.system.system import System

MAX_OPTIMISED_STEPS = 600_000
"""A model takes 10 kB a step or more, so these need 6 GB for the smallest system."""


@dataclass(frozen=True, eq=False)
class Bottleneck:
    """What a converter lets through, on the load's side of it."""

    capacity_mw: float
    """The most that all stores together may draw."""
    discharge_limit_mw: Floats
    """By step: the most that they may deliver, which is what PV leaves of the capacity."""
    unclipped_output: Floats
    """`Horizon.output` as it would be if the capacity had no limit."""


@dataclass(frozen=True, eq=False)
class Horizon:
    """The steps that a schedule covers: a whole series, or representative days one after another."""

    step_h: float
    times: Times
    hours: Floats
    """The hours of a year that each step stands for."""
    paid_hours: Floats
    """The same for money: more in the years that are discounted less."""
    load_mw: Floats
    output: Floats
    """As a share of capacity, by plant and step."""
    prices: Floats
    """Of buying and of selling, by step."""
    period: int
    """Steps in one unbroken stretch."""
    years: float = 1.0
    """The span of the load."""
    recurs: bool = False
    """Whether each stretch follows itself again and again, as a series shorter than a year does."""
    is_reduced: bool = False
    """Whether the stretches are representative days, which follow one another in any order."""
    converter: "Bottleneck | None" = None
    bus: Converter | None = None
    """The converter of a DC bus, on which all PV and stores stand. Their powers are then those on that bus."""
    meter: Meter | None = None
    """If the grid has a tariff, of which `prices` holds only the first tiers."""
    rises: Floats | None = None
    """If prices rise: the factor on those of electricity and on those of fuel, by step."""

    def __len__(self) -> int:
        return len(self.load_mw)

    @cached_property
    def demand_mwh(self) -> float:
        """In a year."""
        return float(self.hours @ self.load_mw)

    @cached_property
    def paid_demand_mwh(self) -> float:
        return float(self.paid_hours @ self.load_mw)

    @cached_property
    def is_discounted(self) -> bool:
        return not np.array_equal(self.paid_hours, self.hours)

    @cached_property
    def bill_hours(self) -> Floats:
        """`paid_hours` for what is paid to the grid, at today's prices."""
        return self.paid_hours if self.rises is None else np.asarray(self.paid_hours * self.rises[0])

    @cached_property
    def fuel_hours(self) -> Floats:
        """The same for fuel."""
        return self.paid_hours if self.rises is None else np.asarray(self.paid_hours * self.rises[1])

    @property
    def bill_weights(self) -> Floats:
        """What each bill of the meter weighs in the yearly cost."""
        assert self.meter
        return self.meter.months.weight * self.meter.by_bill(self.bill_hours / self.hours)

    @property
    def firsts(self) -> Ints:
        return np.arange(0, len(self), self.period)

    @property
    def previous(self) -> Ints:
        return steps_before(len(self), self.period)

    def storage_end(self, asked: str) -> str:
        """In a series that recurs, a store that could end anywhere would get a free charge each time."""
        return "cyclic" if asked == "free" and self.recurs else asked

    @property
    def paid_switches(self) -> Floats:
        """How often a year a start or a stop before each step is paid for. A first state is free unless it recurs."""
        counts = self.paid_hours / self.step_h
        counts[self.firsts] *= self.recurs
        return counts

    def select(self, steps: Ints | slice) -> "Horizon":
        """With only these steps, each for the hours that it had, and without a meter."""
        names = ("times", "hours", "paid_hours", "load_mw", "output", "prices")
        converter = self.converter and Bottleneck(
            self.converter.capacity_mw,
            self.converter.discharge_limit_mw[steps],
            self.converter.unclipped_output[:, steps],
        )
        series: dict[str, Any] = {name: np.ascontiguousarray(getattr(self, name)[..., steps]) for name in names}
        rises = None if self.rises is None else self.rises[:, steps]
        return replace(self, converter=converter, meter=None, rises=rises, **series)

    def stretches(self) -> list["Horizon"]:
        if self.period == len(self):
            return [self]
        return [self.select(slice(first, first + self.period)) for first in self.firsts]

    def repeated(self, turns: int) -> "Horizon":
        """Each stretch so many times in a row, for the same hours a year in all."""
        if turns == 1:
            return self
        steps = np.tile(np.arange(len(self)).reshape(-1, self.period), turns)
        later = np.arange(steps.shape[1]) // self.period * self.period * minutes(round(60 * self.step_h))
        longer = self.select(steps.ravel())
        hours, paid_hours = longer.hours / turns, longer.paid_hours / turns
        times = (self.times[steps] + later).ravel()
        meter = self.meter and self.meter.repeated(turns, self.period)
        return replace(longer, times=times, hours=hours, paid_hours=paid_hours, period=steps.shape[1], meter=meter)

    def over_a_year(self) -> "Horizon":
        """A series that recurs, laid out through the year in which its tariff bills it."""
        if not (self.meter and self.meter.pieces.turn.any()):
            return self.repeated(self.turns_a_year)
        meter = self.meter.unrolled()
        longer = self.select(self.meter.pieces.step[:: meter.step_minutes // meter.piece_minutes])
        period, share = len(longer) // len(self.firsts), len(self) / len(longer)
        times = (self.times[self.firsts, None] + np.arange(period) * minutes(meter.step_minutes)).ravel()
        weights: dict[str, Any] = {"hours": longer.hours * share, "paid_hours": longer.paid_hours * share}
        return replace(longer, times=times, period=period, meter=meter, prices=meter.prices, **weights)

    @property
    def turns_a_year(self) -> int:
        """How often a series that recurs must be run to fill a year."""
        return math.ceil(float(self.hours[self.firsts].sum()) / self.step_h - 1e-9)


def whole_horizon(scenario: Scenario, worth: Floats | None = None, rises: Floats | None = None) -> Horizon:
    """`worth` weighs the payments of each step."""
    timeline = scenario.timeline
    hours = np.full(len(timeline), timeline.step_h / timeline.cost_years)
    return Horizon(
        step_h=timeline.step_h,
        times=timeline.times,
        hours=hours,
        paid_hours=hours if worth is None else hours * worth,
        load_mw=scenario.load_mw,
        output=scenario.output,
        prices=scenario.prices if len(scenario.prices) else np.zeros((2, len(timeline))),
        period=timeline.period,
        years=timeline.span_years,
        recurs=timeline.is_short,
        meter=Meter.of(scenario.rate, timeline) if scenario.rate else None,
        rises=rises,
    )


def reduced_horizon(whole: Horizon, days: Days) -> Horizon:
    hours = np.repeat(days.weights, days.steps_per_day) * whole.hours[0]
    paid_hours = days.sums(whole.paid_hours) if whole.is_discounted else hours
    paid = whole.bill_hours, whole.fuel_hours
    return Horizon(
        step_h=whole.step_h,
        times=whole.times.reshape(-1, days.steps_per_day)[[members[0] for members in days.members]].ravel(),
        hours=hours,
        paid_hours=paid_hours,
        load_mw=days.of(whole.load_mw),
        output=days.of(whole.output),
        prices=days.of(whole.prices),
        period=days.steps_per_day,
        years=whole.years,
        is_reduced=True,
        bus=whole.bus,
        meter=whole.meter and whole.meter.standing_in(days.step_for),
        rises=None
        if whole.rises is None
        else np.array([days.sums(row) for row in paid]) / np.maximum(paid_hours, 1e-300),
    )


def require_solvable(timeline: Timeline, remedy: str, *key: str) -> None:
    """For a schedule that is optimised over all steps at once."""
    if len(timeline) > MAX_OPTIMISED_STEPS:
        runs = f" ({timeline.laps} runs of the load, to meet all years of weather)" if timeline.laps > 1 else ""
        found = f"the series has {len(timeline):,} steps{runs}"
        raise InputError(f"{found}, and the limit for an optimised schedule is {MAX_OPTIMISED_STEPS:,}; {remedy}", *key)


def schedule_notes(system: System, scenario: Scenario) -> list[str]:
    """What a schedule leaves out of a system. Maintenance would change it too much to pass over."""
    for unit in system.units:
        if unit.is_present and any(unit.maintenance_weeks):
            raise InputError(
                "schedules do not follow maintenance; leave it out", "system", "units", unit.name, "maintenance_weeks"
            )
    notes = []
    if system.load.uncertainty:
        notes.append("schedules are for the load as given, without its uncertainty")
    if scenario.timeline.is_short:
        hours = scenario.timeline.lap_steps * scenario.timeline.step_h
        notes.append(
            f"the load covers {hours:g} h; yearly costs and amounts are scaled up from that, as if it recurred"
        )
    return notes
