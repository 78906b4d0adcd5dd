"""Text files that are no grid of cells: TMY2's fixed columns, and JSON."""

import json
import re
from pathlib import Path
from typing import Any

from planner.core.errors import InputError
from planner.readers.series.sheet import Sheet

TMY2_ROW = re.compile(r" ?\d{16}(\d{4}[A-I?]\d){3}")
_TMY2_SITE = re.compile(r"(-?\d+) ([NS]) +(\d+) +(\d+) ([EW]) +(\d+) +(\d+) *(-?\d*)")
# Positions from the TMY2 user's manual (Marion and Urban 1995). The last two are in tenths.
_TMY2_FIELDS = {
    "GHI": (16, 20),
    "DNI": (22, 26),
    "DHI": (28, 32),
    "Pressure": (83, 87),
    "DryBulb": (66, 70),
    "Wspd": (94, 97),
}


def from_tmy2(text: str, path: Path) -> Sheet:
    sheet = Sheet(path, [], [], ["Year", "Month", "Day", "Hour", *_TMY2_FIELDS], [["TMY2 fixed width"]])
    for number, line in enumerate(text.split("\n"), start=1):
        if TMY2_ROW.match(line):
            line = line.lstrip()
            cells = [line[start:end].strip() for start, end in _TMY2_FIELDS.values()]
            cells[4:] = ["" if cell in ("999", "9999", "") else f"{cell}e-1" for cell in cells[4:]]
            sheet.rows.append([f"19{line[:2]}", line[2:4], line[4:6], line[6:8], *cells])
            sheet.lines.append(number)
        elif site := _TMY2_SITE.search(line):
            latitude = (int(site[3]) + int(site[4]) / 60) * (1 if site[2] == "N" else -1)
            longitude = (int(site[6]) + int(site[7]) / 60) * (1 if site[5] == "E" else -1)
            sheet.above += [["Latitude", "Longitude", "Time Zone", "Elevation"]]
            sheet.above += [[str(latitude), str(longitude), site[1], site[8]]]
        elif line.strip():
            sheet.ignored.append(number)
    return sheet


def from_json(text: str, path: Path) -> Sheet:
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
