"""Places each unit's weeks of maintenance where they add the least to the energy that is not served.

The search works on a simpler system, with one outage table for each week on a grid of capacities. Units have one
outage state, plants give their expected output, and storage counts as firm for what it can hold for some hours.
Whatever the plan is, its risk is then found by the study's own method.
"""

from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Floats
from planner.core.compiled import kernel
from planner.scenarios.means import mean_rate
from planner.scenarios.scenario import Scenario
from planner.system.system import System
from planner.system.units import Unit

WEEKS = 52
_CELLS = 4096
_MOST_ROUNDS = 20
_STORAGE_H = 8
_HIGHEST_RATE = 0.45
"""A unit can be taken out of a table again only if it is mostly in service."""
_LEVELLING = 1e-9
"""The weight of the square of the margin, which decides among weeks without any risk."""


@dataclass(frozen=True, eq=False)
class _Region:
    """The whole system, or one area. Its arrays are by week and by the cells of capacity that are not there."""

    cells: dict[int, int]
    """The size of each of its units."""
    cost: Floats
    table: Floats


def with_planned_maintenance(system: System, scenario: Scenario) -> System:
    """With `maintenance_weeks` in place of each `maintenance_weeks_per_year`."""
    if not any(unit.maintenance_weeks_per_year for unit in system.units):
        return system
    # Sorted, so that the order of the rows does not change the plan.
    rows = sorted(
        system.suppliers,
        key=lambda unit: (-unit.capacity_mw * unit.maintenance_weeks_per_year, unit.likeness, unit.name),
    )
    copies = [(unit, copy) for unit in rows if unit.is_present for copy in range(unit.count)]
    first_weeks = _search(system, scenario, copies)
    plans: dict[str, list[tuple[int, ...]]] = {}
    for index, first in first_weeks.items():
        unit = copies[index][0]
        plans.setdefault(unit.name, []).append(tuple(range(first + 1, first + 1 + unit.maintenance_weeks_per_year)))
    units = tuple(
        unit.model_copy(update={"maintenance_weeks": tuple(plans[unit.name]), "maintenance_weeks_per_year": 0})
        if unit.name in plans
        else unit
        for unit in system.units
    )
    return system.model_copy(update={"units": units})


def _search(system: System, scenario: Scenario, copies: list[tuple[Unit, int]]) -> dict[int, int]:
    """The first week of each, from 0. The largest go first, and then each is moved while that helps."""
    rates = [min(mean_rate(unit, copy, scenario), _HIGHEST_RATE) for unit, copy in copies]
    names = [area.name for area in system.areas] if system.operation.transfers in ("limited", "none") else []
    regions = [_region(system, scenario, copies, rates, area) for area in [None, *(names if len(names) > 1 else [])]]
    placed: dict[int, int] = {}
    for _ in range(_MOST_ROUNDS):
        before = dict(placed)
        for index, (unit, _copy) in enumerate(copies):
            if not (length := unit.maintenance_weeks_per_year):
                continue
            own = [(region, region.cells[index]) for region in regions if index in region.cells]
            is_resting = np.zeros(WEEKS, bool)
            if index in placed:
                is_resting[placed[index] : placed[index] + length] = True
            added = np.sum(
                [_take_out(one.table, one.cost, cells, rates[index], is_resting) for one, cells in own], axis=0
            )
            by_start = np.convolve(added, np.ones(length), "valid")
            if index not in placed or by_start.min() < by_start[placed[index]] * (1 - 1e-6):
                placed[index] = int(np.argmax(by_start <= by_start.min() + 1e-9 * abs(by_start.min())))
            chances = np.full(WEEKS, rates[index])
            chances[placed[index] : placed[index] + length] = 1.0
            for region, cells in own:
                _put_in(region.table, cells, chances)
        if placed == before:
            break
    return placed


def _region(
    system: System, scenario: Scenario, copies: list[tuple[Unit, int]], rates: list[float], area: str | None
) -> _Region:
    own = [index for index, (unit, _) in enumerate(copies) if area in (None, unit.area)]
    total_mw = sum(copies[index][0].capacity_mw for index in own)
    cell_mw = (total_mw or 1.0) / _CELLS
    cells = {index: max(round(copies[index][0].capacity_mw / cell_mw), 1) for index in own}
    table, spare_mw = np.zeros((WEEKS, sum(cells.values()) + 1)), _other_supply(system, scenario, area) + total_mw
    table[:, 0] = 1.0
    for index in own:
        unit, copy = copies[index]
        rate, capacity = (
            scenario.along(curve) if curve else None for curve in (unit.rate_curve(copy), unit.capacity_curve(copy))
        )
        expected = (1 - (mean_rate(unit, copy, scenario) if rate is None else rate)) * (
            1 if capacity is None else capacity
        )
        spare_mw = spare_mw + unit.capacity_mw * (expected - (1 - rates[index]))
        _put_in(table, cells[index], np.where(np.isin(np.arange(WEEKS) + 1, unit.weeks_out(copy)), 1.0, rates[index]))

    names = [one.name for one in system.areas]
    load_mw = scenario.load_mw if area is None else scenario.area_load_mw[names.index(area)]
    cost, missing_mw = np.zeros_like(table), np.arange(table.shape[1]) * cell_mw
    for week in range(WEEKS):
        steps = scenario.timeline.week == week + 1
        for multiplier, weight in system.load.levels if steps.any() else ():
            margins_mw = np.sort(spare_mw[steps] - multiplier * load_mw[steps])
            short = np.searchsorted(margins_mw, missing_mw)
            cost[week] += weight * (short * missing_mw - np.append(0.0, np.cumsum(margins_mw))[short])
            cost[week] += weight * _LEVELLING * (missing_mw - margins_mw[0] + spare_mw.max()) ** 2 / (total_mw or 1.0)
    return _Region(cells, cost, table)


def _other_supply(system: System, scenario: Scenario, area: str | None) -> Floats:
    """By step: all but the units. An area counts on its ties in full."""
    plants_mw = [plant.total_mw * (1 - plant.unavailability) * (area in (None, plant.area)) for plant in system.plants]
    firm_mw = sum(
        min(store.rated_mw, store.usable_share * store.energy_mwh / _STORAGE_H)
        for store in system.storage
        if area in (None, store.area)
    )
    for tie in system.ties if system.operation.transfers == "limited" else ():
        firm_mw += tie.capacity_mw * (tie.end == area) + tie.reverse_limit_mw * (tie.start == area)
    return np.asarray(np.array(plants_mw, float) @ scenario.output + firm_mw)


@kernel
def _put_in(table: Floats, cells: int, chances: Floats) -> None:
    """Add a unit that is out with these chances, by week."""
    for week, row in enumerate(table):
        for cell in range(len(row) - 1, -1, -1):
            row[cell] = (1 - chances[week]) * row[cell] + (chances[week] * row[cell - cells] if cell >= cells else 0.0)


@kernel
def _take_out(table: Floats, cost: Floats, cells: int, rate: float, is_resting: np.ndarray) -> Floats:
    """The reverse of `_put_in`. Returns what its maintenance would add to the cost of each week."""
    added = np.zeros(len(table))
    for week, row in enumerate(table):
        for cell in range(len(row)):
            if cell + cells >= len(row):
                row[cell] = 0.0
                continue
            if is_resting[week]:
                row[cell] = row[cell + cells]
            else:
                row[cell] = (row[cell] - (rate * row[cell - cells] if cell >= cells else 0.0)) / (1 - rate)
            added[week] += (1 - rate) * row[cell] * (cost[week, cell + cells] - cost[week, cell])
    return added
