"""The plot of what reliability costs."""

from typing import TYPE_CHECKING

from planner.optimize.targets import KEYS
from planner.results.report.drawing import GREY, legend, money, plot
from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STYLES = {"least-cost": "s", "n-plus-1": "^", "reliable": "o-"}


@plot()
def cost_against_reliability(figure: "Figure", view: View) -> str | None:
    own = view.summary[view.summary["scope"] == "system"].set_index(["metric", "case"])
    if "lole" not in own.index:
        return None
    metric = next(name for name in KEYS if f"{name}_target" in own.index)
    risks = own.loc[metric]
    costs = own.loc["annual_cost", "value"]
    divisor, word = money(costs.max())
    axes = figure.subplots()
    for variant, style in _STYLES.items():
        is_variant = [case.rpartition(", ")[2] == variant for case in risks.index]
        rows = risks[is_variant].sort_values("value")
        if len(rows):
            reach = [rows["value"] - rows["lower"], rows["upper"] - rows["value"]]
            heights = costs[rows.index] / divisor
            axes.errorbar(rows["value"], heights, xerr=reach, fmt=style, fillstyle="none", label=variant)
    targets = own.loc[f"{metric}_target", "value"].unique()
    for number, target in enumerate(targets):
        axes.axvline(target, color=GREY, linestyle=":", label="target" if number == 0 else None)
    axes.set(xlabel=f"{metric.upper()} ({risks['unit'].iloc[0]})", ylabel=f"Cost a year ({word})")
    axes.set_xscale("log" if risks["value"].min() > 0 else "linear")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    legend(figure, axes)
    return "What reliability costs: each design on fresh samples, with 95 % intervals."
