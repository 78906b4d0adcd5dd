"""Validation faults in the user's terms: file, line, key, what was expected."""

from typing import Any, NamedTuple

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from planner.core.errors import InputError, KeyPath, suggest
from planner.core.model import Model, Shape, canonical, shapes
from planner.core.origins import Origin, origin_of
from planner.study_files.document import Tree
from planner.study_files.merge import row_name

_MOST_SHOWN = 50
_EXPECTED = {
    "float_parsing": "a number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "int_from_float": "a whole number",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "string_type": "text",
    "path_type": "a path",
    "tuple_type": "a list",
    "dict_type": "a block of `key: value` lines",
    "model_type": "a block of `key: value` lines",
}


class _Place(NamedTuple):
    """Where a key path leads in a tree."""

    origin: Origin | None
    """Of the last part of the path that was written."""
    spelled: list[str]
    """The path as the user spelled it, with rows by name."""
    node: Any


def locate(tree: Tree, key: KeyPath, message: str) -> str:
    """`file:line: key: message`, with the key spelled as the user spelled it."""
    place = _follow(tree, key)
    parts = (str(place.origin or "study"), ".".join(place.spelled), message)
    return ": ".join(part for part in parts if part)


def explain(error: ValidationError, tree: Tree, block: type[Model]) -> InputError:
    lines = list(dict.fromkeys(_explain(detail, tree, block) for detail in _causes(error.errors())))
    if len(lines) > _MOST_SHOWN:
        lines[_MOST_SHOWN:] = [f"... and {len(lines) - _MOST_SHOWN} more"]
    return InputError("\n".join(lines))


def _causes(details: list[ErrorDetails]) -> list[ErrorDetails]:
    """Leave out that a list is too short when that is only because its items were refused."""
    parents: set[KeyPath] = set()
    for detail in details:
        parents.update(detail["loc"][:length] for length in range(len(detail["loc"])))
    return [detail for detail in details if not (detail["type"] == "too_short" and detail["loc"] in parents)]


def _follow(tree: Tree, key: KeyPath) -> _Place:
    node: Any = tree
    origin = origin_of(tree.get("study")) or origin_of(tree)
    spelled = []
    for part in key:
        name = None
        if isinstance(node, dict):
            name = _written_key(node, part)
            node = None if name is None else node[name]
            spelled.append(str(name or part))
        elif isinstance(node, list):
            node = _item(node, part)
            spelled.append(row_name(node) or str(part))
        elif not isinstance(part, int):
            spelled.append(part)
        origin = _entry_origin(name, node) or origin
    return _Place(origin, spelled, node)


def _written_key(mapping: Tree, part: str | int) -> str | None:
    """The mapping's own key, which knows its line and may be spelled in kW."""
    found = [key for key in mapping if key == part] or [key for key in mapping if canonical(key) == part]
    return found[0] if found else None


def _item(items: list[Any], part: str | int) -> Any:
    """By position or by name."""
    return next((item for index, item in enumerate(items) if part in (index, row_name(item))), None)


def _entry_origin(name: str | None, node: Any) -> Origin | None:
    """A block or a list is found at its key, and a scalar where it stands."""
    if isinstance(node, dict | list):
        return origin_of(name) or origin_of(node)
    return origin_of(node) or origin_of(name)


def _block_at(block: type[Model] | None, key: KeyPath) -> type[Model] | None:
    for part in key:
        if isinstance(part, str) and part in shapes(block):
            block = shapes(block)[part].block
    return block


def _explain(detail: ErrorDetails, tree: Tree, block: type[Model]) -> str:
    key = detail["loc"]
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, ValueError):
        return locate(tree, key + getattr(cause, "key", ()), str(cause))
    fields = shapes(_block_at(block, key[:-1]))
    written = _follow(tree, key).node
    return locate(tree, key, _reworded(detail, written, fields))


def _reworded(detail: ErrorDetails, written: Any, fields: dict[str, Shape]) -> str:
    """One of pydantic's own faults. `fields` are the keys of the block that it is in."""
    kind = detail["type"]
    if kind == "extra_forbidden":
        unknown = canonical(str(detail["loc"][-1]))
        return f"unknown key; {suggest(unknown, fields)}"
    if kind == "missing":
        return "is required"
    if kind in ("too_short", "too_long", "string_too_short", "string_too_long"):
        return detail["msg"].replace("Tuple", "the list").replace(" after validation", "")
    expected = _EXPECTED.get(kind) or detail["msg"].removeprefix("Input should be ")
    message = f"expected {expected}, found {_described(written)}"
    if kind == "literal_error" and (shape := fields.get(str(detail["loc"][-1]))):
        hint = suggest(str(written), map(str, shape.choices))
        # The message lists the choices already, so only a guess adds anything.
        if hint.endswith("?"):
            return f"{message}; {hint}"
    return message


def _described(written: Any) -> str:
    if written is None:
        return "nothing"
    if isinstance(written, list):
        return "a list"
    if isinstance(written, dict):
        return "a block"
    return f"'{str(written)[:60]}'"
