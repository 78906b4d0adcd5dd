"""Validation faults in the user's terms: file, line, key, what was expected."""

from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from planner.core.errors import InputError, KeyPath, suggest
from planner.core.model import Model, canonical, shapes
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


def locate(tree: Tree, key: KeyPath, message: str) -> str:
    """`file:line: key: message`, with the key spelled as the user spelled it."""
    origin, spelled, _ = _follow(tree, key)
    return ": ".join(part for part in (str(origin or "study"), ".".join(spelled), message) if part)


def explain(error: ValidationError, tree: Tree, block: type[Model]) -> InputError:
    lines = list(dict.fromkeys(_explain(detail, tree, block) for detail in _causes(error.errors())))
    if len(lines) > _MOST_SHOWN:
        lines[_MOST_SHOWN:] = [f"... and {len(lines) - _MOST_SHOWN} more"]
    return InputError("\n".join(lines))


def _causes(details: list[ErrorDetails]) -> list[ErrorDetails]:
    """Leave out that a list is too short when that is only because its items were refused."""
    inside = {detail["loc"][:n] for detail in details for n in range(len(detail["loc"]))}
    return [d for d in details if not (d["type"] == "too_short" and d["loc"] in inside)]


def _follow(tree: Tree, key: KeyPath) -> tuple[Origin | None, list[str], Any]:
    node: Any = tree
    origin, spelled = origin_of(tree.get("study")) or origin_of(tree), []
    for part in key:
        name = None
        if isinstance(node, dict):
            found = [k for k in node if k == part] or [k for k in node if canonical(k) == part]
            name, node = (found[0], node[found[0]]) if found else (None, None)
            spelled.append(str(name or part))
        elif isinstance(node, list):
            rows = [row for i, row in enumerate(node) if part in (i, row_name(row))]
            node = rows[0] if rows else None
            spelled.append(row_name(node) or str(part))
        elif not isinstance(part, int):
            spelled.append(part)
        origin = (
            (origin_of(name) if isinstance(node, dict | list) else None) or origin_of(node) or origin_of(name) or origin
        )
    return origin, spelled, node


def _block_at(block: type[Model] | None, key: KeyPath) -> type[Model] | None:
    for part in key:
        if isinstance(part, str) and part in shapes(block):
            block = shapes(block)[part].block
    return block


def _explain(detail: ErrorDetails, tree: Tree, block: type[Model]) -> str:
    key, kind, context = detail["loc"], detail["type"], detail.get("ctx", {})
    if isinstance(cause := context.get("error"), ValueError):
        return locate(tree, key + getattr(cause, "key", ()), str(cause))
    fields = shapes(_block_at(block, key[:-1]))
    if kind == "extra_forbidden":
        return locate(tree, key, f"unknown key; {suggest(canonical(str(key[-1])), fields)}")
    if kind == "missing":
        return locate(tree, key, "is required")
    written = _follow(tree, key)[2]
    found = "nothing" if written is None else "a list" if isinstance(written, list) else "a block"
    if not isinstance(written, dict | list | None):
        found = f"'{str(written)[:60]}'"
    expected = _EXPECTED.get(kind) or detail["msg"].removeprefix("Input should be ")
    if kind in ("too_short", "too_long", "string_too_short", "string_too_long"):
        return locate(tree, key, detail["msg"].replace("Tuple", "the list").replace(" after validation", ""))
    message = f"expected {expected}, found {found}"
    if kind == "literal_error" and str(key[-1]) in fields:
        hint = suggest(str(written), map(str, fields[str(key[-1])].choices))
        message += f"; {hint}" if hint.endswith("?") else ""
    return locate(tree, key, message)
