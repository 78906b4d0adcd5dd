"""The kinds of study. Each is a module with a `KIND`, imported when it is first needed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from planner.config.study import StudyConfig
    from planner.execution.context import Context
    from planner.results.outcome import Outcome

KINDS = {
    "adequacy": "planner.studies.adequacy",
    "weather": "planner.studies.weather",
    "penetration": "planner.studies.penetration",
    "wind-siting": "planner.studies.wind_siting",
    "hybrid-sizing": "planner.studies.hybrid_sizing",
    "storage-sizing": "planner.studies.storage_sizing",
    "microgrid": "planner.studies.microgrid",
    "distribution": "planner.studies.distribution",
}


@dataclass(frozen=True)
class Kind:
    config: "type[StudyConfig]"
    prepare: Callable[[Any], Any]
    """Reads the files that a config names and finds all bad input. It computes nothing that takes long."""
    solve: "Callable[[Any, Any, Context], Outcome]"
    """Takes the config and what `prepare` returned."""
    tables: dict[str, str]
    """The tables that it may write, each with a description."""
    files: dict[str, str] = field(default_factory=dict)
    """Other files. With several cases, each name gets the case's number before its dot."""


def kind(name: str) -> Kind:
    found: Kind = import_module(KINDS[name]).KIND
    return found
