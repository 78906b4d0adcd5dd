"""The scenarios of a storage-sizing study."""

import itertools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.errors import InputError
from planner.core.seeds import generator
from planner.scenarios.build import Inputs, build_scenarios
from planner.scenarios.description import Description
from planner.scenarios.horizons import require_solvable, schedule_notes
from planner.scenarios.means import constant_rate_notes
from planner.scenarios.resampled import Resampled
from planner.scenarios.scenario import Scenario
from planner.studies.common.costing import discounting_notes, growth_weights, within_project
from planner.studies.storage_sizing.options import StorageSizingStudy


@dataclass(frozen=True, eq=False)
class Prepared:
    names: list[str]
    scenarios: list[Scenario]
    odds: list[float]
    frame: Scenario
    """One with every date that any of them has."""
    notes: list[str]
    calendar: Description

    @property
    def mean(self) -> Scenario:
        """Date by date, over those that have it. Output is averaged and not wind speed, as in the paper's Eq. 5."""

        def averaged(name: str) -> Floats:
            total, odds = np.zeros_like(getattr(self.frame, name)), np.zeros(len(self.frame.timeline))
            for scenario, chance in zip(self.scenarios, self.odds, strict=True):
                places = slice(None) if scenario.places is None else scenario.places
                total[..., places] += chance * getattr(scenario, name)
                odds[places] += chance
            return np.asarray(total[..., self._shared] / odds[self._shared])

        prices = averaged("prices") if len(self.frame.prices) else self.frame.prices
        timeline = self.frame.timeline.of(self._shared, self.frame.timeline.laps)
        mean = Scenario(timeline, averaged("load_mw"), averaged("output"), prices=prices, rate=self.frame.rate)
        return (
            replace(mean, temperature_c=averaged("temperature_c"), sites=self.frame.sites) if self.frame.sites else mean
        )

    @property
    def _shared(self) -> Ints:
        every_step = np.arange(len(self.frame.timeline))
        return np.unique(np.concatenate([every_step if one.places is None else one.places for one in self.scenarios]))


class _Weighted(NamedTuple):
    name: str
    scenario: Scenario
    weight: float
    inputs: Inputs


def prepare(study: StorageSizingStudy) -> Prepared:
    given = [one for index in range(len(study.scenarios.given)) for one in _given(study, index)]
    weighted = given or _from_weather(study)
    inputs = weighted[0].inputs
    require_solvable(weighted[0].scenario.timeline, "shorten it", "system", "load")
    scenarios = [within_project(one.scenario, study.economics) for one in weighted]
    notes = [note for one in weighted for note in one.inputs.notes] + schedule_notes(study.system, scenarios[0])
    notes += discounting_notes(
        study.system.load, inputs.calendar, study.economics, inputs.scenarios.record.timeline.lap_years > 1
    )
    notes += constant_rate_notes(study.system.units, "SAIFI's formula") if study.solver.years else []
    total_weight = sum(one.weight for one in weighted)
    entries = {(entry.key, entry.source): entry for one in weighted for entry in one.inputs.calendar.series}
    prepared = Prepared(
        names=[one.name for one in weighted],
        scenarios=scenarios,
        odds=[one.weight / total_weight for one in weighted],
        frame=_frame(scenarios, inputs),
        notes=list(dict.fromkeys(notes)),
        calendar=replace(inputs.calendar, series=list(entries.values())),
    )
    if study.scenarios.average:
        mean = prepared.mean
        return replace(prepared, names=["mean"], scenarios=[mean], odds=[1.0], frame=mean)
    return prepared


def _frame(scenarios: list[Scenario], inputs: Inputs) -> Scenario:
    return inputs.scenarios.record if any(scenario.places is not None for scenario in scenarios) else scenarios[0]


def _from_weather(study: StorageSizingStudy) -> list[_Weighted]:
    """Draws from a random model, or else each lap of the record.

    All are equally likely, except that a year of a growing load weighs what its payments do, which may be nothing.
    """
    weigh = growth_weights(study.system.load, study.economics)
    inputs = build_scenarios(study.system, study.weather, True, weigh, for_risk=bool(study.solver.years))
    source = inputs.scenarios
    if source.is_random:
        draws = (_whole_draw(inputs, study.seed, index) for index in itertools.count())
        scenarios = list(itertools.islice(filter(_weight, draws), study.scenarios.count))
    else:
        scenarios = [source.record.lap(lap) for lap in range(source.record.timeline.laps)]
    numbered = enumerate(scenarios, start=1)
    return [_Weighted(f"scenario-{number}", one, _weight(one), inputs) for number, one in numbered]


def _weight(scenario: Scenario) -> float:
    return float(scenario.worth.mean()) if len(scenario.worth) else 1.0


def _whole_draw(inputs: Inputs, seed: int, index: int) -> Scenario:
    """A part year is scheduled with the days that make it whole."""
    return replace(inputs.scenarios.draw(seed, index), own_steps=None)


def _draw_by_worth(inputs: Inputs, seed: int, index: int) -> Scenario:
    """For a scenario whose probability is given: a year of a growing load comes up as often as its payments weigh."""
    drawn, source = _whole_draw(inputs, seed, index), inputs.scenarios
    if not isinstance(source, Resampled) or not len(source.history.worth):
        return drawn
    rng, most = generator(seed, "worth", index), float(source.history.worth.max())
    while rng.random() * most >= _weight(drawn):
        drawn = _whole_draw(inputs, seed, int(rng.integers(2**31)))
    return drawn


def _given(study: StorageSizingStudy, index: int) -> list[_Weighted]:
    """A scenario with more years of weather than the load has is split into laps, which share its probability."""
    given = study.scenarios.given[index]
    key = ("scenarios", "given", index)
    weather = study.weather.model_copy(update={"sites": given.sites})
    try:
        weigh = growth_weights(study.system.load, study.economics)
        inputs = build_scenarios(study.system, weather, True, weigh, for_risk=bool(study.solver.years))
    except InputError as error:
        # The user wrote these sites under the scenario.
        if error.key[:1] == ("weather",):
            error.key = (*key, *error.key[1:])
        raise
    drawn = _draw_by_worth(inputs, study.seed, index)
    laps = drawn.timeline.laps
    if laps == 1:
        return [_Weighted(given.name, drawn, given.probability, inputs)]
    return [
        _Weighted(f"{given.name}-{lap + 1}", drawn.lap(lap), given.probability / laps, inputs) for lap in range(laps)
    ]
