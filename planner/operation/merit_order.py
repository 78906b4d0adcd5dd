"""The one order in which units and the grid are called on, wherever no optimiser decides it."""

from collections.abc import Sequence

from planner.core.arrays import Floats
from planner.economics.costs import Economics
from planner.system.grid import GridTie
from planner.system.units import Unit


def unit_cost_per_mwh(unit: Unit, economics: Economics) -> float:
    """At full load, with its no-load fuel, its upkeep and its priced emissions. A price that rises is levelled."""
    if economics.fuel_escalation:
        unit = unit.model_copy(update={"fuel_per_l": unit.fuel_per_l * economics.level(economics.fuel_escalation)})
    by_capacity = unit.running_cost_per_mw_h + unit.cost_per_h / (unit.capacity_mw or 1)
    curvature = unit.fuel_per_l * unit.squared_l_per_mw_h
    return unit.output_cost_per_mwh + by_capacity + curvature + economics.emission_price_per_mwh(unit)


def grid_cost_per_mwh(grid: GridTie, prices: Floats, economics: Economics) -> Floats:
    """Its price in each step, with its priced emissions. The grid comes before a unit that costs the same."""
    if economics.electricity_escalation:
        prices = prices * economics.level(economics.electricity_escalation)
    emissions = grid.co2_kg_per_mwh * economics.co2_per_kg
    return prices + emissions if emissions else prices


def merit_order(units: Sequence[Unit], economics: Economics) -> list[int]:
    """The rows that are present, cheapest first. Of equal ones the cleaner comes first, and then the larger."""
    present = [row for row, unit in enumerate(units) if unit.is_present]
    if len(present) < 2:
        return present

    def rank(row: int) -> tuple[float | str, ...]:
        unit = units[row]
        cleanliness = economics.emission_price_per_mwh(unit), unit.co2_kg_per_mwh
        # Like rows stay together, and the order of the table decides nothing.
        return unit_cost_per_mwh(unit, economics), *cleanliness, -unit.capacity_mw, unit.likeness, unit.name

    return sorted(present, key=rank)


def like_rows(units: Sequence[Unit]) -> list[list[int]]:
    """The groups of rows that differ only in name and count. They share output and wear as one row would."""
    groups: dict[str, list[int]] = {}
    for row, unit in enumerate(units if len(units) > 1 else ()):
        if unit.squared_l_per_mw_h or unit.life_running_h:
            groups.setdefault(unit.likeness, []).append(row)
    return [rows for rows in groups.values() if len(rows) > 1]
