"""Opens a study and checks all its cases before any is run."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from planner.batch import provenance
from planner.core.errors import InputError
from planner.studies import registry
from planner.study_files.cases import Study, StudySource, read_study

_MOST_FAULTY_CASES = 20


@dataclass(frozen=True)
class Checked:
    inputs: dict[str, str]
    """The SHA-256 of each file."""
    notes: list[str]
    fingerprint: str
    """Changes with anything that could change a result."""


def open_study(source: StudySource, overrides: Mapping[str, Any] | None = None) -> Study:
    """A file, a shipped name or a mapping, as a study of one of the registered kinds."""
    return read_study(source, overrides, registry.CONFIGS)


def check(study: Study) -> Checked:
    """Validate every case and read its files. All faults are raised together."""
    faults: dict[str, list[str]] = {}
    files: set[Path] = set()
    notes: dict[str, None] = {}
    faulty, digest = 0, hashlib.sha256(provenance.versions()["planner"].encode())
    for name in study.overrides:
        try:
            case = study.case(name)
            with case.locating():
                notes |= dict.fromkeys(registry.kind(study.kind).prepare(case.config).notes)
            files |= provenance.input_files(case)
            digest.update(json.dumps([name, provenance.meaning(case.config)]).encode())
        except InputError as error:
            for line in str(error).splitlines():
                faults.setdefault(line, []).append(name)
            if (faulty := faulty + 1) == _MOST_FAULTY_CASES:
                break
    if faults:
        shared = min(len(study.overrides), _MOST_FAULTY_CASES)
        lines = (line if len(names) >= shared else f"{line} (case '{names[0]}')" for line, names in faults.items())
        raise InputError("\n".join(lines))
    return Checked({str(path): provenance.file_hash(path) for path in sorted(files)}, list(notes), digest.hexdigest())
