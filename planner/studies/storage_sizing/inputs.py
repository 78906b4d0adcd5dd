"""The scenarios of a storage-sizing study."""

from dataclasses import dataclass
from typing import NamedTuple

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
        load_mw = np.tensordot(self.odds, [scenario.load_mw for scenario in self.scenarios], 1)
        output = np.tensordot(self.odds, [scenario.output for scenario in self.scenarios], 1)
        return Scenario(self.scenarios[0].timeline, load_mw, output)


class _Weighted(NamedTuple):
    name: str
    scenario: Scenario
    weight: float


def prepare(study: StorageSizingStudy) -> Prepared:
    notes: list[str] = []
    if study.scenarios.given:
        weighted = [_given(study, index, notes) for index in range(len(study.scenarios.given))]
    else:
        weighted = _from_weather(study, notes)
    first = weighted[0].scenario
    notes += schedule_notes(study.system, first)
    prices = read_prices(study.system, first.timeline, notes)
    total_weight = sum(one.weight for one in weighted)
    prepared = Prepared(
        names=[one.name for one in weighted],
        scenarios=[one.scenario for one in weighted],
        odds=[one.weight / total_weight for one in weighted],
        prices=prices,
        notes=list(dict.fromkeys(notes)),
    )
    if study.scenarios.average:
        return Prepared(["mean"], [prepared.mean], [1.0], prices, prepared.notes)
    return prepared


def _from_weather(study: StorageSizingStudy, notes: list[str]) -> list[_Weighted]:
    """Draws from a random model, or else each year of the record. All are equally likely."""
    inputs = build_scenarios(study.system, study.weather)
    notes += inputs.notes
    source = inputs.scenarios
    if source.is_random:
        scenarios = [source.draw(study.seed, index) for index in range(study.scenarios.count)]
    else:
        scenarios = [source.record.lap(lap) for lap in range(source.record.timeline.laps)]
    return [_Weighted(f"scenario-{number}", scenario, 1.0) for number, scenario in enumerate(scenarios, start=1)]


def _given(study: StorageSizingStudy, index: int, notes: list[str]) -> _Weighted:
    given = study.scenarios.given[index]
    key = ("scenarios", "given", index)
    weather = study.weather.model_copy(update={"sites": given.sites})
    try:
        inputs = build_scenarios(study.system, weather)
    except InputError as error:
        # The user wrote these sites under the scenario.
        if error.key[:1] == ("weather",):
            error.key = (*key, *error.key[1:])
        raise
    if inputs.scenarios.record.timeline.laps > 1:
        raise InputError("holds several years of weather; pick one with first_day and last_day", *key)
    notes += inputs.notes
    return _Weighted(given.name, inputs.scenarios.draw(study.seed, index), given.probability)
