"""The bills of a tariff as rows of the model. They never lie above the true bills, so every bound holds.

They equal them too, except where the periods of a month share tiers that raise their prices unequally, and where a
higher peak would lower a bill. A price that falls from one tier to the next takes a binary, and so does a credit
that could be worth more later.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.economics.bills import Bills, Tiers, terms_of
from planner.economics.tariff_bounds import Shared, least_prices
from planner.optimize.milp.blocks import each, forbid_overlap, series, weighted
from planner.optimize.milp.modelling import pyo
from planner.optimize.milp.trade import Trade
from planner.scenarios.horizons import Horizon
from planner.scenarios.metering import Readings

Amount = Literal["bought", "sold", "peak", "billed", "credit"]


class Switch(NamedTuple):
    """A binary that is 1 if an amount of a bill lies beyond a ceiling."""

    amount: Amount
    bill: int
    period: int = 0
    ceiling: float = 0.0
    follows_demand: bool = False

    def is_on(self, true: Bills) -> bool:
        amounts = {
            "bought": lambda: np.maximum(true.balance_mwh[self.bill], 0).sum(),
            "sold": lambda: true.sold_mwh[self.bill].sum(),
            "peak": lambda: true.peaks_mw[self.bill, self.period],
            "billed": lambda: true.billed_mw[self.bill],
            "credit": lambda: -true.balance_mwh[self.bill, self.period],
        }
        return bool(amounts[self.amount]() > self.ceiling * (true.billed_mw[self.bill] if self.follows_demand else 1))


class _Bounded(NamedTuple):
    """An expression of the model, with a number that it need not exceed."""

    value: Any
    most: float
    least: float = 0.0
    """It is no less than this, but for `shed`."""
    shed: Any = 0


_NOTHING = _Bounded(0, 0.0)


def _total(parts: Sequence[_Bounded]) -> _Bounded:
    return _Bounded(pyo.quicksum(part.value for part in parts), sum(part.most for part in parts))


class BillBlock:
    """Fills a block with the bills for what a grid block buys and sells."""

    def __init__(self, b: Any, grid: Any, trade: Trade, horizon: Horizon, unserved: list[Any]) -> None:
        """`unserved` is by step, if load may be shed."""
        assert horizon.meter
        self._b, self._grid, self._trade, self._unserved = b, grid, trade, unserved
        self._period = horizon.period
        self._meter, self._terms, self._weights = horizon.meter, terms_of(horizon.meter), horizon.bill_weights
        self.switches: list[Switch] = []
        """In the order of `b.switch`."""
        self.steps: Ints = np.zeros(0, np.int64)
        """Of the columns of `b.netted`, if what is sold is set against what is bought over several steps."""
        b.amount, b.switch = pyo.VarList(), pyo.VarList(within=pyo.Binary)
        b.rows = pyo.ConstraintList()
        demand, billed = self._demand_charges()
        energy, paid_out = self._energy_charges(billed)
        charges = [first + second for first, second in zip(demand, energy, strict=True)]
        b.cost = weighted(self._weights, charges) + weighted(-self._weights, paid_out)
        b.cost += float(self._weights @ self._terms.fixed) + self._minimum_charges(charges)

    def _new(self, most: float | None = None, least: float | None = 0.0) -> Any:
        variable = self._b.amount.add()
        variable.bounds = least, most
        return variable

    def _binary(self, meaning: Switch) -> Any:
        self.switches.append(meaning)
        return self._b.switch.add()

    def _require(self, *rows: Any) -> None:
        for row in rows:
            self._b.rows.add(row)

    def _demand_charges(self) -> tuple[list[Any], list[_Bounded]]:
        """By bill, as is the demand that is billed."""
        terms, tariff = self._terms, self._meter.tariff
        if not (tariff.has_demand_charges or tariff.tiers_follow_demand):
            return [0] * terms.count, [_NOTHING] * terms.count
        peaks = self._peaks()
        highest = [self._above(list(own.values())) for own in peaks]
        billed = [
            self._above([own, *(_Bounded(share * highest[one].value, share * highest[one].most) for one in others)])
            for own, (share, others) in zip(highest, terms.ratchets, strict=True)
        ]
        charges = []
        for bill, own in enumerate(peaks):
            cost = self._tiered(terms.flat, 1, {0: billed[bill]}, Switch("billed", bill))
            by_period = (self._tiered(terms.demand, 1, {k: own[k]}, Switch("peak", bill, k)) for k in own)
            charges.append(cost + sum(by_period))
        return charges, billed

    def _peaks(self) -> list[dict[int, _Bounded]]:
        """By bill and period."""
        meter, readings = self._meter, self._meter.for_demand
        read = _means(readings, list(self._grid.bought_mw.values()))
        most_mw, least_mw = readings.of(self._trade.most_bought_mw), readings.of(self._trade.lacking_mw)
        shed = _means(readings, self._unserved) if self._unserved else [0] * len(read)
        places = np.unique(np.column_stack([meter.pieces.bill, meter.demand_period, readings.of_piece]), axis=0)
        peaks: list[dict[int, _Bounded]] = [{} for _ in range(self._terms.count)]
        for own in np.split(places, np.flatnonzero(np.diff(places[:, :2], axis=0).any(axis=1)) + 1):
            most = float(most_mw[own[:, 2]].max())
            worst = own[least_mw[own[:, 2]].argmax(), 2]
            peaks[own[0, 0]][int(own[0, 1])] = _Bounded(self._new(most), most, float(least_mw[worst]), shed[worst])
        listed = places.tolist()
        self._b.within_peak = each(
            lambda k: read[listed[k][2]] <= peaks[listed[k][0]][listed[k][1]].value, range(len(listed))
        )
        return peaks

    def _above(self, amounts: list[_Bounded]) -> _Bounded:
        if len(amounts) == 1:
            return amounts[0]
        most = max(amount.most for amount in amounts)
        top = self._new(most)
        self._require(*(amount.value <= top for amount in amounts))
        return max(amounts, key=lambda amount: amount.least)._replace(value=top, most=most)

    def _energy_charges(self, billed: list[_Bounded]) -> tuple[list[Any], list[Any]]:
        """By bill, and what is paid out for credits."""
        terms, tariff = self._terms, self._meter.tariff
        (bought, sold), paid_out = self._energies(), [0] * terms.count
        if tariff.is_net_metered:
            (bought, paid_out), sold = self._with_credits(bought, sold), [{}] * terms.count
        charges = []
        for bill in range(terms.count):
            demand = billed[bill] if tariff.tiers_follow_demand else None
            cost = self._tiered(terms.buying, 1, bought[bill], Switch("bought", bill), demand)
            charges.append(cost + self._tiered(terms.selling, -1, sold[bill], Switch("sold", bill), demand))
        return charges, paid_out

    def _energies(self) -> list[list[dict[int, _Bounded]]]:
        """Bought and sold, each by bill and period."""
        meter, readings, flows = self._meter, self._meter.for_energy, self._grid
        most_mw = readings.of(self._trade.most_bought_mw), readings.of(self._trade.most_sold_mw)
        if len(readings.step) > len(most_mw[0]) or len(most_mw[0]) != meter.steps:
            flows = self._netted(readings, most_mw)
        if not meter.tariff.is_net_metered and self._rewards_churn(most_mw[1]):
            forbid_overlap(flows, flows.bought_mw, flows.sold_mw, *most_mw)
        places = np.column_stack([meter.pieces.bill, meter.energy_period, readings.of_piece])
        places, of_piece = np.unique(places, axis=0, return_inverse=True)
        hours = np.bincount(of_piece.ravel(), meter.hours)
        cells = np.split(np.arange(len(places)), np.flatnonzero(np.diff(places[:, :2], axis=0).any(axis=1)) + 1)
        found = []
        for variable, most in zip((flows.bought_mw, flows.sold_mw), most_mw, strict=True):
            amounts: list[dict[int, _Bounded]] = [{} for _ in range(self._terms.count)]
            for cell in cells:
                (bill, period, _), read = places[cell[0]].tolist(), places[cell, 2]
                energy = weighted(hours[cell] * (most[read] > 0), (variable[one] for one in read.tolist()))
                amounts[bill][period] = _Bounded(energy, float(hours[cell] @ most[read]))
            found.append(amounts)
        return found

    def _netted(self, readings: Readings, most_mw: tuple[Floats, Floats]) -> Any:
        self._b.netted = b = pyo.Block()
        b.bought_mw, b.sold_mw = (series(len(most), most) for most in most_mw)
        net = _means(readings, self._grid.supply)
        b.as_the_steps = each(lambda k: b.bought_mw[k] - b.sold_mw[k] - net[k] == 0, range(len(net)))
        self.steps = readings.step[np.unique(readings.reading, return_index=True)[1]]
        return b

    def _rewards_churn(self, most_sold_mw: Floats) -> bool:
        """Whether it could pay to buy and sell at once, which a meter does not see."""
        buying, selling = least_prices(self._terms)
        is_dearer = (selling > buying + 1e-9)[self._meter.pieces.bill, self._meter.energy_period]
        return bool(most_sold_mw[self._meter.for_energy.of_piece[is_dearer]].any())

    def _with_credits(
        self, bought: list[dict[int, _Bounded]], sold: list[dict[int, _Bounded]]
    ) -> tuple[list[dict[int, _Bounded]], list[Any]]:
        """What is paid for under net metering, and what the credits earn that are left after twelve months."""
        terms = self._terms
        paid: list[dict[int, _Bounded]] = [{} for _ in bought]
        earned: list[Any] = [0] * terms.count
        for year in terms.years:
            carried: dict[int, list[_Bounded]] = {}
            for bill in year.tolist():
                arriving, carried = carried, defaultdict(list)
                for period in sorted({*bought[bill], *arriving}):
                    debit = bought[bill].get(period, _NOTHING)
                    credit = _total([sold[bill].get(period, _NOTHING), *arriving.get(period, ())])
                    owed, surplus = self._balance(debit, credit, bill, period, year)
                    if owed.most:
                        paid[bill][period] = owed
                    if bill == year[-1]:
                        earned[bill] += float(terms.selling.prices[bill, period, 0]) * surplus.value
                    elif surplus.most:
                        carried[int(terms.credited_to[bill, period])].append(surplus)
        return paid, earned

    def _balance(
        self, debit: _Bounded, credit: _Bounded, bill: int, period: int, year: Ints
    ) -> tuple[_Bounded, _Bounded]:
        """What is owed and what is left over. Both at once would buy a credit, which takes a binary where it pays."""
        if not (debit.most and credit.most):
            return debit, credit
        owed, surplus = self._new(debit.most), self._new(credit.most)
        least, most = self._worth_of_a_credit(bill, period, year)
        cheapest = self._weights[bill] * self._least_buying[bill, period]
        balance = owed - surplus - debit.value + credit.value
        self._require(balance >= 0 if min(least, cheapest) >= 0 else balance == 0)
        has_minimum = self._terms.least_a_month is not None or self._terms.least_a_year
        if most > cheapest + 1e-9 * abs(cheapest) or has_minimum:
            has_surplus = self._binary(Switch("credit", bill, period))
            self._require(surplus <= credit.most * has_surplus, owed <= debit.most * (1 - has_surplus))
            self._require(surplus - credit.value <= 0)
        return _Bounded(owed, debit.most), _Bounded(surplus, credit.most)

    @cached_property
    def _least_buying(self) -> Floats:
        return least_prices(self._terms)[0]

    def _worth_of_a_credit(self, bill: int, period: int, year: Ints) -> tuple[float, float]:
        """The least and the most that it could save or earn later."""
        terms, worth = self._terms, []
        for earlier in range(bill, year[-1]):
            period = terms.credited_to[earlier, period]
            prices = [*terms.buying.prices[earlier + 1, period], self._least_buying[earlier + 1, period]]
            worth += [self._weights[earlier + 1] * price for price in prices]
        worth.append(self._weights[year[-1]] * terms.selling.prices[year[-1], period, 0])
        return min(worth), max(worth)

    def _tiered(
        self, tiers: Tiers, sign: int, amounts: dict[int, _Bounded], kind: Switch, demand: _Bounded | None = None
    ) -> Any:
        """The cost of amounts, by period, that fill the tiers together. With `demand`, the ceilings are for each MW."""
        amounts = {period: amount for period, amount in amounts.items() if amount.most}
        if not amounts:
            return 0
        periods = list(amounts)
        shared = Shared.of(tiers.ceilings[kind.bill, periods], sign * tiers.prices[kind.bill, periods])
        cost = weighted(shared.prices, (amount.value for amount in amounts.values()))
        if not shared.surcharges.any():
            return cost
        whole = _total(list(amounts.values())) if len(amounts) > 1 else amounts[periods[0]]
        if kind.amount in ("bought", "sold"):
            total = self._new()
            self._require(total - whole.value == 0)
            whole = _Bounded(total, whole.most, *(self._least_bought(kind.bill) if kind.amount == "bought" else ()))
        cost += float(shared.surcharges[0]) * whole.value
        for ceiling, rise in zip(shared.ceilings.tolist(), np.diff(shared.surcharges).tolist(), strict=False):
            kink = kind._replace(ceiling=ceiling, follows_demand=demand is not None)
            cost += rise * self._beyond(whole, demand or _Bounded(1, 1.0, 1.0), kink, rise > 0)
        return cost

    def _least_bought(self, bill: int) -> tuple[float, Any]:
        """And the load that is shed in that bill."""
        meter = self._meter
        is_netted = meter.tariff.is_net_metered or meter.tariff.dgrules == "Net Billing Hourly"
        if is_netted and self._trade.most_sold_mw.any():
            return 0.0, 0
        own = meter.pieces.bill == bill
        hours = np.asarray(np.bincount(meter.pieces.step[own], meter.hours[own], meter.steps), float)
        # Each run of steps that count may begin with fuller stores than it had there.
        runs = np.maximum(np.diff(hours.reshape(-1, self._period), prepend=0), 0).sum() * 60 / meter.step_minutes
        least_mwh = float(hours @ self._trade.frugal_mw - runs * self._trade.stored_mwh)
        return max(least_mwh, 0.0), weighted(hours, self._unserved) if self._unserved else 0

    def _beyond(self, whole: _Bounded, scale: _Bounded, kink: Switch, is_dearer: bool) -> Any:
        """The part of an amount above a ceiling times a scale. No setting of its binary rules out any schedule."""
        excess = whole.value - kink.ceiling * scale.value
        most = whole.most - kink.ceiling * (0 if self._unserved and kink.follows_demand else scale.least)
        least, lowest = (amount - kink.ceiling * scale.most for amount in (whole.least, 0.0))
        if most <= 0:
            return 0
        if is_dearer:
            self._require((part := self._new()) - excess >= 0)
            return part
        if least >= 0 and not self._unserved:
            return excess
        part, is_beyond = self._new(least=None), self._binary(kink)
        self._require(part <= most * is_beyond, part <= excess + whole.shed - min(least, 0.0) * (1 - is_beyond))
        if self._unserved:
            self._require(part <= excess - lowest * (1 - is_beyond))
        if kink.follows_demand:  # no more is bought than the peak for the whole month
            hours = float(self._meter.hours[self._meter.pieces.bill == kink.bill].sum())
            self._require(part <= max(1 - kink.ceiling / hours * (kink.amount == "bought"), 0.0) * whole.value)
        return part

    def _minimum_charges(self, charges: list[Any]) -> Any:
        """A year."""
        terms, added = self._terms, list[Any]([0] * self._terms.count)
        for bill, least in enumerate([] if terms.least_a_month is None else terms.least_a_month - terms.fixed):
            added[bill] = self._new()
            self._require(added[bill] + charges[bill] >= float(least))
        cost = weighted(self._weights, added)
        for year in terms.years if terms.least_a_year else ():
            shares, lacking = self._meter.months.share[year], self._new()
            least = float(shares @ ((terms.least_a_year or 0.0) / 12 - terms.fixed[year]))
            self._require(lacking + weighted(shares, (charges[bill] + added[bill] for bill in year)) >= least)
            cost += float(self._weights[year[-1]] / shares[-1]) * lacking
        return cost


def _means(readings: Readings, by_step: list[Any]) -> list[Any]:
    parts: list[list[Any]] = [[] for _ in range(int(readings.reading.max()) + 1)]
    for reading, step, share in zip(*(column.tolist() for column in readings[1:]), strict=True):
        parts[reading].append(by_step[step] if share == 1 else share * by_step[step])
    return [own[0] if len(own) == 1 else pyo.quicksum(own) for own in parts]
