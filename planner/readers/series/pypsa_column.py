"""One series of a PyPSA network."""

import numpy as np

from planner.core.dates import undated_times
from planner.core.errors import InputError, suggest
from planner.readers.pypsa import open_pypsa
from planner.readers.series.series import Series
from planner.readers.series.units import POWER, SHARE
from planner.readers.sources import SeriesFile

PREFIX = "pypsa:"


def pypsa_series(source: SeriesFile, quantity: str) -> Series:
    """The column is named `pypsa:COMPONENT/ATTRIBUTE/NAME`. That of `buses/load` is the sum of the loads of a bus.

    A share that exceeds 1 is one of its highest value, and an inflow is what it could deliver. Dates are in UTC.
    """
    assert source.file and source.column
    network = open_pypsa(source.file[0])
    component, attribute, name = [*source.column.removeprefix(PREFIX).split("/", 2), "", ""][:3]
    rows = {row["name"]: row for row in network.tables.get(component, ())}
    if name not in rows:
        raise InputError(f"{network.path}: has no '{name}' among its {component}; {suggest(name, rows)}", "column")
    values = network.load_mw(name) if attribute == "load" else network.by_step(component, rows[name], attribute)
    if attribute == "inflow":
        values = values * network.number(component, rows[name], "efficiency_dispatch", 1)
    is_share = attribute.endswith("_pu")
    if attribute == "p_min_pu":
        values = np.maximum(-values, 0.0)
    if values.min() < 0:
        raise InputError(f"{network.path}: the {attribute} of '{name}' is negative in snapshot {values.argmin() + 1}")
    times, step_minutes = network.calendar()
    return Series(
        label=f"{network.path.name}, {attribute} of '{name}'",
        quantity=quantity,
        unit=SHARE if is_share else POWER,
        times=undated_times(len(values), step_minutes) if times is None else times,
        values=values / max(values.max(), 1.0) if is_share else values.copy(),
        step_minutes=step_minutes,
        centre_minutes=step_minutes / 2,
        dated=times is not None,
        utc_offset_h=None if times is None else 0.0,
        path=network.path,
    )
