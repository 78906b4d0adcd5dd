"""Scenarios as the horizons that schedules are made over."""

import numpy as np

from planner.arrays import Floats
from planner.errors import InputError
from planner.operation.schedule import Horizon
from planner.scenarios.reduction import Days
from planner.scenarios.timeline import Scenario
from planner.system.system import System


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
        if any(unit.maintenance_weeks):
            raise InputError(
                "schedules do not follow maintenance; leave it out", "system", "units", unit.name, "maintenance_weeks"
            )
    notes = ["schedules are for the load as given, without its uncertainty"] * bool(system.load.uncertainty)
    if scenario.timeline.is_short:
        hours = len(scenario.timeline) * scenario.timeline.step_h
        notes.append(f"the load covers {hours:g} h; yearly costs and amounts are scaled up from that")
    return notes
