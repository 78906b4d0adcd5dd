"""The tables of many cases as one: columns of every case, one case in memory at a time."""

from collections.abc import Iterable

import numpy as np

from planner.results.outcome import Table

Columns = dict[str, np.dtype]


def as_arrays(table: Table) -> dict[str, np.ndarray]:
    """Text becomes UTF-8 bytes, which HDF5 holds without pickling."""
    arrays = {name: np.asarray(column) for name, column in table.items()}
    return {name: _encoded(array) if array.dtype.kind in "UO" else array for name, array in arrays.items()}


def _encoded(text: np.ndarray) -> np.ndarray:
    try:
        return text.astype("S")
    except UnicodeEncodeError:
        return np.array([str(cell).encode(errors="replace") for cell in text.tolist()], "S")


def common_columns(tables: Iterable[Columns]) -> Columns:
    """Every column of any of the tables, wide enough for all. Whole numbers that some lack become floats."""
    listed = list(tables)
    columns: Columns = {}
    for table in listed:
        for name, kind in table.items():
            columns[name] = np.promote_types(columns.get(name, kind), kind)
    partial = {name for name in columns if any(name not in table for table in listed)}
    return {name: np.dtype(float) if name in partial and kind.kind != "S" else kind for name, kind in columns.items()}


def as_records(arrays: dict[str, np.ndarray], columns: Columns) -> np.ndarray:
    records = np.zeros(len(next(iter(arrays.values()))), list(columns.items()))
    for name, kind in columns.items():
        records[name] = arrays.get(name, b"" if kind.kind == "S" else np.nan)
    return records
