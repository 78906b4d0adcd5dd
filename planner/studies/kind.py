"""All that the rest of the program knows of a kind of study."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from planner.core.context import Context
from planner.core.usage import Usage
from planner.results.metrics import Metrics
from planner.results.outcome import Outcome
from planner.results.report.contents import Contents
from planner.study_files.study import StudyConfig


@dataclass(frozen=True)
class Kind:
    config: type[StudyConfig]
    """The top level of its study file."""
    prepare: Callable[[Any], Any]
    """Reads the files that a config names and finds all bad input. What it returns has `notes` for the user and,
    if it has steps in time, their `calendar`."""
    solve: Callable[[Any, Any, Context], Outcome]
    """Takes the config and what `prepare` returned."""
    uses: Callable[[Any, Any, Usage], None]
    """Takes the same two, and marks the keys that the method acts on. All others are reported as unused."""
    metrics: Metrics
    """The figures that it may report."""
    tables: Mapping[str, str]
    """The tables that it may write, each with a description."""
    report: Contents
    files: Mapping[str, str] = field(default_factory=dict)
    """Other files. With several cases, each name gets the case's number before its dot."""
