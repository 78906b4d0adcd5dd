"""A system written as the file that a study can name."""

import yaml

from planner.system.system import System


def system_file(system: System, title: str) -> bytes:
    """Without defaults, and without components of no size. The files that it names keep their whole paths."""
    tables = ("units", "wind", "pv", "storage")
    present = {table: tuple(row for row in getattr(system, table) if row.is_present) for table in tables}
    tree = system.model_copy(update=present).model_dump(mode="json", exclude_defaults=True)
    for plant, row in zip(present["pv"], tree.get("pv", ()), strict=True):
        if plant.model == "pvwatts":
            row["losses"] = plant.losses  # since this model has another default
    for table in tables:
        if rows := tree.pop(table, None):
            tree[table] = [{"name": row["name"]} | row for row in rows]
    return f"# {title}\n{yaml.safe_dump(tree, sort_keys=False, allow_unicode=True)}".encode()
