"""A design is a tuple with a size for each decision. Here it becomes a system."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from planner.economics.costs import Asset, asset_of
from planner.optimize.expansion.candidates import Additions, AnyNew, NewStore, NewTies
from planner.system.areas import Tie
from planner.system.system import AnyPlant, Part, System
from planner.system.units import UnitType

Design = tuple[float, ...]

MOST_COUNTED = 100_000
_VAST_PEAKS = 1e6
"""So many times the peak load stand for no limit."""
USUAL_STORAGE_H = 4.0


@dataclass(frozen=True, eq=False)
class Decision:
    """How many steps of so many MW and MWh stand."""

    table: str
    item: AnyNew | AnyPlant
    mw: float
    mwh: float
    most: float
    is_whole: bool = False
    limit_key: str | None = None
    """The key that would limit it, if none does."""

    @property
    def name(self) -> str:
        return self.item.name

    @property
    def is_kept(self) -> bool:
        """Whether it is a row of the system, which stands unless it is closed."""
        return isinstance(self.item, AnyPlant)

    @property
    def asset(self) -> Asset:
        return asset_of(self.item, self.mw, self.mwh)

    @property
    def like_mw(self) -> float:
        """The power to which one step compares."""
        return self.mw or self.mwh / USUAL_STORAGE_H

    @property
    def copies_differ(self) -> bool:
        """Whether its units have outages or maintenance of their own."""
        in_turn = isinstance(self.item, UnitType) and len(self.item.maintenance_weeks) > 1
        return self.is_whole and (can_fail(self.item) or in_turn)


def can_fail(part: AnyNew | Part) -> bool:
    return bool(part.outage_states or part.has_varying_rate or getattr(part, "failure_probability", None))


def decisions_of(system: System, candidates: Additions, peak_mw: float) -> list[Decision]:
    decisions, vast_mw = [], _VAST_PEAKS * peak_mw
    for table, item in candidates.each():
        if isinstance(item, NewStore):
            decisions += _of_a_store(item, vast_mw)
        elif item.capacity_mw:
            by_power = None if item.max_mw is None else math.floor(item.max_mw / item.capacity_mw + 1e-9)
            limits = [limit for limit in (item.max_count, by_power) if limit is not None]
            most = min([*limits, MOST_COUNTED])
            decisions.append(Decision(table, item, item.capacity_mw, 0.0, most, True, None if limits else "max_count"))
        else:
            decisions.append(_of_any_size(table, item, 1.0, 0.0, item.max_mw, vast_mw))
    for table in ("units", "wind", "pv"):
        rows = {row.name: row for row in getattr(system, table)}
        kept = [rows[name] for name in sorted(rows.keys() & set(candidates.retire))]
        decisions += [Decision(table, row, row.capacity_mw, 0.0, row.count * row.is_present, True) for row in kept]
    return decisions


def _of_any_size(table: str, item: AnyNew, mw: float, mwh: float, most: float | None, vast: float) -> Decision:
    limit_key = None if most is not None else "max_mwh" if mwh else "max_mw"
    return Decision(table, item, mw, mwh, vast if most is None else most, False, limit_key)


def _of_a_store(store: NewStore, vast_mw: float) -> list[Decision]:
    if not store.charging_period_h:
        power = _of_any_size("storage", store, 1.0, 0.0, store.max_mw, vast_mw)
        return [power, _of_any_size("storage", store, 0.0, 1.0, store.max_mwh, vast_mw)]
    ratio = store.mw_per_mwh
    limits = [limit for limit in (store.max_mwh, store.max_mw and store.max_mw / ratio) if limit is not None]
    return [_of_any_size("storage", store, ratio, 1.0, min(limits, default=None), vast_mw)]


def store_sizes(decisions: Sequence[Decision], design: Sequence[float], name: str) -> tuple[float, float]:
    """In MW and MWh."""
    own = [(one, size) for one, size in zip(decisions, design, strict=True) if one.name == name]
    return sum(one.mw * size for one, size in own), sum(one.mwh * size for one, size in own)


def system_of(existing: System, decisions: Sequence[Decision], design: Design) -> System:
    """With a row for every candidate, even at no size, so that all designs share their series."""
    tables = {one.table: {row.name: row for row in getattr(existing, one.table)} for one in decisions}
    lines: dict[str, list[str]] = {}
    for decision, size in zip(decisions, design, strict=True):
        item, rows = decision.item, tables[decision.table]
        if isinstance(item, NewStore):
            power_mw, energy_mwh = store_sizes(decisions, design, item.name)
            rows[item.name] = item.build(
                item.built_as, power_mw=power_mw, energy_mwh=energy_mwh, charging_period_h=None
            )
        elif isinstance(item, NewTies):
            count, capacity_mw = (round(size), item.capacity_mw) if size and item.capacity_mw else (1, size)
            built = {line.name: line for line in (line_of(item, copy, capacity_mw) for copy in range(count))}
            rows |= built
            lines[item.name] = list(built)
        elif isinstance(item, AnyPlant):
            rows[item.name] = item.model_copy(update=_with_count(item, round(size)))
        elif decision.is_whole:
            rows[item.name] = item.build(item.built_as, **_with_count(item, round(size)))
        else:
            rows[item.name] = item.build(item.built_as, **_with_count(item, 1) | _at_any_size(item, size))
    return existing.with_members(lines).model_copy(
        update={table: tuple(rows.values()) for table, rows in tables.items()}
    )


def line_of(ties: NewTies, copy: int, capacity_mw: float) -> Tie:
    return ties.build(Tie, name=f"{ties.name} ({copy + 1})" if copy else ties.name, capacity_mw=capacity_mw)


def _with_count(item: AnyNew | AnyPlant, count: int) -> dict[str, Any]:
    """A list that has an entry for each unit must keep their number."""
    lists = {key: getattr(item, key, ()) for key in ("maintenance_weeks", "site")} if isinstance(item, UnitType) else {}
    kept = {key: tuple(own[copy % len(own)] for copy in range(max(count, 1))) for key, own in lists.items() if own[1:]}
    return {"count": count} | kept


def _at_any_size(item: AnyNew, size_mw: float) -> dict[str, float]:
    """What is paid for each unit, whatever its size, has no meaning here."""
    by_the_unit = {"cost_per_h", "capital_each", "om_each_year"} & type(item).model_fields.keys()
    return {"capacity_mw": size_mw} | dict.fromkeys(by_the_unit, 0.0)
