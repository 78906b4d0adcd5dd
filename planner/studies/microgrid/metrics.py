"""The metrics of summary.csv."""

from planner.results.metrics import Metric
from planner.studies.common import metrics as common

METRICS = {
    **common.SCHEDULE,
    **common.CURTAILMENT,
    "clipped_energy": Metric("MWh/yr", "Output of PV beyond what the converter can pass"),
    **common.GAP,
    **common.FEEDERS,
    "fuel_curve_error": Metric("currency/yr", "What the true fuel curve costs more than the model's straight pieces"),
    "running_hours": Metric("h/yr", "Of a row of units, all together"),
    "cycles": Metric("1/yr", "Energy charged and discharged, over twice the capacity"),
    "failure_rate": Metric("1/yr", "Of a component, with its parts reduced to one equivalent"),
    "repair_rate": Metric("1/yr", "The same for repairs"),
}
