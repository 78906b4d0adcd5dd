"""The plot of cost against the size of the store."""

from typing import TYPE_CHECKING

from planner.results.report.drawing import RED, legend, plot
from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@plot("sizes_tried")
def cost_against_size(figure: "Figure", view: View) -> str | None:
    table = view.tables["sizes_tried"]
    excess = (
        100 * (table["relaxed_total_cost"] - table["relaxed_total_cost"].min()) / abs(table["relaxed_total_cost"].min())
    )
    shown = excess <= max(4 * excess.median(), 1e-9)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (column, metric, label) in zip(
        panels,
        (("power_mw", "storage_power", "Power (MW)"), ("energy_mwh", "storage_energy", "Energy (MWh)")),
        strict=True,
    ):
        axes.scatter(table[column][shown], excess[shown], s=14, label="Tried")
        axes.axvline(view.row(metric)["value"], color=RED, linewidth=1, label="Chosen")
        axes.set(xlabel=label)
    panels[0].set(ylabel="Cost above the best (%)")
    legend(figure, panels[0])
    return "Expected cost against size, with commitments relaxed." if len(table) > 2 else None
