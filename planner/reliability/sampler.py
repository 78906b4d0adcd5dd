"""Runs the kernel over chunks of samples and reduces what it returns to sums."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.core.calendar import Timeline
from planner.reliability import sequential
from planner.reliability.areas.layout import AreaConditions, Areas, lay_out_area_conditions
from planner.reliability.areas.walk import simulate_areas
from planner.reliability.layout import Conditions, Equipment, lay_out_conditions
from planner.reliability.periods import Periods
from planner.reliability.statistics import GROUPS, BatchMeans, Histogram
from planner.scenarios.scenario import Scenario, Scenarios

TARGETS = ("lole", "lold", "lolf", "eens", "depths", "eses", "demand")
"""The sampled columns, per year. All but the last are the kernel's."""
CELLS = 12 * 24


def per_year_indices(passes: Floats, timeline: Timeline) -> Floats:
    """The kernel's columns in the units of `TARGETS`."""
    hours = timeline.step_h
    return np.asarray(passes[:, : sequential.CONTROLS] * np.array([hours, 1, 1, hours, 1, hours**2]) / timeline.years)


class Chunk(NamedTuple):
    """Consecutive samples of one group."""

    group: int
    first: int
    size: int


@dataclass
class Partial:
    """The sums of one task."""

    by_step: BatchMeans
    chunks: list[tuple[Chunk, Floats, Floats, Floats, Floats]] = field(default_factory=list)
    """Each with its moments, its count of non-zero samples by column, its positive annual shortfalls, and `parts`."""


@dataclass
class Sums:
    """All that is kept of a simulation."""

    moments: Floats
    """By group: sums of products of the columns [1, targets..., controls...]."""
    hits: Floats
    """Samples in which each column was not zero."""
    by_step: BatchMeans
    """Probability of shortfall by step, expected shortfall by step, then both by month and hour."""
    parts: Floats
    """By group: the first four of the kernel's columns for each area, then the steps in which each tie binds."""
    annual: Histogram = field(default_factory=Histogram)

    @property
    def samples(self) -> int:
        return int(self.moments[:, 0, 0].sum())

    def add(self, partial: Partial) -> None:
        self.by_step.merge(partial.by_step)
        for chunk, moments, hits, annual, parts in partial.chunks:
            self.parts[chunk.group] += parts
            self.moments[chunk.group] += moments
            self.hits += hits
            self.annual.add(chunk.group, annual)


@dataclass(frozen=True, eq=False)
class Sampler:
    equipment: Equipment
    scenarios: Scenarios
    seed: int
    passes_per_draw: int
    """Passes that share one draw of a random scenario."""
    offsets_mw: Floats
    periods: Periods | None
    """For the exact means of the controls."""
    areas: Areas | None = None
    """For a system that `needs_flows`."""

    @property
    def _parts(self) -> int:
        return 4 * len(self.areas.unit_mw) + len(self.areas.ties.corridor) if self.areas else 0

    def empty_sums(self) -> Sums:
        columns = 1 + len(TARGETS) + 2 * len(self.offsets_mw)
        return Sums(
            np.zeros((GROUPS, columns, columns)),
            np.zeros(columns),
            self._empty_steps(),
            np.zeros((GROUPS, self._parts)),
        )

    def _empty_steps(self) -> BatchMeans:
        return BatchMeans.empty(2 * (len(self.equipment.day) + CELLS))

    def run(self, chunks: list[Chunk]) -> Partial:
        timeline = self.scenarios.record.timeline
        cell = timeline.month * 24 + timeline.hour
        per_year = timeline.step_h / timeline.years
        partial = Partial(self._empty_steps())
        for chunk in chunks:
            tally = sequential.Tally(
                np.zeros((chunk.size, sequential.CONTROLS + 2 * len(self.offsets_mw))),
                np.zeros((chunk.size, timeline.year[-1] + 1)),
                np.zeros((2, len(timeline))),
            )
            known = np.empty((chunk.size, 1 + 2 * len(self.offsets_mw)))
            parts = np.zeros(self._parts)
            for rows, (conditions, exact) in self._draws(chunk):
                part = tally._replace(passes=tally.passes[rows], annual=tally.annual[rows])
                first = chunk.first + rows.start
                if isinstance(conditions, Conditions):
                    sequential.simulate_passes(self.equipment, conditions, self.offsets_mw, first, part)
                else:
                    assert self.areas
                    simulate_areas(self.equipment, self.areas, conditions, first, part, parts)
                known[rows] = exact
            counted, controls = np.hsplit(tally.passes, [sequential.CONTROLS])
            counted = per_year_indices(counted, timeline)
            columns = np.column_stack([np.ones(chunk.size), counted, known[:, 0], controls])
            hits = np.count_nonzero(columns, axis=0).astype(float)
            columns[:, 1 + len(TARGETS) :] -= known[:, 1:]
            annual = tally.annual[tally.annual > 0] * per_year * tally.annual.shape[1]
            partial.chunks.append((chunk, np.einsum("ni,nj->ij", columns, columns), hits, annual, parts))
            cells = [np.bincount(cell, row, CELLS) * per_year for row in tally.by_step]
            partial.by_step.add(np.concatenate([*tally.by_step, *cells]), chunk.size)
        return partial

    def _draws(self, chunk: Chunk) -> Iterator[tuple[slice, tuple[Conditions | AreaConditions, Floats]]]:
        if not self.scenarios.is_random:
            yield slice(0, chunk.size), self._fixed
            return
        for start in range(0, chunk.size, self.passes_per_draw):
            scenario = self.scenarios.draw(self.seed, (chunk.first + start) // self.passes_per_draw)
            yield slice(start, start + self.passes_per_draw), self._prepare(scenario)

    @cached_property
    def _fixed(self) -> tuple[Conditions | AreaConditions, Floats]:
        return self._prepare(self.scenarios.record)

    def _prepare(self, scenario: Scenario) -> tuple[Conditions | AreaConditions, Floats]:
        """The kernel's view of a scenario; and its yearly demand, then the exact means of the controls."""
        exact = [scenario.load_mw.sum() * scenario.timeline.step_h / scenario.timeline.years]
        if self.areas:
            return lay_out_area_conditions(self.equipment, self.areas, scenario), np.array(exact)
        conditions = lay_out_conditions(self.equipment, scenario.load_mw, np.ascontiguousarray(scenario.output))
        if self.periods is not None:
            weights = np.diff(self.equipment.level_odds, prepend=0.0)
            for offset in self.offsets_mw:
                risk = self.periods.risk(self.equipment.unit_mw - conditions.margin_mw - offset)
                exact += (risk[:2].sum(axis=2) @ weights).tolist()
        return conditions, np.array(exact)
