"""A microgrid with its converter, at the sizes that a search gives it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from planner.system.converter import Converter
from planner.system.system import System

Sizes = Mapping[tuple[str, str], float]
"""By the name of a component and its key."""


@dataclass(frozen=True, eq=False)
class Configuration:
    system: System
    converter: Converter | None

    def resized(self, sizes: Sizes) -> "Configuration":
        def changed(item: Any, name: str) -> Any:
            changes = {key: value for (owner, key), value in sizes.items() if owner == name}
            return item.model_copy(update=changes) if changes else item

        tables = {
            table: tuple(changed(row, row.name) for row in getattr(self.system, table))
            for table in ("units", "wind", "pv", "storage")
        }
        converter = self.converter and changed(self.converter, "converter")
        return Configuration(self.system.model_copy(update=tables), converter)
