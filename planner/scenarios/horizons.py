"""Scenarios as the horizons that schedules are made over."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.errors import InputError
from planner.scenarios.reduction import Days
from planner.scenarios.scenario import Scenario
from planner.system.system import System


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
    hours: Floats
    """The hours of a year that each step stands for."""
    load_mw: Floats
    output: Floats
    """As a share of capacity, by plant and step."""
    prices: Floats
    """Of buying and of selling, by step."""
    period: int
    """Steps in one unbroken stretch."""
    years: float = 1.0
    """The span of the series."""
    converter: "Bottleneck | None" = None

    def __len__(self) -> int:
        return len(self.load_mw)

    @cached_property
    def demand_mwh(self) -> float:
        """In a year."""
        return float(self.hours @ self.load_mw)

    @property
    def firsts(self) -> Ints:
        return np.arange(0, len(self), self.period)


def whole_horizon(scenario: Scenario, prices: Floats) -> Horizon:
    timeline = scenario.timeline
    hours = np.full(len(timeline), timeline.step_h / timeline.cost_years)
    return Horizon(
        timeline.step_h, hours, scenario.load_mw, scenario.output, prices, len(timeline), timeline.cost_years
    )


def reduced_horizon(whole: Horizon, days: Days) -> Horizon:
    hours = np.repeat(days.weights, days.steps_per_day) * whole.hours[0]
    load, output, prices = (days.of(values) for values in (whole.load_mw, whole.output, whole.prices))
    return Horizon(whole.step_h, hours, load, output, prices, days.steps_per_day, whole.years)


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
        hours = len(scenario.timeline) * scenario.timeline.step_h
        notes.append(f"the load covers {hours:g} h; yearly costs and amounts are scaled up from that")
    return notes
