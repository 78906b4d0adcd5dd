"""Sets the results of shipped studies beside the published figures that their files hold."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from planner.batch.checking import open_study
from planner.batch.runner import Options, run_study
from planner.core.errors import InputError
from planner.results import hdf5
from planner.results.csv_files import csv_table
from planner.results.folder import MANIFEST, open_folder, read_manifest, write_manifest
from planner.results.outcome import from_rows
from planner.results.records import as_arrays, as_records
from planner.study_files import shipped
from planner.study_files.cases import Study
from planner.study_files.study import Published

FILE = "reproduction.csv"


def reproduce(names: list[str], out: Path, options: Options) -> list[dict[str, Any]]:
    """Run the named studies, or all that hold published figures, each into a folder of its own."""
    opened = [
        open_study(name)
        for name in names or [str(shipped.folder("configs") / f"{n}.yaml") for n in shipped.names("configs")]
    ]
    if names and (bare := [study.name for study in opened if not study.tree.get("published")]):
        raise InputError(f"{', '.join(bare)}: holds no published figures to compare with")
    with open_folder(out) as folder:
        if "study" in read_manifest(out):
            raise InputError(f"{out}: holds the results of a study; choose another --out")
        folder.require_free([FILE, MANIFEST])
        rows: list[dict[str, Any]] = []
        for study in opened:
            if study.tree.get("published"):
                run_study(study, out / study.name, options)
                rows += _compare(study, hdf5.read(out / study.name / "results.h5", only=["summary"])[0]["summary"])
        arrays = as_arrays(from_rows(rows))
        with folder.replacing() as new:
            with csv_table(new / FILE, arrays) as table:
                table.append(as_records(arrays, {name: array.dtype for name, array in arrays.items()}))
            write_manifest(new, {}, [FILE])
    return rows


def _compare(study: Study, summary: Any) -> Iterator[dict[str, Any]]:
    summary = summary.set_index(["case", "scope", "metric"])
    first = study.case(next(iter(study.overrides)))
    for index, figure in enumerate(first.config.published):
        key = (figure.case or first.name, figure.scope, figure.metric)
        if key not in summary.index:
            with first.locating():
                raise InputError(f"the results have no {figure.metric} for {key[0]}, {key[1]}", "published", index)
        row = summary.loc[key]
        obtained, unit = float(row["value"]), row["unit"]
        if figure.versus:
            obtained, unit = (
                obtained / summary["value"].get((figure.versus, *key[1:]), math.nan),
                f"ratio to {figure.versus}",
            )
        status = _status(figure, obtained)
        place = ", ".join(part for part in key[:2] if part not in ("base", "system"))
        notes = [figure.note or ("" if status == "matched" else "The cause is not known.")]
        if figure.versus:
            notes.insert(0, "Only the direction of the change is compared.")
        elif not math.isnan(row["std_error"]):
            notes.append(f"Our standard error is {row['std_error']:.3g}.")
        yield {
            "study": study.name,
            "source": figure.source,
            "quantity": f"{figure.metric} ({unit}){f': {place}' if place else ''}",
            "published": figure.value,
            "obtained": obtained,
            "tolerance": figure.tolerance,
            "status": status,
            "note": " ".join(filter(None, notes)),
        }


def _status(figure: Published, obtained: float) -> str:
    if not figure.reproducible:
        return "not-reproducible"
    if figure.versus:
        return "matched" if (obtained - 1) * (figure.value - 1) > 1e-9 else "differs"
    return "matched" if abs(obtained - figure.value) <= figure.tolerance else "differs"
