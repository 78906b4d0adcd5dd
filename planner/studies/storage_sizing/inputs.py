"""The scenarios of a storage-sizing study."""

from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.scenarios.build import build_scenarios, read_prices
from planner.scenarios.horizons import schedule_notes
from planner.scenarios.scenario import Scenario
from planner.studies.storage_sizing.options import StorageSizingStudy


@dataclass(frozen=True, eq=False)
class Prepared:
    names: list[str]
    scenarios: list[Scenario]
    odds: list[float]
    prices: Floats
    notes: list[str]

    @property
    def mean(self) -> Scenario:
        """Output is averaged and not wind speed, as the paper's Eq. 5 has it."""
        load, output = (
            np.tensordot(self.odds, [getattr(s, name) for s in self.scenarios], 1) for name in ("load_mw", "output")
        )
        return Scenario(self.scenarios[0].timeline, load, output)


def prepare(study: StorageSizingStudy) -> Prepared:
    options, notes = study.scenarios, list[str]()
    if options.given:
        scenarios = [_given(study, index, notes) for index in range(len(options.given))]
        names, weights = [given.name for given in options.given], [given.probability for given in options.given]
    else:
        inputs = build_scenarios(study.system, study.weather)
        source, notes = inputs.scenarios, inputs.notes
        if source.is_random:
            scenarios = [source.draw(study.seed, index) for index in range(options.count)]
        else:
            scenarios = [source.record.lap(lap) for lap in range(source.record.timeline.laps)]
        names, weights = [f"scenario-{n + 1}" for n in range(len(scenarios))], [1.0] * len(scenarios)
    notes += schedule_notes(study.system, scenarios[0])
    prices = read_prices(study.system, scenarios[0].timeline, notes)
    prepared = Prepared(
        names, scenarios, [weight / sum(weights) for weight in weights], prices, list(dict.fromkeys(notes))
    )
    return Prepared(["mean"], [prepared.mean], [1.0], prices, prepared.notes) if options.average else prepared


def _given(study: StorageSizingStudy, index: int, notes: list[str]) -> Scenario:
    key = ("scenarios", "given", index)
    try:
        inputs = build_scenarios(
            study.system, study.weather.model_copy(update={"sites": study.scenarios.given[index].sites})
        )
    except InputError as error:
        error.key = (*key, *error.key[1:]) if error.key[:1] == ("weather",) else error.key
        raise
    if inputs.scenarios.record.timeline.laps > 1:
        raise InputError("holds several years of weather; pick one with first_day and last_day", *key)
    notes += inputs.notes
    return inputs.scenarios.draw(study.seed, index)
