"""Keeps finished cases on disk, and writes them out as one result."""

import json
import pickle
import shutil
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from planner.results import hdf5
from planner.results.csv_files import csv_table
from planner.results.folder import MANIFEST
from planner.results.outcome import Outcome, Status
from planner.results.records import Columns, as_arrays, as_records, common_columns

_SUMMARY = {
    "case": "S1",
    "scope": "S1",
    "metric": "S1",
    "value": "f8",
    "std_error": "f8",
    "lower": "f8",
    "upper": "f8",
    "unit": "S1",
}


@dataclass(frozen=True)
class CaseHead:
    """What stays in memory of a finished case."""

    name: str
    status: Status
    message: str
    warnings: list[str]
    seconds: float
    columns: dict[str, Columns]
    files: list[str]


class CaseStore:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.heads: dict[tuple[int, int], CaseHead] = {}
        self.clear()
        path.mkdir()

    def clear(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)

    def save(self, index: int, name: str, overrides: dict[str, Any], outcome: Outcome, seconds: float) -> None:
        for part, (title, variant) in enumerate((outcome.cases or {"": outcome}).items()):
            label = name if not title else title if name == "base" else f"{name}, {title}"
            self._save((index, part), label, overrides, variant, seconds / max(len(outcome.cases), 1))

    def _save(
        self, index: tuple[int, int], name: str, overrides: dict[str, Any], outcome: Outcome, seconds: float
    ) -> None:
        status = {
            "status": [outcome.status],
            "overrides": [json.dumps(overrides, ensure_ascii=False, default=str)],
        }
        tables = {
            "summary": outcome.summary(),
            "cases": status | {"message": [outcome.message]},
        } | outcome.tables
        arrays = {
            title: as_arrays({"case": np.full(rows, name)} | table)
            for title, table in tables.items()
            if (rows := len(next(iter(table.values()), ())))
        }
        columns = {title: {key: array.dtype for key, array in table.items()} for title, table in arrays.items()}
        self._file(index).write_bytes(pickle.dumps((arrays, outcome.files)))
        self.heads[index] = CaseHead(
            name, outcome.status, outcome.message, outcome.warnings, seconds, columns, list(outcome.files)
        )

    def _file(self, index: tuple[int, int]) -> Path:
        return self.path / f"{index[0]}-{index[1]}.pickle"

    def _file_name(self, name: str, number: int) -> str:
        """A file that several cases write bears each one's row in cases.csv."""
        return name.replace(".", f"-{number}.") if sum(name in head.files for head in self.heads.values()) > 1 else name

    def write(self, folder: Path, info: dict[str, Any]) -> None:
        """Write the CSV files, results.h5 and run.json."""
        found: dict[str, list[Columns]] = {"summary": [{key: np.dtype(kind) for key, kind in _SUMMARY.items()}]}
        for index in sorted(self.heads):
            for title, columns in self.heads[index].columns.items():
                found.setdefault(title, []).append(columns)
        layouts = {title: common_columns(columns) for title, columns in found.items()}
        numbered = list(enumerate(sorted(self.heads), start=1))
        others = [self._file_name(name, number) for number, index in numbered for name in self.heads[index].files]
        info["files"] = [*(f"{title}.csv" for title in layouts), *others, "results.h5", MANIFEST]
        with ExitStack() as stack:
            h5 = stack.enter_context(hdf5.write(folder / "results.h5"))
            h5.text("study", info["study"])
            h5.text("run", info)
            sinks = {
                title: (
                    h5.table(title, columns),
                    stack.enter_context(csv_table(folder / f"{title}.csv", columns)),
                )
                for title, columns in layouts.items()
            }
            for number, index in numbered:
                tables, files = pickle.loads(self._file(index).read_bytes())
                for name, content in files.items():
                    (folder / self._file_name(name, number)).write_bytes(content)
                for title, arrays in tables.items():
                    records = as_records(arrays, layouts[title])
                    for sink in sinks[title]:
                        sink.append(records)
        (folder / MANIFEST).write_text(json.dumps(info, indent=2) + "\n", encoding="utf-8")
