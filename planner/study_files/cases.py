"""A study file becomes its cases, each with a validated config."""

import itertools
import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from planner.core.errors import InputError, suggest
from planner.core.origins import Origin, folder_of, origin_of, placed
from planner.core.snapshot import Snapshot
from planner.study_files import shipped
from planner.study_files.bases import resolve_bases
from planner.study_files.document import Tree, parse_yaml, read_document
from planner.study_files.faults import explain, locate
from planner.study_files.merge import merge, override
from planner.study_files.study import Kinds, StudyConfig
from planner.study_files.tables import inline_tables

MAX_CASES = 10_000

StudySource = str | os.PathLike[str] | Mapping[str, Any]
_STUDY_WIDE = ("study", "cases", "sweep", "published", "extends", "execution")


@dataclass(frozen=True)
class Case:
    name: str
    tree: Tree
    config: StudyConfig
    periods: tuple["Case", ...] = ()
    """With the overrides of each of its `periods`, and of all before that."""

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Add the file and line to errors that know only their key."""
        try:
            yield
        except InputError as error:
            raise InputError(locate(self.tree, error.key, str(error))) from None


@dataclass(frozen=True)
class Study:
    """A study file with the command line's overrides in it. Cases are built on demand."""

    name: str
    kind: str
    model: type[StudyConfig]
    tree: Tree
    overrides: dict[str, Tree]
    """By case name."""
    path: Path | None
    """None for a study that was given as a mapping."""
    files: Snapshot
    """Put it in use to read the files that a case names."""

    def case(self, name: str) -> Case:
        return self._case(name, self.overrides[name])

    def _case(self, name: str, overrides: Tree) -> Case:
        tree = {key: value for key, value in self.tree.items() if key not in ("cases", "sweep")}
        with self.files.in_use():
            tree = override(tree, overrides, self.model)
            case, periods = self._validated(name, tree), []
            for year, changes in sorted(getattr(case.config, "periods", {}).items()):
                _refuse_study_wide(changes or {}, (*_STUDY_WIDE, "periods", "seed"), "period")
                tree = override(inline_tables(tree, self.model), _as_written(case.tree["periods"], year), self.model)
                periods.append(self._validated(name, tree))
                case.config.by_period[year] = periods[-1].config
        return replace(case, periods=tuple(periods))

    def _validated(self, name: str, tree: Tree) -> Case:
        tree = resolve_bases(inline_tables(tree, self.model), self.model)
        try:
            return Case(name, tree, self.model.model_validate(tree))
        except ValidationError as error:
            raise explain(error, tree, self.model) from None

    def resolved(self) -> Tree:
        """The study with its bases, tables and defaults written out, before any case's overrides.

        A study that only its cases make whole is given as its first case.
        """
        try:
            config = self._case("", {}).config
        except InputError:
            config = self.case(next(iter(self.overrides))).config
        lists = {key: json.loads(json.dumps(self.tree.get(key) or {}, default=str)) for key in ("cases", "sweep")}
        return config.model_dump(mode="json", exclude_none=True) | lists


def _as_written(periods: Tree, year: int) -> Tree:
    """The overrides of a period, which still know their file and line."""
    return next(changes or {} for written, changes in periods.items() if int(float(written)) == year)


def _refuse_study_wide(paths: Iterable[str], keys: tuple[str, ...], part: str) -> None:
    for path in paths:
        if path.partition(".")[0] in keys:
            raise InputError(f"{origin_of(path) or 'study'}: {path}: is the same for every {part}")


def parse_settings(settings: list[str]) -> Tree:
    """`KEY.PATH=VALUE` words of the command line, with values in YAML."""
    overrides: Tree = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        source = f"--set {setting}"
        if not equals or not key.strip() or not value.strip():
            raise InputError(f"{source}: expected KEY.PATH=VALUE; the value null removes a key")
        overrides[placed(key.strip(), Origin(source))] = parse_yaml(value, source)
    return overrides


def read_study(source: StudySource, overrides: Mapping[str, Any] | None, kinds: Kinds) -> Study:
    files = Snapshot()
    with files.in_use():
        return _read(source, overrides, kinds, files)


def _read(source: StudySource, overrides: Mapping[str, Any] | None, kinds: Kinds, files: Snapshot) -> Study:
    if isinstance(source, Mapping):
        path, name, tree = None, "study", _plain(source)
    else:
        path = shipped.find("configs", os.fspath(source), Path())
        name, tree = path.stem, read_document(path)
    settings = _plain(overrides or {})
    layers = _layers(tree | {key: settings.pop(key) for key in ["extends"] if key in settings}, ())
    kind = next((layer["study"] for layer in (settings, *layers) if layer.get("study") is not None), None)
    if not isinstance(kind, str) or kind not in list(kinds):
        fault = "is required" if kind is None else f"unknown kind '{kind}'"
        raise InputError(locate(tree | settings, ("study",), f"{fault}; {suggest(str(kind), kinds)}"))
    block = kinds[kind]
    tree = {}
    for layer in reversed(layers):
        tree = merge(
            {key: value for key, value in tree.items() if key != "published"}, inline_tables(layer, block), block
        )
    tree = _set_in_cases(tree, settings)
    tree = inline_tables(override(tree, _outside_cases(settings), block), block)
    return Study(name, str(kind), block, tree, _expand(tree), path, files)


def _layers(tree: Tree, chain: tuple[Path, ...]) -> list[Tree]:
    """The study, then each that it extends."""
    own, parent = {key: value for key, value in tree.items() if key != "extends"}, tree.get("extends")
    if parent is None:
        return [own]
    try:
        if not isinstance(parent, str | Path):
            raise InputError("expected a path or the name of a shipped study")
        if (path := shipped.find("configs", str(parent), folder_of(parent)).resolve()) in chain:
            raise InputError(f"{path.name} extends itself")
    except InputError as error:
        raise InputError(locate(tree, ("extends",), str(error))) from None
    return [own, *_layers(read_document(path), (*chain, path))]


def _plain(value: Any) -> Any:
    """Python callers may pass tuples, arrays and mappings of any kind."""
    if isinstance(value, Mapping):
        return {key if isinstance(key, str) else str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _outside_cases(settings: Tree) -> Tree:
    return {path: value for path, value in settings.items() if not path.startswith(("cases.", "sweep."))}


def _set_in_cases(tree: Tree, settings: Tree) -> Tree:
    """Apply the settings below `cases.` and `sweep.`, whose own keys are whole paths with dots."""
    tree = dict(tree)
    for path, value in settings.items():
        head, _, rest = path.partition(".")
        if head in ("cases", "sweep") and rest:
            entries = tree[head] = dict(tree[head]) if isinstance(tree.get(head), dict) else {}
            if head == "cases" and "." in rest and rest not in entries:
                case, _, rest = rest.partition(".")
                entries[case] = dict(entries[case]) if isinstance(entries.get(case), dict) else {}
                entries = entries[case]
            entries.pop(rest, None)
            if value is not None:
                entries[placed(rest, origin_of(path))] = value
        elif isinstance(tree.get("sweep"), dict) and path in tree["sweep"]:
            # Otherwise the sweep would silently undo the setting.
            tree["sweep"] = {key: values for key, values in tree["sweep"].items() if key != path}
    return tree


def _expand(tree: Tree) -> dict[str, Tree]:
    head = {key: tree[key] for key in ("study", "cases", "sweep") if tree.get(key) is not None}
    try:
        StudyConfig.model_validate(head)
    except ValidationError as error:
        raise explain(error, tree, StudyConfig) from None
    cases: dict[str, Tree] = {name: given or {} for name, given in (head.get("cases") or {}).items()}
    sweep: dict[str, list[Any]] = head.get("sweep") or {}
    for key, values in sweep.items():
        if not values:
            raise InputError(locate(tree, ("sweep", key), "needs at least one value"))
    _refuse_study_wide(itertools.chain(sweep, *cases.values()), _STUDY_WIDE, "case")
    count = max(len(cases), 1) * math.prod(map(len, sweep.values()))
    if count > MAX_CASES:
        message = f"makes {count:,} cases; the limit is {MAX_CASES:,}"
        raise InputError(locate(tree, ("sweep" if sweep else "cases",), message))
    expanded: dict[str, Tree] = {}
    for name, given in (cases or {"": {}}).items():
        for combination in itertools.product(*sweep.values()):
            swept = dict(zip(sweep, combination, strict=True))
            parts = [str(name), *(f"{key}={_label(value)}" for key, value in swept.items())]
            label = ", ".join(filter(None, parts)) or "base"
            if label in expanded:
                raise InputError(locate(tree, ("sweep",), f"makes the case '{label}' twice"))
            expanded[label] = {key: value for key, value in given.items() if key not in swept} | swept
    return expanded


def _label(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False).replace('"', "") if isinstance(value, dict | list) else str(value)
