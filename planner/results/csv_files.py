"""CSV at full precision, in which no text can become a spreadsheet formula."""

import csv
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(cell: str) -> str:
    return f"'{cell}" if cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell


def _cells(column: np.ndarray) -> list[Any]:
    cells: list[Any] = column.tolist()
    if column.dtype.kind == "S":
        texts = {cell: as_text(cell.decode()) for cell in set(cells)}
        return [texts[cell] for cell in cells]
    return [cell if cell == cell else "" for cell in cells]


class CsvTable:
    def __init__(self, writer: Any) -> None:
        self._writer = writer

    def append(self, records: np.ndarray) -> None:
        self._writer.writerows(zip(*(_cells(records[name]) for name in records.dtype.names or ()), strict=True))


@contextmanager
def csv_table(path: Path, columns: Iterable[str]) -> Iterator[CsvTable]:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        yield CsvTable(writer)
