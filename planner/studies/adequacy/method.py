"""The indices of a system by convolution or simulation, and the credits and peak load that follow from them."""

from planner.core.context import Context
from planner.core.errors import under
from planner.core.estimate import Estimate
from planner.reliability.analytical import convolve
from planner.reliability.area_indices import indices_by_scope
from planner.reliability.credit import Trials, capacity_credit, peak_at_target
from planner.reliability.monte_carlo import simulate
from planner.results.outcome import Outcome
from planner.scenarios.build import Inputs, build_scenarios
from planner.studies.adequacy.options import AdequacyStudy, ratings
from planner.studies.common import risk_tables


def prepare(study: AdequacyStudy) -> Inputs:
    return build_scenarios(study.system, study.weather)


def solve(study: AdequacyStudy, inputs: Inputs, context: Context) -> Outcome:
    outcome = Outcome(warnings=list(inputs.notes))
    record = inputs.scenarios.record
    passes = 0
    if study.solver.method == "analytical":
        exact = convolve(study.system, record)
        outcome.report(exact.indices)
        outcome.tables |= risk_tables.convolved_tables(study.system, record, exact)
        outcome.warnings += exact.notes
    else:
        simulated = simulate(study.system, inputs.scenarios, study.solver, study.seed, context)
        outcome.report(simulated.indices | {"simulated_years": Estimate(simulated.years)})
        outcome.tables |= risk_tables.simulated_tables(record, simulated)
        outcome.warnings += simulated.notes
        for scope, indices in indices_by_scope(study.system, simulated) if study.system.areas else ():
            outcome.report(indices, scope)
        passes = simulated.sums.samples
        if not simulated.reached_target:
            outcome.stop_short(f"target_error was not reached in {simulated.years:,.0f} years; raise solver.years")
    trials = Trials(study.system, inputs.scenarios, study.solver, passes, study.seed, context)
    if credit := study.capacity_credit:
        alone = {name: (name,) for name in credit.resources if credit.each}
        for scope, names in (alone | {"system": credit.resources}).items():
            rated = ratings(study.system, names, credit.area)
            with under("capacity_credit"):
                outcome.report(capacity_credit(trials, names, rated, credit.metric), scope)
    if target := study.objectives.reliability:
        with under("objectives", "reliability"):
            outcome.report({"peak_load_at_target": peak_at_target(trials, target.limits)})
    return outcome
