"""A system written as the file that a study can name."""

import yaml

from planner.system.areas import Tie
from planner.system.system import System


def system_file(system: System, title: str) -> bytes:
    """Without defaults, and without components of no size. The files that it names keep their whole paths."""
    tables = ("units", "wind", "pv", "storage")
    present = {table: tuple(row for row in getattr(system, table) if row.is_present) for table in tables}
    ties = tuple(tie for tie in system.ties if tie.capacity_mw or tie.reverse_mw or _is_limited(tie, system))
    system = system.model_copy(update=present | {"ties": ties})
    members = {name for cause in system.common_outages for name in cause.members}
    system = system.with_members(dict.fromkeys(members - {part.name for _, part in system.parts()}, ()))
    tree = system.model_dump(mode="json", exclude_defaults=True, exclude={"by_bus", "outage_types"})
    for plant, row in zip(present["pv"], tree.get("pv", ()), strict=True):
        if plant.model == "pvwatts":
            row["losses"] = plant.losses  # since this model has another default
    for table in (*tables, "ties", "common_outages"):
        if rows := tree.pop(table, None):
            tree[table] = [{"name": row["name"]} | row for row in rows]
    return f"# {title}\n{yaml.safe_dump(tree, sort_keys=False, allow_unicode=True)}".encode()


def _is_limited(tie: Tie, system: System) -> bool:
    """An interface needs a tie between its areas, even one of no size."""
    return any({one.start, one.end} == {tie.start, tie.end} for one in system.interfaces)
