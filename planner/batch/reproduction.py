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
from planner.results.folder import MANIFEST, ResultFolder, open_folder, read_manifest, write_manifest
from planner.results.outcome import from_rows
from planner.results.records import as_arrays, as_records
from planner.study_files import shipped
from planner.study_files.cases import Study
from planner.study_files.study import Published

FILE = "reproduction.csv"


def reproduce(names: list[str], out: Path, options: Options) -> list[dict[str, Any]]:
    """Run the named studies, or all that hold published figures, each into a folder of its own."""
    studies = _studies_with_figures(names)
    with open_folder(out) as folder:
        if "study" in read_manifest(out):
            raise InputError(f"{out}: holds the results of a study; choose another --out")
        folder.require_free([FILE, MANIFEST])
        rows: list[dict[str, Any]] = []
        for study in studies:
            run_study(study, out / study.name, options)
            tables, _ = hdf5.read(out / study.name / "results.h5", only=["summary"])
            rows += _compare(study, tables["summary"])
        _write(folder, rows)
    return rows


def _studies_with_figures(names: list[str]) -> list[Study]:
    if not names:
        configs = shipped.folder("configs")
        every = [open_study(str(configs / f"{name}.yaml")) for name in shipped.names("configs")]
        return [study for study in every if study.tree.get("published")]
    named = [open_study(name) for name in names]
    bare = [study.name for study in named if not study.tree.get("published")]
    if bare:
        raise InputError(f"{', '.join(bare)}: holds no published figures to compare with")
    return named


def _write(folder: ResultFolder, rows: list[dict[str, Any]]) -> None:
    arrays = as_arrays(from_rows(rows))
    columns = {name: array.dtype for name, array in arrays.items()}
    with folder.replacing() as new:
        with csv_table(new / FILE, arrays) as table:
            table.append(as_records(arrays, columns))
        write_manifest(new, {}, [FILE])


def _compare(study: Study, summary: Any) -> Iterator[dict[str, Any]]:
    """A row for each published figure of the study."""
    summary = summary.set_index(["case", "scope", "metric"])
    first = study.case(next(iter(study.overrides)))
    for index, figure in enumerate(first.config.published):
        case = figure.case or first.name
        key = (case, figure.scope, figure.metric)
        if key not in summary.index:
            with first.locating():
                raise InputError(f"the results have no {figure.metric} for {case}, {figure.scope}", "published", index)
        row = summary.loc[key]
        obtained = float(row["value"])
        unit = row["unit"]
        if figure.versus:
            obtained /= summary["value"].get((figure.versus, figure.scope, figure.metric), math.nan)
            unit = f"ratio to {figure.versus}"
        status = _status(figure, obtained)
        yield {
            "study": study.name,
            "source": figure.source,
            "quantity": _quantity(figure, case, unit),
            "published": figure.value,
            "obtained": obtained,
            "tolerance": figure.tolerance,
            "status": status,
            "note": _note(figure, status, row["std_error"]),
            "evidence": figure.rests_on,
        }


def _quantity(figure: Published, case: str, unit: str) -> str:
    quantity = f"{figure.metric} ({unit})"
    place = ", ".join(part for part in (case, figure.scope) if part not in ("base", "system"))
    return f"{quantity}: {place}" if place else quantity


def _note(figure: Published, status: str, std_error: float) -> str:
    sentences = []
    if figure.versus and figure.rests_on == "direction":
        sentences.append("Only the direction of the change is compared.")
    if figure.note:
        sentences.append(figure.note)
    elif status != "matched":
        sentences.append("The cause is not known.")
    if not figure.versus and not math.isnan(std_error):
        sentences.append(f"Our standard error is {std_error:.3g}.")
    return " ".join(sentences)


def _status(figure: Published, obtained: float) -> str:
    if not figure.reproducible:
        return "not-reproducible"
    if figure.versus and figure.rests_on == "direction":
        return "matched" if (obtained - 1) * (figure.value - 1) > 1e-9 else "differs"
    return "matched" if abs(obtained - figure.value) <= figure.tolerance else "differs"
