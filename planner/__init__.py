"""How reliable is a power system, and what wind, solar and storage should be built?

The names in `__all__` are the public interface. Everything in the submodules may change.
"""

from planner.api import Results, load, run
from planner.core.errors import InputError

__all__ = ["InputError", "Results", "load", "run"]
