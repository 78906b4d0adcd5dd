"""The plot of when supply falls short."""

from typing import TYPE_CHECKING

from planner.results.report.drawing import month_by_hour, plot
from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@plot("risk_by_month_hour", height_in=3.2)
def risk_by_month_and_hour(figure: "Figure", view: View) -> str | None:
    risk = view.tables["risk_by_month_hour"]["lole_h_per_year"].to_numpy().reshape(12, 24)
    if not risk.any():
        return None
    axes = figure.subplots()
    month_by_hour(figure, axes, risk, "LOLE (h/yr)", cmap="OrRd", vmin=0)
    axes.set(xlabel="Hour of the day (h)", xticks=range(0, 25, 3))
    return "When supply falls short."
