"""The energy, cost and emissions of a system that meets its load in merit order on a sample, with their slopes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.context import Context
from planner.core.seeds import generator
from planner.economics.costs import Economics
from planner.operation.merit_order import grid_cost_per_mwh, merit_order, unit_cost_per_mwh
from planner.reliability.areas.circuit import circuit_for
from planner.reliability.slopes.probes import Probe, Prober, Probes, lay_out_probes
from planner.reliability.slopes.running import Merit, Running, add_running
from planner.reliability.slopes.sample import GROUPS, Laid, Run
from planner.system.system import AnyPlant
from planner.system.units import Unit

_STEPS_OF_A_PASS = 24
"""So many are looked at in one pass. Far apart, they are nearly independent."""
_TASKS = 8
_FIRST_AMONG_EQUALS = -1e-9


class Rates(NamedTuple):
    """Of one MWh."""

    cost: float = 0.0
    co2_kg: float = 0.0
    fossil: float = 0.0
    """1 if it comes from a unit or the grid."""


class Weights(NamedTuple):
    """Of each of the `Rates`, in what the merit order keeps low."""

    cost: float = 0.0
    co2_kg: float = 0.0
    fossil: float = 0.0


class Dispatched(NamedTuple):
    """Means a year. The first axis is by group."""

    energy_mwh: Floats
    """By supply, as is the next. The last is the load that is left to stores, to demand response or unserved."""
    cost: Floats
    amounts: Floats
    """By field of `Rates`."""
    probe_gains: Floats
    excess: Floats
    """As in `Running`, and so is the next."""
    convex_gains: Floats


def rates_of(part: AnyPlant, economics: Economics) -> Rates:
    return Rates(unit_cost_per_mwh(part, economics), part.co2_kg_per_mwh, 1.0) if isinstance(part, Unit) else Rates()


@dataclass(frozen=True, eq=False)
class Dispatcher:
    laid: Laid
    economics: Economics
    worst: Rates
    """For the load that generation leaves. With no less than any supply's, every amount is convex in the sizes."""
    probes: Probes
    probed: Sequence[str]
    """The name of the row of each probe."""
    steps: int
    """How many each group looks at."""

    @cached_property
    def _supplies(self) -> list[tuple[AnyPlant, Probe]]:
        """In merit order, but for the grid's prices. A row has one for each of its plans of maintenance."""
        system, prober = self.laid.system, Prober(self.laid.system, self.laid.areas)
        rows = dict.fromkeys([*merit_order(system.units, self.economics), *range(len(system.units))])
        grid = [system.grid.as_unit()] if system.grid else []
        parts = (*system.wind_and_pv, *grid, *(system.units[row] for row in rows))
        return [(part, probe) for part in parts for probe in prober.of_row(part)]

    @cached_property
    def names(self) -> list[str]:
        """Of the supplies, without the last."""
        return [part.name for part, _ in self._supplies] + [store.name for store in self.laid.system.storage]

    @cached_property
    def _rates(self) -> Floats:
        inflows = [Rates()] * len(self.laid.system.storage)
        return np.array([*(rates_of(part, self.economics) for part, _ in self._supplies), *inflows, self.worst])

    @cached_property
    def _built(self) -> Probes:
        sample = self.laid.sample
        return lay_out_probes(
            [probe for _, probe in self._supplies], sample.seed, sample.timeline.step_h, sample.all_up
        )

    def dispatch(self, weights: Weights, context: Context) -> Dispatched:
        tasks = np.split(np.arange(GROUPS), _TASKS)
        groups = [group for task in context.map(partial(self._groups, weights), tasks) for group in task]
        energy_mwh, cost, gains, excess, convex_gains = map(np.array, zip(*groups, strict=True))
        amounts = np.column_stack([cost.sum(axis=1), energy_mwh @ self._rates[:, 1:]])
        return Dispatched(energy_mwh, cost, amounts, gains, excess[:, 0], convex_gains)

    def _groups(self, weights: Weights, groups: Ints) -> list[tuple[Floats, ...]]:
        found = []
        for group in groups.tolist():
            rng = generator(self.laid.sample.seed, "costed steps", group)
            runs = [self._run(run, weights, rng) for run in self.laid.sample.runs(group)]
            found.append(tuple(np.sum(parts, axis=0) for parts in zip(*runs, strict=True)))
        return found

    def _run(self, run: Run, weights: Weights, rng: np.random.Generator) -> tuple[Floats, ...]:
        laid, timeline = self.laid, self.laid.sample.timeline
        share = len(run.paid) / len(timeline) / laid.sample.draws_per_group
        offsets, stride = _picked(len(run.paid), run.passes, math.ceil(self.steps * share), rng)
        # A series shorter than a year stands for a whole one.
        recurs = timeline.years / timeline.cost_years
        merit = self._merit(run, weights, recurs)
        supplies, probes = len(self._rates), len(self.probed)
        sums = Running._make(map(np.zeros, (supplies, supplies, probes, 1, probes)))
        circuit = circuit_for(laid.areas, 1, supplies) if laid.system.has_power_flow else None
        given = laid.equipment, laid.areas, laid.conditions(run), circuit
        add_running(*given, self._built, self.probes, merit, run.first, offsets, stride, sums)
        weight = run.weight * run.passes * stride / len(offsets)
        return weight * recurs * sums.energy, *(weight * part for part in sums[1:])

    def _merit(self, run: Run, weights: Weights, recurs: float) -> Merit:
        system, first = self.laid.system, {name: place for place, name in reversed(list(enumerate(self.names)))}
        charge = recurs * self._rates[:, 1:] @ np.array(weights[1:])
        charge[len(self._supplies) : -1] = _FIRST_AMONG_EQUALS
        grid, grid_cost = -1, run.paid
        if system.grid:
            prices = run.scenario.prices[0] if len(run.scenario.prices) else np.zeros(len(run.paid))
            grid, grid_cost = first["grid"], grid_cost_per_mwh(system.grid, prices, self.economics)
        like = np.array([first.get(name, -1) for name in self.probed], np.int64)
        worth, grid_cost = np.array(run.paid), np.array(grid_cost)
        return Merit(self._rates[:, 0].copy(), weights.cost, charge, grid, grid_cost, worth, like)


def _picked(steps: int, passes: int, budget: int, rng: np.random.Generator) -> tuple[Ints, int]:
    """The offsets and the stride that look at about so many steps, and at all equally often if that is enough."""
    if budget >= steps:
        stride = min(passes, math.ceil(steps / _STEPS_OF_A_PASS))
        return np.arange(stride * min(budget // steps, passes // stride)) % stride, stride
    used = min(passes, math.ceil(budget / _STEPS_OF_A_PASS))
    stride = math.ceil(used * steps / budget)
    while math.gcd(stride, 2 * 3 * 7) > 1:  # so that it meets every hour and every day of the week
        stride += 1
    return (rng.integers(stride) + np.arange(used) * stride // used) % stride, stride
