"""The keys of a hybrid-sizing study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planner.config.model import Whole
from planner.config.study import StudyConfig
from planner.economics import Economics
from planner.errors import InputError
from planner.optimize.candidates import Candidates, DesignLimits, check_candidates, sizes_of
from planner.optimize.milp.sizing import SizingSolver
from planner.scenarios.sites import Weather
from planner.system.system import System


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
    objectives: DesignLimits = DesignLimits()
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
