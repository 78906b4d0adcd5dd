"""results.h5: one compound dataset for each table, and two JSON texts. Nothing in it is pickled."""

import json
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from planner.errors import InputError
from planner.results.records import Columns

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1


def _tables() -> Any:
    # Locking fails on network file systems, and is not needed: one process writes, then renames.
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")
    import tables

    return tables


class Writer:
    def __init__(self, file: Any) -> None:
        self._file = file
        self._filters = _tables().Filters(complevel=4, complib="zlib", shuffle=True)

    def table(self, name: str, columns: Columns) -> Any:
        """A dataset with `append(records)`."""
        kind = np.dtype(list(columns.items()))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", _tables().NaturalNameWarning)
            return self._file.create_table(
                "/tables", name, kind, filters=self._filters, createparents=True, track_times=False
            )

    def text(self, name: str, value: Any) -> None:
        self._file.create_array("/", name, np.array(json.dumps(value).encode()), track_times=False)


@contextmanager
def write(path: Path) -> Iterator[Writer]:
    tables = _tables()
    try:
        with tables.open_file(path, "w", pytables_sys_attrs=False) as file:
            file.root._v_attrs.format_version = np.int64(FORMAT_VERSION)
            yield Writer(file)
    except tables.HDF5ExtError as error:
        raise OSError(f"{path} could not be written; the disk may be full") from error


def read(path: Path) -> tuple[dict[str, "pd.DataFrame"], dict[str, Any]]:
    """The tables, and the facts of the run."""
    import pandas as pd

    tables = _tables()
    try:
        with tables.open_file(path) as file:
            version = int(file.root._v_attrs.format_version)
            if version > FORMAT_VERSION:
                raise InputError(f"{path}: format version {version} needs a newer release of planner")
            stored = {node.name: node.read() for node in file.root.tables}
            info = json.loads(bytes(np.asarray(file.root.run.read()).item()))
    except (OSError, AttributeError, tables.HDF5ExtError):
        raise InputError(f"{path}: not a result that planner wrote, or damaged") from None
    frames = {
        name: pd.DataFrame({column: _decoded(records[column]) for column in records.dtype.names})
        for name, records in stored.items()
    }
    return frames, info


def _decoded(column: np.ndarray) -> np.ndarray:
    if column.dtype.kind != "S":
        return column
    texts, which = np.unique(column, return_inverse=True)
    return np.array([text.decode() for text in texts.tolist()], object)[which]
