"""Plots of the front, of the battery and of the search."""

from itertools import combinations
from typing import TYPE_CHECKING

from planner.results.report.drawing import (
    RED,
    legend,
    money,
    plot,
)
from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_OBJECTIVES = {
    "social_cost_per_year": "Social cost",
    "utility_cost": "Utility cost",
    "renewable_cost": "Renewable cost",
}


@plot("front", "plans", height_in=2.8)
def pareto_front(figure: "Figure", view: View) -> str:
    front, chosen = view.tables["front"], view.tables["plans"].iloc[0]
    for axes, pair in zip(figure.subplots(1, 3), combinations(_OBJECTIVES, 2), strict=True):
        scales = [money(front[name].max()) for name in pair]
        axes.scatter(
            *(front[name] / size for name, (size, _) in zip(pair, scales, strict=True)),
            s=4,
            linewidths=0,
            label="Front",
        )
        axes.scatter(
            *(chosen[name] / size for name, (size, _) in zip(pair, scales, strict=True)),
            marker="*",
            s=110,
            color=RED,
            label="Chosen",
        )
        x_label, y_label = (f"{_OBJECTIVES[name]} ({word})" for name, (_, word) in zip(pair, scales, strict=True))
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.locator_params(nbins=4)
    legend(figure, axes)
    return "The plans that no other beats in every objective, and the one chosen."


@plot("battery_front", "hypervolume", height_in=2.8)
def battery_and_search(figure: "Figure", view: View) -> str:
    sizes, search = view.tables["battery_front"], view.tables["hypervolume"]
    sizes = sizes[sizes["preference"] == sizes["preference"].iloc[0]]
    (left, right), (size, word) = figure.subplots(1, 2), money(sizes["social_cost_per_year"].max())
    left.plot(sizes["storage_energy_mwh"], sizes["social_cost_per_year"] / size)
    chosen = sizes.iloc[(sizes["storage_energy_mwh"] - view.row("storage_energy")["value"]).abs().argmin()]
    left.scatter(
        chosen["storage_energy_mwh"], chosen["social_cost_per_year"] / size, marker="*", s=110, color=RED, zorder=3
    )
    left.set(xlabel="Battery (MWh)", ylabel=f"Social cost ({word})")
    right.plot(search["generation"], search["hypervolume"])
    right.set(xlabel="Generation", ylabel="Hypervolume (scaled)")
    return "Left: what a battery saves, and the size chosen. Right: the progress of the search."
