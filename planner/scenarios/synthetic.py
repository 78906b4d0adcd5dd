"""Scenarios whose weather is drawn from fitted models, beside the series that stay as they are."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from planner.core.arrays import Floats
from planner.core.dates import year_of
from planner.core.errors import InputError
from planner.scenarios.record import Given, Record
from planner.scenarios.scenario import Scenario
from planner.scenarios.sites import SiteWeather, Weather

if TYPE_CHECKING:
    from planner.scenarios.models.climate import Climate

_DRAWS_FOR_A_MEAN = 50


@dataclass(frozen=True, eq=False)
class Synthetic:
    given: Given
    climate: "Climate"
    laid: Record
    """With one draw of the weather."""
    years: int
    """That a pass needs."""
    sites: list[SiteWeather]
    """As their files have them."""
    is_random: bool = True

    @property
    def record(self) -> Scenario:
        return self.laid.scenario

    @cached_property
    def energy_shares(self) -> Floats:
        """Where parameters stand in for a record, or no year of it covers the load, many draws serve instead."""
        if not any(site.site.weibull for site in self.sites):
            with suppress(InputError):
                return self.given.lay(self.given.outputs(self.climate.weather, self.sites)).scenario.energy_shares
        return np.asarray(np.mean([self.draw(0, index).energy_shares for index in range(_DRAWS_FOR_A_MEAN)], axis=0))

    @property
    def every_load_mw(self) -> Floats:
        return self.record.load_mw

    def draw(self, seed: int, index: int) -> Scenario:
        outputs = self.given.outputs(self.climate.weather, self.climate.draw(seed, index, self.years))
        placed = zip(self.laid.aligned.placings, outputs, strict=False)
        rows = [placing.take(source.series.values) for placing, source in placed]
        return self.given.with_outputs(self.record, rows)


def synthetic(given: Given, weather: Weather, sites: list[SiteWeather], notes: list[str]) -> Synthetic:
    from planner.scenarios.models.climate import fit_climate

    climate = fit_climate(weather, sites, notes)

    def laid_with(years: int) -> Record:
        return given.lay(given.outputs(weather, climate.draw(0, 0, years), adds_laps=False))

    record = laid_with(1)
    timeline = record.scenario.timeline
    # A lap that begins in the middle of a year runs into one calendar year more.
    own_years = math.ceil(timeline.lap_years)
    years = own_years * timeline.laps + (len(np.unique(year_of(timeline.times))) > own_years)
    if years > 1:
        record = laid_with(years)
    if given.followed:
        notes.append(
            "synthetic years draw the temperature apart from the load, so they cannot keep cold and high load "
            "together, and miss the risk of both at once; the other models keep series of the same dates together"
        )
    elif timeline.dated:
        notes.append("synthetic weather knows nothing of the load's own weather; bootstrap keeps the two together")
    return Synthetic(given, climate, record, years, sites)
