"""What one case of a study hands back."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from planner.core.arrays import Times
from planner.core.estimate import Estimate
from planner.results.metrics import Metrics

Table = dict[str, Any]
"""Columns of one length, by name."""

Status = Literal["done", "limit", "infeasible", "failed"]


@dataclass
class Outcome:
    figures: dict[tuple[str, str], Estimate] = field(default_factory=dict)
    """By scope and metric."""
    tables: dict[str, Table] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    status: Status = "done"
    message: str = ""
    cases: dict[str, "Outcome"] = field(default_factory=dict)
    """For a study that compares its own variants: they are written as cases, in place of this one."""
    files: dict[str, bytes] = field(default_factory=dict)
    """By name; see `Kind.files`."""

    def report(self, figures: Mapping[str, Estimate | float], scope: str = "system") -> None:
        for metric, figure in figures.items():
            self.figures[scope, metric] = figure if isinstance(figure, Estimate) else Estimate(float(figure))

    def lead_with(self, *metrics: str) -> None:
        """Put these figures of the system, where it has them, straight after its first cost, for those who skim."""
        keys = list(self.figures)
        leading = [("system", metric) for metric in metrics if ("system", metric) in self.figures]
        place = keys.index(("system", "annual_cost")) + 1
        self.figures = {key: self.figures[key] for key in (*keys[:place], *leading, *keys[place:])}

    def stop_short(self, message: str) -> None:
        """Mark that a limit ended the run before the error or gap that was asked for."""
        self.status, self.message = "limit", message

    def infeasible(self, message: str) -> None:
        """Mark that no design meets the limits, and say which of them fails."""
        self.status, self.message = "infeasible", message

    def summary(self, metrics: Metrics) -> Table:
        return from_rows(
            {
                "scope": scope,
                "metric": metric,
                "value": _number(figure.value),
                "std_error": _number(figure.std_error),
                "lower": _number(figure.lower),
                "upper": _number(figure.upper),
                "unit": metrics[metric].unit,
            }
            for (scope, metric), figure in self.figures.items()
        )


def _number(value: float | None) -> float:
    return math.nan if value is None else float(value)


def from_rows(rows: Iterable[Mapping[str, Any]]) -> Table:
    """A column for every key of any row, with NaN where a row lacks it."""
    listed = list(rows)
    keys = dict.fromkeys(key for row in listed for key in row)
    return {key: [row.get(key, math.nan) for row in listed] for key in keys}


def stacked(key: str, tables: Mapping[str, Table]) -> Table:
    """Tables with the same columns as one, with a first column that names each."""
    filled = {name: table for name, table in tables.items() if table}
    if not filled:
        return {}
    parts = list(filled.values())
    headings = list(parts[0])
    lengths = [len(part[headings[0]]) for part in parts]
    joined: Table = {key: np.repeat(list(filled), lengths)}
    for heading in headings:
        joined[heading] = np.concatenate([part[heading] for part in parts])
    return joined


def estimate_columns(name: str, unit: str, estimate: Estimate) -> dict[str, float]:
    parts = {
        "": estimate.value,
        "_std_error": estimate.std_error,
        "_lower": estimate.lower,
        "_upper": estimate.upper,
    }
    return {f"{name}{part}{unit}": _number(value) for part, value in parts.items()}


_SUFFIXES = {
    "kg/yr": "_kg_per_year",
    "L/yr": "_l_per_year",
    "currency/MWh": "_per_mwh",
    "currency/yr": "_per_year",
    "h/yr": "_h_per_year",
    "d/yr": "_d_per_year",
    "ppm": "_ppm",
    "MWh/yr": "_mwh_per_year",
    "MWh/yr/MW": "_mwh_per_year_per_mw",
    "MW": "_mw",
    "MWh": "_mwh",
    "h": "_h",
    "1/yr": "_per_year",
}


def figure_columns(figures: Mapping[str, Estimate], metrics: Metrics, omit: str = "") -> dict[str, float]:
    """Metrics as the columns of a row, each with its unit and, if it was sampled, its standard error."""
    columns = {}
    for metric, figure in figures.items():
        if metric != omit:
            unit = _SUFFIXES.get(metrics[metric].unit, "")
            columns[f"{metric}{unit}"] = float(figure.value)
            if figure.std_error is not None:
                columns[f"{metric}_std_error{unit}"] = figure.std_error
    return columns


def time_column(times: Times) -> np.ndarray:
    return np.datetime_as_string(times, unit="m").astype("U16")
