"""The plot of when supply falls short."""

import calendar
from typing import TYPE_CHECKING

import numpy as np

from planner.results.report.drawing import plot
from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@plot("risk_by_month_hour", height_in=3.2)
def risk_by_month_and_hour(figure: "Figure", view: View) -> str | None:
    risk = view.tables["risk_by_month_hour"]["lole_h_per_year"].to_numpy().reshape(12, 24)
    if not risk.any():
        return None
    axes = figure.subplots()
    mesh = axes.pcolormesh(np.arange(25), np.arange(13), risk, cmap="OrRd", vmin=0)
    figure.colorbar(mesh, label="LOLE (h/yr)")
    axes.set_yticks(np.arange(12) + 0.5, list(calendar.month_abbr)[1:])
    axes.set(xlabel="Hour of the day (h)", xticks=range(0, 25, 3), ylim=(12, 0))
    return "When supply falls short."
