"""The units that may be replaced, and plans as genes for a search."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from planner.optimize.evolutionary.search import Plan, rng
from planner.system.plants import PvPlant, WindPlant
from planner.system.system import System
from planner.system.units import Unit


class Slot(NamedTuple):
    """One unit that may be replaced."""

    unit: Unit
    copy: int
    site: str


@dataclass(frozen=True, eq=False)
class Choices:
    """A plan has a gene for each slot: 0 keeps the unit, and n replaces it by the nth technology."""

    existing: System
    technologies: dict[str, WindPlant | PvPlant]
    """By the key of their table. The `count` of each is the number of blocks that replace one unit."""

    @cached_property
    def slots(self) -> list[Slot]:
        sited = (unit for unit in self.existing.units if unit.site and unit.is_present)
        return [Slot(unit, copy, unit.site[copy % len(unit.site)]) for unit in sited for copy in range(unit.count)]

    @cached_property
    def system(self) -> System:
        """The existing system with an empty plant for each technology and site, which gives their output."""
        sites = dict.fromkeys(slot.site for slot in self.slots)
        tables = {}
        for table, plant in self.technologies.items():
            empty = [
                plant.model_copy(update={"name": f"{table} at {site}", "site": site, "count": 0}) for site in sites
            ]
            tables[table] = (*getattr(self.existing, table), *empty)
        return self.existing.model_copy(update=tables)

    @property
    def upper(self) -> list[int]:
        return [len(self.technologies)] * len(self.slots)

    def random_genes(self) -> list[int]:
        """Each plan has its own density, so that a population spans the whole range of penetration."""
        density = rng.uniform(-0.05, 1.05)
        return [rng.randint(1, top) * (rng.random() < density) for top in self.upper]

    @cached_property
    def _alike(self) -> list[list[int]]:
        groups: dict[tuple[object, ...], list[int]] = {}
        for index, slot in enumerate(self.slots):
            groups.setdefault((slot.unit.name, slot.site, slot.unit.weeks_out(slot.copy)), []).append(index)
        return [group for group in groups.values() if len(group) > 1]

    def repair(self, genes: Sequence[float]) -> Plan:
        """It makes no difference which of two like units at one site is replaced."""
        plan = [round(gene) for gene in genes]
        for group in self._alike:
            for index, gene in zip(group, sorted(plan[i] for i in group), strict=True):
                plan[index] = gene
        return tuple(plan)

    def replaced(self, plan: Plan) -> list[tuple[Slot, str]]:
        names = list(self.technologies)
        return [(slot, names[gene - 1]) for slot, gene in zip(self.slots, plan, strict=True) if gene]

    def describe(self, plan: Plan) -> str:
        return "; ".join(f"{slot.unit.name} #{slot.copy + 1}: {name}" for slot, name in self.replaced(plan))
