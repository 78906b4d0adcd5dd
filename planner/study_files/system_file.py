"""A system written as the file that a study can name."""

import yaml

from planner.system.system import System


def system_file(system: System, title: str) -> bytes:
    """Without defaults, and without components of no size. The files that it names keep their whole paths."""
    tree = system.model_dump(mode="json", exclude_defaults=True)
    for table in ("units", "wind", "pv", "storage"):
        rows = [
            row for row in tree.pop(table, ()) if all(row.get(key, 1) for key in ("count", "capacity_mw", "energy_mwh"))
        ]
        tree |= {table: rows} if rows else {}
    return f"# {title}\n{yaml.safe_dump(tree, sort_keys=False, allow_unicode=True)}".encode()
