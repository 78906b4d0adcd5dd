"""Values that could be true, but more often show a fault of the meter or of its export. None is changed."""

from collections.abc import Iterator

import numpy as np

from planner.core.dates import DAY_MINUTES, time_text
from planner.readers.series.periods import may_go_back
from planner.readers.series.series import Series

_FEWEST_STEPS = 12
_SPIKE = 2.5
"""Times the highest level that two steps in a row reach."""
_DOUBLED = (1.6, 2.5)
_STEADY = 0.3


def suspicions(series: Series) -> list[str]:
    """Of a series without gaps."""
    if len(series.values) < _FEWEST_STEPS:
        return []
    found = [*_counting_up(series), *_spikes(series), *_doubled_hours(series), *_marks_as_prices(series)]
    return [f"{series.label}: {text}" for text in found]


def _counting_up(series: Series) -> Iterator[str]:
    """A register may be reset now and then, such as each month."""
    rises = np.diff(series.values)
    few = max(len(rises) * series.step_minutes // (20 * DAY_MINUTES), len(rises) // 200)
    if series.quantity in ("load", "output") and (rises < 0).sum() <= few and (rises > 0).mean() > 0.3:
        yield "the values only rise, as the readings of a meter's register do; if they are such, give their differences"


def _spikes(series: Series) -> Iterator[str]:
    values = series.values
    held = float(np.minimum(values[:-1], values[1:]).max())
    spikes = np.flatnonzero(values > _SPIKE * held)
    if series.quantity in ("load", "wind_speed", "output") and held > 0 and len(spikes):
        top = spikes[values[spikes].argmax()]
        more = f", as are {len(spikes) - 1} more" if len(spikes) > 1 else ""
        yield (
            f"the value at {time_text(series.times[top])} is a lone spike, {values[top] / held:.3g} times "
            f"the highest level that lasts{more}; if it is a fault, leave its cell empty"
        )


def _doubled_hours(series: Series) -> Iterator[str]:
    """An export with one row for the hour that comes twice may hold the sum of the two."""
    if series.quantity != "load" or not series.dated or 60 % series.step_minutes:
        return
    steps, minutes = 60 // series.step_minutes, series.times.astype(np.int64)
    starts = np.flatnonzero((minutes % DAY_MINUTES <= 2 * 60) & (minutes % 60 == 0))
    starts = starts[(starts >= steps) & (starts <= len(minutes) - 3 * steps)]
    hours = series.values[starts[:, None] + np.arange(-steps, 3 * steps)].reshape(-1, 4, steps).mean(axis=2)
    # The hour after it may have been filled in.
    before, own, after = hours[:, 0], hours[:, 1], hours[:, 2:].min(axis=1)
    usual = (before + after) / 2
    is_doubled = (np.abs(before - after) < _STEADY * usual) & (_DOUBLED[0] * usual < own) & (own < _DOUBLED[1] * usual)
    goes_back = may_go_back(minutes[starts])
    # A household's load doubles on many a night.
    if (is_doubled & ~goes_back).sum() <= len(starts) // 500:
        for start in starts[is_doubled & goes_back]:
            when = time_text(series.times[start])
            yield f"the hour from {when} is about double its neighbours; if clocks went back, it holds two hours"


def _marks_as_prices(series: Series) -> Iterator[str]:
    if series.quantity == "price" and (count := int((series.values == -999).sum())):
        yield f"-999 was taken as a price in {count} steps; if it marks a missing value, leave those cells empty"
