"""The keys of a microgrid study."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from planner.core.errors import InputError, suggest
from planner.core.model import Count, Model, Name, NonNegative, OneOrMore, Share, Table
from planner.economics.costs import Economics, Rate
from planner.operation.rules import check_rules_apply
from planner.optimize.milp.limits import Limits
from planner.reliability.survival.options import Outage
from planner.scenarios.sites import Weather
from planner.studies.common.feeder_assessment import FeederSolver
from planner.studies.microgrid.configuration import Configuration
from planner.study_files.study import StudyConfig
from planner.system.converter import Converter
from planner.system.storage import Storage
from planner.system.system import System

MAX_DESIGNS = 200_000
USUAL_SETPOINT_SOC = 0.8


def _spelled_out(given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    try:
        low, high, step = (float(given[key]) for key in ("from", "to", "step"))
        count = math.floor((high - low) / step + 1e-9) + 1
    except (KeyError, TypeError, ValueError, ArithmeticError):
        raise InputError("expected a list, or {from: ..., to: ..., step: ...} with a step above 0") from None
    if len(given) > 3 or not 0 < count <= MAX_DESIGNS:
        raise InputError(f"expected only from, to and step, giving 1 to {MAX_DESIGNS:,} values")
    return np.round(low + step * np.arange(count), 12).tolist()


Sizes = Annotated[OneOrMore[NonNegative], BeforeValidator(_spelled_out)]


class SizeRange(Model):
    """Sizes to try for one component. Each is a list, or `{from: ..., to: ..., step: ...}`."""

    name: Name
    """A component of the system, or `converter`."""
    count: Annotated[OneOrMore[Count], BeforeValidator(_spelled_out)] = ()
    """Numbers of units or turbines."""
    capacity_mw: Sizes = ()
    """Capacities."""
    power_mw: Sizes = ()
    """Powers of a store."""
    energy_mwh: Sizes = ()
    """Energies of a store."""


class MicrogridObjectives(Model):
    """How the designs of a search are ranked."""

    minimise: Literal["npc", "cost-and-outages"] = "npc"
    """The second is `annual_cost` + `outage_cost` + the cost of a kWh (Adefarati and Bansal 2017, Eq. 15)."""
    max_unserved_mwh: NonNegative = 0
    """Most energy not served a year."""


class MicrogridSolver(Limits):
    """How the microgrid is run, and how its network is assessed."""

    method: Literal["load-following", "cycle-charging", "peak-shaving", "optimal"] = "load-following"
    """The dispatch. `gap` and `time_limit_s` are for `optimal`, which `peak-shaving` is compared with."""
    gap: Annotated[float, Field(ge=0, lt=1)] = 0.01
    """Stop when the schedule is proven to be within this share of the least cost."""
    setpoint_soc: Share = USUAL_SETPOINT_SOC
    """`cycle-charging`: units that have started go on until storage is this full."""
    network: FeederSolver = FeederSolver()
    """For `system.network`, if there is one."""
    compared_rates: OneOrMore[Rate] = (0.02, 0.04, 0.06, 0.08, 0.1, 0.12)
    """Real discount rates for interest_rates.csv."""


class MicrogridStudy(StudyConfig):
    """The cost, emissions and customer reliability of a configuration. Compare several as `cases`."""

    study: Literal["microgrid"]
    system: System
    """The microgrid."""
    converter: Converter | None = None
    """Without it, PV and storage are connected directly."""
    weather: Weather = Weather()
    """Weather for wind and PV."""
    economics: Economics = Economics()
    """Rates and prices."""
    resilience: Outage | None = None
    """Find how likely the site is to carry its critical load through this outage."""
    search: Table[SizeRange] = ()
    """Try every combination of these sizes, and report the best."""
    objectives: MicrogridObjectives = MicrogridObjectives()
    """For the search."""
    solver: MicrogridSolver = MicrogridSolver()
    """The methods."""

    @property
    def ranges(self) -> dict[tuple[str, str], tuple[float, ...]]:
        return {(row.name, key): values for row in self.search for key, values in row if key != "name" and values}

    @property
    def has_dc_bus(self) -> bool:
        return self.converter is not None and self.converter.coupling == "dc"

    @property
    def largest(self) -> Configuration:
        """The configuration with all that the search may build."""
        return Configuration(self.system, self.converter).resized(
            {key: max(sizes) for key, sizes in self.ranges.items()}
        )

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        self._check_search()
        if self.solver.method != "optimal":
            check_rules_apply(self.largest.system)
        if self.solver.method == "peak-shaving" and not (self.system.grid and self.system.grid.tariff):
            raise InputError("`peak-shaving` needs system.grid.tariff", "solver", "method")
        prices_outages = self.system.network and self.economics.lost_load_per_mwh is not None
        if self.objectives.minimise != "npc" and not prices_outages:
            raise InputError("needs system.network and economics.lost_load_per_mwh", "objectives", "minimise")
        return self

    def _check_search(self) -> None:
        parts: dict[str, Any] = {item.name: item for table, item in self.system.components() if table != "grid"}
        if self.converter and parts.setdefault("converter", self.converter) is not self.converter:
            raise InputError("another component has the name 'converter'", "converter")
        for name, key in self.ranges:
            if name not in parts:
                raise InputError(f"there is no '{name}'; {suggest(name, parts)}", "search", name, "name")
            has_curve = key == "capacity_mw" and getattr(parts[name], "power_curve", False)
            if getattr(parts[name], key, None) is None or has_curve:
                is_tied = isinstance(parts[name], Storage) and key == "power_mw"
                hint = "; its charging_period_h sets its power" if is_tied else ""
                raise InputError(f"cannot be varied for '{name}'{hint}", "search", name, key)
        if (count := math.prod(map(len, self.ranges.values()))) > MAX_DESIGNS:
            raise InputError(f"makes {count:,} designs; the limit is {MAX_DESIGNS:,}", "search")
