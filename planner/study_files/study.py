"""The keys that every kind of study has."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from planner.core.errors import InputError, suggest
from planner.core.model import AdequacyOnly, Model, Name, NonNegative, Table, Whole, marked_keys
from planner.study_files.queue import Execution
from planner.system.system import System

Evidence = Literal["independent", "fitted", "direction", "approximate"]


class Published(Model):
    """A figure from the literature, which `planner reproduce` sets beside ours."""

    source: str
    """Author, year, and table or equation."""
    metric: str
    """The `metric` of summary.csv to compare."""
    value: float
    """The published figure, in the unit of that metric."""
    case: str | None = None
    """The case to compare; may be left out if there is one."""
    scope: str = "system"
    """The `scope` of summary.csv to compare."""
    tolerance: NonNegative = 0
    """Largest absolute difference that counts as a match."""
    versus: str | None = None
    """Another case. `value` is then the ratio to it."""
    evidence: Evidence | None = None
    """What a match [rests on](reproduction.md). Default: `direction` with `versus`, under which a ratio matches if it
    lies on the same side of 1; `approximate` for a figure that is not `reproducible`; and else `independent`."""
    reproducible: bool = True
    """False if the source leaves out inputs that the figure needs."""
    note: str = ""
    """The cause of a difference, or a stand-in that the figure rests on."""

    @model_validator(mode="after")
    def _require_note(self) -> Self:
        if self.evidence == "fitted" and not self.note:
            raise InputError("is required for a fitted figure: say what was chosen with it in view", "note")
        return self

    @property
    def rests_on(self) -> Evidence:
        return self.evidence or ("direction" if self.versus else "independent" if self.reproducible else "approximate")


class StudyConfig(Model):
    """The top level of a study file."""

    study: str
    """The kind of study."""
    extends: str | None = None
    """A study file or a shipped name that this one is merged onto. Its `published` is not taken over."""
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 1
    """Fixes every random draw, whatever the number of workers."""
    cases: dict[Name, dict[str, Any] | None] = Field(default_factory=dict)
    """Named sets of `key.path: value` overrides. Each is run in place of the study as written."""
    sweep: dict[str, list[Any]] = Field(default_factory=dict)
    """Lists of values by key path. Every combination is run, for every case."""
    execution: Execution | None = None
    """Run on a batch queue."""
    published: Table[Published] = ()
    """Figures for `planner reproduce`. No computation reads them."""

    _by_period: dict[int, Any] = PrivateAttr(default_factory=dict)

    @property
    def by_period(self) -> dict[int, Self]:
        """For a kind that has `periods`: the study as it is from each of their years on, in order."""
        return self._by_period

    def changed(self, change: Callable[[Self], Self]) -> Self:
        """With a change made to it and to each of its periods."""
        whole = change(self).model_copy()
        whole._by_period = {year: change(own) for year, own in self._by_period.items()}
        return whole

    @property
    def candidate_names(self) -> list[str]:
        """Of what the study may add to its system, and a common outage may take out."""
        return []

    @model_validator(mode="after")
    def _check_members(self) -> Self:
        system = getattr(self, "system", None)
        if isinstance(system, System) and system.common_outages:
            names = dict.fromkeys([*(part.name for _, part in system.parts()), *self.candidate_names])
            for cause in system.common_outages:
                if unknown := [name for name in cause.members if name not in names]:
                    message = f"the system has no '{unknown[0]}'; {suggest(unknown[0], names)}"
                    raise InputError(message, "system", "common_outages", cause.name, "members")
        return self

    @model_validator(mode="after")
    def _refuse_what_would_be_ignored(self) -> Self:
        if self.study not in ("adequacy", "expansion") and (key := next(marked_keys(self, AdequacyOnly), None)):
            raise InputError(f"is for `adequacy` and `expansion` studies, and `{self.study}` cannot model it", *key)
        return self


Kinds = Mapping[str, type[StudyConfig]]
"""The model of each kind of study, by its name."""
