"""What a sizing study may build, and the system that a choice of sizes makes."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.core.model import Count, Megawatts, Model, Name, NonNegative, Share, Table, Whole
from planner.economics import Economics, asset_of, yearly_cost
from planner.system.plants import PvPlant, WindPlant
from planner.system.storage import Storage
from planner.system.system import System
from planner.system.units import Unit


class TurbineCandidate(WindPlant):
    """A type of turbine. Its `count` is the decision."""

    capacity_mw: Annotated[Megawatts, Field(gt=0)]
    """Rated output of one turbine."""
    max_count: Count | None = None
    """Most that may be built."""


class PvCandidate(PvPlant):
    """PV of any size. Its `count` is the number of blocks that fail independently."""

    name: Name = "pv"
    """What results call it."""
    capacity_mw: Megawatts = 0
    """Not used: it is the decision."""
    max_mw: Megawatts | None = None
    """Most that may be built."""


class DieselCandidate(Unit):
    """Diesel, or any other fuel."""

    name: Name = "diesel"
    """What results call it."""
    capacity_mw: Megawatts = 0
    """The size of one set, of which a whole number is built. Without it, one unit of any size."""
    max_mw: Megawatts | None = None
    """Most that may be built."""

    @model_validator(mode="after")
    def _check_sizing(self) -> Self:
        for key in ("ramp_up_mw_per_h", "ramp_down_mw_per_h", "life_running_h"):
            if getattr(self, key):
                raise InputError("is not for a unit that is being sized", key)
        return self


class BatteryCandidate(Storage):
    """A store whose power and energy are the decisions. `charging_period_h` ties one to the other."""

    name: Name = "battery"
    """What results call it."""
    energy_mwh: NonNegative = 0
    """Not used: it is the decision."""
    max_mw: Megawatts | None = None
    """Most power that may be built."""
    max_mwh: NonNegative | None = None
    """Most energy that may be built."""

    @model_validator(mode="after")
    def _check_charge(self) -> Self:
        for key in ("power_mw", "energy_mwh", "charge_power_mw", "life_cycles"):
            if getattr(self, key):
                raise InputError("is not for a store that is being sized", key)
        if self.initial_soc < self.min_soc:
            raise InputError(f"is below min_soc, {self.min_soc:g}", "initial_soc")
        return self


class Candidates(Model):
    """What may be built, beside what `system` already has."""

    turbines: Annotated[Table[TurbineCandidate], Field(max_length=200)] = ()
    """The catalogue. Give it as a file or a shipped name, or inline."""
    hub_height_m: Annotated[float, Field(gt=0, le=1000)] | None = None
    """For turbines that give none."""
    pv: PvCandidate | None = None
    """PV."""
    diesel: DieselCandidate | None = None
    """Diesel."""
    battery: BatteryCandidate | None = None
    """A battery."""


class DesignLimits(Model):
    """Requirements on a design and on its schedule over a year."""

    max_types: Annotated[Whole, Field(ge=1)] | None = None
    """Most types of turbine."""
    min_count: Count = 1
    """Fewest turbines of each type that is chosen."""
    min_type_share: Share = 0
    """Least share of the wind capacity for each type that is chosen."""
    max_unserved_mwh: NonNegative | None = None
    """Most energy not served a year. Without this or a price for lost load, all load is served."""
    min_renewable_share: Share = 0
    """Least share of the energy served that comes from neither units nor the grid."""
    max_co2_kg: NonNegative | None = None
    """Most carbon dioxide a year."""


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
    """In the order of the design vector: turbine counts, PV, diesel, battery power and energy."""

    def size(
        item: WindPlant | PvPlant | Unit | Storage, key: str, mw: float, mwh: float = 0.0, whole: bool = False
    ) -> Size:
        limit = np.inf if getattr(item, key) is None else getattr(item, key) / (mw if key == "max_mw" else 1)
        cost = yearly_cost(asset_of(item, mw, mwh), economics, years).total
        return Size(item.name, key, cost, float(np.floor(limit + 1e-9)) if whole else limit, whole)

    sizes = [size(turbine, "max_count", turbine.capacity_mw, whole=True) for turbine in candidates.turbines]
    if candidates.pv:
        sizes.append(size(candidates.pv, "max_mw", 1))
    if diesel := candidates.diesel:
        sizes.append(size(diesel, "max_mw", diesel.capacity_mw or 1, whole=diesel.capacity_mw > 0))
    if candidates.battery:
        sizes += [size(candidates.battery, "max_mw", 1), size(candidates.battery, "max_mwh", 0, 1)]
    return sizes


def check_candidates(existing: System, candidates: Candidates, economics: Economics) -> None:
    sizes = sizes_of(candidates, economics, 1.0)
    names = [component.name for _, component in existing.components()]
    for name in [*(size.component for size in sizes if size.key != "max_mwh")]:
        if name in names:
            raise InputError(f"the name '{name}' is used twice, here or in the system", "candidates")
        names.append(name)
    tied = candidates.battery and candidates.battery.charging_period_h
    free = [size for size in sizes if not size.yearly_cost and size.most == np.inf]
    if tied and sum(size.component == sizes[-1].component for size in free) < 2:
        free = [size for size in free if size.component != sizes[-1].component]
    if free:
        raise InputError(
            f"'{free[0].component}' costs nothing to enlarge; give it a capital cost or {free[0].key}", "candidates"
        )
    for table, component in existing.components():
        for key in ("life_running_h", "life_cycles"):
            if getattr(component, key, None):
                raise InputError(
                    "a linear model cannot follow it; use life_years", "system", table, component.name, key
                )


def design_system(existing: System, candidates: Candidates, design: Floats) -> System:
    """The existing system with every candidate added at its size, even if that is zero."""
    values = iter(np.maximum(design, 0.0).tolist())

    def plain(kind: type[Model], item: Model, **changes: Any) -> Model:
        return kind.model_construct(**{key: getattr(item, key) for key in kind.model_fields} | changes)

    wind = [
        plain(
            WindPlant, turbine, count=round(next(values)), hub_height_m=turbine.hub_height_m or candidates.hub_height_m
        )
        for turbine in candidates.turbines
    ]
    added: dict[str, list[Model]] = {"wind": wind}
    if pv := candidates.pv:
        added["pv"] = [plain(PvPlant, pv, capacity_mw=next(values) / (pv.count or 1))]
    if diesel := candidates.diesel:
        size = {"count": round(next(values))} if diesel.capacity_mw else {"count": 1, "capacity_mw": next(values)}
        added["units"] = [plain(Unit, diesel, **size)]
    if battery := candidates.battery:
        added["storage"] = [
            plain(Storage, battery, power_mw=next(values), energy_mwh=next(values), charging_period_h=None)
        ]
    return existing.model_copy(update={table: (*getattr(existing, table), *rows) for table, rows in added.items()})
