"""Linear bounds on the bills of a tariff, for optimisers."""

from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.economics.bills import Bills, Terms, Tiers, terms_of
from planner.scenarios.horizons import Horizon


class Shared(NamedTuple):
    """Tiers as a price for each period, and a surcharge on the sum of all that is never negative."""

    prices: Floats
    ceilings: Floats
    surcharges: Floats

    @classmethod
    def of(cls, ceilings: Floats, prices: Floats) -> "Shared":
        """Both are by period and tier. Where the periods differ, the surcharge is the least of theirs."""
        ends = np.unique(ceilings[ceilings > 0])
        in_each = np.array([own[np.searchsorted(upto, ends)] for upto, own in zip(ceilings, prices, strict=True)])
        added = (in_each - in_each[:, :1]).min(axis=0)
        kept = np.append(np.abs(np.diff(added)) > 1e-9, True)
        return cls(in_each[:, 0] + added.min(), ends[kept], added[kept] - added.min())


def least_prices(terms: Terms) -> tuple[Floats, Floats]:
    """By bill and period: no MWh that is bought costs less in the model, and none that is sold earns more."""

    def least(tiers: Tiers, sign: float) -> Floats:
        found = np.zeros(terms.in_use.shape)
        for bill, own in enumerate(terms.in_use):
            found[bill, own] = Shared.of(tiers.ceilings[bill, own], sign * tiers.prices[bill, own]).prices
        return sign * found

    return least(terms.buying, 1), least(terms.selling, -1)


def is_exact(terms: Terms) -> bool:
    """Whether the bills of a model are sure to be the true ones, and not only a bound on them."""
    could_rise = terms.meter.tariff.tiers_follow_demand or min(terms.demand.prices.min(), terms.flat.prices.min()) < 0
    for tiers in (terms.buying, terms.selling):
        for ceilings, prices, own in zip(*tiers, terms.in_use, strict=True):
            rises = prices[own] - prices[own, :1]
            if rises.any() and not (np.allclose(rises, rises[0]) and np.allclose(ceilings[own], ceilings[own][0])):
                return False
    return not could_rise


def missing_prices(terms: Terms, true: Bills) -> Floats:
    """By bill and period: how much more a further MWh would add to these true bills than to those of a model."""
    tiers = terms.buying.times(true.billed_mw if terms.meter.tariff.tiers_follow_demand else np.ones(terms.count))
    paid_mwh, missing = np.maximum(true.balance_mwh, 0.0), np.zeros(terms.in_use.shape)
    more_mwh = 1e-6 * (paid_mwh.max() or 1.0)
    for period, more in enumerate(more_mwh * np.eye(paid_mwh.shape[1])):
        missing[:, period] = (tiers.shared_cost(paid_mwh + more) - tiers.shared_cost(paid_mwh)) / more_mwh
    for bill, own in enumerate(terms.in_use):
        shared = Shared.of(tiers.ceilings[bill, own], tiers.prices[bill, own])
        missing[bill, own] -= shared.prices + shared.surcharges[np.searchsorted(shared.ceilings, paid_mwh[bill].sum())]
    return np.asarray(np.maximum(missing, 0.0) * terms.in_use * (true.balance_mwh >= 0))


def least_bill(horizon: Horizon, import_mw: float, export_mw: float) -> float:
    """A year, without the fixed charges."""
    assert horizon.meter
    terms, weights = terms_of(horizon.meter), horizon.bill_weights
    buying, selling = least_prices(terms)
    per_hour = min(buying.min(), 0) * import_mw - max(terms.selling.prices.max(), selling.max(), 0) * export_mw
    per_mw = sum(np.minimum(tiers.prices.min(axis=2), 0).sum(axis=1) for tiers in (terms.demand, terms.flat))
    for_energy = np.full(len(weights), weights.max()) if horizon.meter.tariff.is_net_metered else weights
    return float(for_energy @ terms.meter.months.days * 25 * per_hour + weights @ per_mw * import_mw)


def dearest_step(horizon: Horizon) -> float:
    """A generous price of a MWh in the step that sets a peak, which under a ratchet may count for a year."""
    assert horizon.meter
    terms, weights = terms_of(horizon.meter), horizon.bill_weights
    per_mwh = float(np.abs(terms.buying.prices).max())
    per_mw = float(np.abs(terms.demand.prices).max() + np.abs(terms.flat.prices).max())
    if horizon.meter.tariff.tiers_follow_demand:
        per_mw += 2 * per_mwh * float(terms.buying.ceilings.max(initial=0, where=np.isfinite(terms.buying.ceilings)))
    for_peaks = per_mw * weights.sum() / horizon.hours.min()
    return float(per_mwh * (horizon.bill_hours / horizon.hours).max() + for_peaks / 10)
