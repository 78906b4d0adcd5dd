"""The keys of a distribution study."""

from typing import Any, Literal, Self

from pydantic import model_validator

from planner.core.errors import InputError
from planner.economics.costs import Economics
from planner.scenarios.sites import Weather
from planner.studies.common.feeder_assessment import FeederSolver
from planner.study_files.study import StudyConfig
from planner.system.system import System


class FeederSystem(System):
    """A system with a `network`. Its `load` gives only the shape that islands meet, and is flat by default."""

    @model_validator(mode="before")
    @classmethod
    def _flat_load(cls, given: Any) -> Any:
        return {"load": {"values_mw": [1], "repeat": 8760}} | given if isinstance(given, dict) else given


class DistributionStudy(StudyConfig):
    """The reliability of a radial network."""

    study: Literal["distribution"]
    system: FeederSystem
    """The network, and any sources with a `node` in it."""
    weather: Weather = Weather()
    """Weather for wind and PV."""
    economics: Economics = Economics()
    """`lost_load_per_mwh` adds the total outage cost."""
    solver: FeederSolver = FeederSolver()
    """The method."""

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        if self.system.network is None:
            raise InputError("is required", "system", "network")
        return self
