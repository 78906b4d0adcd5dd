"""The tables and series of a PyPSA network, from a folder of CSV files or from NetCDF."""

import io
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from planner.core import snapshot
from planner.core.arrays import Floats, Times
from planner.core.errors import InputError
from planner.readers.binary import optional_module
from planner.readers.grid import read_grid
from planner.readers.text import MAX_STEPS, read_bytes, version_of

Row = dict[str, Any]
"""The attributes that are given, and `name`."""
_NOT_COMPONENTS = ("network", "snapshots", "investment_periods")


@dataclass(frozen=True, eq=False)
class PypsaFile:
    path: Path
    """The folder, or the NetCDF file."""
    tables: dict[str, list[Row]]
    readers: dict[tuple[str, str], Callable[[], dict[str, Floats]]]
    """By component and attribute, for those that have series."""
    snapshots: dict[str, list[Any]]
    _read: dict[tuple[str, str], dict[str, Floats]] = field(default_factory=dict)

    @property
    def steps(self) -> int:
        return max(map(len, self.snapshots.values()), default=1)

    @cached_property
    def namesakes(self) -> Counter[str]:
        """How many tables of equipment have each name."""
        tables = ("generators", "storage_units", "stores", "lines", "transformers", "links")
        return Counter(row["name"] for table in tables for row in self.tables.get(table, ()))

    def file_of(self, component: str, attribute: str = "") -> Path:
        """That of the series if there are any, and else that of the table."""
        name = f"{component}-{attribute}" if (component, attribute) in self.readers else component
        return self.path / f"{name}.csv" if self.path.is_dir() else self.path

    def series(self, component: str, attribute: str) -> dict[str, Floats]:
        """By name."""
        key = component, attribute
        if key not in self._read:
            found = self.readers[key]() if key in self.readers else {}
            for name, values in found.items():
                if len(values) != self.steps or not np.isfinite(values).all():
                    raise InputError(f"{self.file_of(*key)}: {attribute} of '{name}' lacks a value in some snapshot")
            self._read[key] = found
        return self._read[key]

    def number(self, component: str, row: Row, attribute: str, default: float = 0.0) -> float:
        try:
            return float(row.get(attribute, default))
        except ValueError:
            message = f"{attribute} of '{row['name']}': expected a number, found '{row[attribute]}'"
            raise InputError(f"{self.file_of(component)}: {message}") from None

    def by_step(self, component: str, row: Row, attribute: str, default: float = 0.0) -> Floats:
        given = self.series(component, attribute).get(row["name"])
        return np.full(self.steps, self.number(component, row, attribute, default)) if given is None else given

    def load_mw(self, bus: str) -> Floats:
        loads = (row for row in self.tables.get("loads", ()) if str(row.get("bus")) == bus and is_active(row))
        return sum(
            (-self.number("loads", row, "sign", -1) * self.by_step("loads", row, "p_set") for row in loads),
            np.zeros(self.steps),
        )

    @property
    def weightings(self) -> list[Floats]:
        """In hours. The first is that of the stores, which is the time that passes."""
        keys = ("stores", "weightings", "generators", "objective")
        return [np.array(self.snapshots[key], float) for key in keys if key in self.snapshots] or [np.ones(1)]

    def calendar(self) -> tuple[Times | None, int]:
        """The start of each snapshot, if they are dated, and their length in minutes."""
        names = next((self.snapshots[key] for key in ("snapshot", "timestep", "name") if key in self.snapshots), [])
        weights, where = self.weightings[0], self.file_of("snapshots")
        if len(set(self.snapshots.get("period", ()))) > 1:
            raise InputError(f"{where}: has several investment periods; export one of them")
        times, minutes = None, 60 * weights
        if len(names) > 1 and all(re.match(r"\d{4}-\d\d-\d\d", str(name)) for name in names):
            times = np.array([str(name)[:16] for name in names], "datetime64[m]")
            minutes = np.diff(times).astype(float)
            minutes = minutes[minutes != minutes.min() + 1440]  # PyPSA-Eur leaves out 29 February
        if np.ptp(weights):
            raise InputError(
                f"{where}: the snapshots have unequal weightings, and a simulation needs every hour in turn"
            )
        if np.ptp(minutes) or not 1 <= minutes[0] <= 1440 or self.steps > MAX_STEPS:
            message = f"up to {MAX_STEPS:,} snapshots must follow one another at one length, of a minute to a day"
            raise InputError(f"{where}: {message}")
        return times, round(minutes[0])


def is_active(row: Row) -> bool:
    return str(row.get("active", True)).lower() not in ("false", "0", "0.0")


def is_pypsa_folder(path: Path) -> bool:
    return snapshot.is_file(path / "buses.csv")


def open_pypsa(path: Path) -> PypsaFile:
    """From its folder, a CSV file in that, or its NetCDF file."""
    path = path.parent if path.suffix.lower() == ".csv" else path
    files = sorted(path.glob("*.csv")) if path.is_dir() else [path]
    return _open(path, tuple(map(snapshot.digest if path.is_dir() else version_of, files)))


@lru_cache(maxsize=2)
def _open(path: Path, versions: tuple[str, ...]) -> PypsaFile:
    network = _from_folder(path) if path.is_dir() else _from_netcdf(path)
    if not network.tables.get("buses"):
        raise InputError(f"{path}: is no PyPSA network, since it has no buses")
    return network


def _from_folder(folder: Path) -> PypsaFile:
    tables, readers, snapshots = {}, {}, {}
    for path in sorted(folder.glob("*.csv")):
        component, _, attribute = path.stem.partition("-")
        if attribute:
            readers[component, attribute] = _series_reader(path)
        elif component == "snapshots":
            headings, *rows = read_grid(path).rows
            snapshots = {
                heading: [row[place] for row in rows if place < len(row)] for place, heading in enumerate(headings)
            }
        elif component not in _NOT_COMPONENTS:
            headings, *rows = read_grid(path).rows
            tables[component] = [_given(dict(zip(["name", *headings[1:]], row, strict=False))) for row in rows]
    return PypsaFile(folder, tables, readers, snapshots)


def _series_reader(path: Path) -> Callable[[], dict[str, Floats]]:
    def read() -> dict[str, Floats]:
        import pandas as pd

        try:
            frame = pd.read_csv(io.BytesIO(read_bytes(path)), index_col=0, encoding="utf-8-sig")
            return {str(name): column.to_numpy(float) for name, column in frame.items()}
        except ValueError as error:
            raise InputError(f"{path}: is not as PyPSA writes a series: {str(error).splitlines()[0]}") from None

    return read


def _given(row: Row) -> Row:
    kept = {key: value for key, value in row.items() if value == value and value != ""}
    return kept | {"name": str(row["name"])}


def _from_netcdf(path: Path) -> PypsaFile:
    netcdf = optional_module("netCDF4", path, "NetCDF")
    try:
        with netcdf.Dataset("memory", memory=read_bytes(path)) as file:
            file.set_auto_mask(False)
            arrays = {name: _decoded(variable, netcdf) for name, variable in file.variables.items()}
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError, OverflowError, TypeError) as error:
        raise InputError(f"{path}: not a readable NetCDF file ({error})") from None
    tables, readers = {}, {}
    for prefix, names in ((name[:-2], values.tolist()) for name, values in arrays.items() if name.endswith("_i")):
        component, _, attribute = prefix.partition("_t_")
        if attribute:
            by_name = dict(zip(map(str, names), arrays[prefix].T.astype(float), strict=True))
            readers[component, attribute] = by_name.copy
            continue
        columns = {
            name.removeprefix(f"{prefix}_"): values.tolist()
            for name, values in arrays.items()
            if name.startswith(f"{prefix}_") and not name.startswith(f"{prefix}_t_") and values.shape == (len(names),)
        }
        columns["name"] = columns.pop("i")
        tables[component] = [
            _given(dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)
        ]
    snapshots = {
        name.partition("_")[2] or "name": own.tolist() for name, own in arrays.items() if name.startswith("snapshots")
    }
    return PypsaFile(path, tables, dict(readers), snapshots)


def _decoded(variable: Any, netcdf: Any) -> np.ndarray:
    values, units = np.asarray(variable[...]), str(getattr(variable, "units", ""))
    if " since " not in units:
        return values
    return np.array([time.isoformat() for time in netcdf.num2date(values, units, only_use_cftime_datetimes=False)])
