"""Maintenance splits a pass into periods, each with its own outage table."""

from dataclasses import dataclass, replace

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.reliability.outage_table import Machine, OutageTable, bounding_tables, machines_of
from planner.system.units import Unit


@dataclass(frozen=True, eq=False)
class Periods:
    machines: list[Machine]
    resting: list[frozenset[int]]
    """For each period, the machines on maintenance."""
    of_step: Ints
    tables: list[tuple[OutageTable, OutageTable, OutageTable]]
    """For each period, as `bounding_tables` gives them."""

    @property
    def is_exact(self) -> bool:
        return all(up is down for _, up, down in self.tables)

    def steps(self, period: int) -> Ints:
        return np.flatnonzero(self.of_step == period)

    def of(self, steps: Ints) -> "Periods":
        return replace(self, of_step=self.of_step[steps])

    def risk(self, load_mw: Floats) -> Floats:
        """`OutageTable.risk` of each step's own table. The last axis of the load is time."""
        risk = np.empty((3, *load_mw.shape))
        for period, (table, _, _) in enumerate(self.tables):
            steps = self.steps(period)
            risk[..., steps] = table.risk(load_mw[..., steps])
        return risk


def split_by_maintenance(units: tuple[Unit, ...], week_of_step: Ints) -> Periods:
    copies = [(unit, copy) for unit in units for copy in range(unit.count)]
    machines = machines_of(units)
    by_week: dict[int, set[int]] = {}
    for index, (unit, copy) in enumerate(copies):
        for week in unit.weeks_out(copy):
            by_week.setdefault(week, set()).add(index)
    weeks, which = np.unique(week_of_step, return_inverse=True)
    sets = [frozenset(by_week.get(week, ())) for week in weeks.tolist()]
    resting = list(dict.fromkeys(sets))
    of_step = np.array([resting.index(out) for out in sets])[which]
    tables = [bounding_tables([m for i, m in enumerate(machines) if i not in out]) for out in resting]
    return Periods(machines, resting, of_step, tables)
