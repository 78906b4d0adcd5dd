"""A siting problem, and the cost of a plan. A plan is the number of turbines by site and type."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.compiled import kernel
from planner.optimize.siting.situations import Situations, in_classes
from planner.reliability.outage_table import OutageTable
from planner.reliability.plant_states import SPLIT, Losses, loss_distribution
from planner.scenarios.wind_power import turbine_output
from planner.system.plants import WindType

_CELLS, _FINE_CELLS = 128, 1024
_MOST_LOOKUPS = 20_000_000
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


class Hubs(NamedTuple):
    """By site and type."""

    shear: Floats
    """Hub speed over the site's."""
    density: Floats
    """As a share of the standard one."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.shear.shape


@dataclass(frozen=True, eq=False)
class Siting:
    turbines: tuple[WindType, ...]
    hubs: Hubs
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
    is_table_rounded: bool = False
    """Whether the units have so many states that their capacities were put on a grid."""

    @cached_property
    def size_mw(self) -> Floats:
        return np.array([turbine.capacity_mw for turbine in self.turbines])

    @cached_property
    def output(self) -> Floats:
        """As a share of capacity, by site, type and situation."""
        every_lot = np.argwhere(np.ones(self.hubs.shape))
        return output_of(self.turbines, self.hubs, self.situations.speed_m_s, every_lot).reshape(*self.hubs.shape, -1)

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
        losses, output = self.outages_of(plan)
        sites, types = np.nonzero(plan)
        net_load = self.loads_mw - (output @ (plan[sites, types] * self.size_mw[types]))[:, None]
        shortfall = _shortfall(losses, output, net_load, self.load_odds, self.table.available_mw, self.table.cumulative)
        return float(
            plan.sum(axis=0) @ self.yearly_cost + self.lost_load_per_mwh * shortfall @ self.situations.paid_hours
        )

    def outages_of(self, plan: Ints) -> tuple[Losses, Floats]:
        """What each lot may have out of service, and its output by situation and lot."""
        sites, types = np.nonzero(plan)
        states = [_outages(int(plan[s, k]), self._unavailability[k]) for s, k in zip(sites, types, strict=True)]
        lost_mw = [np.arange(len(chance)) * self.size_mw[k] for chance, k in zip(states, types, strict=True)]
        first = np.cumsum([0, *map(len, states)])
        losses = Losses(first, np.concatenate([np.zeros(0), *lost_mw]), np.concatenate([np.zeros(0), *states]))
        return losses, np.ascontiguousarray(self.output[sites, types].T)

    @cached_property
    def variance_mw2(self) -> Floats:
        """Of the output of one turbine through its outages, laid out like `derated_mw`."""
        out = np.array(self._unavailability)
        at_full_output = self.size_mw**2 * out * (1 - out)
        return np.asarray(self.output**2 * at_full_output[:, None]).reshape(self.derated_mw.shape)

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


@dataclass(frozen=True, eq=False)
class WithOutages:
    """The cost of lost load where some turbines fail as they do, and any others are derated."""

    siting: Siting
    lacking_mw: Floats
    """By situation and class: how far the output of those turbines is below its mean. It rises along the classes."""
    chance: Floats

    @classmethod
    def of(cls, siting: Siting, plan: Ints) -> "WithOutages":
        classes = min(max(_MOST_LOOKUPS // siting.loads_mw.size, _CELLS), _FINE_CELLS)
        return cls(siting, *_in_classes(*siting.outages_of(plan), classes))

    def risk_cost(self, wind_mw: Floats) -> tuple[Floats, Floats]:
        """Like `Siting.risk_cost`, given the expected output of all turbines."""
        siting, table = self.siting, self.siting.table
        net_load_mw = siting.loads_mw - wind_mw[:, None]
        risk = _risk(self.lacking_mw, self.chance, net_load_mw, siting.load_odds, table.available_mw, table.cumulative)
        chance, shortfall = risk * siting.situations.paid_hours * siting.lost_load_per_mwh
        return shortfall, -chance


def output_of(turbines: Sequence[WindType], hubs: Hubs, speed_m_s: Floats, lots: Ints) -> Floats:
    """As a share of capacity, for each row of a site and a type."""
    rows = [
        turbine_output(turbines[k], speed_m_s[s] * hubs.shear[s, k], hubs.density[s, k]) * (1 - turbines[k].losses)
        for s, k in lots
    ]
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
        risk = _risk_in_one(lost_mw, chance, net_load_mw[situation], odds[situation], available_mw, cumulative)
        expected[situation] = risk[1]
    return expected


@kernel
def _risk(
    lost_mw: Floats, chance: Floats, net_load_mw: Floats, odds: Floats, available_mw: Floats, cumulative: Floats
) -> Floats:
    risk = np.zeros((2, len(lost_mw)))
    for row in range(len(lost_mw)):
        found = _risk_in_one(lost_mw[row], chance[row], net_load_mw[row], odds[row], available_mw, cumulative)
        risk[0, row], risk[1, row] = found
    return risk


@kernel
def _risk_in_one(
    lost_mw: Floats, chance: Floats, net_load_mw: Floats, odds: Floats, available_mw: Floats, cumulative: Floats
) -> tuple[float, float]:
    """The probability of a shortfall in one situation, and its expected MW. The losses must rise."""
    probability = expected = 0.0
    for level, load in enumerate(net_load_mw):
        if not odds[level]:
            continue
        below, short, total = np.searchsorted(available_mw, load + lost_mw[0]), 0.0, 0.0
        for cell in range(len(chance)):
            while below < len(available_mw) and available_mw[below] < load + lost_mw[cell]:
                below += 1
            short += chance[cell] * cumulative[0, below]
            total += chance[cell] * ((load + lost_mw[cell]) * cumulative[0, below] - cumulative[1, below])
        probability += odds[level] * short
        expected += odds[level] * total
    return probability, expected


@kernel
def _in_classes(losses: Losses, output: Floats, classes: int) -> tuple[Floats, Floats]:
    """`WithOutages.lacking_mw` and `chance`. Each class has the mean of its losses, which can only lower the cost."""
    lost_mw, chance = np.zeros((len(output), classes + 1)), np.zeros((len(output), classes + 1))
    widest = 1
    for situation, shares in enumerate(output):
        lost, odds, used = lost_mw[situation], chance[situation], 1
        odds[0], span = 1.0, 1e-12
        for lot, share in enumerate(shares):
            first, end = losses.first[lot], losses.first[lot + 1]
            span = max(span, lost[used - 1] + share * losses.lost_mw[end - 1])
            mass, moment = np.zeros(classes + 1), np.zeros(classes + 1)
            for row in range(first, end):
                for old in range(used):
                    total, weight = lost[old] + share * losses.lost_mw[row], odds[old] * losses.probability[row]
                    cell = int(total / span * classes)
                    mass[cell] += weight
                    moment[cell] += weight * total
            odds[:used], used = 0.0, 0
            for cell in range(classes + 1):
                if mass[cell] > 1e-18:
                    lost[used], odds[used] = moment[cell] / mass[cell], mass[cell]
                    used += 1
        lost[used:] = lost[used - 1]
        lost -= (lost * odds).sum()
        widest = max(widest, used)
    return lost_mw[:, :widest].copy(), chance[:, :widest].copy()
