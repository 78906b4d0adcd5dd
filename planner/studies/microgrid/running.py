"""One configuration of a microgrid, run through the year."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from planner.core.arrays import Floats
from planner.core.calendar import Timeline
from planner.economics.costs import Economics, asset_of
from planner.operation.accounts import Accounts, settle
from planner.operation.checker import BrokenSchedule, verify
from planner.operation.converter import seen_from_the_load
from planner.operation.rules import beginning_at, follow_rule, unfollowed_keys, verify_rule
from planner.operation.schedule import Schedule
from planner.reliability.feeders.islands import Locality, locality_of
from planner.reliability.feeders.topology import Topology
from planner.scenarios.horizons import Horizon
from planner.scenarios.scenario import Scenario
from planner.studies.microgrid.configuration import Configuration
from planner.studies.microgrid.options import USUAL_SETPOINT_SOC, MicrogridSolver
from planner.system.system import System

_PASSES_TO_A_CYCLE = 3


@dataclass(frozen=True, eq=False)
class Year:
    configuration: Configuration
    system: System
    """As the schedule has it."""
    schedule: Schedule
    gap: float | None = None
    """Of the running cost. None under a rule."""
    curve_error: float = 0.0
    """What the true fuel curve costs a year more than the model's tangents."""
    unmet: Sequence[str] = ()
    """The requirements, other than the load, that no schedule can keep."""

    def accounts(self, economics: Economics) -> Accounts:
        accounts, converter = settle(self.system, self.schedule, economics), self.configuration.converter
        if converter:
            asset = asset_of(converter, converter.capacity_mw)
            accounts.own("converter", asset, economics, self.schedule.horizon.years)
        return accounts

    def with_worth(self, worth: Floats | None) -> "Year":
        """The same schedule, with the payments of each step weighed anew. None leaves them as they are."""
        if worth is None:
            return self
        horizon = replace(self.schedule.horizon, paid_hours=self.schedule.horizon.hours * worth)
        return replace(self, schedule=replace(self.schedule, horizon=horizon))

    def locality(self, topology: Topology, timeline: Timeline) -> Locality:
        """The sources as a fault in the network finds them."""
        horizon, converter = self.schedule.horizon, self.schedule.horizon.converter
        timeline = replace(timeline, times=horizon.times)
        scenario = Scenario(timeline, horizon.load_mw, converter.unclipped_output if converter else horizon.output)
        converter_mw = converter.capacity_mw if converter else np.inf
        return locality_of(self.system, topology, scenario, self.schedule.energy_mwh, converter_mw)


def run_year(configuration: Configuration, horizon: Horizon, economics: Economics, solver: MicrogridSolver) -> Year:
    system, horizon = seen_from_the_load(configuration.system, horizon, configuration.converter)
    if solver.method != "optimal":
        setpoint = solver.setpoint_soc if solver.method == "cycle-charging" else None
        return Year(configuration, system, follow_rule(system, horizon, economics, setpoint))
    from planner.optimize.milp.dispatch import optimal_schedule

    optimised = Year(configuration, *optimal_schedule(system, horizon, economics, solver))
    return _no_worse_than_rules(optimised, economics, solver)


def wears_with_use(system: System) -> bool:
    return any(unit.life_running_h for unit in system.units) or any(store.life_cycles for store in system.storage)


def _no_worse_than_rules(year: Year, economics: Economics, solver: MicrogridSolver) -> Year:
    """The optimiser stops at a gap and does not weigh wear, so the schedule of a rule may cost less in all."""
    best = year.accounts(economics)
    for schedule in _schedules_by_rule(year, economics, solver):
        rival = replace(year, schedule=schedule, curve_error=0.0)
        accounts = rival.accounts(economics)
        more_unserved_mwh = accounts.amounts["unserved_energy"] - best.amounts["unserved_energy"]
        sheds_unpriced = economics.lost_load_per_mwh is None and more_unserved_mwh > 1e-9 * schedule.horizon.demand_mwh
        if accounts.total < best.total - 1e-9 * abs(best.total) and not sheds_unpriced:
            year, best = rival, accounts
    return year


def _schedules_by_rule(year: Year, economics: Economics, solver: MicrogridSolver) -> Iterator[Schedule]:
    """Those that keep every limit of the optimised one, the end of storage included."""
    system, horizon = year.system, year.schedule.horizon
    if any(unfollowed_keys(system)):
        return
    end = horizon.storage_end(system.operation.storage_end)
    setpoint_soc = solver.setpoint_soc
    if not wears_with_use(system):  # the settings of a rule then cannot take it below the optimum
        setpoint_soc = USUAL_SETPOINT_SOC
        system = system.model_copy(update={"operation": system.operation.model_copy(update={"storage_reserve": 0})})
    for setpoint in (None, setpoint_soc):
        if horizon.recurs and end == "cyclic":  # the rule finds its own cycle
            schedule = follow_rule(system, horizon, economics, setpoint)
            verify_rule(system, horizon, schedule)
            yield schedule
            continue
        schedule = year.schedule
        for _ in range(_PASSES_TO_A_CYCLE if end == "cyclic" else 1):
            started = beginning_at(system, schedule.energy_mwh[:, -1]) if end == "cyclic" else system
            schedule = follow_rule(started, horizon, economics, setpoint)
        with suppress(BrokenSchedule):
            verify(system, schedule)
            yield schedule
