"""`study: hybrid-sizing`: wind, PV, diesel and a battery for the least cost."""

from planner.execution.context import Context
from planner.results.outcome import Outcome
from planner.studies import Kind
from planner.studies.hybrid_sizing.least_cost import Prepared, least_cost, prepare
from planner.studies.hybrid_sizing.options import HybridSizingStudy


def solve(study: HybridSizingStudy, prepared: Prepared, context: Context) -> Outcome:
    if study.objectives.reliability:
        from planner.studies.hybrid_sizing.reliable import reliable_designs

        return reliable_designs(study, prepared, context)
    return least_cost(study, prepared, context)[0]


KIND = Kind(
    HybridSizingStudy,
    prepare,
    solve,
    {
        "sizes": "What is built.",
        "turbines": "The chosen types, with their shares of the wind capacity.",
        "costs": "Yearly cost by component.",
        "dispatch": "The schedule. A representative day bears the date of its first real day.",
        "unit_dispatch": "The schedule of each row of units, if there are several.",
        "monthly_energy": "What each plant could give and each unit gave, over the whole series.",
        "modes": "Hours in which wind or PV (W), storage (B) and units or the grid (D) supply, over the whole series.",
        "sensitivity": "One row for each case: its scales of load and wind, its cost and its turbines.",
        "designs_tried": "With a target: each simulated design, with its risk on all or part of the search's sample.",
        "risk_by_month_hour": "With a reliability target: LOLE and EENS by month and hour, from the fresh samples.",
    },
    {
        "system.yaml": "With a reliability target: the chosen design, as a system file.",
        "model.lp": "With `solver.write_model`: the single model.",
        "model.mps": "The same in MPS format.",
    },
)
