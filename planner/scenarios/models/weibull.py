"""Wind drawn hour by hour from a Weibull distribution for each month (Abdulgalil et al. 2019, Eq. 46)."""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from planner.core.arrays import Floats
from planner.core.calendar import Timeline
from planner.scenarios.models.seasons import NOMINAL_YEAR, YEAR_H


def fit_months(speed_m_s: Floats, timeline: Timeline) -> Floats:
    """Shape, scale and share of calm hours, by month. The distribution has no calms, so they are set apart."""
    months = []
    for month in range(12):
        speeds = speed_m_s[timeline.month == month]
        windy = speeds[speeds > 0]
        shape, scale = 1e6, float(speeds.max())
        if len(np.unique(windy)) > 1:
            shape, _, scale = stats.weibull_min.fit(windy, 2, floc=0, scale=windy.mean())
        months.append((shape, scale, 1 - len(windy) / len(speeds)))
    return np.array(months).T


@dataclass(frozen=True, eq=False)
class WeibullField:
    months: Floats
    """By site: the three rows of `fit_months`."""
    mixing: Floats

    def draw(self, rng: np.random.Generator, years: int) -> Floats:
        shape, scale, calm = np.tile(self.months[:, :, NOMINAL_YEAR.month], years).swapaxes(0, 1)
        above = special.ndtr(-self.mixing @ rng.standard_normal((len(self.months), years * YEAR_H)))
        return np.asarray(scale * (-np.log(np.minimum(above / np.maximum(1 - calm, 1e-12), 1))) ** (1 / shape))
