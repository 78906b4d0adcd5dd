"""The arrays of a file in the format of PRAS, in MW and MWh."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from planner.core import snapshot
from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.core.pytables import library
from planner.readers.text import MAX_STEPS

MAX_VALUES = 250_000_000
_MINUTES = {"sec": 1 / 60, "min": 1, "h": 60, "d": 1440}
_MEGA = {"k": 1e-3, "M": 1.0, "G": 1e3, "T": 1e6}


@dataclass(frozen=True, eq=False)
class PrasFile:
    path: Path
    start: datetime
    steps: int
    step_minutes: int
    power_mw: float
    energy_mwh: float
    rows: dict[str, list[dict[str, str]]]
    """The table `_core` of each group."""
    datasets: dict[str, list[str]]

    def values(self, group: str, dataset: str) -> Floats:
        """By entity and step."""
        return _values(self, group, dataset)


def open_pras(path: Path) -> PrasFile:
    return _open(path, snapshot.digest(path))


@contextmanager
def _reading(path: Path) -> Iterator[Any]:
    tables = library()
    try:
        with warnings.catch_warnings(action="ignore"), tables.open_file(str(path)) as file:
            yield file
    except InputError:
        raise
    except (OSError, tables.HDF5ExtError):
        raise InputError(f"{path}: is no HDF5 file, or is cut short") from None
    except (LookupError, AttributeError, ValueError, TypeError) as error:
        raise InputError(f"{path}: is not in the PRAS format: {str(error).splitlines()[0]}") from None


def _text(value: Any) -> str:
    return value.decode(errors="replace").rstrip("\0") if isinstance(value, bytes) else str(value)


@lru_cache(maxsize=4)
def _open(path: Path, version: str) -> PrasFile:
    with _reading(path) as file:
        facts = file.root._v_attrs
        steps, minutes = int(facts.timestep_count), int(facts.timestep_length) * _MINUTES[_text(facts.timestep_unit)]
        if minutes != round(minutes) or not 1 <= minutes <= 1440 or not 1 <= steps <= MAX_STEPS:
            raise InputError(
                f"{path}: has {steps:,} steps of {minutes:g} min; up to {MAX_STEPS:,} of 1 to 1440 whole minutes are "
                "read"
            )
        groups = file.root._v_groups
        rows = {}
        for name, group in groups.items():
            core = group._f_get_child("_core")
            if core.nrows * steps > MAX_VALUES:
                raise InputError(f"{path}: {name} has more than the limit of {MAX_VALUES:,} values in a dataset")
            rows[name] = [dict(zip(core.colnames, map(_text, row), strict=True)) for row in core.read().tolist()]
        datasets = {name: [leaf for leaf in group._v_children if leaf != "_core"] for name, group in groups.items()}
        units = _MEGA[_text(facts.power_unit).removesuffix("W")], _MEGA[_text(facts.energy_unit).removesuffix("Wh")]
        start = datetime.fromisoformat(_text(facts.start_timestamp))
        return PrasFile(path, start, steps, round(minutes), *units, rows, datasets)


@lru_cache(maxsize=3)
def _values(file: PrasFile, group: str, dataset: str) -> Floats:
    if dataset not in file.datasets.get(group, ()):
        raise InputError(f"{file.path}: has no dataset {group}/{dataset}")
    with _reading(file.path) as opened:
        node, shape = opened.get_node(f"/{group}/{dataset}"), (file.steps, len(file.rows[group]))
        if tuple(node.shape) != shape:
            raise InputError(f"{file.path}: {group}/{dataset} should have {shape[0]} steps by {shape[1]} entities")
        values = np.array(node.read().T, float, order="C")
    lowest, highest = (-1 if "interest" in dataset else 0), (1 if is_share(dataset) else np.inf)
    if (wrong := ~((values >= lowest) & (values <= highest) & np.isfinite(values))).any():
        entity, step = np.argwhere(wrong)[0]
        name = file.rows[group][entity].get("name", entity)
        raise InputError(f"{file.path}: {group}/{dataset} is {values[entity, step]:g} for '{name}' in step {step + 1}")
    if dataset == "energycapacity":
        return np.asarray(values * file.energy_mwh)
    return values * file.power_mw if dataset in ("load", "inflow") or dataset.endswith("capacity") else values


def is_share(dataset: str) -> bool:
    return dataset.endswith(("probability", "efficiency"))
