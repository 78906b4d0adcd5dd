"""`study: distribution`: how often and how long the customers of a radial network are without supply."""

from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from planner.config.study import StudyConfig
from planner.economics import Economics
from planner.errors import InputError
from planner.execution.context import Context
from planner.reliability.feeders.analysis import Feeders
from planner.reliability.feeders.assessment import TABLES, FeederSolver, assess
from planner.reliability.feeders.islands import Locality, locality_of
from planner.results.outcome import Outcome
from planner.scenarios.build import build_scenarios
from planner.scenarios.sites import Weather
from planner.studies import Kind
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


@dataclass(frozen=True)
class Prepared:
    feeders: Feeders
    locality: Locality
    notes: list[str]


def prepare(study: DistributionStudy) -> Prepared:
    system = study.system
    assert system.network
    feeders, inputs = Feeders.of(system.network), build_scenarios(system, study.weather.for_sizing())
    record = inputs.scenarios.record
    standby = np.outer(
        [store.initial_soc * store.energy_mwh for store in system.storage], np.ones(len(record.timeline))
    )
    locality = locality_of(system, feeders.topology, record.load_mw, record.output, standby, record.timeline.step_h)
    idle = [component.name for _, component in system.components() if component.node is None]
    notes = [f"these have no node, and so carry no island: {', '.join(idle)}"] * bool(idle)
    return Prepared(feeders, locality, inputs.notes + notes)


def solve(study: DistributionStudy, prepared: Prepared, context: Context) -> Outcome:
    outcome = Outcome(warnings=list(prepared.notes))
    assess(
        outcome,
        prepared.feeders,
        prepared.locality,
        study.solver,
        study.economics.lost_load_per_mwh,
        study.seed,
        context,
    )
    return outcome


KIND = Kind(DistributionStudy, prepare, solve, TABLES)
