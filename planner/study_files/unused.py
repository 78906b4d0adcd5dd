"""The keys that were given and that the study does not act on."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from planner.core.model import Model, canonical, field_names, shapes
from planner.core.origins import Origin, origin_of
from planner.core.usage import Usage
from planner.study_files.cases import Case
from planner.study_files.merge import row_name
from planner.study_files.study import StudyConfig

_MOST_NAMED = 12


class Given(NamedTuple):
    """A key as it was written."""

    path: str
    """As `--set` spells it."""
    origin: Origin | None


class UnusedKeys:
    """Gathers the cases of a study. A key is unused if it acts in none of the cases that its line belongs to."""

    def __init__(self, study_file: Path | None) -> None:
        self._study_file = study_file
        self._acts: dict[Given, bool] = {}

    def add(self, case: Case, usage: Usage) -> None:
        for part in case.periods or [case]:
            own = {key: value for key, value in part.tree.items() if key not in StudyConfig.model_fields}
            for key, acts in _keys_of_block(own, part.config, Given("", None), usage):
                self._acts[key] = acts or self._acts.get(key, False)

    @property
    def paths(self) -> list[str]:
        return _paths(key for key, acts in self._acts.items() if not acts)

    @property
    def warnings(self) -> list[str]:
        """One, for the keys of the study itself. A system or table that it names may serve other studies too."""
        paths = _paths(key for key, acts in self._acts.items() if not acts and self._is_own(key))
        if not paths:
            return []
        listed = ", ".join(paths[:_MOST_NAMED])
        if len(paths) > _MOST_NAMED:
            listed += f", and {len(paths) - _MOST_NAMED} more that run.json lists under unused_keys"
        return [f"these keys are unused, and have no effect in this study: {listed}"]

    def _is_own(self, key: Given) -> bool:
        """Whether it stands in the study file, on the command line, or in a Python caller's mapping."""
        return key.origin is None or not isinstance(key.origin.source, Path) or key.origin.source == self._study_file


def _paths(keys: Iterable[Given]) -> list[str]:
    return list(dict.fromkeys(key.path for key in keys))


def _keys_of_block(node: dict[str, Any], block: Model, parent: Given, usage: Usage) -> Iterator[tuple[Given, bool]]:
    """Each key below a block, and whether it acts. A name only says which row is meant."""
    fields, taken = field_names(type(block)), usage.of(block)
    for spelled, written in node.items():
        field = fields.get(canonical(spelled))
        if written is None or (isinstance(written, list) and not written) or field == "name":
            continue
        path = f"{parent.path}.{spelled}" if parent.path else str(spelled)
        key = Given(path, origin_of(spelled) or parent.origin)
        if field and (inner := _inner_blocks(written, block, field, usage)):
            yield key, True
            for step, inner_node, inner_block in inner:
                yield from _keys_of_block(inner_node, inner_block, key._replace(path=path + step), usage)
        else:
            yield key, (field or spelled) in taken


def _inner_blocks(written: Any, block: Model, field: str, usage: Usage) -> list[tuple[str, Any, Model]]:
    """The blocks that a key holds, each with its step in the path. Empty if the key is judged as a whole."""
    value = getattr(block, field)
    if isinstance(value, Model):
        inner = [("", written, value)]
    elif isinstance(value, tuple) and value and isinstance(value[0], Model):
        rows = enumerate(zip(written, value, strict=True))
        inner = [(f".{row_name(row) or index}", row, model) for index, (row, model) in rows]
    else:
        return []
    return inner if _is_always_entered(block, field) or any(usage.of(model) for _, _, model in inner) else []


def _is_always_entered(block: Model, field: str) -> bool:
    """An optional block, or a list of rows without names, is named once if nothing in it acts."""
    if isinstance(getattr(block, field), Model):
        return type(block).model_fields[field].default is not None
    shape = shapes(type(block))[field]
    return shape.is_table and "name" in shapes(shape.block)
