"""Maintenance splits a pass into periods, each with its own outage table."""

from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.calendar import Timeline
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

    def risk(self, load_mw: Floats) -> Floats:
        """`OutageTable.risk` of each step's own table. The last axis of the load is time, from the first step."""
        risk = np.empty((3, *load_mw.shape))
        for period, (table, _, _) in enumerate(self.tables):
            steps = np.flatnonzero(self.of_step[: load_mw.shape[-1]] == period)
            risk[..., steps] = table.risk(load_mw[..., steps])
        return risk


def split_by_maintenance(units: tuple[Unit, ...], timeline: Timeline) -> Periods:
    copies = [(unit, copy) for unit in units for copy in range(unit.count)]
    machines = machines_of(units)
    by_week: dict[int, set[int]] = {}
    for index, (unit, copy) in enumerate(copies):
        for week in unit.weeks_out(copy):
            by_week.setdefault(week, set()).add(index)
    weeks, week_of_step = np.unique(timeline.week, return_inverse=True)
    sets = [frozenset(by_week.get(week, ())) for week in weeks.tolist()]
    resting = list(dict.fromkeys(sets))
    of_step = np.array([resting.index(out) for out in sets])[week_of_step]
    tables = [bounding_tables([m for i, m in enumerate(machines) if i not in out]) for out in resting]
    return Periods(machines, resting, of_step, tables)
