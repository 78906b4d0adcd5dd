"""`study: adequacy`: how often, for how long and by how much supply falls short of load."""

from typing import Literal, Self

from pydantic import model_validator

from planner.config.study import StudyConfig
from planner.errors import InputError, under
from planner.estimate import Estimate
from planner.execution.context import Context
from planner.reliability import tables
from planner.reliability.analytical import convolve
from planner.reliability.layout import require_durations
from planner.reliability.monte_carlo import Sampling, simulate
from planner.results.outcome import Outcome
from planner.scenarios.build import Inputs, build_scenarios
from planner.scenarios.sites import Weather
from planner.studies import Kind
from planner.system.system import System


class AdequacySolver(Sampling):
    """How the indices are found."""

    method: Literal["monte-carlo", "analytical"] = "monte-carlo"
    """Sequential simulation, or convolution, which is exact but cannot follow storage."""


class AdequacyStudy(StudyConfig):
    """How reliable a system is."""

    study: Literal["adequacy"]
    system: System
    """The system."""
    weather: Weather = Weather()
    """Weather for its wind and PV plants."""
    solver: AdequacySolver = AdequacySolver()
    """The method."""

    @model_validator(mode="after")
    def _check_method(self) -> Self:
        if self.solver.method == "monte-carlo":
            with under("system"):
                require_durations(self.system.components())
        elif self.weather.model != "record":
            message = "analytical cannot draw weather; use monte-carlo, or `model: record`, which runs every year once"
            raise InputError(message, "solver", "method")
        elif self.system.operation.policy not in ("shortfall", "pooled") or self.solver.start != "stationary":
            raise InputError("analytical needs a stationary start, and a policy that pools supply", "solver", "method")
        elif self.system.storage:
            raise InputError(
                "analytical treats each hour alone, but the charge of storage depends on the hours before; "
                f"use monte-carlo, or remove '{self.system.storage[0].name}'",
                "solver",
                "method",
            )
        return self


def prepare(study: AdequacyStudy) -> Inputs:
    return build_scenarios(study.system, study.weather)


def solve(study: AdequacyStudy, inputs: Inputs, context: Context) -> Outcome:
    outcome = Outcome(warnings=list(inputs.notes))
    record = inputs.scenarios.record
    if study.solver.method == "analytical":
        exact = convolve(study.system, record)
        outcome.report(exact.indices)
        outcome.tables |= tables.convolved_tables(study.system, record, exact)
        outcome.warnings += exact.notes
    else:
        simulated = simulate(study.system, inputs.scenarios, study.solver, study.seed, context)
        outcome.report(simulated.indices | {"simulated_years": Estimate(simulated.years)})
        outcome.tables |= tables.simulated_tables(record, simulated)
        outcome.warnings += simulated.notes
        if not simulated.reached_target:
            outcome.stop_short(f"target_error was not reached in {simulated.years:,.0f} years; raise solver.years")
    return outcome


KIND = Kind(
    AdequacyStudy,
    prepare,
    solve,
    {
        "hourly": "Load, and the probability and expected size of a shortfall, in each step.",
        "risk_by_month_hour": "LOLE and EENS by month and hour of the day. They sum to the plain sample's totals.",
        "outage_table": "`analytical`: the capacity outage table of the units, without maintenance.",
        "annual_shortfall": "`monte-carlo`: quantiles of the energy not served in one year.",
        "convergence": "`monte-carlo`: LOLE and EENS from growing parts of the sample.",
    },
)
