"""Systems and weather that are named, or built on a base, become whole trees."""

from pathlib import Path
from typing import Any

from planner.core.errors import InputError, suggest
from planner.core.model import Model, canonical, shapes
from planner.core.origins import folder_of, origin_of
from planner.readers.pypsa import is_pypsa_folder
from planner.study_files import shipped
from planner.study_files.document import Tree, read_document
from planner.study_files.imports.networks import with_outage_types
from planner.study_files.imports.urdb import inline_rate
from planner.study_files.merge import merge, row_name
from planner.study_files.tables import inline_tables

_SHELVES: dict[str, shipped.Shelf] = {"system": "systems", "weather": "weather"}


def resolve_bases(study: Tree, block: type[Model]) -> Tree:
    resolved = dict(study)
    for key in _SHELVES.keys() & study.keys() & shapes(block).keys():
        resolved[key] = _resolve(study[key], key, shapes(block)[key].block, ())
    if isinstance(resolved.get("system"), dict):
        resolved["system"] = with_outage_types(resolved["system"])
    system = resolved.get("system")
    if isinstance(system, dict) and isinstance(grid := system.get("grid"), dict) and "tariff" in grid:
        resolved["system"] = system | {"grid": grid | {"tariff": inline_rate(grid["tariff"])}}
    return resolved


def _resolve(node: Any, key: str, block: type[Model] | None, chain: tuple[Path, ...], above: Tree | None = None) -> Any:
    """The node laid over its base, less the rows that it removes.

    `chain` holds the files that led here, and `above` what they say of how to read a base.
    """
    if isinstance(node, str | Path):
        node = {"base": node}
    if not isinstance(node, dict):
        return node
    tree = {name: value for name, value in inline_tables(node, block).items() if name not in ("base", "remove")}
    if node.get("base") is not None:
        path = _find_base(node["base"], key, chain)
        above = _way_to_read(tree) | (above or {})
        below = _resolve(_read(path, key, above), key, block, (*chain, path), above)
        tree = merge(below, tree, block)
        _check_patches(tree, below, block, key)
    return _without(tree, node.get("remove") or [], block, key)


def _find_base(base: Any, key: str, chain: tuple[Path, ...]) -> Path:
    where = f"{origin_of(base) or 'study'}: {key}"
    if not isinstance(base, str | Path):
        raise InputError(f"{where}.base: expected a name or a path")
    try:
        path = shipped.find(_SHELVES[key], str(base), folder_of(base)).resolve()
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    if path in chain:
        raise InputError(f"{where}: {path.name} is built on itself")
    return path


def _way_to_read(tree: Tree) -> Tree:
    operation = tree.get("operation")
    given = {
        "by_bus": tree.get("by_bus"),
        "transfers": operation.get("transfers") if isinstance(operation, dict) else None,
    }
    return {key: value for key, value in given.items() if value is not None}


def _read(path: Path, key: str, way: Tree) -> Tree:
    if key == "system" and (path.suffix.lower() == ".nc" or is_pypsa_folder(path)):
        from planner.study_files.imports.pypsa import read_pypsa

        return read_pypsa(path)
    if key == "system" and path.is_dir():
        from planner.study_files.imports.gmlc import read_gmlc

        by_bus = str(way.get("by_bus", way.get("transfers") == "dc-flow")).lower() in ("true", "yes", "on", "1")
        return read_gmlc(path, by_bus)
    if key == "system" and path.suffix.lower() in (".m", ".mat"):
        from planner.study_files.imports.matpower import read_matpower

        return read_matpower(path)
    if key == "system" and path.suffix.lower() == ".pras":
        from planner.study_files.imports.pras import read_pras

        return read_pras(path)
    return read_document(path)


def _tables(tree: Tree, block: type[Model] | None) -> dict[str, list[Any]]:
    return {
        key: tree[key] for key, shape in shapes(block).items() if shape.is_table and isinstance(tree.get(key), list)
    }


def _names(rows: list[Any]) -> list[str]:
    return [name for name in map(row_name, rows) if name]


def _required_keys(block: type[Model] | None) -> set[str]:
    fields = block.model_fields if block else {}
    return {info.alias or key for key, info in fields.items() if info.is_required()}


def _check_patches(merged: Tree, below: Tree, block: type[Model] | None, key: str) -> None:
    """A row with too few keys to stand alone was meant to change a row of the base."""
    for table, base_rows in _tables(below, block).items():
        base_names = _names(base_rows)
        required = _required_keys(shapes(block)[table].block)
        added_rows = _tables(merged, block).get(table, [])[len(base_rows) :]
        for row in added_rows:
            name = row_name(row)
            if not name or name in base_names:
                continue
            missing = required - set(map(canonical, row))
            if missing and len(row) <= 2:
                where = f"{origin_of(row) or 'study'}: {key}.{table}"
                raise InputError(f"{where}: the base has no '{name}' to change; {suggest(name, base_names)}")


def _without(tree: Tree, remove: Any, block: type[Model] | None, key: str) -> Tree:
    unwanted = remove if isinstance(remove, list) else [remove]
    tables = _tables(tree, block)
    names = [name for rows in tables.values() for name in _names(rows)]
    for name in unwanted:
        if str(name) not in names:
            where = f"{origin_of(name) or 'study'}: {key}.remove"
            raise InputError(f"{where}: there is no '{name}'; {suggest(str(name), names)}")
    gone = {str(name) for name in unwanted}
    kept = dict(tree)
    for table, rows in tables.items():
        kept[table] = [row for row in rows if row_name(row) not in gone]
    return kept
