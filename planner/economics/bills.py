"""The monthly bills of a tariff. Every study that pays one gets it from `bills`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.scenarios.metering import SLOTS, Meter, by_slot
from planner.system.tariff import KW_PER_HP, DemandStructure, EnergyTier

CHARGES = ("energy_charge", "demand_charge", "fixed_charge", "minimum_charge")
_USUAL_LOOKBACK = 11
_SLOTS_OF_A_CREDIT = [0, 5, 11, 17, *range(SLOTS)]
"""Where a period ends with its season, its credits go to the one that next has the first of these hours that it had."""


class Tiers(NamedTuple):
    """In MWh or MW, and in money for each. Both are by bill, period and tier, and end with tiers that never do."""

    ceilings: Floats
    prices: Floats

    def cost(self, amounts: Floats) -> Floats:
        """Of an amount for each bill and period."""
        parts = np.minimum(self.ceilings, amounts[..., None])
        parts[..., 1:] -= parts[..., :-1].copy()
        return np.asarray((parts * self.prices).sum(-1))

    def shared_cost(self, amounts: Floats) -> Floats:
        """By bill, where the periods fill the tiers together, each by its share of the whole."""
        whole = amounts.sum(axis=1, keepdims=True)
        return np.asarray((self.cost(whole) * amounts / np.where(whole > 0, whole, 1)).sum(axis=1))

    def times(self, by_bill: Floats) -> "Tiers":
        """With higher ceilings."""
        scaled = np.where(np.isinf(self.ceilings), 0, self.ceilings) * by_bill[:, None, None]
        return self._replace(ceilings=np.where(np.isinf(self.ceilings), np.inf, scaled))


def _tiers(periods: list[list[tuple[float | None, float]]], bills: int) -> Tiers:
    """From the ceiling and the price of each tier, in kWh or kW."""
    periods = periods or [[(None, 0.0)]]
    ceilings = np.full((len(periods), max(map(len, periods))), np.inf)
    prices = np.zeros(ceilings.shape)
    for period, tiers in enumerate(periods):
        ceilings[period, : len(tiers) - 1] = [ceiling for ceiling, _ in tiers[:-1]]
        prices[period] = tiers[-1][1]
        prices[period, : len(tiers)] = [price for _, price in tiers]
    return Tiers(np.tile(ceilings / 1000, (bills, 1, 1)), np.tile(prices * 1000, (bills, 1, 1)))


@dataclass(frozen=True, eq=False)
class Terms:
    """A tariff as arrays over the bills of a meter."""

    meter: Meter

    @property
    def count(self) -> int:
        return len(self.meter.months.month)

    def _of_energy(self, price: Callable[[EnergyTier], float]) -> Tiers:
        """If the tiers follow demand, their ceilings are for 1 MW."""
        structure = self.meter.tariff.energyratestructure
        tiers = _tiers([[(tier.max, price(tier)) for tier in own] for own in structure or [[EnergyTier()]]], self.count)
        for period, (first, *_) in enumerate(structure):
            if first.unit.endswith("daily"):
                tiers.ceilings[:, period] *= self.meter.months.days[:, None]
            if first.follows_demand:
                tiers.ceilings[:, period] *= 1000 / (KW_PER_HP if first.unit.endswith("hp") else 1)
        return tiers

    @cached_property
    def buying(self) -> Tiers:
        tariff = self.meter.tariff
        tiers = self._of_energy(lambda tier: tier.price)
        fuel = np.array(tariff.fueladjustmentsmonthly or [0.0] * 12)[self.meter.months.month]
        return tiers._replace(prices=tiers.prices + 1000 * fuel[:, None, None])

    @cached_property
    def in_use(self) -> Flags:
        """By bill and period of energy."""
        found = np.zeros(self.buying.prices.shape[:2], bool)
        found[self.meter.pieces.bill, self.meter.energy_period] = True
        return found

    @cached_property
    def selling(self) -> Tiers:
        usual = self.meter.rate.export_price_per_mwh / 1000
        return self._of_energy(lambda tier: usual if tier.sell is None else tier.sell)

    def _of_demand(self, structure: DemandStructure, unit: str | None) -> Tiers:
        kw = KW_PER_HP if (unit or self.meter.tariff.demandunits) == "hp" else 1.0
        return _tiers(
            [[(tier.max and tier.max * kw, tier.price / kw) for tier in own] for own in structure], self.count
        )

    @cached_property
    def demand(self) -> Tiers:
        return self._of_demand(self.meter.tariff.demandratestructure, self.meter.tariff.demandrateunit)

    @cached_property
    def flat(self) -> Tiers:
        """It has one period."""
        tariff = self.meter.tariff
        season = np.array(tariff.flatdemandmonths or [0] * 12)[self.meter.months.month]
        tiers = self._of_demand(tariff.flatdemandstructure, tariff.flatdemandunit)
        return Tiers._make(array[np.arange(self.count), season][:, None] for array in tiers)

    @cached_property
    def ratchets(self) -> list[tuple[float, list[int]]]:
        """By bill: its share, and the bills that it looks back on. Before the first year lay others like it."""
        tariff, months, found = self.meter.tariff, self.meter.months, []
        flagged = np.flatnonzero(tariff.lookbackmonths)
        reach = tariff.lookbackrange or _USUAL_LOOKBACK * (len(flagged) == 0)
        for bill, (month, number) in enumerate(zip(months.month.tolist(), months.number.tolist(), strict=True)):
            earlier = {number - back for back in (*range(1, reach + 1), *((month - flagged - 1) % 12 + 1).tolist())}
            numbers = {one if one >= 0 else one % 12 for one in earlier}
            others = [bill - number + one for one in sorted(numbers)]
            known = [one for one in others if one < self.count and one - months.number[one] == bill - number]
            found.append((tariff.ratchets[month], known if tariff.ratchets[month] else []))
        return found

    def _by_bill(self, amount: float, unit: str) -> Floats:
        if unit == "$/day":
            return amount * self.meter.months.days
        return np.full(self.count, amount / 12 if unit == "$/year" else amount)

    @cached_property
    def fixed(self) -> Floats:
        tariff = self.meter.tariff
        if tariff.fixedchargefirstmeter:
            return self._by_bill(tariff.fixedchargefirstmeter, tariff.fixedchargeunits)
        return self._by_bill(tariff.fixedmonthlycharge or 0.0, "$/month")

    @cached_property
    def least_a_month(self) -> Floats | None:
        tariff = self.meter.tariff
        if tariff.mincharge and tariff.minchargeunits != "$/year":
            return self._by_bill(tariff.mincharge, tariff.minchargeunits)
        return self._by_bill(tariff.minmonthlycharge, "$/month") if tariff.minmonthlycharge else None

    @property
    def least_a_year(self) -> float | None:
        tariff = self.meter.tariff
        return (tariff.minchargeunits == "$/year" and tariff.mincharge) or tariff.annualmincharge or None

    @cached_property
    def years(self) -> list[Ints]:
        """The bills of each twelve months, after which credits and a yearly minimum are settled."""
        return np.split(np.arange(self.count), np.flatnonzero(self.meter.months.number % 12 == 0)[1:])

    @cached_property
    def credited_to(self) -> Ints:
        """By bill and period: the period of the next bill that a surplus is set against."""
        tariff, periods = self.meter.tariff, np.arange(self.buying.prices.shape[1])
        of_slot = by_slot(tariff.energyweekdayschedule, tariff.energyweekendschedule)[:, _SLOTS_OF_A_CREDIT]
        first = (of_slot[:, None, :] == periods[:, None]).argmax(axis=2)
        following = np.roll(of_slot, -1, axis=0)
        goes_on = (following[:, None, :] == periods[:, None]).any(axis=2)
        return np.asarray(
            np.where(goes_on, periods, np.take_along_axis(following, first, axis=1))[self.meter.months.month]
        )


@lru_cache(maxsize=4)
def terms_of(meter: Meter) -> Terms:
    return Terms(meter)


class Bills(NamedTuple):
    """By bill, and then by period where there are two axes."""

    balance_mwh: Floats
    """What is paid for. Under net metering it is negative for a surplus, and holds the credits of earlier months."""
    sold_mwh: Floats
    peaks_mw: Floats
    billed_mw: Floats
    """The month's peak, or what the ratchet makes of it."""
    energy_charge: Floats
    """Less what sales earn."""
    demand_charge: Floats
    fixed_charge: Floats
    minimum_charge: Floats
    """What lifts the bill to its minimum."""

    @property
    def total(self) -> Floats:
        return self.energy_charge + self.demand_charge + self.fixed_charge + self.minimum_charge


def bills(meter: Meter, grid_mw: Floats) -> Bills:
    """For the power that is bought in each step, which is negative for sales."""
    terms = terms_of(meter)
    peaks_mw = np.zeros(terms.demand.prices.shape[:2])
    read_mw = meter.for_demand.of(np.maximum(grid_mw, 0.0))[meter.for_demand.of_piece]
    np.maximum.at(peaks_mw.reshape(-1), meter.pieces.bill * len(peaks_mw.T) + meter.demand_period, read_mw)
    highest_mw = peaks_mw.max(axis=1)
    billed_mw = np.maximum(highest_mw, [share * highest_mw[others].max(initial=0) for share, others in terms.ratchets])
    demand = terms.demand.cost(peaks_mw).sum(axis=1) + terms.flat.cost(billed_mw[:, None])[:, 0]

    net_mw = meter.for_energy.of(grid_mw)[meter.for_energy.of_piece]
    balance_mwh, sold_mwh = (_by_period(terms, np.maximum(sign * net_mw, 0.0)) for sign in (1, -1))
    scale = billed_mw if meter.tariff.tiers_follow_demand else np.ones(terms.count)
    paid_out: Floats = np.zeros(terms.count)
    earned = paid_out
    if meter.tariff.is_net_metered:
        balance_mwh, paid_out = _with_credits(terms, balance_mwh - sold_mwh)
    else:
        earned = terms.selling.times(scale).shared_cost(sold_mwh)
    energy = terms.buying.times(scale).shared_cost(np.maximum(balance_mwh, 0.0)) - earned
    minimum = _up_to_the_minimum(terms, energy + demand + terms.fixed)
    return Bills(balance_mwh, sold_mwh, peaks_mw, billed_mw, energy - paid_out, demand, terms.fixed, minimum)


def _by_period(terms: Terms, piece_mw: Floats) -> Floats:
    meter, periods = terms.meter, terms.buying.prices.shape[1]
    sums = np.bincount(meter.pieces.bill * periods + meter.energy_period, piece_mw * meter.hours, terms.count * periods)
    return np.asarray(sums, float).reshape(terms.count, periods)


def _with_credits(terms: Terms, net_mwh: Floats) -> tuple[Floats, Floats]:
    """A surplus is carried to the next month, and what is left after twelve is sold. Returns what that earns too."""
    balance_mwh, earned = net_mwh.copy(), np.zeros(terms.count)
    for *earlier, last in terms.years:
        for bill in earlier:
            np.add.at(balance_mwh[bill + 1], terms.credited_to[bill], np.minimum(balance_mwh[bill], 0.0))
        earned[last] = np.maximum(-balance_mwh[last], 0.0) @ terms.selling.prices[last, :, 0]
    return balance_mwh, earned


def _up_to_the_minimum(terms: Terms, charges: Floats) -> Floats:
    added = np.zeros(terms.count) if terms.least_a_month is None else np.maximum(terms.least_a_month - charges, 0.0)
    for year in terms.years if terms.least_a_year else ():
        shares = terms.meter.months.share[year]
        lacking = shares @ ((terms.least_a_year or 0.0) / 12 - charges[year] - added[year])
        added[year[-1]] += max(lacking, 0.0) / shares[-1]
    return added
