"""The load of a system, and of its areas."""

from dataclasses import replace

import numpy as np

from planner.core.arrays import Floats
from planner.core.calendar import Timeline
from planner.core.errors import InputError, KeyPath, under
from planner.readers.series.regular import read_series
from planner.readers.series.series import Series
from planner.readers.series.units import POWER
from planner.scenarios.alignment import Source, align, on_local_clock, take
from planner.scenarios.rts_load import rts_shape
from planner.system.load import Load
from planner.system.system import System

_KEY = ("system", "load")


def read_load(load: Load, key: KeyPath = _KEY) -> Series:
    if load.file:
        with under(*key):
            series = on_local_clock(read_series(load, "load"))
    else:
        values = (
            np.resize(rts_shape(), 8736 if load.shape == "rts79" else 8760)
            if load.shape
            else np.array(load.values_mw, float)
        )
        step = load.step_minutes or 60
        series = Series(
            f"the load of '{key[2]}'" if key[2:] else "the load",
            "load",
            POWER,
            Timeline.nominal(len(values), step).times,
            values,
            step,
        )
    values = _to_peak(series.values, series.values.max(), load, key)
    if load.repeat > 1:
        values = np.outer((1 + load.growth) ** np.arange(load.repeat), values).ravel()
        series = replace(series, times=Timeline.nominal(len(values), series.step_minutes).times)
    return replace(series, values=values * load.scale)


def _to_peak(values: Floats, peak_mw: float, load: Load, key: KeyPath) -> Floats:
    if load.peak_mw is not None and peak_mw == 0:
        raise InputError("a load that is always zero has no peak to scale", *key, "peak_mw")
    return values if load.peak_mw is None else values / peak_mw * load.peak_mw


def read_loads(system: System) -> tuple[Source, Floats]:
    """The whole load, and a row for each area. The first area with a load sets the steps."""
    if not system.areas:
        return Source(read_load(system.load), _KEY), np.zeros((0, 0))
    sources = {
        row: Source(read_load(area.load, key), key)
        for row, area in enumerate(system.areas)
        if area.load and (key := ("system", "areas", area.name, "load"))
    }
    first = next(iter(sources.values()))
    loads, notes = np.zeros((len(system.areas), len(first.series.values))), list[str]()
    for row, source in sources.items():
        notes += source.series.notes
        hours, wanted = (len(one.series.values) * one.series.step_minutes / 60 for one in (source, first))
        if hours != wanted:
            message = (
                f"covers {hours:g} h, and that of '{first.key[2]}' {wanted:g} h; for files, set first_day and last_day"
            )
            raise InputError(message, *source.key)
        aligned = align(first, [source], every_year=False)
        loads[row] = take(source.series.values, aligned.positions[0])
        notes += aligned.notes
    scaled = _to_peak(loads, loads.sum(axis=0).max(), system.load, _KEY) * system.load.scale
    return replace(first, series=replace(first.series, values=scaled.sum(axis=0), notes=tuple(notes))), scaled
