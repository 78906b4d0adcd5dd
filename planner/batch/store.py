"""Keeps finished cases on disk, where they are also checkpoints, and writes them out as one result."""

import json
import pickle
import shutil
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from planner.core.checkpoints import read_first, write_whole
from planner.core.errors import InputError
from planner.results import hdf5
from planner.results.csv_files import csv_table
from planner.results.metrics import Metrics
from planner.results.outcome import Outcome, Status
from planner.results.records import as_arrays, as_records, common_columns

_SUMMARY = (
    dict.fromkeys(("case", "scope", "metric"), "S1")
    | dict.fromkeys(("value", "std_error", "lower", "upper"), "f8")
    | {"unit": "S1"}
)
_CASES = dict.fromkeys(("case", "status", "overrides", "message"), "S1")


class Head(NamedTuple):
    """What stays in memory of a finished case, and goes into run.json."""

    name: str
    number: int
    """Of the study's case, from 1. The variants that a study makes of one case share it."""
    status: Status
    message: str
    warnings: list[str]
    seconds: float
    files: list[str]


@dataclass(frozen=True)
class Stored:
    head: Head
    tables: dict[str, dict[str, np.ndarray]]
    files: dict[str, bytes]


def pack(
    outcome: Outcome, metrics: Metrics, name: str, number: int, is_only: bool, overrides: dict[str, Any], seconds: float
) -> list[Stored]:
    packed = []
    for title, variant in (outcome.cases or {"": outcome}).items():
        label = name if not title else title if name == "base" else f"{name}, {title}"
        status = {"status": [variant.status], "overrides": [json.dumps(overrides, ensure_ascii=False, default=str)]}
        tables = {
            "summary": variant.summary(metrics),
            "cases": status | {"message": [variant.message]},
        } | variant.tables
        arrays = {
            key: as_arrays({"case": np.full(rows, label)} | table)
            for key, table in tables.items()
            if (rows := len(next(iter(table.values()), ())))
        }
        files = {
            key if is_only else f"-{number}.".join(key.rsplit(".", 1)): content
            for key, content in variant.files.items()
        }
        share = seconds / max(len(outcome.cases), 1)
        packed.append(
            Stored(
                Head(label, number, variant.status, variant.message, variant.warnings, share, list(files)),
                arrays,
                files,
            )
        )
    return packed


class CaseStore:
    def __init__(self, path: Path, fingerprint: str, resume: bool) -> None:
        self.path = path
        self._heads: dict[int, list[Head]] = {}
        saved = read_first(path / "fingerprint") if resume else None
        if saved not in (None, fingerprint):
            message = (
                "its checkpoint is of another study, other inputs or another release; run without --resume to start "
                "again"
            )
            raise InputError(f"{path.parents[1]}: {message}")
        if saved is None:
            self.clear()
            path.mkdir()
            write_whole(path / "fingerprint", fingerprint)
        for file in path.glob("*.case"):
            if (parts := read_first(file)) and all(part.head.status != "failed" for part in parts):
                self._note(parts)

    def __contains__(self, number: int) -> bool:
        return number in self._heads

    @property
    def heads(self) -> list[Head]:
        return [head for number in sorted(self._heads) for head in self._heads[number]]

    def clear(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)

    def checkpoints(self, number: int) -> Path:
        """The folder for what a case saves while it runs."""
        return self.path / str(number)

    def save(self, parts: list[Stored]) -> None:
        write_whole(self.path / f"{parts[0].head.number}.case", parts)
        shutil.rmtree(self.checkpoints(parts[0].head.number), ignore_errors=True)
        self._note(parts)

    def _note(self, parts: list[Stored]) -> None:
        self._heads[parts[0].head.number] = [part.head for part in parts]

    def _parts(self) -> Iterator[Stored]:
        for number in sorted(self._heads):
            yield from pickle.loads((self.path / f"{number}.case").read_bytes())

    def write(self, folder: Path, info: dict[str, Any]) -> list[str]:
        """Write the CSV files and results.h5, and return their names."""
        layouts = {
            title: {key: np.dtype(kind) for key, kind in columns.items()}
            for title, columns in (("summary", _SUMMARY), ("cases", _CASES))
        }
        for part in self._parts():
            for title, arrays in part.tables.items():
                own = {key: array.dtype for key, array in arrays.items()}
                layouts[title] = common_columns([layouts.get(title, own), own])
        with ExitStack() as stack:
            h5 = stack.enter_context(hdf5.write(folder / "results.h5"))
            h5.text("study", info["study"])
            h5.text("run", info)
            sinks = {
                title: (h5.table(title, columns), stack.enter_context(csv_table(folder / f"{title}.csv", columns)))
                for title, columns in layouts.items()
            }
            for part in self._parts():
                for name, content in part.files.items():
                    (folder / name).write_bytes(content)
                for title, arrays in part.tables.items():
                    records = as_records(arrays, layouts[title])
                    for sink in sinks[title]:
                        sink.append(records)
        return [
            *(f"{title}.csv" for title in layouts),
            *(name for head in self.heads for name in head.files),
            "results.h5",
        ]
