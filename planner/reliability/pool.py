"""One sample of weather and outages, on which many designs are simulated and compared."""

import math
from dataclasses import dataclass, replace

import numpy as np

from planner.core.arrays import Floats
from planner.core.calendar import Timeline
from planner.core.compiled import kernel
from planner.core.context import Context
from planner.core.estimate import Estimate
from planner.reliability.layout import Equipment, lay_out_conditions
from planner.reliability.sampler import per_year_indices
from planner.reliability.sequential import CONTROLS, Tally, simulate_passes
from planner.scenarios.scenario import Scenarios


@dataclass(frozen=True, eq=False)
class Pool:
    seed: int
    timeline: Timeline
    load_mw: Floats
    """By draw and step."""
    output: Floats
    """By draw, plant and step."""
    passes_per_draw: int

    @classmethod
    def draw(cls, scenarios: Scenarios, seed: int, years: int, weather_years: int, context: Context) -> "Pool":
        record = scenarios.record
        passes = max(math.ceil(years / record.timeline.years), 2)
        draws = min(max(math.ceil(weather_years / record.timeline.years), 2), passes) if scenarios.is_random else 1
        load, output = np.empty((draws, *record.load_mw.shape)), np.empty((draws, *record.output.shape))
        for index, scenario in enumerate(context.map(lambda index: scenarios.draw(seed, index), range(draws))):
            load[index], output[index] = scenario.load_mw, scenario.output
            context.progress("years of weather", index + 1, draws)
        return cls(seed, record.timeline, load, output, math.ceil(passes / draws))

    def part(self, share: float) -> "Pool":
        """The first of its samples."""
        if len(self.load_mw) == 1:
            return replace(self, passes_per_draw=max(round(share * self.passes_per_draw), 2))
        draws = max(round(share * len(self.load_mw)), 2)
        return replace(self, load_mw=self.load_mw[:draws], output=self.output[:draws])

    def simulate(self, equipment: Equipment) -> Floats:
        """The columns of `sampler.TARGETS` but the last, for each independent sample.

        Passes that share a draw of weather are not independent, and come as their mean.
        """
        passes = _simulate_draws(equipment, self.load_mw, self.output, self.passes_per_draw)
        if len(self.load_mw) > 1:
            passes = passes.reshape(len(self.load_mw), self.passes_per_draw, -1).mean(axis=1)
        return per_year_indices(passes, self.timeline)


def mean_of(samples: Floats, worst: float = 0.0) -> Estimate:
    """If every sample is zero, the upper bound allows for the `worst` value in 3 of every n."""
    if not samples.any():
        return Estimate(0.0, 0.0, 0.0, worst * (1 - 0.05 ** (1 / len(samples))))
    return Estimate.sampled(float(samples.mean()), float(samples.std(ddof=1)) / math.sqrt(len(samples)), len(samples))


@kernel
def _simulate_draws(equipment: Equipment, load_mw: Floats, output: Floats, each: int) -> Floats:
    passes = np.zeros((len(load_mw) * each, CONTROLS))
    annual, by_step = np.zeros((each, equipment.year[-1] + 1)), np.zeros((2, load_mw.shape[1]))
    for draw in range(len(load_mw)):
        conditions = lay_out_conditions(equipment, load_mw[draw], output[draw])
        tally = Tally(passes[draw * each : draw * each + each], annual, by_step)
        simulate_passes(equipment, conditions, np.zeros(0), draw * each, tally)
    return passes
