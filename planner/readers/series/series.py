"""A regular series in the inner units, with what is known of its clock and its site."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from planner.core.arrays import Floats, Times


@dataclass(frozen=True, eq=False)
class Series:
    label: str
    quantity: str
    unit: str
    times: Times
    """Start of each step, without daylight saving. Only 29 February may be left out, and without a year
    also 31 December and whole years."""
    values: Floats
    step_minutes: int
    centre_minutes: float = 30
    """When, after the start of its step, a value was seen."""
    stamp_minutes: int = 0
    """How far into its step each stamp was taken to lie, where it might also be the step's start."""
    summers: tuple[np.datetime64, ...] = ()
    """If daylight saving was taken out without a zone: when it begins and ends, by turns."""
    wall_summers: tuple[np.datetime64, ...] = ()
    """The same, with a zone or without one."""
    skips_an_hour: bool = False
    """Whether, without a zone, it lacks an hour in a night in which clocks may have gone forward."""
    dated: bool = False
    utc_offset_h: float | None = None
    local_offset_h: float | None = None
    """Standard time at the site, if the file states it."""
    clock: str = "local"
    """Without an offset: `local` by its nature, `unstated` in a user's own file, or `lost` from a download."""
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    height_m: float | None = None
    rated_mw: float | None = None
    notes: tuple[str, ...] = ()
    remedy: str = ""
    """What may close its gaps, if the file shows that."""
    path: Path | None = None
    changes: tuple[str, ...] = ()
    """What was done to it as the study asks, which needs no warning."""
    pattern_steps: int | None = None
    """The length of what is repeated."""
    repeats: int = 1
    """How often it runs through the same whole years."""
