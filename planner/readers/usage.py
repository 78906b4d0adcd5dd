"""The keys that reading a series acts on."""

from planner.core import snapshot
from planner.core.usage import Usage
from planner.readers.grid import is_workbook
from planner.readers.sources import FileFacts, SeriesFile


def file_keys(facts: FileFacts) -> list[str]:
    """Those that bear on a file of this kind. A PRAS file states all its own facts."""
    assert facts.file
    keys = ["file", "first_day", "last_day"]
    if facts.file[0].suffix.lower() == ".pras":
        return keys
    keys += ["timezone", "day_first", "hour_ending", "decimal", "step_minutes", "max_gap_h"]
    if facts.sheet is not None and any(is_workbook(snapshot.content(path, 8)) for path in facts.file):
        return [*keys, "sheet"]
    return keys


def take_file(usage: Usage, source: SeriesFile) -> None:
    if source.file:
        usage.take(source, "column", *file_keys(source))
        usage.take(source, "unit", when=source.file[0].suffix.lower() != ".pras")
