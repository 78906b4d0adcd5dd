"""The keys of an expansion study."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from planner.core.errors import InputError, suggest
from planner.core.model import Model, NonNegative, Share
from planner.economics.costs import Economics
from planner.optimize.expansion.candidates import Additions, NewTies
from planner.optimize.expansion.problem import Measure
from planner.optimize.expansion.solve import Effort
from planner.optimize.targets import ByArea, Target
from planner.reliability.layout import require_durations, simulated_parts
from planner.scenarios.sites import Weather
from planner.study_files.study import StudyConfig
from planner.system.system import System
from planner.system.units import require_one_site

_MOST_PERIODS = 20


class Standard(Target, ByArea):
    """Limits on the risk of the system and of its areas, and how surely a plan must be shown to meet them."""

    def by_measure(self, demand_mwh: Mapping[str, float]) -> dict[Measure, float]:
        """A limit in parts per million becomes one on EENS, by the yearly demand of its scope."""
        limits: dict[Measure, float] = {}
        for scope, own in self.by_scope.items():
            for metric, limit in own.items():
                measure = Measure("eens" if metric == "neens" else metric, scope)
                most = limit * demand_mwh[scope] / 1e6 if metric == "neens" else limit
                limits[measure] = min(most, limits.get(measure, most))
        return limits


class ExpansionObjectives(Model):
    """What a plan must meet."""

    reliability: Standard | None = None
    """The standard. Required unless lost load has a price."""
    max_co2_kg: NonNegative | None = None
    """Most carbon dioxide a year."""
    min_renewable_share: Share = 0
    """Least share of the load that is met by wind, PV and inflow."""
    reserve_margin: Annotated[float, Field(ge=0, le=10)] = 0.15
    """Of the plan that stands beside the answer: its counted capacity above the peak load, as a share of that."""


class ExpansionStudy(StudyConfig):
    """The least-cost build that meets a reliability standard."""

    study: Literal["expansion"]
    system: System
    """What exists already, with or without areas."""
    weather: Weather = Weather()
    """Weather for wind and PV."""
    economics: Economics = Economics()
    """Rates and prices."""
    candidates: Additions
    """What may be built or closed."""
    periods: Annotated[
        dict[Annotated[int, Field(ge=0, le=9999)], dict[str, Any] | None], Field(max_length=_MOST_PERIODS)
    ] = Field(default_factory=dict)
    """By year: `key.path: value` overrides that hold [from then on](expansion.md#periods). The first is the start."""
    objectives: ExpansionObjectives = ExpansionObjectives()
    """The standard and other limits."""
    solver: Effort = Effort()
    """The gap and the samples."""

    @property
    def candidate_names(self) -> list[str]:
        return [candidate.name for _, candidate in self.candidates.each()]

    @model_validator(mode="after")
    def _check_standard(self) -> Self:
        standard, key = self.objectives.reliability, ("objectives", "reliability")
        if standard is None:
            if not self.economics.lost_load_per_mwh and not self.periods:
                raise InputError("is required, unless economics.lost_load_per_mwh puts a price on shortfalls", *key)
            return self
        standard.check(self.system)
        return self

    @model_validator(mode="after")
    def _check_candidates(self) -> Self:
        system, each = self.system, list(self.candidates.each())
        if not (each or self.candidates.retire):
            raise InputError("needs at least one of units, wind, pv, storage, ties and retire", "candidates")
        names = {part.name for _, part in system.parts()} | {cause.name for cause in system.common_outages}
        areas = [area.name for area in system.areas]
        for table, candidate in each:
            key = ("candidates", table, candidate.name)
            if candidate.name in names:
                raise InputError("the name is used twice, here or in the system", *key, "name")
            names.add(candidate.name)
            ends = (
                {"from": candidate.start, "to": candidate.end}
                if isinstance(candidate, NewTies)
                else {"area": candidate.area}
            )
            _check_places(ends, areas, key)
            if isinstance(candidate, NewTies) and system.has_power_flow:
                raise InputError(
                    "a new line can make things worse under dc-flow, so no search can prove a plan with it; "
                    "put it into system.ties in one of the study's `cases`, and compare them",
                    *key,
                )
            if getattr(candidate, "failure_probability", None) and system.operation.policy != "shortfall":
                raise InputError("needs `policy: shortfall`", *key, "failure_probability")
        closable = [row.name for row in (*system.units, *system.wind_and_pv)]
        for name in self.candidates.retire:
            if name not in closable:
                raise InputError(
                    f"the system has no units, wind or PV '{name}'; {suggest(name, closable)}", "candidates", "retire"
                )
        for unit in system.units:
            if unit.name in self.candidates.retire:
                require_one_site(unit, "system", "units", unit.name)
        for new in self.candidates.units:
            require_one_site(new, "candidates", "units", new.name)
        require_durations([*simulated_parts(system), *((("candidates", table, one.name), one) for table, one in each)])
        return self


def _check_places(places: dict[str, Any], areas: list[str], key: tuple[str, ...]) -> None:
    for own_key, name in places.items():
        if name is None and len(areas) > 1:
            raise InputError("is required in a system of several areas", *key, own_key)
        if name is not None and name not in areas:
            hint = suggest(name, areas) if areas else "the system has none"
            raise InputError(f"there is no area '{name}'; {hint}", *key, own_key)
    if len(set(places.values())) < len(places):
        raise InputError("is the same area as `from`", *key, "to")
