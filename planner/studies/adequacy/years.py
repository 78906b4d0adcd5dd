"""The risk in each year of a record, and how far so few years may be from the long run."""

import math

import numpy as np

from planner.core.arrays import Floats
from planner.core.estimate import Estimate
from planner.results.outcome import Outcome, Table
from planner.scenarios.years import RecordedYear

_UNITS = {"lole": "h", "eens": "mwh"}

Yearly = dict[str, tuple[Floats, Floats | None]]
"""For `lole` and `eens`: the sum in each year, and its standard error if it was sampled."""


def report_years(outcome: Outcome, years: list[RecordedYear], yearly: Yearly, has_trend: bool) -> None:
    """A load that grows has years that differ for a reason, so their spread is no error."""
    table: Table = {"year": [year.load_year for year in years], "length_years": [year.length for year in years]}
    if years[0].weather_year is not None:
        table["weather_year"] = [year.weather_year for year in years]
    for metric, (sums, errors) in yearly.items():
        table[f"{metric}_{_UNITS[metric]}"] = sums
        if errors is not None:
            table[f"{metric}_std_error_{_UNITS[metric]}"] = errors
        table[f"{metric}_share"] = sums / (sums.sum() or math.nan)
    outcome.tables["risk_by_year"] = table

    whole = [place for place, year in enumerate(years) if year.length == 1]
    count = _independent([years[place] for place in whole])
    for metric, (sums, _) in yearly.items() if count > 1 and not has_trend else ():
        found = outcome.figures["system", metric]
        spread = float(np.std(sums[whole])) / math.sqrt(count - 1)
        if found.value:
            long_run = Estimate.sampled(found.value, math.hypot(spread, found.std_error or 0.0), count)
            outcome.report({f"{metric}_long_run": long_run, "record_years": count})


def _independent(years: list[RecordedYear]) -> int:
    """The most different years that any one series has among them."""
    return max((len(set(own)) for own in zip(*(year.source for year in years), strict=True)), default=0)
