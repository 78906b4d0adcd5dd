"""What every component does in every step, however that was decided."""

from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Floats, Ints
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
    converted_mw: Floats | None = None
    """What a DC bus gives the load's side of its converter; negative when it draws."""

    @property
    def converter_loss_mw(self) -> Floats:
        if self.horizon.bus is None or self.converted_mw is None:
            return np.zeros(len(self.horizon))
        efficiency = self.horizon.bus.efficiency
        return np.asarray(
            np.maximum(self.converted_mw / efficiency, self.converted_mw * efficiency) - self.converted_mw
        )

    def part(self, horizon: Horizon, steps: Ints) -> "Schedule":
        arrays = {name: values[..., steps] for name, values in vars(self).items() if isinstance(values, np.ndarray)}
        return Schedule(horizon, **arrays)
