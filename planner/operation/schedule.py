"""What every component does in every step, however that was decided."""

from dataclasses import dataclass

from planner.core.arrays import Floats
from planner.scenarios.horizons import Horizon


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
