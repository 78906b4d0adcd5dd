"""The one reader of tables: a CSV file or a workbook becomes rows of trimmed text."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from pathlib import Path

from planner.core.errors import InputError, suggest
from planner.readers.text import MAX_FILE_MB, decode, read_bytes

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

    def place(self, row: int) -> str:
        return f"{self.path}:{self.lines[row]}"


def read_grid(path: Path, sheet: str | None = None) -> Grid:
    return parse_grid(read_bytes(path), path, sheet, holds_names=True)


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def parse_grid(data: bytes, path: Path, sheet: str | None, holds_names: bool) -> Grid:
    if is_workbook(data):
        numbered, delimiter = _workbook_rows(data, path, sheet), ""
    else:
        numbered, delimiter = _text_rows(decode(data, path, holds_names), path)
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
    body = lines[len(lines) // 3 :]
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
    headings = [line for line in lines[:20] if re.search(r"[A-Za-z]{2}", line)]
    if headings:
        return "," not in headings[-1]
    first = [line.partition(",")[0].strip() for line in body[:50]]
    counts_up = all(cell.isdigit() for cell in first) and all(
        int(cell) == int(first[0]) + i for i, cell in enumerate(first)
    )
    return not counts_up


def _workbook_rows(data: bytes, path: Path, sheet: str | None) -> list[tuple[int, list[str]]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked_mb = sum(member.file_size for member in archive.infolist()) / 1e6
        if unpacked_mb > 3 * MAX_FILE_MB:
            raise InputError(f"{path}: unpacks to more than the limit of {3 * MAX_FILE_MB} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {}
            for page in book.worksheets:
                page.reset_dimensions()
                rows = [[_cell_text(cell) for cell in row] for row in page.iter_rows(values_only=True)]
                sheets[page.title] = list(enumerate(rows, start=1))
    except InputError:
        raise
    except Exception as error:  # openpyxl raises many kinds for a damaged file
        raise InputError(f"{path}: not a readable xlsx workbook ({error}); save it as xlsx or CSV") from None
    if sheet is not None:
        if sheet not in sheets:
            raise InputError(f"{path}: no sheet '{sheet}'; {suggest(sheet, sheets)}", "sheet")
        return sheets[sheet]
    # A cover page or a few notes beside the data are no rival to it.
    sizes = {title: sum(bool(cell) for _, row in rows for cell in row) for title, rows in sheets.items()}
    filled = [title for title, size in sizes.items() if size > max(sizes.values()) / 4]
    if len(filled) > 1:
        raise InputError(f"{path}: has the sheets {', '.join(filled)}; name one with `sheet`", "sheet")
    return sheets[filled[0]] if filled else []


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        # Spreadsheets hold times as fractions of a day, so 02:00 can come back as 01:59:59.999.
        return (value + timedelta(seconds=0.5)).replace(microsecond=0).isoformat(sep=" ")
    if isinstance(value, time):
        return _cell_text(datetime.combine(datetime.min, value))[11:]
    if isinstance(value, timedelta):
        minutes = round(value.total_seconds() / 60)
        return f"{minutes // 60:02}:{minutes % 60:02}"
    return str(value)
