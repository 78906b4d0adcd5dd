"""The least-cost design, or with a target the cheapest reliable one."""

from planner.core.context import Context
from planner.results.outcome import Outcome
from planner.studies.hybrid_sizing.inputs import Prepared
from planner.studies.hybrid_sizing.least_cost import least_cost
from planner.studies.hybrid_sizing.options import HybridSizingStudy


def solve(study: HybridSizingStudy, prepared: Prepared, context: Context) -> Outcome:
    if study.objectives.reliability:
        from planner.studies.hybrid_sizing.reliable import reliable_designs

        return reliable_designs(study, prepared, context)
    return least_cost(study, prepared, context)[0]
