"""YAML to plain dicts, lists and text that remembers where it was written.

Scalars stay text until a model says what they are. So `NO` and `010` are names where a name is
wanted, and `1e3` is a number where a number is.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from planner.core import snapshot
from planner.core.errors import InputError
from planner.core.origins import Origin, Text, origin_of, placed
from planner.readers.text import decode, garbled, read_bytes

MAX_YAML_MB = 10
MAX_VALUES = 1_000_000
MAX_DEPTH = 40

Tree = dict[str, Any]
_NULLS = ("", "~", "null", "Null", "NULL")
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def located(tree: Tree, origin: Origin) -> Tree:
    """A block that was built from another format, with its keys placed in that file."""
    return {placed(key, origin): value for key, value in tree.items() if value is not None}


def read_document(path: Path) -> Tree:
    decoded = decode(read_bytes(path, MAX_YAML_MB), path)
    for line, text in enumerate(decoded.text.split("\n") if decoded.is_garbled else (), start=1):
        if garbled(re.split(r"(?:^|\s)#", text)[0]):
            raise InputError(f"{path}:{line}: this text is in an unknown code page; save the file as UTF-8")
    for note in decoded.notes:
        snapshot.note(f"{path.name}: {note}")
    tree = parse_yaml(decoded.text, path)
    if not isinstance(tree, dict):
        found = "is empty" if tree is None else "holds no `key: value` lines"
        raise InputError(f"{path}:1: the file {found}")
    return tree


def parse_yaml(text: str, source: Path | str, first_line: int = 1) -> Any:
    # Text pasted from a web page is indented with no-break spaces.
    text = text.replace("\u00a0", " ")
    builder = _Builder(source, first_line)
    try:
        for event in yaml.parse(text, Loader=_LOADER):
            builder.take(event)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        cause = _syntax_fault(error, text, line, first_line)
        raise InputError(f"{Origin(source, line + first_line)}: not valid YAML: {cause}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{source}: not valid YAML: {str(error).splitlines()[0]}") from None
    if builder.repeats:
        raise InputError("\n".join(builder.repeats))
    return builder.root


def _syntax_fault(error: yaml.MarkedYAMLError, text: str, line: int, first_line: int) -> str:
    """What is wrong on a line of the text, which is counted from 0."""
    lines = text.split("\n")
    written = lines[line] if line < len(lines) else ""
    indent = written.removesuffix(written.lstrip())
    if "\t" in indent:
        return "this line is indented with a tab, and YAML needs spaces"
    if error.context_mark and error.context_mark.line != line:
        return f"{error.problem} ({error.context}, from line {error.context_mark.line + first_line})"
    return f"{error.problem}"


@dataclass
class _Open:
    """A mapping or a list whose end has not been reached."""

    is_mapping: bool
    anchor: str | None
    values_before: int
    items: list[Any] = field(default_factory=list)
    """For a mapping, keys and values in turn."""

    @property
    def awaits_key(self) -> bool:
        return self.is_mapping and len(self.items) % 2 == 0


class _Builder:
    """Builds the tree from parser events, counting values as aliases would expand them."""

    def __init__(self, source: Path | str, first_line: int) -> None:
        self.source = source
        self.first_line = first_line
        self.root: Any = None
        self.repeats: list[str] = []
        self._open: list[_Open] = []
        self._anchors: dict[str | None, tuple[Any, int]] = {}
        self._values = 0

    def take(self, event: Any) -> None:
        origin = Origin(self.source, event.start_mark.line + self.first_line)
        if isinstance(event, yaml.ScalarEvent):
            self._take_scalar(event, origin)
        elif isinstance(event, yaml.AliasEvent):
            self._take_alias(event, origin)
        elif isinstance(event, yaml.CollectionStartEvent):
            self._begin_collection(event, origin)
        elif isinstance(event, yaml.CollectionEndEvent):
            self._end_collection(origin)

    def _take_scalar(self, event: yaml.ScalarEvent, origin: Origin) -> None:
        is_key = bool(self._open) and self._open[-1].awaits_key
        is_null = not event.style and event.value in _NULLS and not is_key
        self._values += 1
        self._add(None if is_null else placed(event.value, origin), event.anchor, 1, origin)

    def _take_alias(self, event: yaml.AliasEvent, origin: Origin) -> None:
        if event.anchor not in self._anchors:
            raise InputError(f"{origin}: the alias *{event.anchor} has no finished anchor above it")
        node, size = self._anchors[event.anchor]
        self._values += size
        self._add(node, None, size, origin)

    def _begin_collection(self, event: yaml.CollectionStartEvent, origin: Origin) -> None:
        if len(self._open) >= MAX_DEPTH:
            raise InputError(f"{origin}: nested deeper than the limit of {MAX_DEPTH} levels")
        self._open.append(_Open(isinstance(event, yaml.MappingStartEvent), event.anchor, self._values))
        self._values += 1

    def _end_collection(self, origin: Origin) -> None:
        done = self._open.pop()
        node = self._mapping(done.items, origin) if done.is_mapping else done.items
        self._add(node, done.anchor, self._values - done.values_before, origin)

    def _add(self, node: Any, anchor: str | None, size: int, origin: Origin) -> None:
        if self._values > MAX_VALUES:
            raise InputError(f"{origin}: expands to more than the limit of {MAX_VALUES:,} values")
        if anchor:
            self._anchors[anchor] = node, size
        if self._open:
            self._open[-1].items.append(node)
        elif self.root is None:
            self.root = node
        elif node is not None:
            raise InputError(f"{origin}: the file holds a second document after `---`; keep one")

    def _mapping(self, items: list[Any], end: Origin) -> Tree:
        own: Tree = {}
        inherited: Tree = {}
        seen: dict[str, Origin] = {}
        for key, value in zip(items[::2], items[1::2], strict=True):
            if not isinstance(key, Text):
                raise InputError(f"{origin_of(key) or end}: a key must be plain text")
            if key == "<<":
                for parent in value if isinstance(value, list) else [value]:
                    if not isinstance(parent, dict):
                        raise InputError(f"{key.origin}: `<<` needs a mapping")
                    inherited = parent | inherited
            elif key in seen:
                self.repeats.append(f"{key.origin}: {key}: repeated; it is also on line {seen[key].line}")
            else:
                own[key] = value
                seen[key] = key.origin
        return own | {key: value for key, value in inherited.items() if key not in own}
