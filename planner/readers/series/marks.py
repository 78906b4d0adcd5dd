"""Numbers that stand for a missing value. What is a mark for one quantity is a real value of another."""

import numpy as np

from planner.core.arrays import Flags, Floats
from planner.readers.series.headings import SUNLIGHT
from planner.readers.series.units import Unit

_NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 8) for part in range(4)]
_ABOVE = np.array([*_NINES, 7999, 32_767, 65_535])
_BELOW = np.array([*(-nines for nines in _NINES), -9900, -7999, -6999, -32_767, -32_768])
_HIGHEST = {
    "wind_speed": 75.0,
    "wind_gust": 95.0,
    "wind_u": 75.0,
    "wind_v": 75.0,
    "temperature": 60.0,
    "dew_point": 60.0,
}
_HIGHEST |= {"pressure": 115_000.0, "sea_level_pressure": 115_000.0} | dict.fromkeys(SUNLIGHT, 2000.0)
"""In the inner units: more than weather gives."""
_LOWEST_PRICE = -9000
"""Markets have floors at -500 and -1,000 a MWh, and bids just above them."""


def marks_of_missing(values: Floats, quantity: str | None, unit: Unit | None, step_h: float) -> Flags:
    """`values` are in the file's own unit."""
    below, above = np.isin(values, _BELOW), np.isin(values, _ABOVE)
    if quantity in _HIGHEST:
        inner = unit.to_inner(values, step_h) if unit else values
        return np.asarray(below | (above & (inner > _HIGHEST[quantity])))
    if quantity == "price":
        is_per_mwh = unit is None or unit.factor == 1
        return np.asarray(below & (values < (_LOWEST_PRICE if is_per_mwh else -900)))
    if quantity == "load":
        others = values[~above & ~np.isnan(values)]
        return np.asarray(below | (above & (values >= 9999) & (values > 5 * (others.max(initial=0) or np.inf))))
    # A flow between two systems may come to -999 MW in earnest, and then has neighbours.
    return np.asarray(below & (values <= -999) & (values < 1.1 * np.nanmin(values[~below], initial=0.0)))


def without_marks(values: Floats, quantity: str | None, unit: Unit | None, step_minutes: int | None) -> Floats:
    return np.where(marks_of_missing(values, quantity, unit, (step_minutes or 60) / 60), np.nan, values)
