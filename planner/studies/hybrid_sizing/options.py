"""The keys of a hybrid-sizing study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planner.core.errors import InputError
from planner.core.model import Whole
from planner.economics.costs import Economics
from planner.operation.rules import BEYOND_RULES
from planner.optimize.candidates import Candidates, DesignLimits
from planner.optimize.design import check_candidates, sizes_of
from planner.optimize.milp.sizing import SizingSolver
from planner.optimize.targets import Target, require_limits
from planner.reliability.layout import require_durations, simulated_parts
from planner.reliability.survival.options import Resilience
from planner.scenarios.sites import Weather
from planner.study_files.study import StudyConfig
from planner.system.system import System
from planner.system.units import require_one_site


class HybridSolver(SizingSolver):
    """The solver, and the time that it covers."""

    time: Literal["full", "monthly-days", "clustered-days"] = "full"
    """Every step in order, or representative days. A design from days is then run over every step."""
    days: Annotated[Whole, Field(ge=1, le=366)] = 24
    """`clustered-days`: how many."""
    keep_extreme_days: bool = True
    """Add the day of the peak load, and the day with least wind and sun, to the representative days."""
    compare_one_type: bool = False
    """Also find the best design with one type of turbine, and the saving against it."""
    years: Annotated[Whole, Field(ge=100, le=10**6)] | None = None
    """With a reliability target: years simulated for each design. Default: 1,000, and up to 20,000 for a strict one."""
    weather_years: Annotated[Whole, Field(ge=2, le=2000)] = 200
    """Years of random weather that those share."""
    final_years: Annotated[Whole, Field(ge=100, le=10**9)] | None = None
    """Fresh years for the verdict. Default: 20 times `years`."""


class HybridObjectives(DesignLimits):
    """Requirements on a design."""

    reliability: Target | None = None
    """Find the cheapest design that simulation shows to meet this; see [Reliable sizing](reliable-sizing.md)."""
    resilience: Resilience | None = None
    """Or the cheapest that is shown to survive an outage of the grid."""


class HybridSizingStudy(StudyConfig):
    """The turbines, PV, diesel and battery that serve a load at the least net present cost."""

    study: Literal["hybrid-sizing"]
    system: System
    """The load, any grid, and whatever exists already."""
    weather: Weather = Weather()
    """Weather for wind and PV."""
    economics: Economics = Economics()
    """Rates and prices."""
    candidates: Candidates
    """What may be built."""
    objectives: HybridObjectives = HybridObjectives()
    """Requirements."""
    solver: HybridSolver = HybridSolver()
    """The method."""

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        if not sizes_of(self.candidates, self.economics, 1.0):
            raise InputError("needs at least one of turbines, pv, diesel and battery", "candidates")
        check_candidates(self.system, self.candidates, self.economics)
        if self.solver.options and self.solver.name == "highs":
            raise InputError(
                "are for a solver that `name` selects; HiGHS takes gap and time_limit_s", "solver", "options"
            )
        if self.solver.time != "full" and self.system.operation.storage_end == "free":
            raise InputError("would refill storage each representative day", "system", "operation", "storage_end")
        return self

    @property
    def candidate_names(self) -> list[str]:
        return [candidate.name for _, candidate in self.candidates.each()]

    @model_validator(mode="after")
    def _check_target(self) -> Self:
        if self.objectives.reliability is None:
            return self
        require_limits(self.objectives.reliability)
        for block, key in (("objectives", "resilience"), ("candidates", "converter")):
            if getattr(getattr(self, block), key):
                raise InputError("cannot stand beside objectives.reliability; leave one of them out", block, key)
        operation, diesel = self.system.operation, self.candidates.diesel
        if diesel and not diesel.capacity_mw:
            raise InputError(
                "is required with a reliability target: the size of one set", "candidates", "diesel", "capacity_kw"
            )
        if diesel:
            require_one_site(diesel, "candidates", "diesel")
        if operation.policy not in ("shortfall", "load-following"):
            raise InputError(
                "must be load-following or shortfall with a reliability target", "system", "operation", "policy"
            )
        unfollowed = "cannot be followed by the dispatch rule of a reliability target; leave it out"
        if operation.reserve_mw or operation.reserve_share:
            raise InputError(f"a reserve {unfollowed}", "system", "operation")
        parts = [*simulated_parts(self.system), *((("candidates", *key), one) for key, one in self.candidates.each())]
        require_durations(parts)
        for place, part in parts:
            if getattr(part, "backup_soc", 0):
                raise InputError(
                    "with a reliability target, use system.operation.storage_reserve", *place, "backup_soc"
                )
            for key in BEYOND_RULES:
                if getattr(part, key, None):
                    raise InputError(unfollowed, *place, key)
        return self
