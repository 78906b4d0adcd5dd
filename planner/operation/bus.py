"""What a converter lets stores do beside PV, in one step. Every kernel with a DC bus uses these functions.

Powers at the load are set against the PV that would pass if the stores rested.
"""

from typing import NamedTuple

from planner.core.compiled import inlined


class Bus(NamedTuple):
    capacity_mw: float
    """On the load's side, each way."""
    efficiency: float
    """0 if there is no bus."""


@inlined
def passed(bus: Bus, pv_mw: float) -> float:
    """What reaches the load of the PV alone."""
    return min(pv_mw * bus.efficiency, bus.capacity_mw)


@inlined
def limits_at_the_load(bus: Bus, pv_mw: float, out_mw: float, in_mw: float) -> tuple[float, float]:
    """For stores that could deliver and draw so much on the bus. They fill from clipped output first, for nothing."""
    passed_mw = passed(bus, pv_mw)
    beyond_clipped_mw = max(in_mw - (pv_mw - passed_mw / bus.efficiency), 0.0)
    from_pv_mw = min(beyond_clipped_mw * bus.efficiency, passed_mw)
    from_outside_mw = min(max(in_mw - pv_mw, 0.0) / bus.efficiency, bus.capacity_mw)
    return min(out_mw * bus.efficiency, bus.capacity_mw - passed_mw), from_pv_mw + from_outside_mw


@inlined
def on_the_bus(bus: Bus, pv_mw: float, wanted_mw: float) -> float:
    """What the stores must deliver for the load to get so much more. It is negative for what they are offered."""
    flow_mw = passed(bus, pv_mw) + wanted_mw
    return (flow_mw / bus.efficiency if flow_mw > 0 else flow_mw * bus.efficiency) - pv_mw
