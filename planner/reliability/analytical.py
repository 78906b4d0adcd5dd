"""Adequacy indices by convolution, without sampling."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
from planner.estimate import Estimate
from planner.reliability import plant_states
from planner.reliability.outage_table import OutageTable, TooManyStates, exact_table
from planner.reliability.periods import Periods, split_by_maintenance
from planner.reliability.plant_states import JointStates
from planner.scenarios.timeline import Scenario
from planner.system.system import System

_MAX_LOOKUPS = 200_000_000
_BATCH = 1_000_000
_GRID_CELLS = 2048


@dataclass(frozen=True, eq=False)
class Convolved:
    indices: dict[str, Estimate]
    lolp: Floats
    """By step."""
    shortfall_mw: Floats
    """Expected, by step."""
    notes: list[str]


def convolve(system: System, scenario: Scenario) -> Convolved:
    """The indices of the system without its storage.

    They are exact unless the units' or the plants' states are too many to list. Then capacities are
    put on a grid, and the indices carry the bounds that rounding up and down proves.
    """
    timeline = scenario.timeline
    periods = split_by_maintenance(system.units, timeline)
    tables = plant_states.plant_tables(system.plants)
    joint = plant_states.joint_states(tables, _MAX_LOOKUPS // (len(timeline) * len(system.load.levels)))
    sides = 1 if joint is not None and periods.is_exact else 3
    risk = np.zeros((sides, 2, len(timeline)))
    daily_peak, onsets = np.zeros(sides), 0.0
    day_starts = np.flatnonzero(np.diff(timeline.day, prepend=-1))
    for multiplier, weight in system.load.levels:
        load = scenario.load_mw * multiplier
        for side in range(sides):
            if joint is None:
                level = _on_grid(periods, side, system, tables, load, scenario.output)
            else:
                level = _listed(periods, side, joint, load, scenario.output)
                if sides == 1:
                    onsets += weight * level[2].sum() * timeline.step_h
                    onsets += weight * _onsets_between_steps(periods, joint, load, scenario.output)
            risk[side] += weight * level[:2]
            daily_peak[side] += weight * np.maximum.reduceat(level[0], day_starts).sum()

    def per_year(sums: Floats) -> Estimate:
        values = sums / timeline.years
        return Estimate.bounded(float(values[0]), float(values.min()), float(values.max()))

    lole, eens = (per_year(risk[:, row].sum(axis=1) * timeline.step_h) for row in (0, 1))
    indices = {"lole": lole, "lole_daily_peak": per_year(daily_peak), "eens": eens}
    demand = float(scenario.load_mw.sum()) * timeline.step_h / timeline.years
    indices["neens"] = eens.scaled(1e6 / demand if demand else 0.0)
    if sides == 1 and np.isfinite(onsets):
        indices["lolf_continuous"] = Estimate(float(onsets) / timeline.years)
        if onsets > 0:
            indices["event_duration_continuous"] = Estimate(lole.value * timeline.years / float(onsets))
    notes = []
    if sides > 1:
        notes.append("the states are too many to list, so the indices carry bounds and lolf_continuous is left out")
    elif not np.isfinite(onsets):
        notes.append("lolf_continuous is left out: it needs a repair time beside each outage rate")
    return Convolved(indices, risk[0, 0], risk[0, 1], notes)


def _batches(steps: Ints, joint: JointStates) -> list[Ints]:
    return np.array_split(steps, 1 + len(steps) * len(joint.probability) // _BATCH)


def _listed(periods: Periods, side: int, joint: JointStates, load_mw: Floats, output: Floats) -> Floats:
    """`OutageTable.risk` by step, over every combination of plant states."""
    risk = np.empty((3, len(load_mw)))
    for period, tables in enumerate(periods.tables):
        for steps in _batches(periods.steps(period), joint):
            given_plants = tables[side].risk(load_mw[steps] - joint.available_mw @ output[:, steps])
            risk[:, steps] = joint.probability @ given_plants
            # A plant that gives nothing in a step adds terms that cancel, so all can be summed.
            risk[2, steps] += joint.net_rise_per_h.sum(axis=1) @ given_plants[0]
    return np.maximum(risk, 0.0)


def _on_grid(
    periods: Periods, side: int, system: System, tables: list[OutageTable], load_mw: Floats, output: Floats
) -> Floats:
    losses = plant_states.plant_losses(system.plants, tables)
    net_load = load_mw - np.array([plant.capacity_mw * plant.count for plant in system.plants]) @ output
    rounding = (plant_states.SPLIT, plant_states.DOWN, plant_states.UP)[side]
    risk = np.empty((3, len(load_mw)))
    for step, shares in enumerate(np.ascontiguousarray(output.T)):
        lost, probability = plant_states.loss_distribution(losses, shares, _GRID_CELLS, rounding)
        risk[:, step] = periods.tables[periods.of_step[step]][side].risk(net_load[step] + lost) @ probability
    return risk


def _onsets_between_steps(periods: Periods, joint: JointStates, load_mw: Floats, output: Floats) -> float:
    """Shortfalls that begin because load, weather or maintenance changes. The pass wraps around."""
    before = np.roll(np.arange(len(load_mw)), 1)

    def net_load(steps: Ints) -> Floats:
        return load_mw[steps] - joint.available_mw @ output[:, steps]

    onsets = 0.0
    same = periods.of_step == periods.of_step[before]
    for period, (table, _, _) in enumerate(periods.tables):
        for steps in _batches(np.flatnonzero(same & (periods.of_step == period)), joint):
            rise = table.loss_probability(net_load(steps)) - table.loss_probability(net_load(before[steps]))
            onsets += float((joint.probability @ np.maximum(rise, 0.0)).sum())
    for step in np.flatnonzero(~same):
        pair = np.array([before[step], step])
        try:
            onsets += float(joint.probability @ _onsets_at_handover(periods, pair, net_load(pair)))
        except TooManyStates:
            return np.nan
    return onsets


def _onsets_at_handover(periods: Periods, pair: Ints, net_load_mw: Floats) -> Floats:
    """For each plant state, the probability of being short after, and not before, maintenance changes."""
    out_before, out_after = (periods.resting[period] for period in periods.of_step[pair])
    staying = set(range(len(periods.machines))) - out_before - out_after
    common, leaving, returning = (
        exact_table([periods.machines[i] for i in sorted(group)])
        for group in (staying, out_after - out_before, out_before - out_after)
    )
    onsets = np.empty(len(net_load_mw))
    for state, (load_before, load_after) in enumerate(net_load_mw):
        # E[max(after − before, 0)] for independent sides; `short_before` rises along the reversed table.
        short_before = common.loss_probability(load_before - leaving.available_mw[::-1])
        short_after = common.loss_probability(load_after - returning.available_mw)
        weights = leaving.probability[::-1]
        mass, moment = np.pad(np.cumsum([weights, weights * short_before], axis=1), ((0, 0), (1, 0)))
        below = np.searchsorted(short_before, short_after)
        onsets[state] = returning.probability @ (short_after * mass[below] - moment[below])
    return onsets
