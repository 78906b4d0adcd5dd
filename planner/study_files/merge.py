"""Laying one tree over another: a study on its base, an override on a study."""

from typing import Any

from planner.core.errors import InputError
from planner.core.model import Model, Shape, canonical, shapes
from planner.core.origins import origin_of, placed
from planner.study_files.document import Tree

# The ways to give a series. The other keys of its block belong to the way that was chosen.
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
    "maintenance_weeks": {"maintenance_weeks_per_year"},
    "maintenance_weeks_per_year": {"maintenance_weeks"},
    "prices": {"price_per_mwh", "tariff"},
    "price_per_mwh": {"prices", "tariff"},
    "tariff": {"prices", "price_per_mwh"},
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
    if given & _SOURCES and _has_sources(block):
        return above
    displaced = given.union(*(_RIVALS.get(key, ()) for key in given))
    merged = {key: value for key, value in below.items() if canonical(key) not in displaced}
    for key, value in above.items():
        old = below.get(key)
        if value is None and old is not None:
            continue
        merged[key] = _merge_value(old, value, shapes(block).get(canonical(key)))
    return merged


def _has_sources(block: type[Model] | None) -> bool:
    return shapes(block).keys() >= _SOURCES


def _merge_value(below: Any, above: Any, shape: Shape | None) -> Any:
    if shape is None:
        return merge(below, above, None)
    if isinstance(above, dict) and "base" in shapes(shape.block):
        return _merge_built(below, above, shape.block)
    if shape.is_table and isinstance(below, list) and isinstance(above, list):
        return _merge_rows(below, above, shape.block)
    return merge(below, above, shape.block)


def _merge_built(below: Any, above: Tree, block: type[Model] | None) -> Any:
    """Two blocks that are each built on a base. One that names its own starts afresh."""
    below = _spelled_out(below, block)
    if "base" in above or not isinstance(below, dict):
        return above
    merged = merge(below, above, block)
    removed = _as_list(below.get("remove")) + _as_list(above.get("remove"))
    return merged | {"remove": removed} if removed else merged


def _spelled_out(node: Any, block: type[Model] | None) -> Any:
    """Where a block may be built on a base, `NAME` is short for `{base: NAME}`."""
    if isinstance(node, str) and "base" in shapes(block):
        return {placed("base", origin_of(node)): node}
    return node


def _as_list(value: Any) -> list[Any]:
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


def row_name(row: Any) -> str | None:
    return str(row["name"]) if isinstance(row, dict) and row.get("name") is not None else None


def _merge_rows(below: list[Any], above: list[Any], block: type[Model] | None) -> list[Any]:
    if "name" not in shapes(block):
        return above
    rows = list(below)
    places = {row_name(row): index for index, row in enumerate(below) if row_name(row)}
    for row in above:
        # A name that comes twice is appended the second time, so that validation reports it.
        index = places.pop(row_name(row), None)
        if index is None:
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
        tree = _set(tree, parts, value, block, _keys_beside(path, overrides))
    return tree


def _keys_beside(path: str, overrides: Tree) -> set[str]:
    """The keys that the overrides set in the same block as this path."""
    parent = path.rpartition(".")[0]
    split_paths = (other.rpartition(".") for other in overrides)
    return {canonical(key) for other_parent, _, key in split_paths if other_parent == parent}


def _set(node: Any, parts: list[str], value: Any, block: type[Model] | None, kept: set[str]) -> Any:
    """Set one path. The keys in `kept` are set beside it, so it does not displace them."""
    if isinstance(node, list):
        return _set_item(node, parts, value, block, kept)
    key, *rest = parts
    node = _spelled_out(node, block)
    mapping: Tree = node if isinstance(node, dict) else {}
    shape = shapes(block).get(canonical(key))
    inner = shape.block if shape else None
    old = next((item for name, item in mapping.items() if canonical(name) == canonical(key)), None)
    displaced = {canonical(key)}
    if rest:
        if old is None and shape and shape.is_table:
            old = []
        value = _set(old, rest, value, inner, kept)
    elif value is not None:
        value = merge(_spelled_out(old, inner), value, inner)
        displaced |= _RIVALS.get(canonical(key), set()) - kept
        is_new_source = old is None and canonical(key) in _SOURCES and _has_sources(block)
        if is_new_source:
            displaced |= {canonical(name) for name in mapping} - kept
    others = {name: item for name, item in mapping.items() if canonical(name) not in displaced}
    return others if value is None else others | {key: value}


def _set_item(items: list[Any], parts: list[str], value: Any, block: type[Model] | None, kept: set[str]) -> list[Any]:
    """Rows are addressed by name, and plain lists by position from 0."""
    names = [row_name(item) for item in items]
    name, rest = _split_off_name(parts, names)
    origin = origin_of(parts[0])
    items = list(items)
    if name in names:
        index = names.index(name)
    elif name.isdecimal() and int(name) < len(items):
        index = int(name)
    elif "name" in shapes(block):
        index = len(items)
        items.append({placed("name", origin): parts[0]})
    else:
        raise InputError(f"{origin or 'overrides'}: '{name}' is no position in a list of {len(items)}; count from 0")
    if rest:
        items[index] = _set(items[index], rest, value, block, kept)
    elif value is not None:
        items[index] = merge(items[index], value, block)
    elif name in names or name.isdecimal():
        del items[index]
    else:
        raise InputError(f"{origin or 'overrides'}: to drop '{name}' from a base, use `remove`")
    return items


def _split_off_name(parts: list[str], names: list[str | None]) -> tuple[str, list[str]]:
    """A row's name may itself hold dots, so the longest name that starts the path is taken."""
    for length in range(len(parts), 1, -1):
        name = ".".join(parts[:length])
        if name in names:
            return name, parts[length:]
    return parts[0], parts[1:]
