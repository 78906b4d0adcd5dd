"""The keys of a storage-sizing study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planner.core.errors import InputError
from planner.core.model import Model, Name, NonNegative, OneOrMore, Table, Whole
from planner.economics.costs import Economics
from planner.optimize.candidates import BatteryCandidate, Candidates
from planner.optimize.design import check_candidates
from planner.optimize.milp.sizing import Decomposition
from planner.reliability.layout import require_durations, simulated_parts
from planner.scenarios.sites import Site, Weather
from planner.study_files.study import StudyConfig
from planner.system.system import System

Approach = Literal["no-storage", "each-scenario", "averaged-inputs", "averaged-outputs", "two-stage"]
Probability = Annotated[float, Field(gt=0, le=1)]


class GivenScenario(Model):
    """A scenario from files of its own."""

    name: Name
    """Its case, with the approach `each-scenario`."""
    probability: Probability
    """Those of all scenarios must sum to 1."""
    sites: Table[Site]
    """Its weather, in place of `weather.sites`."""


class StorageScenarios(Model):
    """Where the scenarios come from. A record gives one for each of its years, equally likely."""

    count: Annotated[Whole, Field(ge=1, le=200)] = 10
    """How many to draw from a random weather model, equally likely."""
    given: Annotated[Table[GivenScenario], Field(max_length=200)] = ()
    """In their place, scenarios from files."""
    average: bool = False
    """Replace all of them by their mean output and load, as the paper's Algorithm 1 does."""

    @model_validator(mode="after")
    def _check_odds(self) -> Self:
        if self.given and abs((total := sum(scenario.probability for scenario in self.given)) - 1) > 1e-6:
            raise InputError(f"the probabilities sum to {total:.7g}, not 1", "given")
        return self


class StorageCandidates(Model):
    """What may be built."""

    battery: BatteryCandidate
    """The store."""


class StorageObjectives(Model):
    """Limits on the indices of the sources in parallel. Only the presence of storage changes them, not its size."""

    max_saifi: NonNegative | None = None
    """Most interruptions a year."""
    max_saidi_h: NonNegative | None = None
    """Most hours of interruption a year."""


class StorageSolver(Decomposition):
    """How the size is found."""

    gap: Annotated[float, Field(ge=0, lt=1)] = 0.005
    """Stop when the design is proven to be within this share of the least cost."""
    approaches: Annotated[OneOrMore[Approach], Field(min_length=1)] = ("two-stage",)
    """With several, each is a case, and every size is run against all scenarios."""
    near_optimal_share: Annotated[float, Field(ge=0, le=0.1)] = 0.001
    """`two-stage`: find the range of sizes that cost at most this share more. 0 skips it."""
    years: Annotated[Whole, Field(ge=0, le=10**7)] = 2000
    """Years of outages to simulate for LOLE and EENS. 0 skips that."""


class StorageSizingStudy(StudyConfig):
    """The power and energy of one store, under unit commitment and uncertain weather."""

    study: Literal["storage-sizing"]
    system: System
    """Units, plants, load and any grid."""
    weather: Weather = Weather()
    """The weather or its model."""
    scenarios: StorageScenarios = StorageScenarios()
    """The scenarios."""
    economics: Economics = Economics()
    """Rates and prices."""
    candidates: StorageCandidates
    """What may be built."""
    objectives: StorageObjectives = StorageObjectives()
    """Limits on reliability."""
    solver: StorageSolver = StorageSolver()
    """The method."""

    @property
    def buildable(self) -> Candidates:
        return Candidates(battery=self.candidates.battery)

    @property
    def candidate_names(self) -> list[str]:
        return [self.candidates.battery.name]

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        check_candidates(self.system, self.buildable, self.economics)
        require_durations([*simulated_parts(self.system), (("candidates", "battery"), self.candidates.battery)])
        for scenario in self.scenarios.given:
            if scenario.name in self.solver.approaches:
                raise InputError("is the name of an approach", "scenarios", "given", scenario.name, "name")
        return self
