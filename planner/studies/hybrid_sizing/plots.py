"""The plot of what reliability costs."""

from typing import TYPE_CHECKING

from planner.results.report.drawing import GREY, legend, money, plot
from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@plot()
def cost_against_reliability(figure: "Figure", view: View) -> str | None:
    own = view.summary[view.summary["scope"] == "system"].set_index(["metric", "case"])
    if "target_met" not in own.index:
        return None
    metric = "lole" if "lole_target" in own.index else "eens"
    axes, risks, (size, word) = figure.subplots(), own.loc[metric], money(own.loc["annual_cost", "value"].max())
    for variant, style in (("least-cost", "s"), ("n-plus-1", "^"), ("reliable", "o-")):
        rows = risks[[name.rpartition(", ")[2] == variant for name in risks.index]].sort_values("value")
        if len(rows):
            reach = [rows["value"] - rows["lower"], rows["upper"] - rows["value"]]
            costs = own.loc["annual_cost", "value"][rows.index] / size
            axes.errorbar(rows["value"], costs, xerr=reach, fmt=style, fillstyle="none", label=variant)
    for number, limit in enumerate(own.loc[f"{metric}_target", "value"].unique()):
        axes.axvline(limit, color=GREY, linestyle=":", label=None if number else "target")
    axes.set(xlabel=f"{metric.upper()} ({risks['unit'].iloc[0]})", ylabel=f"Cost a year ({word})")
    axes.set_xscale("log" if risks["value"].min() > 0 else "linear")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    legend(figure, axes)
    return "What reliability costs: each design on fresh samples, with 95 % intervals."
