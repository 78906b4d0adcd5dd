"""Tables that a study names as files become rows, as if they had been written inline."""

import re
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from planner.core import snapshot
from planner.core.errors import InputError, suggest
from planner.core.model import Model, Shape, canonical, shapes
from planner.core.origins import Origin, folder_of, origin_of, placed
from planner.readers.binary import UNCALCULATED
from planner.readers.grid import Grid, read_grid
from planner.readers.numbers import Decimal, find_decimal, parse_number
from planner.readers.text import garbled
from planner.study_files import shipped
from planner.study_files.document import Tree, parse_yaml
from planner.study_files.totals import without_totals

_REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "source", "description"}
_BLANKS = {"", "-", "–", "—", "n/a", "na", "null", "none"}
_SPREADSHEET_ERROR = re.compile(r"#(N/[AD]|N[VB]|[^\W\d][\w/¡¿.]*[!?]|#+|[¡¿].*[!?])|Err:\d{3}", re.IGNORECASE)
# A sign such as % has no letters, so its key is empty.
_UNITS = {"mw", "kw", "h", "mwh", "kwh", "km", "percent", ""}
_PERCENT = re.compile(r"(\bin )?(%|％|(?<![a-z])(per ?cent|pct)(?![a-z]))", re.IGNORECASE)
_FAILURE_KEYS = {"outage_rate", "mttf_h", "failures_per_year", "series", "parallel", "failure_probability"}
_FAILURE_KEYS |= {"outage_rate_by_temperature"}
_LONGEST_UNIT = 7
_HEADER_WITHIN_ROWS = 50


class _Header(NamedTuple):
    row: int
    keys: list[str]
    """By column, each with its unit."""
    body_start: int
    in_percent: set[int]
    """The columns whose heading or unit says so."""


def inline_tables(node: Any, block: type[Model] | None) -> Any:
    """A copy of the tree in which every table is a list of rows."""
    if isinstance(node, list):
        return [inline_tables(item, block) for item in node]
    if not isinstance(node, dict):
        return node
    copy = dict(node)
    for key, value in node.items():
        shape = shapes(block).get(canonical(key))
        if shape and shape.block:
            if shape.is_table and (isinstance(value, str | Path) or _names_a_file(value)):
                value = _read_table(key, value, shape.block)
            copy[key] = inline_tables(value, shape.block)
    return copy


def _names_a_file(value: Any) -> bool:
    return isinstance(value, dict) and "file" in value and set(value) <= {"file", "sheet", "decimal", "encoding"}


def _read_table(key: str, value: Any, block: type[Model]) -> list[Tree]:
    options = value if isinstance(value, dict) else {"file": value}
    where = f"{origin_of(options['file']) or 'study'}: {key}"
    path = _find_file(options["file"], where)
    if options.get("decimal") not in (None, "point", "comma"):
        raise InputError(f"{where}.decimal: expected 'point' or 'comma'")
    grid = read_grid(path, options.get("sheet"), options.get("encoding") and str(options["encoding"]))
    for note in grid.notes:
        snapshot.note(f"{path.name}: {note}")
    return _rows(grid, _fields(grid, block), options.get("decimal"))


def _find_file(name: Any, where: str) -> Path:
    """Beside the file that names it, or else among the shipped tables."""
    path = folder_of(name) / Path(str(name).replace("\\", "/")).expanduser()
    if not snapshot.is_file(path):
        path = shipped.tables().get(str(name), path)
    if not snapshot.is_file(path):
        hint = "" if path.suffix else f", nor a shipped table; {suggest(str(name), shipped.tables())}"
        raise InputError(f"{where}: there is no file {path}{hint}")
    return path


def _fields(grid: Grid, block: type[Model]) -> dict[str, Shape]:
    """The columns that the table may have. If the block takes any key, the other headings are of numbers."""
    fields = shapes(block)
    if block.model_config.get("extra") != "allow":
        return fields
    headings = max(grid.rows[:_HEADER_WITHIN_ROWS], key=lambda row: sum(column_key(cell) in fields for cell in row))
    keys = set(map(column_key, headings)) - _REMARKS - {""}
    return {key: Shape(float, []) for key in keys} | fields


def column_key(heading: str) -> str:
    """`Capacity (MW)` is `capacity_mw`."""
    return re.sub(r"[\W_]+", "_", heading.lower()).strip("_")


def _rows(grid: Grid, fields: dict[str, Shape], decimal: Decimal | None) -> list[Tree]:
    header = _find_header(grid, fields)
    _check_header(grid, header, fields)
    body = _body(grid, header)
    column_shapes = [fields.get(canonical(key)) for key in header.keys]
    decimal = decimal or _decimal_mark(grid, body, column_shapes)
    rows = []
    for index in body:
        cells = grid.rows[index]
        if len(cells) > len(header.keys):
            raise InputError(f"{grid.place(index)}: {len(cells)} cells, but the header has {len(header.keys)}")
        origin = Origin(grid.path, grid.lines[index])
        row: Tree = {}
        for column, (key, shape, cell) in enumerate(zip(header.keys, column_shapes, cells, strict=False)):
            if shape and not _is_blank(cell, shape):
                _check_cell(cell, key, grid, origin)
                if column in header.in_percent and shape.is_number and not cell.endswith("%"):
                    cell += "%"
                row[placed(key, origin)] = _value(cell, key, shape, decimal, origin)
        if row:
            rows.append(row)
    if not rows:
        raise InputError(f"{grid.place(header.row)}: the table has a header and no rows")
    rows = without_totals(rows)
    if "mttf_h" in fields:
        _warn_of_rows_that_never_fail(rows)
    return rows


def _warn_of_rows_that_never_fail(rows: list[Tree]) -> None:
    """Among rows that do, an empty cell is more often an oversight."""
    firm = [row for row in rows if not row.keys() & _FAILURE_KEYS]
    if 0 < len(firm) < len(rows):
        more = f", nor have {len(firm) - 1} more" if len(firm) > 1 else ""
        snapshot.note(f"{origin_of(firm[0])}: this row has no outage data{more}; without any, it never fails")


def _check_cell(cell: str, key: str, grid: Grid, origin: Origin) -> None:
    """Left empty, such a cell would take its default, as a unit that never fails does."""
    if cell == UNCALCULATED:
        raise InputError(f"{origin}: {key}: holds a formula without its value; open the workbook and save it again")
    if _SPREADSHEET_ERROR.fullmatch(cell):
        raise InputError(f"{origin}: {key}: holds the spreadsheet error {cell}; give the value, or empty the cell")
    if grid.is_garbled and garbled(cell):
        remedy = "save the file as UTF-8, or name the table as {file: ..., encoding: cp1251} or the like"
        raise InputError(f"{origin}: this text is in an unknown code page; {remedy}")


def _find_header(grid: Grid, fields: dict[str, Shape]) -> _Header:
    """The first row with the most known headings, joined with any row of units below it."""

    def known_headings(row: list[str]) -> int:
        return sum(canonical(_key_of(cell, fields)) in fields for cell in row)

    known = [known_headings(row) for row in grid.rows[:_HEADER_WITHIN_ROWS]]
    if max(known) == 0:
        raise InputError(f"{grid.place(0)}: no header row; expected columns such as {', '.join(fields)}")
    top = known.index(max(known))
    keys = [_key_of(cell, fields) for cell in grid.rows[top]]
    in_percent = {column for column, cell in enumerate(grid.rows[top]) if _PERCENT.search(cell)}
    below = top + 1
    # A heading may be merged with the cell below it.
    beside = zip_longest(grid.rows[below] if below < len(grid.rows) else (), grid.rows[top], fillvalue="")
    units = ["" if cell == heading else cell for cell, heading in beside]
    if not _is_unit_row(units, keys):
        return _Header(top, keys, below, in_percent)
    for column, cell in enumerate(units[: len(keys)]):
        if _PERCENT.search(cell):
            in_percent.add(column)
        elif (unit := column_key(cell)) and not keys[column].endswith(unit):
            keys[column] += f"_{unit}"
    return _Header(top, keys, below + 1, in_percent)


def _key_of(heading: str, fields: dict[str, Shape]) -> str:
    """`Outage rate (percent)` is `outage_rate`."""
    key = column_key(heading)
    return key if canonical(key) in fields else column_key(_PERCENT.sub("", heading))


def _is_unit_row(row: list[str], keys: list[str]) -> bool:
    is_short = all(len(cell) <= _LONGEST_UNIT for cell in row)
    has_digit = any(map(str.isdigit, "".join(row)))
    has_unit = any(cell and column_key(cell) in _UNITS for cell in row[1:])
    has_name = any(key == "name" and column_key(cell) for key, cell in zip(keys, row, strict=False))
    return is_short and has_unit and not has_digit and not has_name


def _check_header(grid: Grid, header: _Header, fields: dict[str, Shape]) -> None:
    faults = []
    for column, key in enumerate(header.keys):
        heading = grid.rows[header.row][column]
        if key and header.keys.index(key) < column:
            faults.append(f"{heading}: the column is repeated")
        elif key and canonical(key) not in fields and key not in _REMARKS:
            faults.append(f"{heading}: unknown column; {suggest(key, fields)}")
        elif not key and column > 0 and _has_values(grid.rows[header.row + 1 :], column):
            faults.append(f"column {column + 1} has values and no heading")
    if faults:
        raise InputError("\n".join(f"{grid.place(header.row)}: {fault}" for fault in faults))


def _has_values(rows: list[list[str]], column: int) -> bool:
    return any(row[column] for row in rows if column < len(row))


def _body(grid: Grid, header: _Header) -> list[int]:
    """The rows below the header that neither repeat it nor are comments."""
    return [
        index
        for index in range(header.body_start, len(grid.rows))
        if grid.rows[index] != grid.rows[header.row] and not grid.rows[index][0].startswith("# ")
    ]


def _decimal_mark(grid: Grid, body: list[int], column_shapes: list[Shape | None]) -> Decimal:
    """As the columns of numbers use it."""
    numbers = []
    for index in body:
        for shape, cell in zip(column_shapes, grid.rows[index], strict=False):
            if shape and shape.is_number:
                numbers.append((grid.place(index), cell))
    advice = "name the table as {file: ..., decimal: point} or {file: ..., decimal: comma}"
    return find_decimal(numbers, grid.delimiter, advice)


def _is_blank(cell: str, shape: Shape) -> bool:
    """In free text, `NA` or `none` may be a name."""
    if shape.is_number or shape.choices:
        return cell.lower() in _BLANKS
    return not cell


def _value(cell: str, key: str, shape: Shape, decimal: Decimal, origin: Origin) -> Any:
    if shape.is_number:
        unit = key.rpartition("_")[2]
        cell = re.sub(rf"(?<=\d) ?{unit}$", "", cell, flags=re.IGNORECASE)
        number = parse_number(cell, decimal)
        if number is None and parse_number(cell, "point") != parse_number(cell, "comma"):
            raise InputError(f"{origin}: {key}: '{cell}' does not use the decimal {decimal} of other cells")
        if number is not None:
            if cell.endswith("%") and not key.endswith("_percent"):
                number /= 100
            return placed(f"{number:.15g}", origin)
    if shape.choices:
        return placed(cell.lower(), origin)
    if cell[0] in "[{" and key != "name":
        return parse_yaml(cell, origin.source, origin.line)
    return placed(cell, origin)
