"""A design is a vector of sizes: counts of turbines, PV, diesel, a converter, and the battery's power and energy."""

import math
from dataclasses import dataclass, replace

import numpy as np

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.economics.costs import Economics, asset_of, yearly_cost
from planner.optimize.candidates import AnyCandidate, Candidates, ConverterCandidate, DieselCandidate
from planner.system.plants import PvPlant, WindPlant
from planner.system.storage import Storage
from planner.system.system import System
from planner.system.units import Unit


@dataclass(frozen=True)
class Size:
    """One decision."""

    component: str
    key: str
    """The key that limits it."""
    yearly_cost: float
    """Of one more."""
    most: float
    whole: bool = False


def sizes_of(candidates: Candidates, economics: Economics, years: float) -> list[Size]:
    """In the order of the design. `years` is the span of the load."""

    def size(
        item: AnyCandidate | ConverterCandidate, key: str, mw: float, mwh: float = 0.0, whole: bool = False
    ) -> Size:
        """A decision that is counted in steps of so many MW and MWh."""
        limit = getattr(item, key)
        most = math.inf if limit is None else limit / mw if key == "max_mw" else limit
        cost = yearly_cost(asset_of(item, mw, mwh), economics, years).total
        return Size(item.name, key, cost, float(np.floor(most + 1e-9)) if whole else most, whole)

    sizes = [size(turbine, "max_count", turbine.capacity_mw, whole=True) for turbine in candidates.turbines]
    if candidates.pv:
        sizes.append(size(candidates.pv, "max_mw", mw=1))
    if diesel := candidates.diesel:
        sizes.append(size(diesel, "max_mw", mw=diesel.capacity_mw or 1, whole=diesel.capacity_mw > 0))
    if candidates.converter:
        sizes.append(size(candidates.converter, "max_mw", mw=1))
    if candidates.battery:
        sizes.append(size(candidates.battery, "max_mw", mw=1))
        sizes.append(size(candidates.battery, "max_mwh", mw=0, mwh=1))
    return sizes


def joint_sizes(candidates: Candidates, sizes: list[Size]) -> list[Size]:
    """Where a battery's power follows its energy, the energy bears the cost of both, and each the limits of both."""
    battery = candidates.battery
    if not (battery and battery.charging_period_h):
        return sizes
    (power, energy), ratio = sizes[-2:], battery.mw_per_mwh
    most_mwh, cost = min(energy.most, power.most / ratio), energy.yearly_cost + ratio * power.yearly_cost
    joint = replace(power, yearly_cost=0.0, most=most_mwh * ratio), replace(energy, yearly_cost=cost, most=most_mwh)
    return [*sizes[:-2], *joint]


def check_candidates(existing: System, candidates: Candidates, economics: Economics) -> None:
    names = {component.name for _, component in existing.components()}
    for _, candidate in candidates.each():
        if candidate.name in names:
            raise InputError(f"the name '{candidate.name}' is used twice, here or in the system", "candidates")
        names.add(candidate.name)
    if candidates.converter and "converter" in names:
        raise InputError("another component has the name 'converter'", "candidates", "converter")
    for size in _unlimited(candidates, economics):
        require_a_cost(size.component, size.yearly_cost, size.key, economics)
    for table, component in existing.present():
        for key in ("life_running_h", "life_cycles"):
            if getattr(component, key, None):
                message = "a linear model cannot follow it; use life_years"
                raise InputError(message, "system", table, component.name, key)


def _unlimited(candidates: Candidates, economics: Economics) -> list[Size]:
    """The sizes that only their cost can hold back."""
    sizes = joint_sizes(candidates, sizes_of(candidates, economics, 1.0))
    if candidates.battery and candidates.battery.charging_period_h:
        del sizes[-2]
    return [size for size in sizes if size.most == math.inf]


def require_a_cost(name: str, yearly_cost: float, limit_key: str, economics: Economics) -> None:
    """Of something that may be built without limit."""
    if yearly_cost < 0:
        cause = f"at a real rate of {economics.real_rate:.2%}, its salvage is worth more than all that it costs"
        remedy = f"check the rate, set economics.salvage to false, or give it {limit_key}"
        key = "discount_rate" if economics.nominal_rate is None else "nominal_rate"
        raise InputError(
            f"the cost has no lower bound: '{name}' earns money, since {cause}; {remedy}", "economics", key
        )
    if yearly_cost == 0:
        raise InputError(f"'{name}' costs nothing to enlarge; give it a capital cost or {limit_key}", "candidates")


def design_system(existing: System, candidates: Candidates, design: Floats) -> System:
    """The existing system with every candidate added at its size, even if that is zero."""
    sizes = iter(np.maximum(design, 0.0).tolist())
    wind, pv, units, storage = existing.wind, existing.pv, existing.units, existing.storage
    for turbine in candidates.turbines:
        height_m = turbine.hub_height_m or candidates.hub_height_m
        wind += (turbine.build(WindPlant, count=round(next(sizes)), hub_height_m=height_m),)
    if candidates.pv:
        pv += (candidates.pv.build(PvPlant, capacity_mw=next(sizes) / candidates.pv.count),)
    if candidates.diesel:
        units += (_diesel(candidates.diesel, next(sizes)),)
    if candidates.converter:
        next(sizes)
    if battery := candidates.battery:
        storage += (battery.build(Storage, power_mw=next(sizes), energy_mwh=next(sizes), charging_period_h=None),)
    return existing.model_copy(update={"wind": wind, "pv": pv, "units": units, "storage": storage})


def _diesel(candidate: DieselCandidate, size: float) -> Unit:
    """So many sets or, if the candidate states no size of set, one unit of so many MW."""
    count, capacity_mw = (round(size), candidate.capacity_mw) if candidate.capacity_mw else (1, size)
    weeks = candidate.maintenance_weeks
    if len(weeks) > 1:
        weeks = tuple(candidate.weeks_out(copy) for copy in range(max(count, 1)))
    return candidate.build(Unit, count=count, capacity_mw=capacity_mw, maintenance_weeks=weeks)
