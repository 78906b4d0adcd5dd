"""The keys that reading a series acts on."""

from planner.core.usage import Usage
from planner.readers.binary import is_workbook
from planner.readers.sources import FileFacts, SeriesFile
from planner.readers.text import read_bytes


def file_keys(facts: FileFacts) -> list[str]:
    """Those that bear on a file of this kind. A PRAS file states all its own facts."""
    assert facts.file
    keys = ["file", "first_day", "last_day"]
    if facts.file[0].suffix.lower() == ".pras":
        return keys
    keys += ["timezone", "day_first", "hour_ending", "decimal", "step_minutes", "max_gap_h"]
    if facts.sheet is not None and any(is_workbook(read_bytes(path)) for path in facts.file):
        keys.append("sheet")
    if facts.encoding is not None and any(_needs_a_code_page(read_bytes(path)) for path in facts.file):
        keys.append("encoding")
    return keys


def _needs_a_code_page(data: bytes) -> bool:
    return b"\x00" not in data and "\ufffd" in data.decode(errors="replace")


def take_file(usage: Usage, source: SeriesFile) -> None:
    if source.file:
        usage.take(source, "column", *file_keys(source))
        usage.take(source, "unit", when=source.file[0].suffix.lower() != ".pras")
