"""A rule that lowers a site's bill and cannot see ahead.

Three times a month it takes the settings that would have cost least if the last four weeks of load and output had
come again, under the prices of the month. In between it acts on the present step alone.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.economics.bills import Terms, Tiers, terms_of
from planner.economics.costs import Economics
from planner.operation.rule_inputs import RuleInputs, as_schedule, least_reserve, rule_inputs
from planner.operation.rule_kernel import Made, Series
from planner.operation.rules import emptied
from planner.operation.schedule import Schedule
from planner.operation.shaving_kernel import Periods, plan_of, shave, try_plans
from planner.scenarios.horizons import Horizon
from planner.system.system import System

_MEMORY_DAYS = 28
_REVIEW_DAYS = 11
_FIRST_REVIEWS = (0, 1, 2, 4, 7)
"""Days from the start, when there is still little to learn from."""
_LOAD_SHARES = (0.95, 1.05, 1.15)
"""Settings are tried on lower and higher loads, so that they keep a margin."""
_UNSERVED_PER_MWH = 1e7
_REACHES = (1.0, 0.25, 0.08, 0.025)
"""Of a move, as a share of a setting's range. Within a month only the last two are tried."""
_MOVES = np.array([-1.0, -0.5, 0.5, 1.0])


def shave_peaks(system: System, horizon: Horizon, economics: Economics) -> Schedule:
    """A series that recurs is followed for a year, from empty stores."""
    if horizon.recurs:
        system, horizon = emptied(system), horizon.over_a_year()
    assert horizon.meter
    meter, inputs = horizon.meter, rule_inputs(system, horizon, economics, None)
    inputs = inputs._replace(settings=inputs.settings._replace(reserve=least_reserve(system)))
    bill, demand, energy = np.zeros((3, len(horizon)), np.int64)
    for by_step, by_piece in ((bill, meter.pieces.bill), (demand, meter.demand_period), (energy, meter.energy_period)):
        by_step[meter.pieces.step] = by_piece
    wear = np.array([store.wear_per_mwh for store in system.storage], float)
    level = economics.level(economics.electricity_escalation)
    site = _Site(inputs, terms_of(meter), bill, Periods(demand, energy), wear, level)
    made = [part for first in horizon.firsts for part in site.follow(first, first + horizon.period)]
    return as_schedule(system, replace(horizon, recurs=False), made)


@dataclass(frozen=True, eq=False)
class _Site:
    inputs: RuleInputs
    terms: Terms
    bill: Ints
    periods: Periods
    wear_per_mwh: Floats
    price_level: float

    @property
    def day(self) -> int:
        """In steps."""
        return max(round(24 / self.inputs.settings.step_h), 1)

    def follow(self, first: int, end: int) -> list[Made]:
        settings, sets, stores, _ = self.inputs
        peaks_mw = np.zeros(self.terms.demand.prices.shape[1])
        # Until it knows a day, it keeps the stores full.
        row = np.array([*[settings.import_mw] * len(peaks_mw), *[1] * self.terms.buying.prices.shape[1], 0, 0], float)
        months = [first, *(first + 1 + np.flatnonzero(np.diff(self.bill[first:end]))).tolist(), end]
        made = []
        for begin, close in pairwise(months):
            peaks_mw[:] = 0
            reviews = {
                *range(begin, close, _REVIEW_DAYS * self.day),
                *(first + days * self.day for days in _FIRST_REVIEWS),
            }
            for now, then in pairwise([*sorted(one for one in reviews if begin <= one < close), close]):
                if now - first >= self.day:
                    reaches = _REACHES if now == begin or now - first <= 7 * self.day else _REACHES[2:]
                    row = _Trial.of(self, first, now, close, peaks_mw, stores.initial).best(row, reaches)
                steps, plan = np.arange(now, then), plan_of(row, len(peaks_mw))
                made.append(shave(settings, sets, stores, self.series(steps, steps), self.at(steps), plan, peaks_mw))
                stores = stores._replace(initial=made[-1].energy_mwh[:, -1] / settings.step_h)
        return made

    def series(self, steps: Ints, priced_like: Ints) -> Series:
        own = self.inputs.series
        picked = Series._make(values[steps] if len(values) else values for values in own)
        return picked._replace(grid_cost=own.grid_cost[priced_like], sale_price=own.sale_price[priced_like])

    def at(self, steps: Ints) -> Periods:
        return Periods._make(by_step[steps] for by_step in self.periods)


@dataclass(frozen=True, eq=False)
class _Trial:
    """The past, laid on the days to come. A plan is a row here, as `plan_of` takes it."""

    site: _Site
    series: Series
    periods: Periods
    bill: int
    hours: float
    """Of the rest of the month that each step stands for."""
    peaks_mw: Floats
    energy: Floats

    @classmethod
    def of(cls, site: _Site, first: int, now: int, close: int, peaks_mw: Floats, energy: Floats) -> "_Trial":
        days = min((now - first) // site.day, _MEMORY_DAYS)
        known = site.day * (days if days < 7 else days - days % 7)
        count = max(known, 7 * site.day)
        past = now - known + np.arange(count) % known
        coming = now + np.arange(count) % min(close - now, 7 * site.day)
        if close - now < 7 * site.day:  # each of the days that are left, from each of the past weeks
            past = now - known + (coming - now + np.arange(count) // (close - now) * 7 * site.day) % known
        hours = site.inputs.settings.step_h * (close - now) / count
        return cls(site, site.series(past, coming), site.at(coming), site.bill[now], hours, peaks_mw, energy)

    def best(self, row: Floats, reaches: tuple[float, ...]) -> Floats:
        """One setting is moved at a time, in ever finer steps. The levels also move together, and against the give."""
        periods, top_mw = len(self.peaks_mw), _LOAD_SHARES[-1] * float(self.series.load_mw.max())
        most, eye = np.ones(len(row)), np.eye(len(row))
        most[:periods], most[-2] = 2 * top_mw, top_mw
        best = np.minimum(row, most)
        best[:periods] = np.minimum(best[:periods], top_mw)
        levels, give = eye[np.unique(self.periods.demand)] * top_mw, eye[-2] * top_mw
        directions = [levels.sum(axis=0), *(levels if len(levels) > 1 else ()), give, give - levels.sum(axis=0) / 2]
        directions += list(eye[periods + np.unique(self.periods.energy)])
        least = self._costs(best[None])[0]
        for reach in reaches:
            for direction in directions:
                tried = np.clip(best + reach * _MOVES[:, None] * direction, 0, most)
                if len(self.site.inputs.sets.merit_order):
                    tried = np.vstack([tried, np.abs(tried - eye[-1])])
                costs = self._costs(tried)
                if costs.min() < least - 1e-9 * abs(least):
                    first = np.flatnonzero(costs <= costs.min() + 1e-9 * abs(costs.min()))[0]
                    best, least = tried[first], costs[first]
        return np.array(best)

    def _costs(self, rows: Floats) -> Floats:
        """Of the rest of the month. Load that goes unserved outweighs all else."""
        site, costs = self.site, np.zeros(len(rows))
        settings, sets, stores, _ = site.inputs
        stores = stores._replace(initial=self.energy)
        demand, flat = (Tiers._make(one[self.bill] for one in tiers) for tiers in (site.terms.demand, site.terms.flat))
        for share in _LOAD_SHARES:
            series = self.series._replace(load_mw=share * self.series.load_mw)
            peaks_mw = np.tile(self.peaks_mw, (len(rows), 1))
            sums = try_plans(settings, sets, stores, series, self.periods, rows, peaks_mw, site.wear_per_mwh)
            charges = demand.cost(peaks_mw).sum(axis=1) + flat.cost(peaks_mw.max(axis=1, keepdims=True))[:, 0]
            costs += self.hours * (sums[:, 0] + _UNSERVED_PER_MWH * sums[:, 1]) + site.price_level * charges
        return costs
