"""Plots of a siting plan, of its sensitivities and of the searches."""

from typing import TYPE_CHECKING, Any

import numpy as np

from planner.results.report.drawing import legend, plot, short
from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@plot("plan")
def plan(figure: "Figure", view: View) -> str:
    table = view.tables["plan"].nlargest(15, "capacity_mw")
    labels = [
        f"{row['count']} × {short(row['turbine'], 16)} at {short(row['site'], 20)}" for _, row in table.iterrows()
    ]
    axes = figure.subplots()
    axes.barh(range(len(table)), table["capacity_mw"], tick_label=labels)
    axes.set(xlabel="Capacity (MW)", ylim=(len(table) - 0.5, -0.5))
    return "What to build, the largest lots first."


@plot("wind_sensitivity")
def wind_sensitivity(figure: "Figure", view: View) -> str:
    counts = view.tables.get("scenario_count")
    panels = figure.subplots(1, 1 if counts is None else 2, squeeze=False)[0]
    for name, rows in view.tables["wind_sensitivity"].groupby("plan", sort=False):
        panels[0].plot(
            100 * rows["wind_scale"] - 100,
            rows["lole_h_per_year"],
            marker="o",
            markersize=3,
            label="ours" if name == "system" else short(name),
        )
    panels[0].set(xlabel="Change in wind speed (%)", ylabel="LOLE (h/yr)")
    legend(figure, panels[0])
    if counts is None:
        return "Risk if the wind is not as expected."
    panels[1].plot(counts["scenarios"], counts["lole_h_per_year"], marker="o", markersize=3)
    panels[1].set(xlabel="Number of scenarios", ylabel="LOLE of our plan (h/yr)")
    return "Risk if the wind is not as expected, and as the scenarios get finer."


@plot("convergence", "methods")
def searches(figure: "Figure", view: View) -> str:
    bound = view.row("objective")["lower"]

    def gap_percent(objective: Any) -> Any:
        """Kept above 0, which a logarithmic axis cannot show."""
        return np.maximum(100 * (1 - bound / objective), 1e-4)

    axes = figure.subplots()
    for method, rows in view.tables["convergence"].groupby("method", sort=False):
        (line,) = axes.loglog(rows["evaluations"], gap_percent(rows["mean"]), label=str(method).upper())
        best = gap_percent(rows["best"])
        worst = gap_percent(rows["worst"])
        axes.fill_between(rows["evaluations"], best, worst, color=line.get_color(), alpha=0.15, linewidth=0)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")
    axes.set(xlabel="Evaluations", ylabel="Gap to the proven bound (%)")
    legend(figure, axes)
    return "The searches at equal effort: the mean over seeds, from best to worst."
