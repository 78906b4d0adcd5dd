"""One configuration of a microgrid, run through the year."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planner.economics import Economics, asset_of
from planner.operation.accounts import Accounts, settle
from planner.operation.rules import follow_rule
from planner.operation.schedule import Schedule
from planner.scenarios.horizons import Horizon
from planner.studies.microgrid.options import Converter, MicrogridSolver
from planner.system.system import System


@dataclass(frozen=True, eq=False)
class Configuration:
    system: System
    converter: Converter | None

    def resized(self, sizes: dict[tuple[str, str], float]) -> "Configuration":
        def changed(item: Any, name: str) -> Any:
            changes = {key: value for (owner, key), value in sizes.items() if owner == name}
            return item.model_copy(update=changes) if changes else item

        tables = {
            key: tuple(changed(row, row.name) for row in getattr(self.system, key))
            for key in ("units", "wind", "pv", "storage")
        }
        return Configuration(
            self.system.model_copy(update=tables), self.converter and changed(self.converter, "converter")
        )

    def seen_from_the_load(self, horizon: Horizon) -> tuple[System, Horizon]:
        """With the converter's losses and limit passed on to PV and storage."""
        system, converter = self.system, self.converter
        if converter is None:
            return system, horizon
        output, first = horizon.output.copy(), len(system.wind)
        passed = (
            np.array([plant.capacity_mw * plant.count for plant in system.pv]) @ output[first:] * converter.efficiency
        )
        output[first:] *= converter.efficiency * np.minimum(1, converter.capacity_mw / np.maximum(passed, 1e-12))
        share = min(1.0, converter.capacity_mw / (sum(s.charge_limit_mw for s in system.storage) or 1))
        storage = tuple(
            store.model_copy(
                update={
                    key: getattr(store, key) * converter.efficiency
                    for key in ("charge_efficiency", "discharge_efficiency")
                }
                | {"charge_power_mw": share * store.charge_limit_mw}
            )
            for store in system.storage
        )
        limit = np.maximum(converter.capacity_mw - passed, 0.0)
        return system.model_copy(update={"storage": storage}), replace(horizon, output=output, discharge_limit_mw=limit)


@dataclass(frozen=True, eq=False)
class Year:
    configuration: Configuration
    system: System
    """As the schedule has it."""
    schedule: Schedule
    gap: float | None = None
    curve_error: float = 0.0
    """What the true fuel curve costs a year more than the model's tangents."""

    def accounts(self, economics: Economics) -> Accounts:
        accounts, converter = settle(self.system, self.schedule, economics), self.configuration.converter
        if converter:
            accounts.own(
                "converter", asset_of(converter, converter.capacity_mw), economics, self.schedule.horizon.years
            )
        return accounts


def run_year(configuration: Configuration, horizon: Horizon, economics: Economics, solver: MicrogridSolver) -> Year:
    system, horizon = configuration.seen_from_the_load(horizon)
    if solver.method == "optimal":
        from planner.optimize.milp.dispatch import optimal_schedule

        return Year(configuration, *optimal_schedule(system, horizon, economics, solver))
    setpoint = solver.setpoint_soc if solver.method == "cycle-charging" else None
    return Year(configuration, system, follow_rule(system, horizon, economics, setpoint))
