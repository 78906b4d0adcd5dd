"""The simulations of a study. Each is remembered, so a run that was killed passes through them again at once."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context, silent
from planner.core.estimate import Estimate
from planner.core.seeds import stream_key
from planner.optimize.expansion.assess import Assessment, assess
from planner.optimize.expansion.decisions import Design
from planner.optimize.expansion.problem import Measure, Plan, Problem
from planner.optimize.expansion.search import Search
from planner.reliability.area_indices import indices_by_scope
from planner.reliability.monte_carlo import Sampling, Start, simulate
from planner.reliability.slopes.sample import Sample, Weathers
from planner.reliability.statistics import SYSTEM

Kept = TypeVar("Kept")

_KEPT_WEATHER_BYTES = 1e9
_EXPECTED_TRIALS = 30


class Judged(NamedTuple):
    """A design on a sample of its own, as an adequacy study would find it."""

    indices: dict[Measure, Estimate]
    by_month_and_hour: dict[str, tuple[Floats, Floats]]
    """Means and errors of `lole` and `eens`."""
    paid_share: float
    """What a MWh of its EENS weighs in a yearly cost."""
    years: float
    notes: list[str]


class Trials:
    def __init__(self, problem: Problem, seed: int, start: Start, context: Context) -> None:
        self.problem, self.context = problem, context
        self.seed, self._start = seed, start
        self._checkpoint = context.checkpoint("trials")
        self._remembered: dict[Any, Any] = self._checkpoint.restore() or {}
        self._purpose, self._weathers = "", list[Weathers]()

    def remembered(self, key: object, find: Callable[[], Kept]) -> Kept:
        if key not in self._remembered:
            self._remembered[key] = find()
            self._checkpoint.save_now_and_then(self._remembered)
        found: Kept = self._remembered[key]
        return found

    def passes(self, years: float) -> int:
        """Enough for so many years in every period."""
        return max(math.ceil(years / period.scenarios.record.timeline.years) for period in self.problem.periods)

    def sample(self, number: int, years: float, purpose: str = "search") -> Sample:
        """Samples for different purposes share nothing. Only the weather of the last is kept."""
        if purpose != self._purpose:
            seed, periods = stream_key(self.seed, purpose), self.problem.periods
            self._weathers = [
                Weathers(one.scenarios, one.paid, seed, _KEPT_WEATHER_BYTES / len(periods)) for one in periods
            ]
            self._purpose = purpose
        return Sample(self._weathers[number], self.passes(years), self._start == "all-up")

    def search(self, years: float, start: Plan, purpose: str = "search") -> Search:
        count = itertools.count(1)

        def assessed(number: int, design: Design) -> Assessment:
            sample, done = self.sample(number, years, purpose), next(count)
            self.context.progress(f"{purpose}: designs on {years:,.0f} years", done, max(done + 1, _EXPECTED_TRIALS))
            find = partial(assess, self.problem.periods[number], design, sample, self.context)
            return self.remembered((number, design, years, purpose), find)

        return Search(self.problem, assessed, start)

    def judge(self, plan: Plan, years: float, purpose: str) -> list[Judged]:
        """By period."""
        return [
            self.remembered((number, design, years, purpose), partial(self._judge, number, design, years, purpose))
            for number, design in enumerate(plan)
        ]

    def _judge(self, number: int, design: Design, years: float, purpose: str) -> Judged:
        def progress(label: str, done: float, total: float) -> None:
            self.context.progress(f"{purpose}: {label}", done, total)

        period = self.problem.periods[number]
        system, sampling = period.system(design), Sampling(years=math.ceil(years), start=self._start)
        # Periods may have the same system and other weather, so each has its own name among the checkpoints.
        seed = stream_key(self.seed, purpose, number)
        context = replace(self.context, progress=progress if period.is_random else silent)
        simulated = simulate(system, period.scenarios, sampling, seed, context)
        scopes = [(SYSTEM, simulated.indices), *(indices_by_scope(system, simulated) if system.areas else ())]
        indices = {Measure(metric, scope): index for scope, own in scopes for metric, index in own.items()}
        if not period.is_random:
            indices = {
                measure: Estimate(index.value, 0.0, index.value, index.value) for measure, index in indices.items()
            }
        by_step, (drawn, drawn_worth) = simulated.by_step(), simulated.sums.worth
        shortfall_mw = by_step["shortfall"][0]
        weights = shortfall_mw if shortfall_mw.any() else None
        paid = drawn_worth / drawn if drawn else np.average(period.paid, weights=weights)
        by_cell = {metric: by_step[metric] for metric in ("lole", "eens")}
        return Judged(indices, by_cell, float(paid), simulated.years, simulated.notes if period.is_random else [])
