"""A siting problem, and the cost of a plan. A plan is the number of turbines by site and type."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.compiled import kernel
from planner.optimize.siting.situations import Situations, in_classes
from planner.reliability.outage_table import OutageTable
from planner.reliability.plant_states import SPLIT, Losses, loss_distribution
from planner.scenarios.wind_power import turbine_output
from planner.system.plants import WindType

_CELLS = 128
_MOST_LOADS = 2048
SLACK = 1e-6


@dataclass(frozen=True, eq=False)
class SitingLimits:
    least_mw: Floats
    most_mw: Floats
    """By site."""
    total_mw: float | None
    budget: float | None
    max_types: int | None


@dataclass(frozen=True, eq=False)
class Siting:
    turbines: tuple[WindType, ...]
    shear: Floats
    """Hub speed over the site's, by site and type."""
    situations: Situations
    loads_mw: Floats
    """By situation: the loads that it may meet, which have the probabilities `load_odds`."""
    load_odds: Floats
    table: OutageTable
    capital: Floats
    """Of one turbine, by type."""
    yearly_cost: Floats
    """The part of the objective that one turbine brings, by type."""
    lost_load_per_mwh: float
    limits: SitingLimits
    years: float = 1.0
    """That the convention `once` charges an investment to."""

    @cached_property
    def size_mw(self) -> Floats:
        return np.array([turbine.capacity_mw for turbine in self.turbines])

    @cached_property
    def output(self) -> Floats:
        """As a share of capacity, by site, type and situation."""
        every_lot = np.argwhere(np.ones_like(self.shear))
        return output_of(self.turbines, self.shear, self.situations.speed_m_s, every_lot).reshape(*self.shear.shape, -1)

    @cached_property
    def derated_mw(self) -> Floats:
        """Expected output of one turbine, by site and type together, and by situation."""
        rating = self.size_mw * [1 - turbine.unavailability for turbine in self.turbines]
        return (self.output * rating[:, None]).reshape(-1, len(self.situations.hours))

    def with_wind(self, speed_m_s: Floats) -> "Siting":
        return replace(self, situations=replace(self.situations, speed_m_s=speed_m_s))

    def uncorrelated(self) -> "Siting":
        """Every wind meets every load."""
        hours = self.situations.hours
        odds = (hours[:, None] / hours.sum() * self.load_odds).ravel()
        loads, which = np.unique(self.loads_mw.ravel(), return_inverse=True)
        chance: Floats = np.bincount(which, odds).astype(float)
        if len(loads) > _MOST_LOADS:
            loads, chance = in_classes(loads, chance, _MOST_LOADS)
        return replace(self, loads_mw=np.tile(loads, (len(hours), 1)), load_odds=np.tile(chance, (len(hours), 1)))

    def risk_cost(self, wind_mw: Floats) -> tuple[Floats, Floats]:
        """The yearly cost of lost load in each situation, given firm wind, and its slope. It is convex."""
        risk = (self.table.risk(self.loads_mw - wind_mw[..., None])[:2] * self.load_odds).sum(axis=-1)
        chance, shortfall = risk * self.situations.paid_hours * self.lost_load_per_mwh
        return shortfall, -chance

    def objective(self, plan: Ints) -> float:
        """By the multi-state model. Jensen's inequality puts it above the cost with derated turbines."""
        sites, types = np.nonzero(plan)
        states = [_outages(int(plan[s, k]), self._unavailability[k]) for s, k in zip(sites, types, strict=True)]
        losses = Losses(
            np.cumsum([0, *(len(chance) for chance in states)]),
            np.concatenate(
                [np.zeros(0), *(np.arange(len(c)) * self.size_mw[k] for c, k in zip(states, types, strict=True))]
            ),
            np.concatenate([np.zeros(0), *states]),
        )
        output = np.ascontiguousarray(self.output[sites, types].T)
        net_load = self.loads_mw - (output @ (plan[sites, types] * self.size_mw[types]))[:, None]
        shortfall = _shortfall(losses, output, net_load, self.load_odds, self.table.available_mw, self.table.cumulative)
        return float(
            plan.sum(axis=0) @ self.yearly_cost + self.lost_load_per_mwh * shortfall @ self.situations.paid_hours
        )

    @cached_property
    def _unavailability(self) -> list[float]:
        return [turbine.unavailability for turbine in self.turbines]

    def violation(self, plans: Ints) -> Floats:
        """How far plans, along any leading axes, are from the limits; 0 within them."""
        limits, capacity = self.limits, plans @ self.size_mw
        breach = np.maximum(limits.least_mw - capacity, 0).sum(axis=-1) + np.maximum(capacity - limits.most_mw, 0).sum(
            axis=-1
        )
        if limits.total_mw is not None:
            breach = breach + np.abs(capacity.sum(axis=-1) - limits.total_mw)
        if limits.budget is not None:
            breach = breach + np.maximum(plans.sum(axis=-2) @ self.capital - limits.budget, 0) / self.capital.max(
                initial=1
            )
        if limits.max_types is not None:
            breach = breach + np.maximum((plans > 0).sum(axis=-1) - limits.max_types, 0).sum(axis=-1)
        return np.where(breach > SLACK, breach, 0.0)


def output_of(turbines: Sequence[WindType], shear: Floats, speed_m_s: Floats, lots: Ints) -> Floats:
    """As a share of capacity, for each row of a site and a type."""
    rows = [turbine_output(turbines[k], speed_m_s[s] * shear[s, k]) * (1 - turbines[k].losses) for s, k in lots]
    return np.array(rows).reshape(len(lots), speed_m_s.shape[1])


@lru_cache(maxsize=100_000)
def _outages(count: int, unavailability: float) -> Floats:
    """The probability of 0, 1, 2... turbines on outage, up to where it is negligible."""
    from scipy.special import bdtr, bdtrc

    out = np.arange(count + 1)
    kept = out[: 1 + int((bdtrc(out, count, unavailability) > 1e-12).sum())]
    return np.asarray(np.diff(bdtr(kept, count, unavailability), prepend=0.0))


@kernel
def _shortfall(
    losses: Losses, output: Floats, net_load_mw: Floats, odds: Floats, available_mw: Floats, cumulative: Floats
) -> Floats:
    expected = np.zeros(len(output))
    for situation in range(len(output)):
        lost_mw, chance = loss_distribution(losses, output[situation], _CELLS, SPLIT)
        for level, load in enumerate(net_load_mw[situation]):
            if not odds[situation, level]:
                continue
            below, total = np.searchsorted(available_mw, load), 0.0
            for cell in range(len(chance)):
                while below < len(available_mw) and available_mw[below] < load + lost_mw[cell]:
                    below += 1
                total += chance[cell] * ((load + lost_mw[cell]) * cumulative[0, below] - cumulative[1, below])
            expected[situation] += odds[situation, level] * total
    return expected
