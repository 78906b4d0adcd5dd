"""Finds the block of data in a file, its header, and what stands above it."""

import json
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from planner.core.errors import InputError
from planner.readers.grid import Grid, is_workbook, parse_grid
from planner.readers.numbers import looks_numeric
from planner.readers.series.stamps import looks_like_stamp
from planner.readers.series.units import find_unit
from planner.readers.text import decode, read_bytes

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

    @property
    def width(self) -> int:
        return max(len(self.header), *map(len, self.rows))

    @property
    def preamble(self) -> str:
        return "\n".join(",".join(row) for row in self.above)

    def column(self, index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def place(self, row: int) -> str:
        return f"{self.path}:{self.lines[row]}"


def is_blank(cell: str) -> bool:
    return _BLANK.fullmatch(cell) is not None


def read_sheet(path: Path, sheet: str | None) -> Sheet:
    data = read_bytes(path)
    if not is_workbook(data):
        text = decode(data, path, holds_names=False).lstrip()
        if re.match(r'\{\s*"|\[\s*\{', text):
            return _from_json(text, path)
        if any(_TMY2_ROW.match(line) for line in text.split("\n", 3)[:3]):
            return _from_tmy2(text, path)
    return _from_grid(parse_grid(data, path, sheet, holds_names=False))


def _kind(cell: str) -> str:
    if is_blank(cell):
        return "blank"
    return "stamp" if looks_like_stamp(cell) else "number" if looks_numeric(cell) else "word"


def _from_grid(grid: Grid) -> Sheet:
    rows = grid.rows
    body = rows[len(rows) // 3 :]
    sample = body[:: max(1, len(body) // 60)]
    template = {}
    for column in range(max(map(len, sample))):
        kinds = Counter(_kind(row[column]) for row in sample if column < len(row))
        kinds.pop("blank", None)
        if kinds and (kind := max(kinds, key=lambda k: (kinds[k], k != "word"))) != "word":
            template[column] = kind
    if not template:
        raise InputError(f"{grid.path}: holds no column of numbers")
    lead = min(template)

    def is_data(row: list[str]) -> bool:
        kinds = [(_kind(row[c]) if c < len(row) else "blank", kind) for c, kind in template.items()]
        if len(template) == 1:
            return kinds[0][0] in (kinds[0][1], "blank") and len(row) <= max(map(len, sample))
        filled = [found == kind for found, kind in kinds if found != "blank"]
        return kinds[0][0] == kinds[0][1] and 2 * sum(filled) >= len(filled)

    flags = [is_data(row) for row in rows[:500]]
    if not any(flags):
        raise InputError(f"{grid.path}: holds no rows of data in its first 500")
    # A table of numbers in the preamble, such as PVGIS's months, ends before the header does.
    names = [i for i, row in enumerate(rows[: min(500, len(rows) // 2)]) if not flags[i] and _is_header(row, template)]
    repeats = [i for i in names if any(rows[i] == rows[j] for j in names if j < i)]
    after = max((i for i in names if not repeats or i < repeats[0]), default=0)
    first = next((i for i in range(after, len(flags)) if flags[i]), flags.index(True))
    last = next(i for i in range(len(rows) - 1, first - 1, -1) if is_data(rows[i]))
    sheet = Sheet(grid.path, [], [], above=rows[:first], delimiter=grid.delimiter)
    _take_header(sheet, template)
    headers = rows[:first]
    for i in range(first, len(rows)):
        row = rows[i]
        is_remark = row[0].startswith("#") and not is_blank(row[0])
        if i > last or is_remark or (lead < len(row) and not row[lead][:1].isdigit() and row in headers):
            sheet.ignored.append(grid.lines[i])
        else:
            sheet.rows.append(row)
            sheet.lines.append(grid.lines[i])
    return sheet


def _is_header(row: list[str], template: dict[int, str]) -> bool:
    named = sum(_kind(row[column]) == "word" for column in template if column < len(row))
    return len(template) > 1 and named > len(template) / 2 and not row[0].startswith("# ")


def _take_header(sheet: Sheet, template: dict[int, str]) -> None:
    def is_units(row: list[str]) -> bool:
        cells = [cell.strip("()[]") for cell in row]
        unitless = sum(cell == "-" for cell in cells) >= len(cells) / 2
        return (unitless or any(map(find_unit, cells))) and all(len(cell) <= 10 for cell in cells[1:])

    above = sheet.above
    if len(above) > 1 and is_units(above[-1]) and len(above[-2]) > max(template) and not is_units(above[-2]):
        sheet.units = [cell.strip("()[]") for cell in above.pop()]
    if above and (len(template) == 1 or 2 * len(above[-1]) > max(template) + 1):
        sheet.header = above.pop()
        sheet.header = [sheet.header[0].lstrip("# "), *sheet.header[1:]]


_TMY2_ROW = re.compile(r" ?\d{16}(\d{4}[A-I?]\d){3}")
_TMY2_SITE = re.compile(r"(-?\d+) ([NS]) +(\d+) +(\d+) ([EW]) +(\d+) +(\d+)")
# Positions from the TMY2 user's manual (Marion and Urban 1995). The last two are in tenths.
_TMY2_FIELDS = {"GHI": (16, 20), "DNI": (22, 26), "DHI": (28, 32), "DryBulb": (66, 70), "Wspd": (94, 97)}


def _from_tmy2(text: str, path: Path) -> Sheet:
    sheet = Sheet(path, [], [], ["Year", "Month", "Day", "Hour", *_TMY2_FIELDS], [["TMY2 fixed width"]])
    for number, line in enumerate(text.split("\n"), start=1):
        if _TMY2_ROW.match(line):
            line = line.lstrip()
            cells = [line[start:end].strip() for start, end in _TMY2_FIELDS.values()]
            cells[3:] = ["" if cell in ("999", "9999", "") else f"{cell}e-1" for cell in cells[3:]]
            sheet.rows.append([f"19{line[:2]}", line[2:4], line[4:6], line[6:8], *cells])
            sheet.lines.append(number)
        elif site := _TMY2_SITE.search(line):
            latitude = (int(site[3]) + int(site[4]) / 60) * (1 if site[2] == "N" else -1)
            longitude = (int(site[6]) + int(site[7]) / 60) * (1 if site[5] == "E" else -1)
            sheet.above += [["Latitude", "Longitude", "Time Zone"], [str(latitude), str(longitude), site[1]]]
        elif line.strip():
            sheet.ignored.append(number)
    return sheet


def _from_json(text: str, path: Path) -> Sheet:
    """The longest table in the document. Its other values go above it, as `key: value` rows."""
    try:
        document = json.loads(text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}:{getattr(error, 'lineno', 1)}: not valid JSON: {error}") from None
    tables: list[list[dict[str, Any]]] = []
    above: list[list[str]] = []
    _search(document, "", tables, above)
    if not tables:
        raise InputError(f"{path}: holds no table of values over time")
    records = max(tables, key=len)
    header = list(dict.fromkeys(key for record in records for key in record))
    rows = [["" if record.get(key) is None else str(record[key]) for key in header] for record in records]
    stated = dict(row[0].partition(": ")[::2] for row in above)
    units = [stated.get(f"hourly_units.{key}") or stated.get(f"parameters.{key}.units", "") for key in header]
    return Sheet(path, rows, list(range(1, len(rows) + 1)), header, above, units)


def _search(node: Any, key: str, tables: list[list[dict[str, Any]]], above: list[list[str]]) -> None:
    values = list(node.values()) if isinstance(node, dict) else node
    if isinstance(node, list) and node and all(isinstance(item, dict) for item in node):
        tables.append(node)
    elif not isinstance(node, dict):
        above.append([f"{key}: {node}"])
    elif len(node) > 1 and all(isinstance(v, list) and len(v) == len(values[0]) > 1 for v in values):
        tables.append([dict(zip(node, cells, strict=True)) for cells in zip(*values, strict=True)])
    elif _keyed_by_time(node) and all(isinstance(value, dict) for value in values):
        tables.append([{"time": stamp, **cells} for stamp, cells in node.items()])
    elif node and all(_keyed_by_time(value) and not isinstance(next(iter(value.values())), dict) for value in values):
        tables.append([{"time": stamp, **{name: node[name].get(stamp) for name in node}} for stamp in values[0]])
    else:
        for name, value in node.items():
            _search(value, f"{key}.{name}".lstrip("."), tables, above)


def _keyed_by_time(node: Any) -> bool:
    return isinstance(node, dict) and len(node) > 1 and all(re.match(r"\d{4}[-\d]{6}", key) for key in node)
