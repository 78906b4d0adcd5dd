"""Runs every case of a study and writes the results."""

import time
import traceback
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from planner import studies
from planner.config.cases import Study
from planner.errors import InputError
from planner.execution.context import Context
from planner.results import provenance
from planner.results.folder import MANIFEST, open_folder
from planner.results.hdf5 import FORMAT_VERSION
from planner.results.outcome import Outcome, Status
from planner.results.store import CaseHead, CaseStore

_MOST_FAULTY_CASES = 20


@dataclass(frozen=True)
class Checked:
    inputs: dict[str, str]
    """The SHA-256 of each file."""
    notes: list[str]


def check(study: Study) -> Checked:
    """Validate every case and read its files. All faults are raised together."""
    faults: dict[str, list[str]] = {}
    files: set[Path] = set()
    notes: dict[str, None] = {}
    faulty = 0
    for name in study.overrides:
        try:
            case = study.case(name)
            with case.locating():
                notes |= dict.fromkeys(studies.kind(study.kind).prepare(case.config).notes)
            files |= provenance.input_files(case)
        except InputError as error:
            for line in str(error).splitlines():
                faults.setdefault(line, []).append(name)
            if (faulty := faulty + 1) == _MOST_FAULTY_CASES:
                break
    if faults:
        shared = min(len(study.overrides), _MOST_FAULTY_CASES)
        lines = (line if len(names) >= shared else f"{line} (case '{names[0]}')" for line, names in faults.items())
        raise InputError("\n".join(lines))
    return Checked(provenance.hashes(files), list(notes))


def run_study(study: Study, out: Path, context: Context) -> dict[str, Any]:
    """Returns what run.json holds."""
    started, clock = datetime.now(UTC), time.perf_counter()
    checked = check(study)
    tables = ("summary", "cases", *studies.kind(study.kind).tables)
    with open_folder(out) as folder:
        folder.require_free(
            [*(f"{name}.csv" for name in tables), *studies.kind(study.kind).files, "results.h5", MANIFEST]
        )
        store = CaseStore(folder.work / "cases")
        for index, name in enumerate(study.overrides):
            begun = time.perf_counter()
            outcome = _solve(study, name, _for_case(context, study, index, name))
            store.save(index, name, study.overrides[name], outcome, time.perf_counter() - begun)
        heads = [store.heads[index] for index in sorted(store.heads)]
        resolved = study.resolved()
        info = {
            "program": "planner",
            "format_version": FORMAT_VERSION,
            "name": study.name,
            "status": _overall(heads),
            "seed": resolved["seed"],
            "study": resolved,
            "versions": provenance.versions(),
            "inputs": checked.inputs,
            "timings": {
                "started": started.isoformat(timespec="seconds"),
                "seconds": time.perf_counter() - clock,
                "workers": context.workers,
                "case_seconds": {head.name: head.seconds for head in heads},
            },
            "warnings": _warnings(heads),
        }
        with folder.replacing() as new:
            store.write(new, info)
        store.clear()
    return info


def _for_case(context: Context, study: Study, index: int, name: str) -> Context:
    if len(study.overrides) == 1:
        return context
    prefix = f"case {index + 1} of {len(study.overrides)}, {name}"
    return replace(context, progress=lambda label, done, total: context.progress(f"{prefix}: {label}", done, total))


def _solve(study: Study, name: str, context: Context) -> Outcome:
    kind, case = studies.kind(study.kind), study.case(name)
    try:
        # One thread in the libraries keeps sums in one order, and leaves the cores to the workers.
        with case.locating(), threadpool_limits(1):
            return kind.solve(case.config, kind.prepare(case.config), context)
    except Exception as error:
        if len(study.overrides) == 1:
            raise
        cause = str(error) if isinstance(error, InputError) else traceback.format_exception_only(error)[-1]
        return Outcome(status="failed", message=cause.strip())


def _overall(heads: list[CaseHead]) -> Status:
    statuses = {head.status for head in heads}
    if len(statuses) == 1:
        return statuses.pop()
    return "limit" if statuses == {"done", "limit"} else "failed"


def _warnings(heads: list[CaseHead]) -> list[str]:
    """Each once, with the first case that it belongs to unless it belongs to all."""
    cases: dict[str, list[str]] = {}
    for head in heads:
        for text in dict.fromkeys([*head.warnings, *([head.message] if head.message else [])]):
            cases.setdefault(text, []).append(head.name)

    def labelled(text: str, names: list[str]) -> str:
        others = f" and {len(names) - 1} more" if len(names) > 1 else ""
        return text if len(names) == len(heads) else f"case '{names[0]}'{others}: {text}"

    return [labelled(text, names) for text, names in cases.items()]
