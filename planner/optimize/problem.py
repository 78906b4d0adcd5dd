"""A problem of sizing: what exists, what may be built, and the steps that it must serve."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.core.arrays import Floats
from planner.economics.bills import terms_of
from planner.economics.costs import Economics
from planner.economics.tariff_bounds import least_prices
from planner.operation.merit_order import merit_order
from planner.operation.storage import precedence
from planner.optimize.candidates import Candidates, DesignLimits
from planner.optimize.design import Size, design_system, sizes_of
from planner.scenarios.horizons import Horizon
from planner.system.system import System
from planner.system.units import Unit


@dataclass(frozen=True, eq=False)
class Sizing:
    """A problem. With no candidates it is one of dispatch alone."""

    existing: System
    candidates: Candidates
    limits: DesignLimits
    economics: Economics
    horizon: Horizon
    """Its output has a row for each plant of `system(...)`. A converter that is a candidate is its bus."""
    prefers_full_stores: bool = False
    """Among schedules that cost the same."""

    def system(self, design: Floats) -> System:
        return design_system(self.existing, self.candidates, design)

    def horizon_of(self, design: Floats) -> Horizon:
        """With the converter of a design."""
        if not (self.candidates.converter and self.horizon.bus):
            return self.horizon
        capacity_mw = max(float(design[self.place_of("converter")]), 0.0)
        return replace(self.horizon, bus=self.horizon.bus.model_copy(update={"capacity_mw": capacity_mw}))

    @cached_property
    def sizes(self) -> list[Size]:
        return sizes_of(self.candidates, self.economics, self.horizon.years)

    @cached_property
    def unbuilt(self) -> System:
        """The system with a row of no size for each candidate."""
        return self.system(np.zeros(len(self.sizes)))

    @cached_property
    def unit_rows(self) -> list[int]:
        """The rows of `unbuilt` that a model has: those that exist in merit order, and then the candidate.

        A solver settles ties by the order of its columns, and that of the study's tables must decide nothing.
        """
        existing = self.existing.units
        return [*merit_order(existing, self.economics), *range(len(existing), len(self.unbuilt.units))]

    @cached_property
    def store_rows(self) -> list[int]:
        """The same for stores."""
        existing = self.existing.storage
        present = [row for row in precedence(existing) if existing[row].is_present]
        return [*present, *range(len(existing), len(self.unbuilt.storage))]

    @property
    def plant_groups(self) -> dict[str, range]:
        """The rows of plants whose output a model has as one, by the name of its block."""
        wind, plants = len(self.unbuilt.wind), len(self.unbuilt.plants)
        if self.horizon.bus:
            return {"renewables": range(wind), "pv_on_bus": range(wind, plants)}
        return {"renewables": range(plants)}

    def place_of(self, name: str) -> int:
        """Where the first size of a candidate is in the design."""
        return [size.component for size in self.sizes].index(name)

    @property
    def has_type_limits(self) -> bool:
        limits, types = self.limits, len(self.candidates.turbines)
        return bool((limits.max_types or types) < types or limits.min_count > 1 or limits.min_type_share)

    @cached_property
    def switched(self) -> list[int]:
        """The sizes for which it matters whether anything is built at all. Each gets a binary, in this order."""
        places = list(range(len(self.candidates.turbines))) if self.has_type_limits else []
        diesel = self.candidates.diesel
        if diesel and diesel.always_on and diesel.cost_per_h and not diesel.capacity_mw:
            places.append(self.place_of(diesel.name))
        return places

    def with_switches(self, sizes: Floats) -> Floats:
        """The sizes, and then the binaries that go with them."""
        return np.append(sizes, sizes[self.switched] > 0)

    @property
    def may_shed(self) -> bool:
        return self.economics.lost_load_per_mwh is not None or self.limits.max_unserved_mwh is not None

    @cached_property
    def rewards_waste(self) -> bool:
        """A surplus is curtailed or dumped for nothing. Wasting stored energy pays only for a negative price, or as
        room for a reserve."""
        operation, meter = self.existing.operation, self.horizon.meter
        prices = least_prices(terms_of(meter))[0] if meter else self.horizon.prices[0]
        owes_for_credits = meter and meter.tariff.is_net_metered and (terms_of(meter).selling.prices < 0).any()
        return bool((prices < 0).any() or owes_for_credits or operation.reserve_mw or operation.reserve_share)

    def given_mw(self, output: Floats, rows: range) -> Floats:
        """What the plants that exist give."""
        own = slice(rows.start, rows.stop)
        return np.asarray(np.array([plant.total_mw for plant in self.unbuilt.plants[own]]) @ output[own])


def split_ramping(system: System) -> System:
    """Like units are scheduled as a count, but ramps need each one's own output."""
    units, renamed = list[Unit](), dict[str, list[str]]()
    for unit in system.units:
        if unit.has_ramps and unit.count > 1:
            units += [_one_of(unit, copy) for copy in range(unit.count)]
            renamed[unit.name] = [one.name for one in units[-unit.count :]]
        else:
            units.append(unit)
    return system.with_members(renamed).model_copy(update={"units": tuple(units)})


def _one_of(unit: Unit, copy: int) -> Unit:
    own = {
        "name": f"{unit.name} #{copy + 1}",
        "count": 1,
        "maintenance_weeks": (unit.weeks_out(copy),),
    }
    return unit.model_copy(update=own | {"site": (unit.site_of(copy),) if unit.site else ()})
