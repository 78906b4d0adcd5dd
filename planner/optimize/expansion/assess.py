"""What a design comes to on a sample in one period, with the cuts through it."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.core.estimate import Estimate
from planner.optimize.expansion.cuts import Cut, cut_through
from planner.optimize.expansion.decisions import USUAL_STORAGE_H, Design
from planner.optimize.expansion.levers import Levers
from planner.optimize.expansion.problem import CO2, FOSSIL, LOST, RUNNING, Measure, Period, is_risk
from planner.reliability.slopes.dispatch import Dispatched, Dispatcher, Weights
from planner.reliability.slopes.risk import Risk, RiskMeter, Shortfall
from planner.reliability.slopes.sample import GROUPS, Sample, mean_and_error
from planner.reliability.statistics import SYSTEM

_TRUSTED_SHARE = 0.8
"""Where the best operation loses less than this share of what the rule does, its slopes are a poor guide."""
_NUDGE = 0.02
"""Of the peak load."""
_LEAST_RATIO, _NEARLY_STRAIGHT, _LEAST_SHARE = math.exp(-3), 0.9, 1e-6
_STEPS_FOR_A_PASS, _FEWEST_STEPS, _MOST_STEPS = 8, 100, 9000
_MOST_CARBON_PRICES = 12


@dataclass(frozen=True, eq=False)
class Figure:
    by_group: Floats

    @cached_property
    def value(self) -> float:
        return float(self.by_group.mean())

    @cached_property
    def error(self) -> float:
        return mean_and_error(self.by_group)[1]


NOTHING = Figure(np.zeros(GROUPS))


@dataclass
class Assessment:
    figures: dict[Measure, Figure] = field(default_factory=dict)
    """Under the system's own rule."""
    proofs: list[Cut] = field(default_factory=list)
    """They lie below the sample's figure at every design."""
    guides: list[Cut] = field(default_factory=list)
    """They meet the figures here, and so lead a search, but prove nothing."""
    next_gains: Floats = field(default_factory=lambda: np.zeros((2, 0, GROUPS)))
    """By decision and group: the EENS that its next step would save, and then that 1 MW of firm capacity would."""

    def credit(self, steps: dict[int, float]) -> Estimate | None:
        """The firm MW that so many more steps of these decisions are worth. None without any shortfall."""
        own = sum(step * self.next_gains[0, place] for place, step in steps.items())
        firm = self.next_gains[1, min(steps)]
        if not firm.any():
            return None
        credit = float(np.sum(own) / firm.sum())
        return Estimate.normal(credit, float(np.std(own - credit * firm, ddof=1) / firm.mean()) / GROUPS**0.5, GROUPS)


class Costed(NamedTuple):
    dispatched: Dispatched
    """Within the limit on CO₂, if that can be kept."""
    carbon_price: float
    """What that limit adds to the price of a kg."""
    names: list[str]
    has_stores: bool
    """Or demand response."""


def assess(
    period: Period, design: Design, sample: Sample, context: Context, trace_h: float = USUAL_STORAGE_H
) -> Assessment:
    levers, found = Levers(period, design, sample, trace_h), Assessment()
    lost_mwh = _add_risk(found, levers, context)
    if period.is_dispatched:
        add_running(found, levers, context, lost_mwh)
    return found


def scopes_of(period: Period) -> list[str]:
    """In the order of the columns of `Risk`."""
    return [SYSTEM, *(area.name for area in period.existing.areas)]


def _add_risk(found: Assessment, levers: Levers, context: Context) -> Floats:
    """Returns the energy that is lost as money counts it, by group."""
    period, scopes = levers.period, scopes_of(levers.period)
    limited = [measure for measure in period.limits if is_risk(measure)]
    by_scope = list(dict.fromkeys([SYSTEM, *(measure.scope for measure in limited)]))
    measures = [Shortfall(None if scope == SYSTEM else scopes.index(scope) - 1) for scope in by_scope]
    is_paid_evenly = np.ptp(period.paid) == 0 and not period.existing.load.growth
    measures += [Shortfall(is_paid=True)] * (period.price_beyond_running > 0 and not is_paid_evenly)
    risk = RiskMeter(levers.laid, levers.tangent, levers.probes, measures).measure(context)
    for column, scope in enumerate(scopes):
        for metric in ("lole", "lold", "eens"):
            found.figures[Measure(metric, scope)] = Figure(getattr(risk, metric)[:, column])

    cuts = [_least_cut(levers, risk, place, Measure("eens", scope)) for place, scope in enumerate(by_scope)]
    found.proofs += cuts
    found.next_gains = levers.next_gains(risk.probe_gains[:, 0], risk.store_gains[:, 0])
    trends = _Trends(levers, context)
    for measure in limited:
        guide = trends.guide(cuts[by_scope.index(measure.scope)], found)
        found.guides.append(_through(guide, measure, levers.design, found.figures[measure].value))
    if (price := period.price_beyond_running) > 0:
        paid = cuts[0].times(period.paid[0], LOST) if is_paid_evenly else _least_cut(levers, risk, -1, LOST)
        found.figures[LOST] = Figure(price * risk.paid_eens)
        found.proofs.append(paid.times(price, LOST))
        guide = trends.guide(cuts[0], found)
        found.guides.append(
            _through(paid if guide is cuts[0] else guide, LOST, levers.design, found.figures[LOST].value)
        )
    return risk.paid_eens


def _least_cut(levers: Levers, risk: Risk, place: int, measure: Measure) -> Cut:
    gains = levers.gains(risk.probe_gains[:, place].mean(axis=0), risk.store_gains[:, place].mean(axis=0))
    return cut_through(measure, float(risk.least[:, place].mean()), levers.tangent_design, gains)


def _through(cut: Cut, measure: Measure, design: Design, value: float) -> Cut:
    """The cut in proportion, so that it has this value at the design."""
    own = cut.at(design)
    return cut.times(value / own, measure) if own > 1e-6 * value > 0 else cut.times(0.0, measure)


@dataclass
class _Trends:
    """Slopes of the rule's own shortfall, from simulating a little more of each decision on a part of the sample."""

    levers: Levers
    context: Context
    _logarithmic: Floats | None = None
    """By decision and scope."""

    def guide(self, least: Cut, found: Assessment) -> Cut:
        """For the EENS of the scope of this cut of the best operation."""
        design, value = self.levers.design, found.figures[least.measure].value
        if least.at(design) >= _TRUSTED_SHARE * value or not value:
            return least
        if self._logarithmic is None:
            self._logarithmic = self._measure()
        gains = value * self._logarithmic[:, scopes_of(self.levers.period).index(least.measure.scope), None]
        return cut_through(least.measure, value, design, list(gains)) if gains.max(initial=0) > 0 else least

    def _measure(self) -> Floats:
        period, design, whole = self.levers.period, np.array(self.levers.design), self.levers.sample
        sample = Sample(whole.weathers, min(max(whole.passes // 4, 1000), whole.passes), whole.all_up)
        steps = np.array([1.0 if one.is_whole else _NUDGE * period.peak_mw / one.like_mw for one in period.decisions])
        names, base = np.array([one.name for one in period.decisions]), self._eens(design, sample)
        slopes = []
        for place, name in enumerate(names):
            # A store needs both power and energy, and the two share the gain.
            is_moved = names == name if design[names == name].min() == 0 else np.arange(len(names)) == place
            is_whole = period.decisions[place].is_whole
            ratio, share = self._ratios(design, steps * is_moved, sample, base, is_whole)
            slopes.append((1 - ratio if is_whole else -np.log(ratio)) / (share * steps[place]) / is_moved.sum())
        return np.array(slopes).reshape(len(names), len(base))

    def _ratios(
        self, design: Floats, step: Floats, sample: Sample, base: Floats, is_whole: bool
    ) -> tuple[Floats, float]:
        """Of the EENS of each scope after a share of this step, and that share.

        A step that leaves nothing of a limited shortfall cannot tell a good decision from a better one, so it shrinks.
        Without chance a shortfall falls in straight pieces, and any step must be small beside it.
        """
        period, share = self.levers.period, 1.0
        scopes, least = scopes_of(period), _LEAST_RATIO if period.is_random else _NEARLY_STRAIGHT
        limited = [scopes.index(one.scope) for one in period.limits if is_risk(one)] or [0]
        while True:
            ratio = np.divide(self._eens(design + share * step, sample), base, out=np.ones(len(base)), where=base > 0)
            if is_whole or ratio[limited].min() > least or share < _LEAST_SHARE:
                return np.clip(ratio, _LEAST_RATIO, 1 / _LEAST_RATIO), share
            share, least = share / 8, _NEARLY_STRAIGHT

    def _eens(self, design: Floats, sample: Sample) -> Floats:
        laid = Levers(self.levers.period, tuple(design.tolist()), sample, USUAL_STORAGE_H).laid
        return np.asarray(RiskMeter(laid, laid, self.levers.probes, ()).measure(self.context).eens.mean(axis=0))


def add_running(
    found: Assessment, levers: Levers, context: Context, lost_mwh: Floats, steps: int | None = None
) -> Costed:
    """The merit order, with `steps` for each group to look at. `lost_mwh` is as `_add_risk` returns it."""
    period, design, sample = levers.period, levers.design, levers.sample
    if steps is None:
        steps = min(max(_STEPS_FOR_A_PASS * sample.passes // GROUPS, _FEWEST_STEPS), _MOST_STEPS)
        steps = steps if period.is_random else len(sample.timeline)
    dispatcher = Dispatcher(levers.laid, period.economics, period.worst, levers.probes, levers.probed, steps)

    def cuts(measure: Measure, dispatched: Dispatched, weights: Weights) -> tuple[Cut, Cut]:
        """The one that proves, and the one that guides. They differ only under power flow."""
        value = float(dispatched.amounts.mean(axis=0) @ np.array(weights))
        convex_gains, gains = (
            levers.gains(own.mean(axis=0)) for own in (dispatched.convex_gains, dispatched.probe_gains)
        )
        proof = cut_through(measure, value - float(dispatched.excess.mean()), design, convex_gains)
        return proof, cut_through(measure, value, design, gains)

    def add_least(measure: Measure, weights: Weights) -> Dispatched:
        dispatched = dispatcher.dispatch(weights, context)
        found.figures[measure] = Figure(dispatched.amounts @ np.array(weights))
        proof, guide = cuts(measure, dispatched, weights)
        found.proofs.append(proof)
        found.guides.append(guide)
        return dispatched

    if FOSSIL in period.limits:
        add_least(FOSSIL, Weights(fossil=1))
    used = cheapest = dispatcher.dispatch(Weights(cost=1), context)
    carbon_price, most_kg = 0.0, period.limits.get(CO2, math.inf)
    if CO2 in period.limits:
        cleanest = add_least(CO2, Weights(co2_kg=1))
        carbon_price, cheapest, used = _within_carbon(dispatcher, cheapest, cleanest, most_kg, context)

    weights, allowance = Weights(1, carbon_price), carbon_price * most_kg if carbon_price else 0.0
    proof, guide = (cut.plus(-allowance) for cut in cuts(RUNNING, cheapest, weights))
    unbought = min(period.price_beyond_running, 0.0)
    by_group = cheapest.amounts @ np.array(weights) - allowance + unbought * lost_mwh
    found.figures[RUNNING] = Figure(by_group)
    found.proofs.append(proof)
    found.guides.append(guide.plus(found.figures[RUNNING].value - guide.at(design)))
    has_stores = any(store.is_present for store in levers.laid.system.storage) or levers.laid.system.demand_response
    return Costed(used, carbon_price, dispatcher.names, bool(has_stores))


def _within_carbon(
    dispatcher: Dispatcher, dirty: Dispatched, clean: Dispatched, most_kg: float, context: Context
) -> tuple[float, Dispatched, Dispatched]:
    """The price of CO₂ that keeps its limit, the dispatch at that price, and the mix of two that just meets it.

    Each price is that at which the nearest dispatches on either side of the limit cost the same.
    """
    price, best = 0.0, dirty
    for _ in range(_MOST_CARBON_PRICES):
        (low_cost, high_kg, _), (high_cost, low_kg, _) = dirty.amounts.mean(axis=0), clean.amounts.mean(axis=0)
        if high_kg <= max(most_kg, low_kg) * (1 + 1e-9):
            return price, best, dirty
        price = max(float((high_cost - low_cost) / (high_kg - low_kg)), 0.0)
        best = dispatcher.dispatch(Weights(1, price), context)
        cost, kg, _ = best.amounts.mean(axis=0)
        if cost + price * kg >= low_cost + price * high_kg - 1e-7 * (abs(low_cost) + price * high_kg):
            break
        dirty, clean = (best, clean) if kg > max(most_kg, low_kg) * (1 + 1e-9) else (dirty, best)
    high_kg, low_kg = dirty.amounts[:, 1].mean(), clean.amounts[:, 1].mean()
    share = min((high_kg - most_kg) / (high_kg - low_kg), 1.0)
    return price, best, Dispatched._make(one + share * (other - one) for one, other in zip(dirty, clean, strict=True))
