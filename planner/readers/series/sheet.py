"""The block of data in a file, with its header and what stands above it."""

import re
from dataclasses import dataclass, field
from pathlib import Path

_BLANK = re.compile(r"|[-–—?.*]+|#?n/?[ae]|nan|null|none|empty|missing|#\w+[!?]?|[-+]?inf", re.IGNORECASE)


@dataclass
class Sheet:
    path: Path
    rows: list[list[str]]
    lines: list[int]
    header: list[str] = field(default_factory=list)
    """Empty if the file has none."""
    above: list[list[str]] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    """A row of units below the header."""
    delimiter: str = ""
    ignored: list[int] = field(default_factory=list)
    """Lines below the first row of data that hold none."""
    notes: list[str] = field(default_factory=list)

    @property
    def width(self) -> int:
        return max(len(self.header), max(map(len, self.rows)))

    @property
    def preamble(self) -> str:
        return "\n".join(",".join(row) for row in self.above)

    def column(self, index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def sample(self, index: int) -> list[str]:
        """Some thirty cells of a column. The stride has no factor of 24, so that they are of all hours."""
        stride = len(self.rows) // 180 * 6 + 1
        return [row[index] for row in self.rows[::stride] if index < len(row)]

    def place(self, row: int) -> str:
        return f"{self.path}:{self.lines[row]}"


def is_blank(cell: str) -> bool:
    return _BLANK.fullmatch(cell) is not None
