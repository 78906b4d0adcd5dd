"""Adequacy indices by convolution, without sampling."""

from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.estimate import Estimate
from planner.reliability import plant_states
from planner.reliability.outage_table import OutageTable, TooManyStates, bounding_tables, exact_table, machines_of
from planner.reliability.periods import Periods, split_by_maintenance
from planner.reliability.plant_states import JointStates
from planner.scenarios.scenario import Scenario
from planner.system.system import System

_MAX_LOOKUPS = 200_000_000
_MAX_JOINT_STATES = 50_000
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
    shortfall_sides_mw: Floats
    """`shortfall_mw`, and then its two bounds if it is not exact."""

    def energy_over(self, hours: Floats) -> Estimate:
        """The energy not served, if each step lasts so long."""
        return _bounded(self.shortfall_sides_mw @ hours)


def convolve(system: System, scenario: Scenario) -> Convolved:
    """The indices of the system without its storage.

    They are exact unless the units' or the plants' states are too many to list. Then capacities are
    put on a grid, and the indices carry the bounds that rounding up and down proves.
    """
    timeline = scenario.timeline
    periods = split_by_maintenance(system.suppliers, timeline.week)
    levels, joint = _risk_by_level(system, periods, scenario.load_mw, scenario.output)
    multipliers, weights = np.array(system.load.levels).T
    risk = np.tensordot(weights, levels, 1)
    day_starts = np.flatnonzero(np.diff(timeline.day, prepend=-1))
    daily_peak = weights @ np.maximum.reduceat(levels[:, :, 0], day_starts, axis=2).sum(axis=2)
    lole, eens = (_bounded(risk[:, row].sum(axis=1) * timeline.step_h / timeline.years) for row in (0, 1))
    demand = float(scenario.load_mw.sum()) * timeline.step_h / timeline.years
    indices = {"lole": lole, "lole_daily_peak": _bounded(daily_peak / timeline.years), "eens": eens}
    indices["neens"] = eens.scaled(1e6 / demand if demand else 0.0)
    notes = []
    if joint is None or not periods.is_exact:
        notes.append("the states are too many to list, so the indices carry bounds and lolf_continuous is left out")
    else:
        between = [_onsets_between_steps(periods, joint, scenario, multiplier) for multiplier in multipliers]
        onsets = float(risk[0, 2].sum() * timeline.step_h + weights @ between) / timeline.years
        if np.isfinite(onsets):
            indices["lolf_continuous"] = Estimate(onsets)
        else:
            notes.append("lolf_continuous is left out: it needs a repair time beside each outage rate")
        if onsets > 0:
            indices["event_duration_continuous"] = Estimate(lole.value / onsets)
    return Convolved(indices, risk[0, 0], risk[0, 1], notes, risk[:, 1])


def shifted_indices(system: System, scenario: Scenario, scale: float, firm_mw: float) -> dict[str, Estimate]:
    """LOLE and EENS with the load multiplied, and with capacity added that never fails."""
    timeline, weights = scenario.timeline, np.array([weight for _, weight in system.load.levels])
    periods = split_by_maintenance(system.suppliers, timeline.week)
    levels = _risk_by_level(system, periods, scenario.load_mw * scale, scenario.output, firm_mw)[0]
    risk = np.tensordot(weights, levels, 1).sum(axis=2) * timeline.step_h / timeline.years
    return {"lole": _bounded(risk[:, 0]), "eens": _bounded(risk[:, 1])}


def weighted_indices(
    system: System, hours: Floats, paid_hours: Floats, load_mw: Floats, output: Floats
) -> dict[str, Estimate]:
    """LOLE and EENS over undated situations that each last so many hours a year. Maintenance is left out.

    `paid_eens` is EENS over the hours that count for money.
    """
    machines = machines_of(system.suppliers)
    periods = Periods(machines, [frozenset()], np.zeros(len(hours), np.int64), [bounding_tables(machines)])
    weights = np.array([weight for _, weight in system.load.levels])
    chance, shortfall_mw, _ = np.tensordot(weights, _risk_by_level(system, periods, load_mw, output)[0], 1).swapaxes(
        0, 1
    )
    sums = {"lole": chance @ hours, "eens": shortfall_mw @ hours, "paid_eens": shortfall_mw @ paid_hours}
    return {name: _bounded(sides) for name, sides in sums.items()}


def _bounded(sides: Floats) -> Estimate:
    return Estimate.bounded(float(sides[0]), float(sides.min()), float(sides.max()))


def _risk_by_level(
    system: System, periods: Periods, load_mw: Floats, output: Floats, firm_mw: float = 0.0
) -> tuple[Floats, JointStates | None]:
    """`OutageTable.risk` by load level and by side: the value, then its two bounds if it is not exact."""
    tables, levels = plant_states.plant_tables(system.plants), system.load.levels
    joint = plant_states.joint_states(tables, min(_MAX_LOOKUPS // (len(load_mw) * len(levels)), _MAX_JOINT_STATES))

    def risk(side: int, load: Floats) -> Floats:
        if joint is None:
            return _on_grid(periods, side, system, tables, load, output)
        return _listed(periods, side, joint, load, output)

    sides = range(1 if joint is not None and periods.is_exact else 3)
    return np.array([[risk(side, load_mw * multiplier - firm_mw) for side in sides] for multiplier, _ in levels]), joint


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


def _onsets_between_steps(periods: Periods, joint: JointStates, scenario: Scenario, multiplier: float) -> float:
    """Shortfalls that begin because load, weather or maintenance changes. Each stretch wraps around."""
    load_mw, output, before = scenario.load_mw * multiplier, scenario.output, scenario.timeline.previous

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
