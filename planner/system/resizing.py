"""A system with some of its rows made larger, or gone. They keep their places, so its scenarios still fit."""

from collections.abc import Callable, Collection
from typing import Any

from planner.system.areas import Tie
from planner.system.demand import DemandResponse
from planner.system.storage import Storage
from planner.system.system import Part, System

_TABLES = ("units", "wind", "pv", "storage", "demand_response", "ties")
_SIZES = ("capacity_mw", "reverse_mw", "import_mw", "power_mw", "charge_power_mw", "energy_mwh")
_SIZES_OF_FLOWS = ("fill_mw", "release_mw", "payback_mw")
_NOTHING: dict[str, dict[str, float | None]] = {
    "storage": {"power_mw": 0, "charging_period_h": None, "charge_power_mw": 0, "energy_mwh": 0},
    "demand_response": {"power_mw": 0},
    "ties": {"capacity_mw": 0, "reverse_mw": 0},
    "grid": {"import_mw": 0},
}


def rated_mw(part: Part) -> float:
    """Of a whole row."""
    if isinstance(part, Tie):
        return max(part.capacity_mw, part.reverse_limit_mw)
    if isinstance(part, Storage):
        return part.nameplate_mw
    return part.power_mw if isinstance(part, DemandResponse) else part.total_mw


def without(system: System, names: Collection[str]) -> System:
    return _changed(system, names, lambda table, _: _NOTHING.get(table, {"count": 0}))


def enlarged(system: System, name: str, factor: float) -> System:
    """Every power and energy of each unit of a row, multiplied. An inflow stays as it is."""

    def sizes(_: str, part: Any) -> dict[str, Any]:
        given = {key: getattr(part, key, None) for key in (*_SIZES, *_SIZES_OF_FLOWS)}
        larger: dict[str, Any] = {key: size * factor for key, size in given.items() if size is not None}
        if states := getattr(part, "derated", ()):
            larger["derated"] = tuple(state.model_copy(update=sizes("", state)) for state in states)
        return larger

    return _changed(system, [name], sizes)


def _changed(system: System, names: Collection[str], changes: Callable[[str, Any], dict[str, Any]]) -> System:
    tables: dict[str, object] = {
        table: tuple(
            part.model_copy(update=changes(table, part)) if part.name in names else part
            for part in getattr(system, table)
        )
        for table in _TABLES
    }
    if system.grid and "grid" in names:
        tables["grid"] = system.grid.model_copy(update=changes("grid", system.grid))
    return system.model_copy(update=tables)
