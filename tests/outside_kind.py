"""A whole kind of study from outside the package: the installed capacity against the peak load."""

from typing import Literal

from planner.results.metrics import Metric
from planner.results.outcome import Outcome
from planner.results.report.contents import Contents
from planner.results.report.drawing import plot
from planner.scenarios.build import build_scenarios
from planner.scenarios.sites import Weather
from planner.scenarios.usage import take_load
from planner.studies.kind import Kind
from planner.study_files.study import StudyConfig
from planner.system.system import System


class MarginStudy(StudyConfig):
    """The installed capacity of the units, less the peak load."""

    study: Literal["margin"]
    system: System
    """The system."""
    set_aside_mw: float = 0
    """Capacity that does not count."""


def prepare(study):
    return build_scenarios(study.system, Weather())


def solve(study, inputs, context):
    units = study.system.units
    outcome = Outcome(tables={"fleet": {"unit": [u.name for u in units], "total_mw": [u.total_mw for u in units]}})
    peak_mw = inputs.scenarios.record.load_mw.max()
    outcome.report({"margin": sum(unit.total_mw for unit in units) - study.set_aside_mw - peak_mw})
    return outcome


def uses(study, inputs, usage):
    usage.take(study, "set_aside_mw")
    take_load(usage, study.system.load)
    for unit in study.system.units:
        usage.take(unit, "count", "capacity_mw")


@plot("fleet")
def fleet(figure, view):
    figure.subplots().barh(view.tables["fleet"]["unit"], view.tables["fleet"]["total_mw"])
    return "The capacity of each row."


KIND = Kind(
    config=MarginStudy,
    prepare=prepare,
    solve=solve,
    uses=uses,
    metrics={"margin": Metric("MW", "Capacity above the peak load")},
    tables={"fleet": "The capacity of each row of units."},
    report=Contents(lambda view: f"The margin is {view.said('margin')}.", compared=("margin",), plots=(fleet,)),
)
