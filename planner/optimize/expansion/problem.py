"""The periods of an expansion, what each must meet, and what a plan costs to own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.economics.costs import Economics, asset_as_built, yearly_cost
from planner.economics.discounting import worth_until
from planner.operation.merit_order import grid_cost_per_mwh
from planner.optimize.expansion.decisions import Decision, Design, can_fail, system_of
from planner.reliability.slopes.dispatch import Rates, rates_of
from planner.reliability.statistics import SYSTEM
from planner.scenarios.scenario import Scenarios
from planner.system.system import System
from planner.system.units import Unit

Plan = tuple[Design, ...]
"""What stands in each period."""


class Measure(NamedTuple):
    """A yearly figure that is limited or paid for."""

    metric: str
    scope: str = SYSTEM


EENS, LOLE, CO2, FOSSIL = Measure("eens"), Measure("lole"), Measure("co2"), Measure("fossil")
RUNNING, LOST, MARGIN = Measure("running"), Measure("lost"), Measure("margin")
COSTS = (RUNNING, LOST)

Limits = tuple[dict[Measure, float], ...]
"""By period."""


def is_risk(measure: Measure) -> bool:
    return measure.metric in ("eens", "lole", "lold")


@dataclass(frozen=True, eq=False)
class Period:
    year: int | None
    existing: System
    decisions: list[Decision]
    economics: Economics
    limits: dict[Measure, float]
    scenarios: Scenarios
    """With the rows that `system` has."""
    prices: Floats
    """All that the grid may ask."""
    paid: Floats
    """By step of the record: what an amount weighs in a yearly cost."""

    def system(self, design: Design) -> System:
        return system_of(self.existing, self.decisions, design)

    @property
    def as_it_is(self) -> Design:
        return tuple(float(decision.most * decision.is_kept) for decision in self.decisions)

    @cached_property
    def peak_mw(self) -> float:
        return float(self.scenarios.every_load_mw.max()) or 1.0

    @cached_property
    def demand_mwh(self) -> float:
        """In a whole year."""
        timeline = self.scenarios.record.timeline
        return float(self.scenarios.every_load_mw.mean()) * len(timeline) * timeline.step_h / timeline.cost_years

    @cached_property
    def _with_one_of_each(self) -> System:
        return self.system(tuple(min(decision.most, 1.0) for decision in self.decisions))

    @cached_property
    def is_random(self) -> bool:
        system = self._with_one_of_each
        fails = any(can_fail(part) for _, part in system.parts() if getattr(part, "is_present", True))
        return bool(fails or system.causes or self.scenarios.is_random or system.load.uncertainty)

    @cached_property
    def worst(self) -> Rates:
        """The highest of each rate, over all that may stand."""
        rates = [rates_of(row, self.economics) for _, row in self._with_one_of_each.present() if isinstance(row, Unit)]
        if (grid := self.existing.grid) and grid.import_mw:
            rates.append(Rates(float(grid_cost_per_mwh(grid, self.prices, self.economics).max())))
        return Rates(*np.max([Rates(), *rates], axis=0).tolist())

    @cached_property
    def least_running_cost(self) -> float:
        """Only a grid that pays for its power can make it negative."""
        bought_mw, timeline = (
            self.existing.grid.import_mw if self.existing.grid else 0.0,
            self.scenarios.record.timeline,
        )
        least_price = self.prices.min(initial=0.0) * self.economics.level(self.economics.electricity_escalation)
        return float(least_price * bought_mw * self.paid.sum() * timeline.step_h / timeline.years)

    @property
    def is_dispatched(self) -> bool:
        """Whether anything depends on who generates."""
        return bool(self.worst.cost or self.worst.co2_kg or self.least_running_cost or FOSSIL in self.limits)

    @property
    def price_beyond_running(self) -> float:
        """Of a MWh that is lost. The merit order has charged it at the highest rate already."""
        return (self.economics.lost_load_per_mwh or 0.0) - self.worst.cost

    def with_implied(self, limits: dict[Measure, float]) -> dict[Measure, float]:
        """Limits on the EENS of all areas that have a load are a limit on their sum too."""
        of_areas = [limits.get(Measure("eens", area.name), math.inf) for area in self.existing.areas if area.has_load]
        most = min(limits.get(EENS, math.inf), sum(of_areas) if of_areas else math.inf)
        return limits | {EENS: most} if most < math.inf else limits

    def most_paid_eens(self, limits: dict[Measure, float]) -> float:
        """Within these limits, as money counts it. Without any on EENS it could be the whole load."""
        return min(self.with_implied(limits).get(EENS, math.inf) * float(self.paid.max()), self.demand_mwh)

    def yearly_cost(self, decision: Decision) -> float:
        return yearly_cost(decision.asset, self.economics, self.scenarios.record.timeline.span_years).total

    @cached_property
    def fixed_cost(self) -> float:
        """Of owning the rows that stand in any case."""
        closable, years = {one.name for one in self.decisions}, self.scenarios.record.timeline.span_years
        rows = [row for row in self.existing.owned if row.name not in closable]
        return sum(yearly_cost(asset_as_built(row), self.economics, years).total for row in rows)


@dataclass(frozen=True, eq=False)
class Problem:
    periods: Sequence[Period]

    @property
    def limits(self) -> Limits:
        return tuple(period.limits for period in self.periods)

    @property
    def decisions(self) -> list[Decision]:
        """Those of later periods differ only in their prices and limits."""
        return self.periods[0].decisions

    @property
    def economics(self) -> Economics:
        return self.periods[0].economics

    @property
    def is_all_whole(self) -> bool:
        return all(one.is_whole or not one.most for period in self.periods for one in period.decisions)

    @cached_property
    def _edges(self) -> Floats:
        """In years from the start: when each period begins, and when the last ends."""
        years = [period.year or 0 for period in self.periods]
        return np.array([*(year - years[0] for year in years), self.economics.project_years], float)

    @cached_property
    def weights(self) -> Floats:
        """By period: the share of its yearly costs in one equal payment over the project."""
        worth = worth_until(self._edges, self.economics.real_rate)
        return np.asarray(np.diff(worth) / worth[-1])

    def standing_until(self, built: int, decision: int) -> int:
        """The first period without what was built in this one. A life is renewed to the end of its last period."""
        life_years = self.periods[built].decisions[decision].item.life_years or math.inf
        return int(np.searchsorted(self._edges[:-1], self._edges[built] + life_years - 1e-9))

    @cached_property
    def yearly_costs(self) -> Floats:
        """By period and decision: of one step that is built then, in each year that it stands. Or of keeping one."""
        costs = np.zeros((len(self.periods), len(self.decisions)))
        for built, period in enumerate(self.periods):
            for place, decision in enumerate(period.decisions):
                if len(self.periods) == 1 or decision.is_kept:
                    costs[built, place] = period.yearly_cost(decision)
                    continue
                span = self._edges[self.standing_until(built, place)] - self._edges[built]
                asset = decision.asset._replace(life_years=decision.asset.life_years or self.economics.project_years)
                costs[built, place] = yearly_cost(
                    asset, self.economics.model_copy(update={"project_years": span})
                ).total
        return costs

    def builds(self, plan: Plan) -> Floats:
        """By period and decision: what is added. For a row that may close, what stands."""
        added = np.array(plan, float).reshape(len(self.periods), -1)
        for built in range(len(self.periods)):
            for place, decision in enumerate(self.decisions):
                added[built, place] *= added[built, place] > 1e-9 * plan[built][place]
                if not decision.is_kept:
                    added[built + 1 : self.standing_until(built, place), place] -= added[built, place]
        return added

    def paying(self, built: int, decision: int) -> range:
        """The periods in which an entry of `builds` is paid for."""
        return range(built, built + 1 if self.decisions[decision].is_kept else self.standing_until(built, decision))

    def owning_costs(self, plan: Plan) -> Floats:
        """By period and decision, a year."""
        costs = np.zeros_like(self.yearly_costs)
        for (built, place), amount in np.ndenumerate(self.builds(plan)):
            costs[self.paying(built, place), place] += amount * self.yearly_costs[built, place]
        return costs

    @property
    def fixed_cost(self) -> float:
        return float(self.weights @ [period.fixed_cost for period in self.periods])

    def owning_cost(self, plan: Plan) -> float:
        """As one equal yearly payment."""
        return self.fixed_cost + float(self.weights @ self.owning_costs(plan).sum(axis=1))
