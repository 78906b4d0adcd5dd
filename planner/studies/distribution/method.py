"""Place the local sources in the network, and assess its feeders."""

from dataclasses import dataclass

import numpy as np

from planner.core.context import Context
from planner.reliability.feeders.analysis import Feeders
from planner.reliability.feeders.islands import Locality, locality_of
from planner.results.outcome import Outcome
from planner.scenarios.build import build_scenarios
from planner.studies.common.feeder_assessment import assess
from planner.studies.distribution.options import DistributionStudy


@dataclass(frozen=True)
class Prepared:
    feeders: Feeders
    locality: Locality
    notes: list[str]


def prepare(study: DistributionStudy) -> Prepared:
    system = study.system
    assert system.network
    feeders, inputs = Feeders.of(system.network), build_scenarios(system, study.weather.for_sizing())
    record = inputs.scenarios.record
    standby = np.outer(
        [store.initial_soc * store.energy_mwh for store in system.storage], np.ones(len(record.timeline))
    )
    locality = locality_of(system, feeders.topology, record.load_mw, record.output, standby, record.timeline.step_h)
    idle = [component.name for _, component in system.components() if component.node is None]
    notes = [f"these have no node, and so carry no island: {', '.join(idle)}"] * bool(idle)
    return Prepared(feeders, locality, inputs.notes + notes)


def solve(study: DistributionStudy, prepared: Prepared, context: Context) -> Outcome:
    outcome = Outcome(warnings=list(prepared.notes))
    assess(
        outcome,
        prepared.feeders,
        prepared.locality,
        study.solver,
        study.economics.lost_load_per_mwh,
        study.seed,
        context,
    )
    return outcome
