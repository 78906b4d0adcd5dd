"""One point of a NetCDF file, such as ERA5's, as a sheet."""

from pathlib import Path
from typing import Any

import numpy as np

from planner.core.errors import InputError
from planner.readers.binary import optional_module
from planner.readers.series.sheet import Sheet
from planner.readers.text import MAX_STEPS

_RELEASES = "expver"
"""ERA5 keeps its final and its preliminary values side by side, and each time has one of them."""


def is_netcdf(data: bytes) -> bool:
    return data.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"))


def from_netcdf(data: bytes, path: Path) -> Sheet:
    netcdf = optional_module("netCDF4", path, "NetCDF")
    try:
        with netcdf.Dataset("memory", memory=data) as file:
            return _point(file, path, netcdf)
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError, AttributeError, OverflowError, TypeError) as error:
        raise InputError(f"{path}: not a readable NetCDF file ({error})") from None


def _point(file: Any, path: Path, netcdf: Any) -> Sheet:
    clocks = [one for one in file.variables.values() if " since " in str(getattr(one, "units", "")) and one.ndim == 1]
    if not clocks:
        raise InputError(f"{path}: has no axis of time")
    clock = max(clocks, key=lambda one: (one.name == "valid_time", len(one)))
    if len(clock) > MAX_STEPS:
        raise InputError(f"{path}: has more than the limit of {MAX_STEPS:,} steps")
    calendar = getattr(clock, "calendar", "standard")
    times = netcdf.num2date(clock[:], clock.units, calendar, only_use_cftime_datetimes=False)
    columns, units = {"valid_time": [time.isoformat() for time in times]}, [""]
    for name, variable in file.variables.items():
        axes = variable.dimensions
        if clock.dimensions[0] in axes and variable is not clock and np.dtype(variable.dtype).kind in "fiu":
            columns[name] = [f"{value:.8g}" for value in _values(variable, clock.dimensions[0], path)]
            units.append(str(getattr(variable, "units", "")))
    for name, short in (("latitude", "lat"), ("longitude", "lon")):
        variable = file.variables.get(name, file.variables.get(short))
        if variable is not None and variable.size == 1:
            columns[name] = [f"{float(np.ravel(variable[...])[0]):.6g}"] * len(times)
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    if not rows:
        raise InputError(f"{path}: holds no rows of data")
    return Sheet(path, rows, list(range(1, len(rows) + 1)), list(columns), [["NetCDF"]], units)


def _values(variable: Any, time_axis: str, path: Path) -> np.ndarray:
    sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
    if wide := [f"{size} of {axis}" for axis, size in sizes.items() if size > 1 and axis not in (time_axis, _RELEASES)]:
        message = (
            f"'{variable.name}' has {' by '.join(wide)}, and one point is needed; download or cut out a single one"
        )
        raise InputError(f"{path}: {message}")
    values = np.ma.filled(variable[...].astype(float), np.nan)
    by_time = np.moveaxis(values, variable.dimensions.index(time_axis), 0).reshape(sizes[time_axis], -1)
    return np.asarray(np.fmax.reduce(by_time, axis=1))
