"""The one description of a power system that every study uses."""

from collections.abc import Iterator
from typing import Self

from pydantic import model_validator

from planner.config.model import Model, Name, OneOrMore, Table
from planner.errors import InputError
from planner.system.grid import GridTie
from planner.system.load import Load
from planner.system.network import Network
from planner.system.plants import PvPlant, WindPlant
from planner.system.storage import Operation, Storage
from planner.system.units import Unit

MAX_COMPONENTS = 100_000

Component = Unit | WindPlant | PvPlant | Storage


class System(Model):
    """A power system. In place of this block, a study may give a shipped name or a path."""

    base: str | None = None
    """A shipped system or a file. The other keys are merged onto it, and tables by `name`."""
    remove: OneOrMore[Name] = ()
    """Names of components to drop."""
    load: Load
    """Demand."""
    units: Table[Unit] = ()
    """Generating units."""
    wind: Table[WindPlant] = ()
    """Wind farms."""
    pv: Table[PvPlant] = ()
    """PV plants."""
    storage: Table[Storage] = ()
    """Batteries and other stores."""
    grid: GridTie | None = None
    """A tie to a larger grid."""
    network: Network | None = None
    """Feeders, for `distribution` and `microgrid`."""
    operation: Operation = Operation()
    """How storage is run."""

    @model_validator(mode="after")
    def _check_components(self) -> Self:
        tables: dict[str, str] = {}
        for table, component in self.components():
            if (other := tables.setdefault(component.name, table)) != table:
                raise InputError(f"the name is also used in {other}", table, component.name, "name")
        if sum(getattr(component, "count", 1) for _, component in self.components()) > MAX_COMPONENTS:
            raise InputError(f"has more than the limit of {MAX_COMPONENTS:,} units, turbines and stores")
        return self

    def components(self) -> Iterator[tuple[str, Component]]:
        """Each component with the key of its table."""
        for table in ("units", "wind", "pv", "storage"):
            for component in getattr(self, table):
                yield table, component
        if self.grid:
            yield "grid", self.grid.as_unit()

    @property
    def suppliers(self) -> tuple[Unit, ...]:
        """All that gives power on call: the units, and the grid."""
        return (*self.units, self.grid.as_unit()) if self.grid else self.units

    @property
    def plants(self) -> tuple[WindPlant | PvPlant, ...]:
        return (*self.wind, *self.pv)
