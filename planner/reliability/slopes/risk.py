"""The risk of a system on a sample under its own rule, and the least that any operation could reach, with slopes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.reliability.areas.circuit import circuit_for
from planner.reliability.areas.layout import AreaConditions
from planner.reliability.areas.walk import Parts, simulate_areas
from planner.reliability.event_log import EventLog
from planner.reliability.layout import NO_SERIES, Conditions
from planner.reliability.sequential import CONTROLS, DAYS, ENERGY, STEPS, Tally, simulate_passes
from planner.reliability.slopes.episodes import Scarce, no_scarce_steps
from planner.reliability.slopes.flowing import MOST_CELLS, MOST_STEPS
from planner.reliability.slopes.probes import Probes
from planner.reliability.slopes.sample import GROUPS, Laid, Run
from planner.reliability.slopes.shortfall import Shortfalls, add_least_shortfalls
from planner.reliability.slopes.unrolled import Unrolled, new_unrolled

_TASKS = 8
_CELLS_AT_ONCE = 200_000
"""Passes times blocks, so that a tally stays in the cache."""


class Shortfall(NamedTuple):
    """A measure of the energy that is not served."""

    area: int | None = None
    """None for all."""
    is_paid: bool = False
    """Whether it is counted as money is."""


class Risk(NamedTuple):
    """Means a year. The first axis is by group."""

    lole: Floats
    """Under the rule, as are the next three: of the system, and then of each area."""
    lold: Floats
    eens: Floats
    paid_eens: Floats
    least: Floats
    """By measure, as in `Shortfalls`, and so are those that follow."""
    probe_gains: Floats
    store_gains: Floats


@dataclass(frozen=True, eq=False)
class RiskMeter:
    laid: Laid
    tangent: Laid
    """The system at which slopes are taken. It differs at most in the sizes of its stores."""
    probes: Probes
    measures: Sequence[Shortfall]

    def measure(self, context: Context) -> Risk:
        tasks = np.split(np.arange(GROUPS), _TASKS)
        groups = [group for task in context.map(self._groups, tasks) for group in task]
        return Risk._make(map(np.array, zip(*groups, strict=True)))

    def _groups(self, groups: np.ndarray) -> list[Risk]:
        tangent, steps = self.tangent, len(self.laid.equipment.day)
        space = no_scarce_steps(tangent.equipment, tangent.areas, steps), new_unrolled(tangent.areas, steps)
        found = []
        for group in groups.tolist():
            runs = [self._run(run, *space) for run in self.laid.sample.runs(group)]
            found.append(Risk._make(np.sum(parts, axis=0) for parts in zip(*runs, strict=True)))
        return found

    def _run(self, run: Run, scarce: Scarce, unrolled: Unrolled) -> Risk:
        laid, steps = self.laid, len(run.paid)
        sums, conditions = self._no_shortfalls(run), laid.conditions(run)
        totals, by_step, parts = np.zeros(CONTROLS), np.zeros((2, steps)), np.zeros(sum(Parts.sizes(laid.areas)))
        blocks = laid.equipment.segment[steps - 1] + 1
        circuit = circuit_for(laid.areas, steps, cells=MOST_CELLS, slots=MOST_STEPS)
        at_once = max(_CELLS_AT_ONCE // blocks, 1)
        for first in range(run.first, run.first + run.passes, at_once):
            passes = min(at_once, run.first + run.passes - first)
            tally = Tally(
                np.zeros((passes, CONTROLS)), np.zeros((passes, blocks)), by_step, EventLog.empty(False), NO_SERIES
            )
            samples = np.arange(first, first + passes)
            if laid.system.needs_flows:
                simulate_areas(laid.equipment, laid.areas, conditions, np.zeros(0), samples, tally, parts)
            else:
                simulate_passes(laid.equipment, self._of_one_node(conditions), np.zeros(0), samples, tally)
            totals += tally.passes.sum(axis=0)
            if self.measures and tally.passes[:, STEPS].any():
                equipment = self.tangent.equipment
                add_least_shortfalls(
                    equipment, laid.areas, conditions, circuit, self.probes, first, tally, scarce, unrolled, sums
                )
        by_scope = np.vstack([totals[:4], Parts.of(laid.areas, parts).areas])
        figures = (
            by_scope[:, STEPS],
            by_scope[:, DAYS] / laid.sample.timeline.step_h,
            by_scope[:, ENERGY],
            by_step[1] @ run.paid,
            *sums[2:],
        )
        return Risk._make(run.weight * figure for figure in figures)

    def _no_shortfalls(self, run: Run) -> Shortfalls:
        measures, areas = len(self.measures), np.arange(len(self.laid.areas.unit_mw))
        counts = [[one.area in (None, area) for area in areas] for one in self.measures]
        worth = [run.paid if one.is_paid else np.ones(len(run.paid)) for one in self.measures]
        levers = len(self.probes.place), 2 * len(self.laid.system.storage)
        gains = (np.zeros((measures, count)) for count in levers)
        return Shortfalls(np.array(counts, bool), np.array(worth, float), np.zeros(measures), *gains)

    def _of_one_node(self, conditions: AreaConditions) -> Conditions:
        renewable_mw = self.laid.equipment.plant_mw @ conditions.output
        margin_mw, least_margin_mw = (np.ascontiguousarray(mw[:, :, 0]) for mw in conditions[:2])
        load_mw = conditions.load_mw[0]
        return Conditions(
            margin_mw, least_margin_mw, conditions.output, renewable_mw, load_mw, conditions.week, conditions.varying
        )
