"""The indices of a system by convolution or simulation, and the credits and peak load that follow from them."""

from collections.abc import Callable
from functools import partial

from planner.core.context import Context
from planner.core.estimate import Estimate
from planner.reliability.analytical import convolve
from planner.reliability.area_indices import indices_by_scope
from planner.reliability.credit import Credit, Trials, Undefined, peak_at_target
from planner.reliability.monte_carlo import simulate
from planner.results.outcome import Outcome
from planner.scenarios.build import Inputs, build_scenarios
from planner.studies.adequacy.options import AdequacyStudy, CapacityCredit, ratings
from planner.studies.common import risk_tables


def prepare(study: AdequacyStudy) -> Inputs:
    return build_scenarios(study.system, study.weather)


def solve(study: AdequacyStudy, inputs: Inputs, context: Context) -> Outcome:
    outcome = Outcome(warnings=list(inputs.notes))
    if study.solver.method == "analytical":
        _convolve(outcome, study, inputs)
        passes = 0
    else:
        passes = _simulate(outcome, study, inputs, context)
    trials = Trials(study.system, inputs.scenarios, study.solver, passes, study.seed, context)
    if study.capacity_credit:
        _value_resources(outcome, trials, study.capacity_credit)
    if target := study.objectives.reliability:
        _report_if_defined(outcome, "peak_load_at_target", partial(peak_at_target, trials, target.limits))
    return outcome


def _convolve(outcome: Outcome, study: AdequacyStudy, inputs: Inputs) -> None:
    exact = convolve(study.system, inputs.scenarios.record)
    outcome.report(exact.indices)
    outcome.tables |= risk_tables.convolved_tables(study.system, inputs.scenarios.record, exact)
    outcome.warnings += exact.notes


def _simulate(outcome: Outcome, study: AdequacyStudy, inputs: Inputs, context: Context) -> int:
    """Returns the number of passes."""
    simulated = simulate(study.system, inputs.scenarios, study.solver, study.seed, context)
    outcome.report(simulated.indices | {"simulated_years": Estimate(simulated.years)})
    outcome.tables |= risk_tables.simulated_tables(inputs.scenarios.record, simulated)
    outcome.warnings += simulated.notes
    if study.system.areas:
        for scope, indices in indices_by_scope(study.system, simulated):
            outcome.report(indices, scope)
    if not simulated.reached_target:
        outcome.stop_short(f"target_error was not reached in {simulated.years:,.0f} years; raise solver.years")
    return simulated.sums.samples


def _value_resources(outcome: Outcome, trials: Trials, asked: CapacityCredit) -> None:
    groups: dict[str, tuple[str, ...]] = {name: (name,) for name in asked.resources} if asked.each else {}
    groups["system"] = asked.resources
    for scope, names in groups.items():
        credit = Credit(trials, names, ratings(trials.system, names, asked.area), asked.metric)
        if credit.has_risk:
            _report_if_defined(outcome, "elcc", credit.elcc, scope)
            _report_if_defined(outcome, "efc", credit.efc, scope)
        else:
            remedy = "raise the load or solver.years" if trials.passes else "raise the load"
            listed = ", ".join(names)
            outcome.stop_short(f"no shortfall comes up even without {listed}, so there is no credit; {remedy}")


def _report_if_defined(outcome: Outcome, metric: str, find: Callable[[], Estimate], scope: str = "system") -> None:
    try:
        outcome.report({metric: find()}, scope)
    except Undefined as why:
        whose = "" if scope == "system" else f" of '{scope}'"
        outcome.warnings.append(f"{metric}{whose} is left out: {why}")
