"""`study: adequacy`: how often, for how long and by how much supply falls short of load."""

from planner.results.report.contents import Contents
from planner.studies.adequacy import plots, words
from planner.studies.adequacy.method import prepare, solve
from planner.studies.adequacy.metrics import METRICS
from planner.studies.adequacy.options import AdequacyStudy
from planner.studies.adequacy.usage import uses
from planner.studies.common import risk_plots
from planner.studies.kind import Kind

KIND = Kind(
    config=AdequacyStudy,
    prepare=prepare,
    solve=solve,
    uses=uses,
    metrics=METRICS,
    tables={
        "hourly": "Load, and the probability and expected size of a shortfall, in each step.",
        "risk_by_month_hour": "LOLE and EENS by month and hour of the day. They sum to the plain sample's totals.",
        "outage_table": "`analytical`: the capacity outage table of the units, without maintenance.",
        "annual_shortfall": "`monte-carlo`: quantiles of the energy not served in one year.",
        "convergence": "`monte-carlo`: LOLE and EENS from growing parts of the sample.",
    },
    report=Contents(
        answer=words.answer,
        compared=("lole", "eens", "elcc", "efc"),
        plots=(risk_plots.risk_by_month_and_hour, plots.annual_shortfall, plots.convergence, plots.risk_by_area),
    ),
)
