"""Place the local sources in the network, and assess its feeders."""

from dataclasses import dataclass

import numpy as np

from planner.core.context import Context
from planner.reliability.feeders.analysis import Feeders
from planner.reliability.feeders.islands import Locality, check_nodes, locality_of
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
    feeders = Feeders.of(system.network)
    check_nodes(system, feeders.topology)
    inputs = build_scenarios(system, study.weather.for_sizing())
    record = inputs.scenarios.record
    standby_mwh = [store.initial_soc * store.energy_mwh for store in system.storage]
    locality = locality_of(system, feeders.topology, record, np.outer(standby_mwh, np.ones(len(record.timeline))))
    notes = list(inputs.notes)
    if idle := [component.name for _, component in system.present() if component.node is None]:
        notes.append(f"these have no node, and so carry no island: {', '.join(idle)}")
    return Prepared(feeders, locality, notes)


def solve(study: DistributionStudy, prepared: Prepared, context: Context) -> Outcome:
    outcome, price = Outcome(warnings=list(prepared.notes)), study.economics.lost_load_per_mwh
    assess(outcome, prepared.feeders, prepared.locality, study.solver, price, study.seed, context)
    return outcome
