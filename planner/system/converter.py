"""The converter between a microgrid's load and its PV and storage."""

from planner.core.model import Efficiency, Megawatts
from planner.system.prices import Priced


class Converter(Priced):
    """The converter that PV and storage share. PV has first call on it."""

    capacity_mw: Megawatts
    """Most that it passes, in either direction."""
    efficiency: Efficiency = 1
    """Each way."""
