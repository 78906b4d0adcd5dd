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
        cases = overview["cases"]
        solved = (
            [name for name in cases["case"] if (overview["summary"]["case"] == name).any()]
            if len(cases) < 50
            else list(overview["summary"]["case"].unique())
        )
        case = next(
            (name for name in solved if name.rpartition(", ")[2] == main_case), next(iter(solved), cases["case"][0])
        )
        tables = {name: table for name, table in hdf5.read(path, case=case)[0].items() if len(table)}
        return cls(info, overview["summary"], cases, case, tables, metrics, compared)

    @property
    def kind(self) -> str:
        return str(self.info["study"]["study"])

    def row(self, metric: str, scope: str = "system", case: str | None = None) -> Any:
        rows = self.summary[
            (self.summary["case"] == (case or self.case))
            & (self.summary["scope"] == scope)
            & (self.summary["metric"] == metric)
        ]
        return rows.iloc[0] if len(rows) else None

    def said(self, metric: str, scope: str = "system", case: str | None = None) -> str:
        """A figure in words, with its standard error and unit."""
        row = self.row(metric, scope, case)
        unit = {"1": "", "currency": "", "currency/yr": " a year", "currency/MWh": " per MWh"}.get(
            row["unit"], f" {row['unit']}"
        )
        return figure_text(row["value"], row["std_error"]) + unit


def figure_text(value: float, error: float) -> str:
    if math.isnan(error) or error <= 1e-9 * abs(value):
        return rounded(value, digits=4)
    return f"{rounded(value, error)} ± {rounded(error, error)}"
