"""Laying one tree over another: a study on its base, an override on a study."""

from typing import Any

from planner.core.errors import InputError
from planner.core.model import Model, canonical, shapes
from planner.core.origins import origin_of, placed
from planner.study_files.document import Tree

_SOURCES = {"shape", "file", "values_mw"}
_RATES = ("mttf_h", "mttr_h", "failures_per_year", "repairs_per_year", "outage_rate")

# A key that states a fact in one way displaces the keys below it that state it in another.
_RIVALS = {
    "mttf_h": {"failures_per_year", "outage_rate"},
    "failures_per_year": {"mttf_h", "outage_rate"},
    "mttr_h": {"repairs_per_year"},
    "repairs_per_year": {"mttr_h"},
    "outage_rate": {"mttf_h", "failures_per_year"},
    "series": {*_RATES, "parallel"},
    "parallel": {*_RATES, "series"},
    "failure_probability": {*_RATES, "series", "parallel"},
    "prices": {"price_per_mwh"},
    "price_per_mwh": {"prices"},
    "power_mw": {"charging_period_h"},
    "charging_period_h": {"power_mw"},
    "discount_rate": {"nominal_rate", "inflation"},
    "nominal_rate": {"discount_rate"},
}


def merge(below: Any, above: Any, block: type[Model] | None) -> Any:
    """Mappings merge by key and tables by `name`; anything else is replaced."""
    if not (isinstance(below, dict) and isinstance(above, dict)):
        return above
    given = {canonical(key) for key in above}
    if given & _SOURCES and shapes(block).keys() >= _SOURCES:
        return above
    displaced = given.union(*(_RIVALS.get(key, ()) for key in given))
    merged = {key: value for key, value in below.items() if canonical(key) not in displaced}
    for key, value in above.items():
        shape = shapes(block).get(canonical(key))
        old = below.get(key)
        if value is None and old is not None:
            continue
        if shape and isinstance(value, dict) and "base" in shapes(shape.block):
            merged[key] = _merge_built(old, value, shape.block)
        elif shape and shape.is_table and isinstance(old, list) and isinstance(value, list):
            merged[key] = _merge_rows(old, value, shape.block)
        else:
            merged[key] = merge(old, value, shape.block if shape else None)
    return merged


def _merge_built(below: Any, above: Tree, block: type[Model] | None) -> Any:
    """Two blocks that are each built on a base. One that names its own starts afresh."""
    if isinstance(below, str):
        below = {placed("base", origin_of(below)): below}
    if "base" in above or not isinstance(below, dict):
        return above
    removed = [name for tree in (below, above) for name in _as_list(tree.get("remove"))]
    return merge(below, above, block) | ({"remove": removed} if removed else {})


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def row_name(row: Any) -> str | None:
    return str(row["name"]) if isinstance(row, dict) and row.get("name") is not None else None


def _merge_rows(below: list[Any], above: list[Any], block: type[Model] | None) -> list[Any]:
    if "name" not in shapes(block):
        return above
    rows = list(below)
    places = {row_name(row): index for index, row in enumerate(below) if row_name(row)}
    for row in above:
        # A name that comes twice is appended the second time, so that validation reports it.
        if (index := places.pop(row_name(row), None)) is None:
            rows.append(row)
        else:
            rows[index] = merge(rows[index], row, block)
    return rows


def override(tree: Tree, overrides: Tree, block: type[Model]) -> Tree:
    """The tree as if each `key.path: value` had been edited into it. A null value removes the key."""
    for path, value in overrides.items():
        parts = [placed(part, origin_of(path)) for part in str(path).split(".")]
        if not all(parts):
            raise InputError(f"{origin_of(path) or 'overrides'}: '{path}' is not a key path such as a.b.c")
        parent = path.rpartition(".")[0]
        kept = {canonical(o.rpartition(".")[2]) for o in overrides if o.rpartition(".")[0] == parent}
        tree = _set(tree, parts, value, block, kept)
    return tree


def _set(node: Any, parts: list[str], value: Any, block: type[Model] | None, kept: set[str]) -> Any:
    """Set one path. The keys in `kept` are set beside it, so it does not displace them."""
    if isinstance(node, list):
        return _set_item(node, parts, value, block, kept)
    key, rest = parts[0], parts[1:]
    if isinstance(node, str) and "base" in shapes(block):
        node = {placed("base", origin_of(node)): node}
    mapping: Tree = node if isinstance(node, dict) else {}
    shape = shapes(block).get(canonical(key))
    inner = shape.block if shape else None
    old = next((item for name, item in mapping.items() if canonical(name) == canonical(key)), None)
    displaced = {canonical(key)}
    if rest:
        value = _set([] if old is None and shape and shape.is_table else old, rest, value, inner, kept)
    elif value is not None:
        if isinstance(old, str) and isinstance(value, dict) and "base" in shapes(inner):
            old = {placed("base", origin_of(old)): old}
        value = merge(old, value, inner)
        displaced |= _RIVALS.get(canonical(key), set()) - kept
        if canonical(key) in _SOURCES and shapes(block).keys() >= _SOURCES and old is None:
            displaced |= {canonical(name) for name in mapping} - kept
    others = {name: item for name, item in mapping.items() if canonical(name) not in displaced}
    return others if value is None else others | {key: value}


def _set_item(items: list[Any], parts: list[str], value: Any, block: type[Model] | None, kept: set[str]) -> list[Any]:
    """Rows are addressed by name, which may itself hold dots; plain lists by position from 0."""
    names = [row_name(item) for item in items]
    used = next((n for n in range(len(parts), 0, -1) if ".".join(parts[:n]) in names), 1)
    name = ".".join(parts[:used])
    items = list(items)
    if name in names:
        index = names.index(name)
    elif name.isdecimal() and int(name) < len(items):
        index = int(name)
    elif "name" in shapes(block):
        index = len(items)
        items.append({placed("name", origin_of(parts[0])): parts[0]})
    else:
        where = origin_of(parts[0]) or "overrides"
        raise InputError(f"{where}: '{name}' is no position in a list of {len(items)}; count from 0")
    if parts[used:]:
        items[index] = _set(items[index], parts[used:], value, block, kept)
    elif value is not None:
        items[index] = merge(items[index], value, block)
    elif name in names or name.isdecimal():
        del items[index]
    else:
        raise InputError(f"{origin_of(parts[0]) or 'overrides'}: to drop '{name}' from a base, use `remove`")
    return items
