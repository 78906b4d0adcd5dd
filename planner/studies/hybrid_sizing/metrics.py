"""The metrics of summary.csv."""

from planner.results.metrics import Metric
from planner.studies.common import metrics as common

METRICS = {
    **common.SCHEDULE,
    **common.STORE_SIZE,
    **common.CURTAILMENT,
    **common.GAP,
    **common.RISK,
    **common.EVENTS,
    **common.SAMPLE,
    "wind_capacity": Metric("MW", "Wind that is built"),
    "pv_capacity": Metric("MW", "PV that is built"),
    "diesel_capacity": Metric("MW", "Diesel that is built"),
    "type_saving": Metric("1", "What one type of turbine costs more, as a share of the cost with several"),
    "cost_difference": Metric("currency/yr", "Cost over the whole series, less that on the representative days"),
    "unserved_difference": Metric("MWh/yr", "The same for unserved energy"),
    "lole_bound": Metric("h/yr", "One-sided upper bound of `lole`, at the target's confidence"),
    "eens_bound": Metric("MWh/yr", "One-sided upper bound of `eens`, at the target's confidence"),
    "lole_target": Metric("h/yr", "The limit on `lole`"),
    "eens_target": Metric("MWh/yr", "The limit on `eens`"),
    "confidence": Metric("1", "That of the target"),
    "target_met": Metric("1", "1 if the bounds from fresh samples are within the target, else 0"),
    "storage_reserve": Metric("1", "Share of the usable stored energy that is kept for shortfalls"),
    "foresight_cost": Metric("currency/yr", "`annual_cost` if the schedule knew the weather ahead"),
    "reliability_premium": Metric("currency/yr", "`annual_cost`, less that of the design that ignores outages"),
}
