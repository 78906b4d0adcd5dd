"""The converter between a microgrid's load and its PV and storage."""

from typing import Literal

from planner.core.model import Efficiency, Megawatts
from planner.system.prices import Priced


class ConverterType(Priced):
    """What a converter is at any size."""

    efficiency: Efficiency = 1
    """Each way."""


class Converter(ConverterType):
    """The converter that PV and storage share. PV has first call on it."""

    capacity_mw: Megawatts
    """Most that it passes, in either direction."""
    coupling: Literal["ac", "dc"] = "ac"
    """With `dc`, PV and storage share a [bus](microgrid.md#the-converter), so that clipped output can be stored."""
