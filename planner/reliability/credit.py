"""Capacity credit and the peak load at a target: the megawatts at which two risks are equal.

Every trial sees the same outages and weather, so the difference of two risks has little noise.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Literal, NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.core.errors import InputError
from planner.core.estimate import Estimate
from planner.reliability.analytical import shifted_indices
from planner.reliability.monte_carlo import Sampling, make_sampler, sample
from planner.reliability.sampler import TARGETS, Sampler
from planner.reliability.statistics import group_mean
from planner.scenarios.scenario import Scenarios
from planner.system.system import System

Metric = Literal["lole", "eens"]
_PRECISION = 1e-5
_FLAT = 1e-3
_MOST_DOUBLINGS = 20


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

    def risk(
        self, metric: Metric, firm_mw: Floats | float = 0.0, load_mw: Floats | float = 0.0, scale: float = 1.0
    ) -> Risk:
        """With firm capacity or constant load added to each area, and the system's own load multiplied."""
        firm, added = np.atleast_1d(firm_mw - load_mw), float(np.sum(load_mw))
        if not self.passes:
            index = shifted_indices(self.system, self.scenarios.record, scale, float(firm.sum()))[metric]
            return Risk(np.array([index.value if end is None else end for end in (None, index.lower, index.upper)]))
        key = self.context.checkpoints and self.system.model_dump_json(), metric, firm.tolist(), added, scale
        checkpoint = self.context.checkpoint("trial", *key)
        if (found := checkpoint.restore()) is None:
            equipment, areas = self._sampler.equipment, self._sampler.areas
            changed = replace(
                self._sampler,
                equipment=equipment._replace(
                    unit_mw=equipment.unit_mw + firm.sum(),
                    multipliers=equipment.multipliers * scale,
                    added_load_mw=added,
                ),
                areas=areas and areas._replace(unit_mw=areas.unit_mw + firm[:, None]),
            )
            sums = sample(changed, self.passes, self.context).moments[:, 0]
            sums = sums[sums[:, 0] > 0]
            checkpoint.save(found := Risk(sums[:, 1 + TARGETS.index(metric)], sums[:, 0]))
        assert isinstance(found, Risk)
        return found

    def without(self, names: Collection[str]) -> "Trials":
        """The resources keep their rows, at no size, so that the scenarios stay the same."""
        nothing: dict[str, dict[str, float | None]] = {
            "storage": {"power_mw": 0, "charging_period_h": None, "charge_power_mw": 0, "energy_mwh": 0},
            "demand_response": {"power_mw": 0},
            "ties": {"capacity_mw": 0, "reverse_mw": 0},
        }
        tables: dict[str, object] = {
            table: tuple(
                part.model_copy(update=nothing.get(table, {"count": 0})) if part.name in names else part
                for part in getattr(self.system, table)
            )
            for table in ("units", "wind", "pv", *nothing)
        }
        if self.system.grid and "grid" in names:
            tables["grid"] = self.system.grid.model_copy(update={"import_mw": 0})
        return replace(self, system=self.system.model_copy(update=tables))


def capacity_credit(trials: Trials, names: Collection[str], rated_mw: Floats, metric: Metric) -> dict[str, Estimate]:
    """The added load or capacity is shared among the areas as `rated_mw` is."""
    reduced, size = trials.without(names), float(rated_mw.sum())
    before, after, shares = reduced.risk(metric), trials.risk(metric), rated_mw / size
    if not before.values.any():
        raise InputError("no shortfall comes up even without the resources; raise the load or solver.years")

    @cache
    def loaded(system: Trials, mw: float) -> Estimate:
        return system.risk(metric, load_mw=mw * shares).minus(before)

    @cache
    def weakened(mw: float) -> Estimate:
        return reduced.risk(metric, firm_mw=-mw * shares).minus(after)

    def is_nil(difference: Estimate) -> bool:
        return not (difference.value or difference.std_error)

    helps, context = not is_nil(weakened(0.0)), trials.context
    if helps and is_nil(loaded(trials, size)):
        elcc = Estimate(size)
    else:
        elcc = _root(partial(loaded, trials), size, "ELCC", context)
        # Where the risk is flat, the system could carry some more load even without the resources.
        if not loaded(reduced, size * _FLAT).value:
            elcc = elcc.scaled(1, -_root(partial(loaded, reduced), size, "ELCC", context).value)
    if not helps or (is_nil(weakened(-size)) and after.values.any()):
        return {"elcc": elcc, "efc": Estimate(size * helps)}
    efc = _root(weakened, -size, "firm capacity", context).scaled(-1)
    if trials.passes and not after.values.any():  # the sample shows only that it takes at least this much
        efc = Estimate.bounded(efc.value, efc.value, max(efc.value, size))
    return {"elcc": elcc, "efc": efc}


def peak_at_target(trials: Trials, limits: dict[Metric, float]) -> Estimate:
    if not (peak := float(trials.scenarios.record.load_mw.max())):
        raise InputError("a load that is always zero has no peak to scale")

    def highest(metric: Metric, limit: float) -> Estimate:
        def above(added_mw: float) -> Estimate:
            return trials.risk(metric, scale=max(1 + added_mw / peak, 0.0)).minus(limit)

        if above(peak * (_FLAT - 1)).value > 0:
            return Estimate(0.0, None, 0.0, peak * _FLAT)
        return _root(above, peak / 20, "peak load", trials.context).scaled(1, peak)

    return min((highest(*item) for item in limits.items()), key=lambda estimate: estimate.value)


def _root(rising: Callable[[float], Estimate], guess: float, label: str, context: Context) -> Estimate:
    """The highest point at which a rising function is not above 0, between those at which its interval's ends are."""
    from scipy.optimize import brentq

    @cache
    def at(x: float) -> Estimate:
        context.progress(f"trials for the {label}", tried := at.cache_info().currsize, max(tried + 1, 12))
        return rising(x)

    def outwards(start: float, step: float, is_past: Callable[[Estimate], bool]) -> float:
        for doublings in range(_MOST_DOUBLINGS):
            if is_past(at(x := start + step * (2**doublings - 1))):
                return float(x)
        raise InputError(
            f"no {label} was found: where the megawatts are added, no amount brings the risk to that level"
        )

    span, tolerance = abs(guess), _PRECISION * abs(guess)
    low = outwards(min(guess, 0.0), -span, lambda found: found.value <= 0)
    high = outwards(max(guess, 0.0), span, lambda found: found.value > 0)
    # Where the function rests at 0, the search must go on to the end of that stretch.
    root = brentq(lambda x: at(x).value or -tolerance * 1e-9, low, high, xtol=tolerance)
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
