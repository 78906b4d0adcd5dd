"""Capacity credit, and the peak load and firm capacity at a target: the megawatts at which two risks are equal.

Every trial sees the same outages and weather, so the difference of two risks has little noise.
"""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Literal, NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.core.estimate import Estimate
from planner.reliability.analytical import Convolution
from planner.reliability.area_indices import yearly_parts
from planner.reliability.layout import commitment
from planner.reliability.monte_carlo import Sampling, make_sampler, sample
from planner.reliability.sampler import TARGETS, Sampler
from planner.reliability.statistics import SYSTEM, Index, group_mean
from planner.scenarios.resampled import history_of, yearly_demand_mwh
from planner.scenarios.scenario import Scenarios
from planner.system.resizing import without
from planner.system.system import System

Metric = Literal["lole", "eens"]
_PRECISION = 1e-5
_FLAT = 1e-3
_MOST_DOUBLINGS = 20
_SLACK = 0.2
"""Standard errors. A count of days rises in steps, and to find the very step would take twice as many trials."""


class Undefined(Exception):
    """No number of megawatts makes the two risks equal. The message says why."""


class Risk(NamedTuple):
    """An index, in a form from which another can be subtracted."""

    values: Floats
    """The sum of each group of samples; or else the value and its two bounds."""
    sizes: Floats | None = None

    def minus(self, other: "Risk | float") -> Estimate:
        if self.sizes is None:
            less = other.values[[0, 2, 1]] if isinstance(other, Risk) else other
            return Estimate.bounded(*(self.values - less).tolist())
        less = other.values if isinstance(other, Risk) else other * self.sizes
        rounding = 1e-9 * np.abs(self.values)
        difference = np.where(np.abs(self.values - less) <= rounding, 0.0, self.values - less)
        return Estimate.normal(*group_mean(difference, self.sizes), len(self.sizes))


@dataclass(frozen=True, eq=False)
class Trials:
    """The risk of one system under changes of its load."""

    system: System
    scenarios: Scenarios
    sampling: Sampling
    passes: int
    """0 for convolution."""
    seed: int
    context: Context

    @cached_property
    def _sampler(self) -> Sampler:
        plain = self.sampling.model_copy(update={"variance_reduction": False})
        return make_sampler(self.system, self.scenarios, plain, self.seed, self.passes)

    @cached_property
    def convolution(self) -> Convolution:
        return Convolution.of(self.system, self.scenarios.record)

    @property
    def scopes(self) -> list[str]:
        return [SYSTEM, *(area.name for area in self.system.areas)]

    def risk(
        self,
        metric: Index,
        firm_mw: Floats | float = 0.0,
        load_mw: Floats | float = 0.0,
        scale: float = 1.0,
        scope: str = SYSTEM,
    ) -> Risk:
        """With firm capacity or constant load added to each area, and the system's own load multiplied."""
        place = self.scopes.index(scope)
        if metric == "neens":
            energy, demand_mwh = self.risk("eens", firm_mw, load_mw, scale, scope), yearly_demand_mwh(self.scenarios)
            return energy._replace(values=energy.values * 1e6 / (scale * demand_mwh[place] or math.inf))
        firm, added = np.atleast_1d(firm_mw - load_mw), float(np.sum(load_mw))
        if not self.passes:
            index = self.convolution.shifted(scale, float(firm.sum()))[
                "lole_daily_peak" if metric == "lold" else metric
            ]
            return Risk(
                np.array([index.value if end is None else end for end in (index.value, index.lower, index.upper)])
            )
        key = self.context.checkpoints and self.system.model_dump_json(), metric, firm.tolist(), added, scale, scope
        checkpoint = self.context.checkpoint("trial", *key)
        if (found := checkpoint.restore()) is None:
            firmer = self._sampler.with_firm(firm)
            equipment = firmer.equipment._replace(
                multipliers=firmer.equipment.multipliers * scale,
                added_load_mw=added,
                commitment=self._commitment(scale, added),
            )
            sums = sample(replace(firmer, equipment=equipment), self.passes, self.context)
            totals, column = sums.moments[:, 0], TARGETS.index(metric)
            values = totals[:, 1 + column]
            if place:
                timeline = self.scenarios.record.timeline
                values = yearly_parts(sums.parts[:, 4 * (place - 1) + column], metric, timeline.step_h, timeline.years)
            checkpoint.save(found := Risk(values[totals[:, 0] > 0], totals[totals[:, 0] > 0, 0]))
        assert isinstance(found, Risk)
        return found

    def _commitment(self, scale: float, added_mw: float) -> float:
        """The default one is a share of the load's energy, so it falls as the load grows."""
        equipment, mean_mw = self._sampler.equipment, float(self.scenarios.every_load_mw.mean())
        growth = max(scale + added_mw / (mean_mw or 1), 1e-12)
        return commitment(self.system.operation, equipment.policy, equipment.plant_mw / growth, self.scenarios)

    def without(self, names: Collection[str]) -> "Trials":
        return replace(self, system=without(self.system, names))


class Credit:
    """What some resources are worth. The added load or capacity is shared among the areas as `rated_mw` is."""

    def __init__(self, trials: Trials, names: Collection[str], rated_mw: Floats, metric: Metric) -> None:
        self._with, self._without, self._metric = trials, trials.without(names), metric
        self._size_mw = float(rated_mw.sum())
        self._shares = rated_mw / self._size_mw
        self._risk_without, self._risk_with = self._without.risk(metric), trials.risk(metric)
        self._loaded, self._weakened = cache(self._under_more_load), cache(self._with_less_firm)

    @property
    def has_risk(self) -> bool:
        """Whether any shortfall comes up without the resources. Without one they cannot be valued."""
        return bool(self._risk_without.values.any())

    def _under_more_load(self, trials: Trials, mw: float) -> Estimate:
        return trials.risk(self._metric, load_mw=mw * self._shares).minus(self._risk_without)

    def _with_less_firm(self, mw: float) -> Estimate:
        """A negative `mw` adds firm capacity, so that the difference rises with it."""
        return self._without.risk(self._metric, firm_mw=-mw * self._shares).minus(self._risk_with)

    @property
    def _helps(self) -> bool:
        return not _is_nil(self._weakened(0.0))

    def elcc(self) -> Estimate:
        size_mw, context = self._size_mw, self._with.context
        if self._helps and _is_nil(self._loaded(self._with, size_mw)):
            return Estimate(size_mw)
        elcc = _root(partial(self._loaded, self._with), size_mw, "ELCC", context)
        # Where the risk is flat, the system could carry some more load even without the resources.
        if not self._loaded(self._without, size_mw * _FLAT).value:
            slack_mw = _root(partial(self._loaded, self._without), size_mw, "ELCC", context).value
            return elcc.scaled(1, -slack_mw)
        return elcc

    def efc(self) -> Estimate:
        size_mw, risk_is_left = self._size_mw, self._risk_with.values.any()
        if not self._helps:
            return Estimate(0.0)
        if _is_nil(self._weakened(-size_mw)) and risk_is_left:
            return Estimate(size_mw)
        efc = _root(self._weakened, -size_mw, "firm capacity", self._with.context).scaled(-1)
        if self._with.passes and not risk_is_left:  # the sample shows only that it takes at least this much
            return Estimate.bounded(efc.value, efc.value, max(efc.value, size_mw))
        return efc


def _is_nil(difference: Estimate) -> bool:
    return not (difference.value or difference.std_error)


def peak_at_target(trials: Trials, limits: Mapping[str, Mapping[Index, float]]) -> Estimate:
    """The limits are by scope."""
    if not (peak := float(trials.scenarios.every_load_mw.max())):
        raise Undefined("a load that is always zero has no peak to scale")

    def highest(scope: str, metric: Index, limit: float) -> Estimate:
        def above(added_mw: float) -> Estimate:
            return trials.risk(metric, scale=max(1 + added_mw / peak, 0.0), scope=scope).minus(limit)

        if above(peak * (_FLAT - 1)).value > 0:
            return Estimate(0.0, None, 0.0, peak * _FLAT)
        return _root(above, peak / 20, "peak load", trials.context, _SLACK * (metric == "lold")).scaled(1, peak)

    found = (highest(scope, *item) for scope, own in limits.items() for item in own.items())
    return min(found, key=lambda estimate: estimate.value)


def firm_needed(trials: Trials, scope: str, limits: Mapping[Index, float]) -> Estimate:
    """The least firm capacity that meets the limits. It stands in that area, or in all by their peak loads."""
    history = history_of(trials.scenarios)
    peaks_mw = history.area_load_mw.max(axis=1) if trials.system.areas else history.load_mw.max(keepdims=True)
    weights = peaks_mw * [scope in (SYSTEM, area) for area in trials.scopes[1:] or [SYSTEM]]
    if not weights.any():
        raise Undefined("there is no load")

    def least(metric: Index, limit: float) -> Estimate:
        def above(spare_mw: float) -> Estimate:
            return trials.risk(metric, firm_mw=-spare_mw * weights / weights.sum(), scope=scope).minus(limit)

        return _root(above, float(weights.sum()) / 20, "firm capacity", trials.context, _SLACK).scaled(-1)

    return max((least(*item) for item in limits.items()), key=lambda estimate: estimate.value)


def _root(
    rising: Callable[[float], Estimate], guess: float, label: str, context: Context, slack: float = 0.0
) -> Estimate:
    """The highest point at which a rising function is not above 0, between those at which its interval's ends are.

    A point that is below 0 by less than `slack` standard errors will do.
    """
    from scipy.optimize import brentq

    @cache
    def at(x: float) -> Estimate:
        context.progress(f"trials for the {label}", tried := at.cache_info().currsize, max(tried + 1, 12))
        return rising(x)

    def outwards(start: float, step: float, is_past: Callable[[Estimate], bool]) -> float:
        for doublings in range(_MOST_DOUBLINGS):
            if is_past(at(x := start + step * (2**doublings - 1))):
                return float(x)
        side = "above" if at(x).value > 0 else "within"
        raise Undefined(f"no {label}, where it is added, brings the risk to that level; it stays {side} it")

    span, tolerance = abs(guess), _PRECISION * abs(guess)
    low = outwards(min(guess, 0.0), -span, lambda found: found.value <= 0)
    high = outwards(max(guess, 0.0), span, lambda found: found.value > 0)

    def height(x: float) -> float:
        """Where the function rests at 0, the search must go on to the end of that stretch."""
        return 0.0 if -slack * (at(x).std_error or 0.0) < at(x).value < 0 else at(x).value or -tolerance * 1e-9

    root = brentq(height, low, high, xtol=tolerance)
    centre = at(root)
    if centre.lower is None or centre.upper is None:
        return Estimate(root)
    if centre.lower == centre.upper:
        return Estimate(root, centre.std_error, root, root)

    def end(reach: float, way: int) -> float:
        """Where the function has moved as far as the interval reaches, by a secant that spans that much."""
        x = outwards(
            root + way * span / 100, way * span / 100, lambda found: way * (found.value - centre.value) > reach / 2
        )
        return float(root + (x - root) * reach / abs(at(x).value - centre.value))

    lower, upper = end(centre.upper - centre.value, -1), end(centre.value - centre.lower, 1)
    error = centre.std_error and centre.std_error * (upper - lower) / (centre.upper - centre.lower)
    return Estimate(root, error, lower, upper)
