"""`study: storage-sizing`: one store under unit commitment and uncertain wind (Abdulgalil et al. 2019)."""

from planner.results.report.contents import Contents
from planner.studies.common import schedule_plots
from planner.studies.common.costing import at_mean_age
from planner.studies.kind import Kind
from planner.studies.storage_sizing import plots, words
from planner.studies.storage_sizing.inputs import prepare
from planner.studies.storage_sizing.method import solve
from planner.studies.storage_sizing.metrics import METRICS
from planner.studies.storage_sizing.options import StorageSizingStudy
from planner.studies.storage_sizing.usage import uses

KIND = Kind(
    config=StorageSizingStudy,
    prepare=at_mean_age(prepare),
    solve=at_mean_age(solve),
    uses=uses,
    metrics=METRICS,
    tables={
        "costs": "Expected yearly cost by component.",
        "scenarios": "The cost of each case's size in each scenario.",
        "dispatch": "The schedule of the last approach in each scenario.",
        "bills": "With a tariff: each month's bill in each scenario.",
        "unit_dispatch": "The same for each row of units.",
        "sizes_tried": "Expected cost of each size that was tried, with commitments relaxed.",
    },
    report=Contents(
        answer=words.answer,
        compared=("total_cost", "storage_power", "storage_energy", "gap"),
        plots=(schedule_plots.week_of_dispatch, schedule_plots.costs, plots.cost_against_size),
        main_case="two-stage",
    ),
)
