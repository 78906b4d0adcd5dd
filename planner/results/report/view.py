"""Stored results as the report looks at them: all cases in summary, and one in detail."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planner.results import hdf5
from planner.results.metrics import Metrics
from planner.results.rounding import rounded

if TYPE_CHECKING:
    import pandas as pd

_SPOKEN_UNITS = {"1": "", "currency": "", "currency/yr": " a year", "currency/MWh": " per MWh"}


@dataclass(frozen=True)
class View:
    info: dict[str, Any]
    summary: "pd.DataFrame"
    cases: "pd.DataFrame"
    case: str
    """The case that is shown in detail."""
    tables: dict[str, "pd.DataFrame"]
    """Of that case."""
    metrics: Metrics
    compared: tuple[str, ...]
    """The metrics by which cases are compared."""

    @classmethod
    def open(cls, path: Path, metrics: Metrics, compared: tuple[str, ...], main_case: str | None) -> "View":
        overview, info = hdf5.read(path, only=("summary", "cases"))
        summary = overview["summary"]
        cases = overview["cases"]
        case = _detailed_case(summary, cases, main_case)
        tables, _ = hdf5.read(path, case=case)
        filled = {name: table for name, table in tables.items() if len(table)}
        return cls(info, summary, cases, case, filled, metrics, compared)

    @property
    def kind(self) -> str:
        return str(self.info["study"]["study"])

    def row(self, metric: str, scope: str = "system", case: str | None = None) -> Any:
        """A figure's row of the summary, or None if it was not reported."""
        rows = self.summary[
            (self.summary["case"] == (case or self.case))
            & (self.summary["scope"] == scope)
            & (self.summary["metric"] == metric)
        ]
        return rows.iloc[0] if len(rows) else None

    def said(self, metric: str, scope: str = "system", case: str | None = None) -> str:
        """A figure in words, with its standard error and unit."""
        row = self.row(metric, scope, case)
        unit = _SPOKEN_UNITS.get(row["unit"], f" {row['unit']}")
        return figure_text(row["value"], row["std_error"]) + unit


def _detailed_case(summary: "pd.DataFrame", cases: "pd.DataFrame", main_case: str | None) -> str:
    """The first main variant that has figures; else the first case that has any; else the first of all."""
    with_figures = set(summary["case"])
    names: list[str] = list(cases["case"])
    solved = [name for name in names if name in with_figures]
    main = [name for name in solved if name.rpartition(", ")[2] == main_case]
    return (main or solved or names)[0]


def figure_text(value: float, error: float) -> str:
    if math.isnan(error) or error <= 1e-9 * abs(value):
        return rounded(value, digits=4)
    return f"{rounded(value, error)} ± {rounded(error, error)}"
