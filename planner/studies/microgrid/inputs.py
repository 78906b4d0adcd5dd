"""The series and the network of a microgrid study."""

from dataclasses import dataclass

from planner.core.calendar import Timeline
from planner.core.errors import InputError, under
from planner.economics.ageing import aged
from planner.reliability.feeders.analysis import Feeders
from planner.reliability.feeders.islands import check_nodes
from planner.reliability.survival.assessment import require_assessable, survival_notes
from planner.scenarios.build import build_scenarios
from planner.scenarios.description import Description
from planner.scenarios.horizons import Horizon, require_solvable, schedule_notes
from planner.scenarios.output import with_rating
from planner.studies.common.costing import costed_horizon, discounting_notes, within_project
from planner.studies.microgrid.options import MicrogridStudy
from planner.system.plants import Plant
from planner.system.system import System


@dataclass(frozen=True, eq=False)
class Prepared:
    timeline: Timeline
    horizon: Horizon
    feeders: Feeders | None
    notes: list[str]
    calendar: Description


def prepare(study: MicrogridStudy) -> Prepared:
    study, notes = aged(study, study.economics), list[str]()
    system = _with_ratings(study, notes)
    if study.has_dc_bus:
        system = system.on_a_dc_bus()
    inputs = build_scenarios(system, study.weather.for_sizing(), priced=True, for_risk=False)
    if study.solver.method == "optimal":
        require_solvable(inputs.scenarios.record.timeline, "shorten it, or use a rule", "solver", "method")
    record = within_project(inputs.scenarios.record, study.economics)
    notes += inputs.notes + schedule_notes(study.largest.system, record)
    notes += discounting_notes(system.load, inputs.calendar, study.economics)
    horizon = costed_horizon(record, study.economics)
    if study.resilience:
        require_assessable(study.largest.system, horizon, study.resilience, "resilience")
        notes += survival_notes(study.largest.system, study.resilience, horizon.step_h)
    feeders = Feeders.of(system.network) if system.network else None
    if feeders:
        check_nodes(system, feeders.topology)
        if feeders.damage.unpriced and study.objectives.minimise != "npc":
            raise InputError(feeders.damage.unpriced, "objectives", "minimise")
    return Prepared(record.timeline, horizon, feeders, notes, inputs.calendar)


def _with_ratings(study: MicrogridStudy, notes: list[str]) -> System:
    """A profile in units of power is that of the plant as it is written, or of one turbine if it has none."""
    searched = {name for name, _ in study.ranges}
    tables: dict[str, list[Plant]] = {"wind": list(study.system.wind), "pv": list(study.system.pv)}
    for table, plants in tables.items():
        for row, plant in enumerate(plants):
            if plant.name in searched:
                with under("system", table, plant.name):
                    plants[row] = with_rating(plant, plant.total_mw or plant.capacity_mw, notes)
    return study.system.model_copy(update={table: tuple(plants) for table, plants in tables.items()})
