"""Tables that a study names as files become rows, as if they had been written inline."""

import math
import re
from pathlib import Path
from typing import Any

from planner.core.errors import InputError, suggest
from planner.core.model import Model, Shape, canonical, shapes
from planner.core.origins import Origin, folder_of, origin_of, placed
from planner.readers.grid import Grid, read_grid
from planner.readers.numbers import Decimal, find_decimal, parse_number
from planner.study_files import shipped
from planner.study_files.document import Tree, parse_yaml

_REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "source", "description"}
_TOTAL = re.compile(r"((grand|sub) ?)?totals?:?|sum(me)?:?|gesamt:?", re.IGNORECASE)
_BLANKS = {"", "-", "–", "—", "n/a", "#n/a", "na", "null", "none"}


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
    return isinstance(value, dict) and "file" in value and set(value) <= {"file", "sheet", "decimal"}


def _read_table(key: str, value: Any, block: type[Model]) -> list[Tree]:
    options = value if isinstance(value, dict) else {"file": value}
    path = folder_of(options["file"]) / Path(str(options["file"]).replace("\\", "/")).expanduser()
    where = f"{origin_of(options['file']) or 'study'}: {key}"
    path = path if path.is_file() else shipped.tables().get(str(options["file"]), path)
    if not path.is_file():
        raise InputError(f"{where}: there is no file {path}")
    if options.get("decimal") not in (None, "point", "comma"):
        raise InputError(f"{where}.decimal: expected 'point' or 'comma'")
    grid, fields = read_grid(path, options.get("sheet")), shapes(block)
    if block.model_config.get("extra") == "allow":
        headings = max(grid.rows[:50], key=lambda row: sum(column_key(cell) in fields for cell in row))
        fields = {key: Shape(float, []) for key in set(map(column_key, headings)) - _REMARKS - {""}} | fields
    return _rows(grid, fields, options.get("decimal"))


def column_key(heading: str) -> str:
    """`Capacity (MW)` is `capacity_mw`."""
    return re.sub(r"[\W_]+", "_", heading.lower()).strip("_")


def _rows(grid: Grid, fields: dict[str, Shape], decimal: Decimal | None) -> list[Tree]:
    known = [sum(canonical(column_key(cell)) in fields for cell in row) for row in grid.rows[:50]]
    if max(known) == 0:
        raise InputError(f"{grid.place(0)}: no header row; expected columns such as {', '.join(fields)}")
    top = known.index(max(known))
    keys = [column_key(cell) for cell in grid.rows[top]]
    units = grid.rows[top + 1] if _is_unit_row(grid.rows[top + 1 : top + 2], keys) else []
    for column, unit in enumerate(map(column_key, units[: len(keys)])):
        if unit and not keys[column].endswith(unit):
            keys[column] += f"_{unit}"
    _check_header(grid, top, keys, fields)
    body = [
        i
        for i in range(top + 1 + bool(units), len(grid.rows))
        if grid.rows[i] != grid.rows[top] and not grid.rows[i][0].startswith("# ")
    ]
    numeric = {c for c, key in enumerate(keys) if canonical(key) in fields and fields[canonical(key)].is_number}
    decimal = decimal or find_decimal(
        ((grid.place(i), cell) for i in body for c, cell in enumerate(grid.rows[i]) if c in numeric),
        grid.delimiter,
        "name the table as {file: ..., decimal: point} or {file: ..., decimal: comma}",
    )
    rows = []
    for i in body:
        if len(grid.rows[i]) > len(keys):
            raise InputError(f"{grid.place(i)}: {len(grid.rows[i])} cells, but the header has {len(keys)}")
        origin = Origin(grid.path, grid.lines[i])
        row: Tree = {}
        for key, cell in zip(keys, grid.rows[i], strict=False):
            shape = fields.get(canonical(key))
            if shape and cell and not (cell.lower() in _BLANKS and (shape.is_number or shape.choices)):
                row[placed(key, origin)] = _value(cell, key, shape, decimal, origin)
        if row:
            rows.append(row)
    if not rows:
        raise InputError(f"{grid.place(top)}: the table has a header and no rows")
    return _without_total(rows)


def _is_unit_row(rows: list[list[str]], keys: list[str]) -> bool:
    return any(
        all(len(cell) <= 6 and not any(map(str.isdigit, cell)) for cell in row)
        and any(column_key(cell) in ("mw", "kw", "h", "mwh", "kwh", "km", "") and cell for cell in row[1:])
        and "name" not in [key for key, cell in zip(keys, row, strict=False) if column_key(cell)]
        for row in rows
    )


def _without_total(rows: list[Tree]) -> list[Tree]:
    """A row of sums would be read as one more component, as large as all the others."""
    for row in rows:
        label = next(iter(row.values()))
        if isinstance(label, str) and _TOTAL.fullmatch(label):
            if row is rows[-1] and any(_is_sum(rows, key) for key in row):
                return rows[:-1]
            raise InputError(f"{origin_of(row)}: '{label}' looks like a row of sums; delete it, or rename it")
    return rows


def _is_sum(rows: list[Tree], key: str) -> bool:
    try:
        return math.isclose(sum(float(row.get(key, 0)) for row in rows[:-1]), float(rows[-1][key]), rel_tol=1e-3)
    except (TypeError, ValueError):
        return False


def _check_header(grid: Grid, top: int, keys: list[str], fields: dict[str, Shape]) -> None:
    faults = []
    for column, key in enumerate(keys):
        heading = grid.rows[top][column]
        if key and keys.index(key) < column:
            faults.append(f"{grid.place(top)}: {heading}: the column is repeated")
        elif key and canonical(key) not in fields and key not in _REMARKS:
            faults.append(f"{grid.place(top)}: {heading}: unknown column; {suggest(key, fields)}")
        elif not key and column and any(row[column : column + 1] > [""] for row in grid.rows[top + 1 :]):
            faults.append(f"{grid.place(top)}: column {column + 1} has values and no heading")
    if faults:
        raise InputError("\n".join(faults))


def _value(cell: str, key: str, shape: Shape, decimal: Decimal, origin: Origin) -> Any:
    if shape.is_number:
        cell = re.sub(rf"(?<=\d) ?{key.rpartition('_')[2]}$", "", cell, flags=re.IGNORECASE)
        number = parse_number(cell, decimal)
        if number is None and parse_number(cell, "point") != parse_number(cell, "comma"):
            raise InputError(f"{origin}: {key}: '{cell}' does not use the decimal {decimal} of other cells")
        if number is not None:
            per_cent = cell.endswith("%") and not key.endswith("_percent")
            return placed(f"{number / 100 if per_cent else number:.15g}", origin)
    if shape.choices:
        return placed(cell.lower(), origin)
    if cell[0] in "[{" and key != "name":
        return parse_yaml(cell, origin.source, origin.line)
    return placed(cell, origin)
