"""The least-cost design, or with a target the cheapest that meets it."""

from collections.abc import Callable
from dataclasses import replace

from planner.core.context import Context
from planner.economics.ageing import aged, fades
from planner.economics.costs import Economics
from planner.operation.rules import follow_rule
from planner.optimize.design import design_system
from planner.optimize.milp.dispatch import optimal_schedule
from planner.optimize.milp.limits import Deadline, Stopped
from planner.optimize.problem import Sizing
from planner.results.outcome import Outcome
from planner.scenarios.horizons import Horizon
from planner.studies.common import site
from planner.studies.common.year import Year
from planner.studies.hybrid_sizing.inputs import Prepared
from planner.studies.hybrid_sizing.least_cost import COMPARING_GAP, Planned, least_cost
from planner.studies.hybrid_sizing.options import HybridSizingStudy
from planner.system.system import System


def solve(given: HybridSizingStudy, prepared: Prepared, context: Context) -> Outcome:
    study, deadline = aged(given, given.economics), Deadline.after(given.solver.time_limit_s)
    if study.objectives.reliability:
        from planner.studies.hybrid_sizing.reliable import reliable_designs

        return reliable_designs(study, prepared, context)
    if study.objectives.resilience:
        from planner.studies.hybrid_sizing.resilient import resilient_design

        planned = resilient_design(study, prepared, deadline, context)
    else:
        planned = least_cost(study, prepared, deadline, context)
    try:
        _compare(planned, given, prepared, deadline)
    except Stopped as stopped:
        planned.outcome.warnings.append(f"the design stands, but a comparison with it is missing, since {stopped}")
    if planned.year:
        planned.outcome.lead_with(*site.HEADLINES)
    return planned.outcome


def _compare(planned: Planned, given: HybridSizingStudy, prepared: Prepared, deadline: Deadline) -> None:
    """The design against building nothing, without foresight, and at other ages."""
    (outcome, sizes, year), economics, timeline = planned, given.economics, prepared.record.timeline
    if year is None or sizes is None:
        return

    def optimised(system: System, horizon: Horizon) -> Year:
        return Year(*optimal_schedule(system, horizon, economics, COMPARING_GAP, deadline))

    nothing = None
    try:
        nothing = _with_nothing_built(prepared.problem, economics, optimised)
    finally:
        site.report_site(outcome, year, nothing, timeline, economics)
    if site.can_shave_peaks(year.system, year.schedule.horizon):
        site.report_foresight(outcome, site.without_foresight(year, economics, deadline), year, economics)
    new = design_system(given.system, given.candidates, sizes)
    if fades(new, economics):
        site.report_fade(outcome, new, year.schedule.horizon, economics, optimised)


def _with_nothing_built(
    problem: Sizing, economics: Economics, optimised: Callable[[System, Horizon], Year]
) -> Year | None:
    """None if that leaves neither a grid nor a unit."""
    system, horizon = problem.unbuilt, replace(problem.horizon, bus=None)
    if not any(unit.is_present for unit in system.suppliers):
        return None
    has_choices = economics.lost_load_per_mwh is not None or any(table != "grid" for table, _ in system.present())
    return optimised(system, horizon) if has_choices else Year(system, follow_rule(system, horizon, economics, None))
