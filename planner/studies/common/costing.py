"""How the years of a series stand for those of a project, in every study that counts running costs."""

import math
from functools import partial

import numpy as np

from planner.core.arrays import Floats
from planner.economics.costs import Economics
from planner.economics.discounting import has_years_in_order, worth_by_step
from planner.scenarios.description import Description
from planner.scenarios.horizons import Horizon, whole_horizon
from planner.scenarios.resampled import Weigh
from planner.scenarios.scenario import Scenario
from planner.system.load import Load


def within_project(scenario: Scenario, economics: Economics) -> Scenario:
    """Without the years that begin after the project has ended, for which a schedule would cost nothing."""
    timeline, years = scenario.timeline, math.ceil(economics.project_years)
    if not has_years_in_order(timeline, economics) or timeline.lap_years <= years:
        return scenario
    steps = np.concatenate([np.arange(lap[0].start, lap[years - 1].stop) for lap in timeline.year_steps])
    return scenario.pick(timeline.of(steps, timeline.laps), steps)


def costed_horizon(scenario: Scenario, economics: Economics) -> Horizon:
    return whole_horizon(scenario, worth_by_step(scenario.timeline, economics))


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
