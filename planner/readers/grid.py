"""The one reader of tables: a CSV file, a workbook or a Parquet file becomes rows of trimmed text."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path

from planner.core.errors import InputError
from planner.readers.binary import binary_rows, is_binary_table
from planner.readers.text import Decoded, decode, read_bytes

_DELIMITERS = ("\t", ";", ",", "|")
_PADDING = " \t\u00a0\u202f\u200b"
_NUMBER_WITH_COMMA = re.compile(r"[-+−]?[\d.]+(,\d+)+(\.\d+)?([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, without their empty cells at the end."""

    path: Path
    rows: list[list[str]]
    lines: list[int]
    delimiter: str
    """Empty for a workbook."""
    notes: tuple[str, ...] = ()
    is_garbled: bool = False
    """As in `Decoded`."""

    def place(self, row: int) -> str:
        return f"{self.path}:{self.lines[row]}"


def read_grid(path: Path, sheet: str | None = None, encoding: str | None = None) -> Grid:
    data = read_bytes(path)
    return binary_grid(data, path, sheet) if is_binary_table(data) else text_grid(decode(data, path, encoding), path)


def binary_grid(data: bytes, path: Path, sheet: str | None) -> Grid:
    return _trimmed(list(enumerate(binary_rows(data, path, sheet), start=1)), "", path)


def text_grid(decoded: Decoded, path: Path) -> Grid:
    return replace(_trimmed(*_text_rows(decoded.text, path), path), notes=decoded.notes, is_garbled=decoded.is_garbled)


def _trimmed(numbered: list[tuple[int, list[str]]], delimiter: str, path: Path) -> Grid:
    rows, lines = [], []
    for line, cells in numbered:
        row = [cell.strip(_PADDING) for cell in cells]
        while row and not row[-1]:
            row.pop()
        if row:
            rows.append(row)
            lines.append(line)
    if not rows:
        raise InputError(f"{path}: the file is empty")
    if not any(row[0] for row in rows):
        margin = min(next(i for i, cell in enumerate(row) if cell) for row in rows)
        rows = [row[margin:] for row in rows]
    return Grid(path, rows, lines, delimiter)


def _text_rows(text: str, path: Path) -> tuple[list[tuple[int, list[str]]], str]:
    lines = text.split("\n")
    if hint := re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.IGNORECASE):
        delimiter, lines[0] = hint[1], ""
    else:
        delimiter = _find_delimiter([line for line in lines if line.strip()])
    if delimiter == " ":
        lines = [line.strip() for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, row) for row in reader], delimiter
    except csv.Error:
        raise InputError(f"{path}:{reader.line_num}: a quotation mark above is never closed") from None


def _find_delimiter(lines: list[str]) -> str:
    """The separator that splits the body of the file evenly. Commas come late: they may be decimal."""
    uncommented = [line for line in lines if not line.startswith("#")] or lines
    body = uncommented[len(uncommented) // 3 :]
    sample = [re.sub(r'"[^"]*"', "x", line) for line in body[:: max(1, len(body) // 200)]]
    for share in (0.9, 0.5):
        for delimiter in _DELIMITERS:
            if sample and sum(delimiter in line.strip(" ") for line in sample) >= share * len(sample):
                return ";" if delimiter == "," and _is_one_column(lines, body) else delimiter
    widths = Counter(len(line.split()) for line in sample).most_common(1)
    spaced_number = all(re.fullmatch(r"[-+]?\d{1,3}(\s\d{3})*([.,]\d+)?", line.strip()) for line in sample)
    return " " if widths and widths[0][0] > 1 and not spaced_number else ";"


def _is_one_column(lines: list[str], body: list[str]) -> bool:
    """Whether the commas stand inside single numbers, as in `234,69`."""
    if not all(_NUMBER_WITH_COMMA.fullmatch(line.strip()) or "," not in line for line in body):
        return False
    above = takewhile(lambda line: not _NUMBER_WITH_COMMA.fullmatch(line.strip()), lines[:20])
    headings = [line for line in above if re.search(r"[^\W\d]{2}", line)]
    if headings:
        return "," not in headings[-1]
    first = [line.partition(",")[0].strip() for line in body[:50]]
    counts_up = all(cell.isdigit() for cell in first) and all(
        int(cell) == int(first[0]) + i for i, cell in enumerate(first)
    )
    return not counts_up
