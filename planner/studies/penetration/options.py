"""The keys of a penetration study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planner.core.errors import InputError, suggest, under
from planner.core.model import Count, Megawatts, Model, Name, NonNegative, OneOrMore, Positive, Share, Table, Whole
from planner.economics.costs import Economics
from planner.optimize.evolutionary.nsga2 import Nsga2
from planner.optimize.targets import Reliability
from planner.reliability.layout import require_durations, simulated_parts
from planner.reliability.monte_carlo import Start
from planner.scenarios.sites import Weather
from planner.study_files.study import StudyConfig
from planner.system.candidate import Candidate
from planner.system.plants import PvPlant, PvType, WindPlant, WindType
from planner.system.series import Profile
from planner.system.storage import Storage, StorageType
from planner.system.system import System

Cost = Literal["social_cost", "utility_cost", "renewable_cost"]
Years = Annotated[Whole, Field(ge=2, le=1_000_000)]


class Replacement(Candidate):
    """A plant that takes the capacity and the site of each unit that it replaces."""

    count: Count = 1
    """The equal blocks that share each such capacity, and fail independently. 0 stands for 1."""
    capacity_mw: Megawatts = 1
    """The rating of one block that a `power_curve`, `capital_each` or a `profile` in units of power is for."""
    profile: Profile | None = None
    """Known output, in place of the weather at the units' sites."""

    @property
    def blocks(self) -> int:
        return max(self.count, 1)


class PvOption(Replacement, PvType):
    """PV in place of units."""

    built_as = PvPlant


class WindOption(Replacement, WindType):
    """Wind farms in place of units."""

    built_as = WindPlant


class BatteryOption(Candidate, StorageType):
    """The battery of stage 2. Every size up to `max_share` is simulated."""

    built_as = Storage
    refused = ("power_mw",)

    name: Name = "sized battery"
    """Keys its outages."""
    charging_period_h: Positive = 4
    """Sets its power."""
    charge_power_mw: Megawatts | None = None
    """Most that it draws from the grid, at any size. Default: its power."""
    max_share: Positive = 1
    """Most MWh for each MW of wind and PV."""
    steps: Annotated[Whole, Field(ge=1, le=1000)] = 100
    """Number of sizes above zero."""
    compared_periods_h: OneOrMore[Positive] = (0.5, 1, 2, 4)
    """Charging periods for the sensitivity."""

    def sized(self, energy_mwh: float, period_h: float | None = None) -> Storage:
        return self.build(Storage, energy_mwh=energy_mwh, charging_period_h=period_h or self.charging_period_h)


class Replacements(Model):
    """What may be built. With both `pv` and `wind`, the search chooses unit by unit."""

    pv: PvOption | None = None
    """PV in place of units."""
    wind: WindOption | None = None
    """Wind in place of units."""
    battery: BatteryOption | None = None
    """Without it there is no stage 2."""


class Preference(Model):
    """How near to its best each objective should be, from 0 to 1."""

    name: Name
    """The `scope` of its choice in summary.csv."""
    social_cost: Share = 0.8
    """For lost load and emissions."""
    utility_cost: Share = 0.5
    """For units and storage."""
    renewable_cost: Share = 0.5
    """For wind and PV."""


class PenetrationObjectives(Model):
    """What is minimised, the limits on stage 1, and how a plan is chosen from the front."""

    minimise: Annotated[OneOrMore[Cost], Field(min_length=1)] = ("social_cost", "utility_cost", "renewable_cost")
    """The objectives of stage 1."""
    reliability: Reliability = Reliability()
    """Limits on risk, before the battery."""
    min_penetration: Share = 0
    """Least share of wind and PV in the installed capacity."""
    max_costs: dict[Cost, NonNegative] = Field(default_factory=dict)
    """Limits on any of the three costs."""
    emissions: Literal["by-energy", "by-capacity"] = "by-energy"
    """Price what units generate, or one hour of their installed capacity as the paper's Eq. 15 does."""
    preferences: Annotated[Table[Preference], Field(min_length=1)] = (Preference(name="preferred"),)
    """A plan is chosen for each. The first is the study's answer."""
    distance_power: Annotated[float, Field(ge=1, le=100)] = 2
    """The n of the paper's Eq. 21."""


class GivenPlan(Model):
    """A plan to evaluate beside those that the search finds."""

    name: Name
    """Its `scope` in summary.csv."""
    pv: dict[Name, Count] = Field(default_factory=dict)
    """How many units of each name become PV, from the first."""
    wind: dict[Name, Count] = Field(default_factory=dict)
    """How many of the rest become wind."""
    battery_share: NonNegative = 0
    """MWh of battery for each MW of wind and PV."""


class PenetrationSolver(Nsga2):
    """The search, and the samples that plans are judged on."""

    method: Literal["nsga2"] = "nsga2"
    """The only one."""
    horizon: Literal["year", "peak-day"] = "year"
    """What one pass covers. With `peak-day`, indices and the social cost are for that day."""
    start: Start = "stationary"
    """The state of components when a pass begins."""
    years: Years = 200
    """Passes that every plan of the search is simulated on."""
    weather_years: Annotated[Years, Field(le=2000)] = 25
    """Draws of random weather among those."""
    final_years: Years = 1000
    """Fresh passes for the figures that are reported."""
    final_weather_years: Annotated[Years, Field(le=2000)] = 100
    """Draws of random weather among those."""


class PenetrationStudy(StudyConfig):
    """Which units to replace by wind or PV, and how large a battery to add."""

    study: Literal["penetration"]
    system: System
    """The system as it is. Units that may be replaced need a `site`."""
    weather: Weather
    """The sites."""
    economics: Economics
    """It needs `lost_load_per_mwh`."""
    candidates: Replacements
    """What may be built."""
    objectives: PenetrationObjectives = PenetrationObjectives()
    """Objectives, limits and preferences."""
    plans: Table[GivenPlan] = ()
    """Plans of your own to compare."""
    solver: PenetrationSolver = PenetrationSolver()
    """The search."""

    @property
    def technologies(self) -> dict[str, PvOption | WindOption]:
        return {name: plant for name in ("pv", "wind") if (plant := getattr(self.candidates, name))}

    @property
    def prices_output(self) -> bool:
        """Whether it matters which units generate, and so what their merit order is."""
        return self.objectives.emissions == "by-energy" and any(
            self.economics.emission_price_per_mwh(unit) for unit in self.system.suppliers
        )

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        if self.economics.lost_load_per_mwh is None:
            raise InputError("is required", "economics", "lost_load_per_mwh")
        if not self.technologies:
            raise InputError("needs pv or wind", "candidates")
        counts = {unit.name: unit.count for unit in self.system.units if unit.site and unit.is_present}
        if not counts:
            raise InputError("no unit has a site, so none can be replaced", "system", "units")
        require_durations(simulated_parts(self.system))
        require_durations((("candidates", name), option) for name, option in self.candidates if option)
        for unit in self.system.units:
            for site in unit.site if unit.is_present else ():
                with under("system", "units", unit.name):
                    self.weather.site(site)
        taken = {"system", *(preference.name for preference in self.objectives.preferences)}
        for plan in self.plans:
            if plan.name in taken:
                raise InputError("is the name of a preference, or reserved", "plans", plan.name, "name")
            if plan.battery_share and self.candidates.battery is None:
                raise InputError("needs candidates.battery", "plans", plan.name, "battery_share")
            for technology in ("pv", "wind"):
                for name in getattr(plan, technology):
                    key = ("plans", plan.name, technology, name)
                    if technology not in self.technologies:
                        raise InputError(f"needs candidates.{technology}", *key)
                    if name not in counts:
                        raise InputError(f"is no unit with a site; {suggest(name, counts)}", *key)
                    if plan.pv.get(name, 0) + plan.wind.get(name, 0) > counts[name]:
                        raise InputError(f"there are only {counts[name]}", *key)
        return self
