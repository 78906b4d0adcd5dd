"""The table of the maintenance that a study has placed."""

from typing import Any

from planner.system.system import System

MAINTENANCE_TABLE = {"maintenance": "The weeks that were chosen for units with `maintenance_weeks_per_year`."}


def maintenance_rows(given: System, planned: System) -> list[dict[str, Any]]:
    placed = {unit.name for unit in given.units if unit.maintenance_weeks_per_year}
    return [
        {"unit": unit.name, "number": copy + 1, "capacity_mw": unit.capacity_mw}
        | {"first_week": unit.weeks_out(copy)[0], "last_week": unit.weeks_out(copy)[-1]}
        for unit in planned.units
        if unit.name in placed and unit.is_present
        for copy in range(unit.count)
    ]
