"""What a result was made from: the inputs' hashes and the programs' versions."""

import hashlib
import json
import platform
import re
from collections.abc import Iterator
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from planner.core import snapshot
from planner.core.origins import origin_of
from planner.study_files.cases import Case
from planner.study_files.study import StudyConfig

DISTRIBUTION = "grid-planner"


def input_files(case: Case) -> set[Path]:
    """The files that the case is written in, and those that it names."""
    return {snapshot.real_path(path) for path in _paths([[one.tree, one.config] for one in (case, *case.periods)])}


def _paths(node: Any) -> Iterator[Path]:
    if isinstance(node, Path):
        yield node
    elif isinstance(node, BaseModel):
        yield from _paths([value for _, value in node])
    elif isinstance(node, dict):
        origins = map(origin_of, node)
        yield from {origin.source for origin in origins if origin and isinstance(origin.source, Path)}
        yield from _paths(list(node.values()))
    elif isinstance(node, list | tuple):
        for item in node:
            if not isinstance(item, str | float):
                yield from _paths(item)


def meaning(config: StudyConfig) -> str:
    """A digest of all in a config that bears on results, with each file's content in place of its path."""
    text = config.model_dump_json(exclude={"execution", "published"})
    for path in sorted(set(_paths(config)), key=lambda path: -len(str(path))):
        text = text.replace(json.dumps(str(path), ensure_ascii=False), snapshot.digest(path))
    text += "".join(map(meaning, config.by_period.values()))
    return hashlib.sha256(text.encode()).hexdigest()


@cache
def versions() -> dict[str, str]:
    requirements = metadata.requires(DISTRIBUTION) or []
    required = [re.split(r"[^\w.-]", line)[0] for line in requirements if "extra" not in line]
    own = {"planner": metadata.version(DISTRIBUTION), "python": platform.python_version()}
    return own | {name: metadata.version(name) for name in required}
