"""One column of a PRAS file as a series."""

import numpy as np

from planner.core.errors import InputError, suggest
from planner.readers.pras import is_share, open_pras
from planner.readers.series.series import Series
from planner.readers.series.units import POWER, SHARE
from planner.readers.sources import SeriesFile


def pras_series(source: SeriesFile, quantity: str) -> Series:
    """The column is named `GROUP/DATASET/ENTITY`."""
    assert source.file
    file = open_pras(source.file[0])
    group, _, within_group = (source.column or "").partition("/")
    dataset, _, name = within_group.partition("/")
    names = [row.get("name", "") for row in file.rows.get(group, ())]
    if name not in names or len(source.file) > 1:
        raise InputError(
            f"{file.path}: expected one file, and a column such as regions/load/NAME; {suggest(name, names)}", "column"
        )
    first = np.datetime64(file.start.replace(tzinfo=None), "m")
    offset = file.start.utcoffset()
    return Series(
        label=f"{file.path.name}, {source.column}",
        quantity=quantity,
        unit=SHARE if is_share(dataset) else POWER,
        times=first + np.arange(file.steps) * np.timedelta64(file.step_minutes, "m"),
        values=file.values(group, dataset)[names.index(name)].copy(),
        step_minutes=file.step_minutes,
        dated=True,
        utc_offset_h=None if offset is None else offset.total_seconds() / 3600,
        path=file.path,
    )
