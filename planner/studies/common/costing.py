"""How the years of a series stand for those of a project, in every study that counts running costs."""

import math
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from planner.core.arrays import Floats
from planner.economics.ageing import aged
from planner.economics.costs import Economics
from planner.economics.discounting import has_years_in_order, rises_by_step, worth_by_step
from planner.scenarios.description import Description
from planner.scenarios.horizons import Horizon, whole_horizon
from planner.scenarios.resampled import Weigh
from planner.scenarios.scenario import Scenario
from planner.system.grid import GridTie
from planner.system.load import Load

Result = TypeVar("Result")


def within_project(scenario: Scenario, economics: Economics) -> Scenario:
    """Without the years that begin after the project has ended, for which a schedule would cost nothing."""
    timeline, years = scenario.timeline, math.ceil(economics.project_years)
    if not has_years_in_order(timeline, economics) or timeline.lap_years <= years:
        return scenario
    steps = np.concatenate([np.arange(lap[0].start, lap[years - 1].stop) for lap in timeline.year_steps])
    return scenario.pick(timeline.of(steps, timeline.laps), steps)


def costed_horizon(scenario: Scenario, economics: Economics, unrolls: bool = True) -> Horizon:
    """A short series is laid out through the year if a tariff prices its weekends or its seasons otherwise."""
    timeline = scenario.timeline
    horizon = whole_horizon(scenario, worth_by_step(timeline, economics), rises_by_step(timeline, economics))
    return horizon.over_a_year() if unrolls and horizon.meter and horizon.meter.varies_by_turn else horizon


def paid_share(scenario: Scenario, economics: Economics) -> Floats:
    """By step: what turns an amount that is counted as the indices are into one for a yearly cost."""
    timeline = scenario.timeline
    worth = worth_by_step(timeline, economics)
    return np.full(len(timeline), timeline.years / timeline.cost_years) if worth is None else worth


def growth_weights(load: Load, economics: Economics) -> Weigh | None:
    """A growing load keeps its order in money, even where its years are drawn at random."""
    return partial(worth_by_step, economics=economics) if load.growth else None


def discounting_notes(load: Load, calendar: Description, economics: Economics, is_in_order: bool = True) -> list[str]:
    """Where the years of the load are not those of the project."""
    years, project_years = calendar.years, economics.project_years
    if economics.convention == "once" or years <= 1:
        return []
    covered = f"the load covers {years:.4g} years, and the project {project_years:g}"
    if years > math.ceil(project_years) and (is_in_order or load.growth):
        return [f"{covered}; the later years are not costed, unless you raise economics.project_years"]
    if load.growth and load.repeat > 1 and years < project_years:
        return [f"{covered}; the load then begins again from its first year, without the growth"]
    return []


def at_mean_age(stage: Callable[..., Result]) -> Callable[..., Result]:
    """A stage of a study, which then sees all equipment that fades at its mean age."""
    return lambda study, *others: stage(study.changed(lambda own: aged(own, own.economics)), *others)


def price_notes(grid: GridTie | None) -> list[str]:
    """For a study that has a price for each step, and no schedule to make a bill of."""
    if not (grid and grid.tariff):
        return []
    return [
        "of the tariff, only the first tier's price of energy counts here; microgrid and hybrid-sizing pay its bill"
    ]
