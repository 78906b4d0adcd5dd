"""A system with its schedule, and what that costs in each year of a project."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.core.arrays import Floats
from planner.core.calendar import Timeline
from planner.economics.costs import Economics, asset_of, yearly_cost
from planner.economics.discounting import has_years_in_order, rises_in_year, share_of_year
from planner.operation.accounts import Accounts, settle
from planner.operation.schedule import Schedule
from planner.system.converter import Converter
from planner.system.system import System


@dataclass(frozen=True, eq=False)
class Year:
    system: System
    """As the schedule has it."""
    schedule: Schedule
    gap: float | None = None
    """Of the model's cost. None under a rule."""
    curve_error: float = 0.0
    """What the true fuel curve costs a year more than the model's tangents."""
    tariff_error: float = 0.0
    """The same for the bills."""
    unmet: Sequence[str] = ()
    """The requirements, other than the load, that no schedule can keep."""
    converter: Converter | None = None
    """One that is not that of a DC bus, which the schedule has."""

    def accounts(self, economics: Economics) -> Accounts:
        accounts = settle(self.system, self.schedule, economics)
        if self.converter:
            asset = asset_of(self.converter, self.converter.capacity_mw)
            accounts.own("converter", asset, economics, self.schedule.horizon.years)
        return accounts

    def running_cost(self, economics: Economics) -> float:
        accounts, years = self.accounts(economics), self.schedule.horizon.years
        return accounts.total - sum(yearly_cost(asset, economics, years).total for asset in accounts.assets.values())

    def least_cost(self, economics: Economics) -> float:
        """Below that of any schedule, if this one was optimised."""
        modelled = self.accounts(economics).total - self.curve_error - self.tariff_error
        gap = min(self.gap or 0.0, 0.999)
        return modelled * (1 - gap) if modelled > 0 else modelled / (1 - gap)

    def repriced(self, worth: Floats | None, rises: Floats | None) -> "Year":
        """The same schedule, with the payments of each step weighed anew. A worth of None leaves the weights."""
        horizon = self.schedule.horizon
        if worth is None and rises is None:
            return self
        if rises is not None and worth is None:  # they are the same in all steps, however often those recur
            rises = np.repeat(rises[:, :1], len(horizon), axis=1)
        horizon = replace(
            horizon, paid_hours=horizon.paid_hours if worth is None else horizon.hours * worth, rises=rises
        )
        return replace(self, schedule=replace(self.schedule, horizon=horizon))

    def between(self, timeline: Timeline, economics: Economics, begin: float, end: float) -> "Year":
        """At the prices from one time of the project to another, within one of its years. Itself, if all are alike."""
        worth = share_of_year(timeline, begin, end) if has_years_in_order(timeline, economics) else None
        return self.repriced(worth, rises_in_year(economics, int(begin), len(timeline)))
