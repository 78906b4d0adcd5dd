"""Plots of the customer indices of a network."""

from typing import TYPE_CHECKING

from planner.results.report.drawing import BLUE, COLOURS, legend, plot, short
from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_MOST_BARS = 40


@plot("load_point_indices", height_in=4.0)
def load_point_indices(figure: "Figure", view: View) -> str:
    every = view.tables["load_point_indices"]
    table = every.nlargest(_MOST_BARS, "unavailability_h_per_year").sort_index()
    top, bottom = figure.subplots(2, sharex=True)
    has_enough_colours = table["feeder"].nunique() <= len(COLOURS)
    for number, (feeder, rows) in enumerate(table.reset_index().groupby("feeder", sort=False)):
        label = short(feeder) if has_enough_colours else None
        colour = COLOURS[number] if label else BLUE
        top.bar(rows.index, rows["failures_per_year"], color=colour, label=label)
        bottom.bar(rows.index, rows["unavailability_h_per_year"], color=colour, label=label)
    top.set(ylabel="Interruptions (1/yr)")
    bottom.set(ylabel="Time without supply (h/yr)")
    bottom.set_xticks(range(len(table)), [short(node, 14) for node in table["node"]], rotation=90)
    legend(figure, top)
    return "Load points, by feeder." if len(every) == len(table) else f"The {_MOST_BARS} worst load points."


@plot("contributions")
def contributions(figure: "Figure", view: View) -> str:
    table = view.tables["contributions"].head(12)
    axes = figure.subplots()
    axes.barh(range(len(table)), table["saidi_h_per_year"], tick_label=[short(name) for name in table["section"]])
    axes.set(xlabel="Share of SAIDI (h/yr)", ylim=(len(table) - 0.5, -0.5))
    return "The sections that cost customers the most time."


@plot("annual_saidi")
def annual_saidi(figure: "Figure", view: View) -> str:
    table = view.tables["annual_saidi"]
    reach = 1.96 * table["saidi_std_error_h"]
    axes = figure.subplots()
    axes.errorbar(100 * table["quantile"], table["saidi_h"], yerr=reach, marker="o", markersize=3)
    axes.set(xlabel="Share of years with less (%)", ylabel="SAIDI of one year (h)")
    return "How SAIDI varies from year to year, with 95 % intervals."


PLOTS = (load_point_indices, contributions, annual_saidi)
