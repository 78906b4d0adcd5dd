"""Equivalent rates of independent two-state parts (Adefarati and Bansal 2017, Eqs. 28 to 48).

The equivalent has the same availability and the same frequency of failure as the whole Markov chain.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple


class Rates(NamedTuple):
    """Per year in service, and per year out of it."""

    failures: float
    repairs: float

    @property
    def unavailability(self) -> float:
        return self.failures / (self.failures + self.repairs)


def in_series(parts: Sequence[Rates]) -> Rates:
    failures = sum(part.failures for part in parts)
    odds_of_outage = math.expm1(sum(math.log1p(part.failures / part.repairs) for part in parts))
    return Rates(failures, failures / odds_of_outage if odds_of_outage else math.inf)


def in_parallel(parts: Sequence[Rates]) -> Rates:
    """Abdulgalil et al. 2019, Eqs. 25 to 35, for any number of parts."""
    repairs, unavailability = sum(part.repairs for part in parts), math.prod(part.unavailability for part in parts)
    return Rates(repairs * unavailability / (1 - unavailability) if unavailability else 0.0, repairs)
