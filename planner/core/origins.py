"""Text that remembers the file and line where it was written."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Origin:
    source: Path | str
    """A file, or the name of an option such as `--set`."""
    line: int = 0

    def __str__(self) -> str:
        return f"{self.source}:{self.line}" if isinstance(self.source, Path) and self.line else str(self.source)


class Text(str):
    """A key or a scalar, with its origin."""

    origin: Origin


def placed(value: str, origin: Origin | None) -> str:
    if origin is None:
        return value
    text = Text(value)
    text.origin = origin
    return text


def origin_of(node: object) -> Origin | None:
    """Where a scalar stands, or where a mapping or a list begins."""
    if isinstance(node, dict | list):
        return origin_of(next(iter(node), None))
    return getattr(node, "origin", None)


def folder_of(node: object) -> Path:
    """The folder that a path is relative to."""
    origin = origin_of(node)
    return origin.source.parent if origin and isinstance(origin.source, Path) else Path()
