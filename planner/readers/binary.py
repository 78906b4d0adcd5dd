"""Tables that are not text, as rows of text: xlsx and xls workbooks, and Parquet."""

import importlib
import io
import re
import warnings
import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from planner.core.errors import InputError, suggest
from planner.readers.text import MAX_FILE_MB, MAX_STEPS

Rows = list[list[str]]
UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula whose value the workbook does not hold."""

_XLSX, _XLS, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
_MOST_CELLS = 10 * MAX_STEPS
_PERCENT_STYLE = re.compile(rb'numFmtId="(9|10)"|formatCode="[^"]*%')
_BARE_FORMULA = re.compile(rb"(</f>|<f [^>]*/>)(<v ?/>|<v></v>)?</c>")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_XLSX, _XLS))


def is_binary_table(data: bytes) -> bool:
    return is_workbook(data) or (data.startswith(_PARQUET) and data.endswith(_PARQUET))


def optional_module(name: str, path: Path, format_name: str) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about the version of numpy that it was built with
            return importlib.import_module(name)
    except ImportError:
        raise InputError(f"{path}: reading {format_name} needs `pip install grid-planner[formats]`") from None


def binary_rows(data: bytes, path: Path, sheet: str | None) -> Rows:
    try:
        if data.startswith(_PARQUET):
            return _parquet_rows(data, path)
        sheets = _xlsx_sheets(data, path) if data.startswith(_XLSX) else _xls_sheets(data)
    except InputError:
        raise
    except Exception as error:  # the libraries raise many kinds for a damaged file
        kind = "Parquet file" if data.startswith(_PARQUET) else "workbook"
        raise InputError(f"{path}: not a readable {kind} ({error}); save it as xlsx or CSV") from None
    if sheet is not None:
        if sheet not in sheets:
            raise InputError(f"{path}: no sheet '{sheet}'; {suggest(sheet, sheets)}", "sheet")
        return sheets[sheet]
    # A cover page or a few notes beside the data are no rival to it.
    sizes = {title: sum(bool(cell) for row in rows for cell in row) for title, rows in sheets.items()}
    filled = [title for title, size in sizes.items() if size > max(sizes.values()) / 4]
    if len(filled) > 1:
        raise InputError(f"{path}: has the sheets {', '.join(filled)}; name one with `sheet`", "sheet")
    return sheets[filled[0]] if filled else []


def _xlsx_sheets(data: bytes, path: Path) -> dict[str, Rows]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > 3e6 * MAX_FILE_MB:
            raise InputError(f"{path}: unpacks to more than the limit of {3 * MAX_FILE_MB} MB")
        pages = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        was_calculated = any(re.search(rb"(</f>|<f [^>]*/>)<v>[^<]", archive.read(name)) for name in pages)
        lacks_values = not was_calculated and any(_BARE_FORMULA.search(archive.read(name)) for name in pages)
        styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
        has_merges = any(b"<mergeCell " in archive.read(name) for name in pages)
    return _xlsx_cells(data, lacks_values, has_merges, _PERCENT_STYLE.search(styles) is not None)


def _xlsx_cells(data: bytes, with_formulas: bool, has_merges: bool, has_percents: bool) -> dict[str, Rows]:
    """Merged cells and the formats of numbers are slow to read, so they are looked at only where there are any."""
    import openpyxl

    def text(value: object) -> str:
        return UNCALCULATED if with_formulas and str(value).startswith("=") else _cell_text(value)

    def as_shown(cell: Any) -> str:
        is_number = type(cell.value) in (int, float)
        return _as_percent(cell.value) if is_number and _is_percent(cell.number_format) else text(cell.value)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles that we do not read
        sheets = {}
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=not has_merges, data_only=not with_formulas)
        for page in book.worksheets:
            if not has_merges:
                page.reset_dimensions()
            elif page.max_row * page.max_column > _MOST_CELLS:
                raise ValueError(f"a sheet spans more than the limit of {_MOST_CELLS:,} cells")
            cells = page.iter_rows(values_only=not has_percents)
            rows = sheets[page.title] = [list(map(as_shown if has_percents else text, row)) for row in cells]
            for merged in page.merged_cells.ranges if has_merges else ():
                _fill_merged(rows, merged.min_row - 1, merged.max_row, merged.min_col - 1)
    return sheets


def _is_percent(number_format: str | None) -> bool:
    """A sign in quotes, or after a backslash, is only text."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format or "")


def _as_percent(value: float) -> str:
    return f"{100 * value:.13g}%"


def _fill_merged(rows: Rows, first: int, end: int, column: int) -> None:
    """A cell that is merged over several rows holds for each."""
    for row in rows[first + 1 : end]:
        if column < len(row):
            row[column] = rows[first][column]


def _xls_sheets(data: bytes) -> dict[str, Rows]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), formatting_info=True)
    formats = [book.format_map.get(style.format_key) for style in book.xf_list]
    is_percent = [found is not None and _is_percent(found.format_str) for found in formats]

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            is_time_of_day = cell.value <= 1
            return _cell_text(
                timedelta(cell.value) if is_time_of_day else xlrd.xldate_as_datetime(cell.value, book.datemode)
            )
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return _as_percent(cell.value) if is_percent[cell.xf_index] else f"{cell.value:.15g}"
        return str(cell.value)

    sheets = {}
    for page in book.sheets():
        rows = sheets[page.name] = [list(map(text, row)) for row in page.get_rows()]
        for first, end, column, _ in page.merged_cells:
            _fill_merged(rows, first, end, column)
    return sheets


def _parquet_rows(data: bytes, path: Path) -> Rows:
    file = optional_module("pyarrow.parquet", path, "Parquet").ParquetFile(io.BytesIO(data))
    if file.metadata.num_rows * file.metadata.num_columns > _MOST_CELLS:
        raise InputError(f"{path}: has more than the limit of {_MOST_CELLS:,} cells")
    table = file.read(use_threads=False)
    # pandas writes its index last, and the time should lead.
    names = sorted(table.column_names, key=lambda name: not str(table[name].type).startswith(("timestamp", "date")))
    columns = [[name, *map(_cell_text, table[name].to_pylist())] for name in names]
    return [list(row) for row in zip(*columns, strict=True)]


def _cell_text(value: object) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, datetime):
        if value.tzinfo:
            return value.isoformat(sep=" ", timespec="seconds")
        # Spreadsheets hold times as fractions of a day, so 02:00 can come back as 01:59:59.999.
        return (value + timedelta(seconds=0.5)).replace(microsecond=0).isoformat(sep=" ")
    if isinstance(value, time):
        return _cell_text(datetime.combine(datetime.min, value))[11:]
    if isinstance(value, timedelta):
        minutes = round(value.total_seconds() / 60)
        return f"{minutes // 60:02}:{minutes % 60:02}"
    return str(value)
