"""The plot of cost against the size of the store."""

from typing import TYPE_CHECKING

from planner.results.report.drawing import RED, legend, plot
from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@plot("sizes_tried")
def cost_against_size(figure: "Figure", view: View) -> str | None:
    table = view.tables["sizes_tried"]
    if len(table) <= 2:
        return None
    costs = table["relaxed_total_cost"]
    excess_percent = 100 * (costs - costs.min()) / abs(costs.min())
    # A few sizes far from the best would flatten all the others.
    shown = excess_percent <= max(4 * excess_percent.median(), 1e-9)
    left, right = figure.subplots(1, 2, sharey=True)
    for axes, column, metric, label in (
        (left, "power_mw", "storage_power", "Power (MW)"),
        (right, "energy_mwh", "storage_energy", "Energy (MWh)"),
    ):
        axes.scatter(table[column][shown], excess_percent[shown], s=14, label="Tried")
        axes.axvline(view.row(metric)["value"], color=RED, linewidth=1, label="Chosen")
        axes.set(xlabel=label)
    left.set(ylabel="Cost above the best (%)")
    legend(figure, left)
    return "Expected cost against size, with commitments relaxed."
