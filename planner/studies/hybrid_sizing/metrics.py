"""The metrics of summary.csv."""

from planner.results.metrics import Metric
from planner.studies.common import metrics as common
from planner.studies.common import survival

METRICS = {
    **common.SCHEDULE,
    **common.STORE_SIZE,
    **common.CURTAILMENT,
    **common.GAP,
    **common.SITE,
    **survival.METRICS,
    **common.RISK,
    **common.OTHER_INDICES,
    **common.EVENTS,
    **common.SAMPLE,
    **common.PLANT_SIZE,
    "diesel_capacity": Metric("MW", "Diesel that is built"),
    "converter_capacity": Metric("MW", "Of the converter that is built"),
    "type_saving": Metric("1", "What one type of turbine costs more, as a share of the cost with several"),
    "cost_difference": Metric("currency/yr", "Cost over the whole series, less that on the representative days"),
    "unserved_difference": Metric("MWh/yr", "The same for unserved energy"),
    **common.TARGET,
    "storage_reserve": Metric("1", "Share of the usable stored energy that is kept for shortfalls"),
    "plant_outage_cost": Metric("currency/yr", "The part of `annual_cost` that replaces wind and PV on outage"),
    "reliability_premium": Metric("currency/yr", "`annual_cost`, less that of the design that ignores outages"),
    "survival_bound": Metric("1", "One-sided lower bound of `survival_probability`, at the target's confidence"),
    "survival_target": Metric("1", "The least that it may be"),
    "backup_soc": Metric("1", "Share of the battery's energy that is kept for an outage"),
    "resilience_premium": Metric(
        "currency/yr", "`annual_cost`, less that of the design that ignores outages of the grid"
    ),
}
