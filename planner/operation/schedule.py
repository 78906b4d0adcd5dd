"""What every component does in every step, however that was decided."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Horizon:
    """The steps that a schedule covers: a whole series, or representative days one after another."""

    step_h: float
    hours: Floats
    """The hours of a year that each step stands for."""
    load_mw: Floats
    output: Floats
    """As a share of capacity, by plant and step."""
    prices: Floats
    """Of buying and of selling, by step."""
    period: int
    """Steps in one unbroken stretch."""
    years: float = 1.0
    """The span of the series."""
    discharge_limit_mw: Floats | None = None
    """By step: the most that all stores together may deliver."""

    def __len__(self) -> int:
        return len(self.load_mw)

    @property
    def firsts(self) -> Ints:
        return np.arange(0, len(self), self.period)


@dataclass(frozen=True, eq=False)
class Schedule:
    """Arrays are by step, after the system's units or stores where there are two axes."""

    horizon: Horizon
    unit_mw: Floats
    running: Floats
    """How many of each row's units run."""
    charge_mw: Floats
    discharge_mw: Floats
    energy_mwh: Floats
    """At the end of the step."""
    renewable_mw: Floats
    """What is used of the plants' output."""
    grid_mw: Floats
    """Bought; negative when sold."""
    unserved_mw: Floats
    dumped_mw: Floats
    """Output of units at their least load that nothing could take."""
