"""Maintenance and the temperature split a pass into periods, each with its own outage table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.reliability.outage_table import MAX_STATES, Machine, Tables, bounding_tables, machines_of
from planner.scenarios.scenario import Scenario
from planner.system.outages import OutageState
from planner.system.temperature import Curve
from planner.system.units import Unit

_MOST_STATES_IN_ALL, _FEWEST_STATES = 10_000_000, 16_384
"""For the many tables of a pass that follows the temperature."""


@dataclass(frozen=True, eq=False)
class Periods:
    machines: list[Machine]
    resting: list[frozenset[int]]
    """For each period, the machines on maintenance."""
    of_step: Ints
    rates: dict[int, Floats] = field(default_factory=dict)
    """For the machines that follow the temperature, by period, as is the next."""
    capacities: dict[int, Floats] = field(default_factory=dict)
    _kept: dict[int, Tables] = field(default_factory=dict)

    @property
    def follows_temperature(self) -> bool:
        return bool(self.rates or self.capacities)

    def tables(self, period: int) -> Tables:
        """As `bounding_tables` gives them. They are kept as far as memory allows."""
        if (tables := self._kept.get(period)) is None:
            machines = [self._machine(i, period) for i in range(len(self.machines)) if i not in self.resting[period]]
            share = max(_MOST_STATES_IN_ALL // len(self.resting), _FEWEST_STATES)
            tables = bounding_tables(machines, min(share, MAX_STATES) if self.follows_temperature else MAX_STATES)
            states = sum(len(table.probability) for table in set(tables))
            if not self.follows_temperature or len(self._kept) * states < _MOST_STATES_IN_ALL / 4:
                self._kept[period] = tables
        return tables

    def _machine(self, index: int, period: int) -> Machine:
        capacity_mw, states = self.machines[index]
        if index in self.rates:
            states = (OutageState(1.0, float(self.rates[index][period]), None),)
        return Machine(
            capacity_mw * float(self.capacities[index][period]) if index in self.capacities else capacity_mw, states
        )

    @property
    def is_exact(self) -> bool:
        return all(up is down for _, up, down in map(self.tables, range(len(self.resting))))

    def each(self) -> Iterator[tuple[Ints, Tables]]:
        """The steps of each period that has any, and its tables."""
        order = np.argsort(self.of_step, kind="stable")
        for steps in np.split(order, np.flatnonzero(np.diff(self.of_step[order])) + 1):
            yield steps, self.tables(int(self.of_step[steps[0]]))

    def of(self, steps: Ints) -> "Periods":
        return replace(self, of_step=self.of_step[steps])

    def risk(self, load_mw: Floats) -> Floats:
        """`OutageTable.risk` of each step's own table. The last axis of the load is time."""
        risk = np.empty((3, *load_mw.shape))
        for steps, (table, _, _) in self.each():
            risk[..., steps] = table.risk(load_mw[..., steps])
        return risk


def split_by_maintenance(units: Sequence[Unit], week_of_step: Ints) -> Periods:
    by_week: dict[int, set[int]] = {}
    for index, (unit, copy) in enumerate(_copies(units)):
        for week in unit.weeks_out(copy):
            by_week.setdefault(week, set()).add(index)
    weeks, which = np.unique(week_of_step, return_inverse=True)
    sets = [frozenset(by_week.get(week, ())) for week in weeks.tolist()]
    resting = list(dict.fromkeys(sets))
    return Periods(machines_of(units), resting, np.array([resting.index(out) for out in sets])[which])


def periods_of(units: Sequence[Unit], scenario: Scenario) -> Periods:
    """Steps share a period if they have the same maintenance, and the same value on every curve."""
    plain, copies = split_by_maintenance(units, scenario.timeline.week), _copies(units)
    rates = {i: curve for i, (unit, copy) in enumerate(copies) if (curve := unit.rate_curve(copy))}
    capacities = {i: curve for i, (unit, copy) in enumerate(copies) if (curve := unit.capacity_curve(copy))}
    by_step = {curve: scenario.along(curve) for curve in dict.fromkeys([*rates.values(), *capacities.values()])}
    if not by_step:
        return plain
    _, first, of_step = np.unique(np.column_stack([plain.of_step, *by_step.values()]), True, True, axis=0)
    by_period = {curve: values[first] for curve, values in by_step.items()}

    def of_each(curves: dict[int, Curve]) -> dict[int, Floats]:
        return {index: by_period[curve] for index, curve in curves.items()}

    resting = [plain.resting[period] for period in plain.of_step[first]]
    return Periods(plain.machines, resting, of_step.ravel(), of_each(rates), of_each(capacities))


def _copies(units: Sequence[Unit]) -> list[tuple[Unit, int]]:
    return [(unit, copy) for unit in units for copy in range(unit.count)]
