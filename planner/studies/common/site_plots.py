"""Plots of a site's bills and savings."""

import calendar
from typing import TYPE_CHECKING

import numpy as np

from planner.results.report.drawing import BLUE, GREEN, GREY, ORANGE, PINK, legend, money, plot
from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CHARGES = {"energy": BLUE, "demand": ORANGE, "fixed": GREY, "minimum": PINK}


@plot("bills")
def monthly_bills(figure: "Figure", view: View) -> str:
    table = view.tables["bills"].groupby("month").mean(numeric_only=True)
    divisor, word = money(table.filter(regex="^bill($|_with)").abs().max(axis=None))
    axes, tops, bottoms = figure.subplots(), np.zeros(len(table)), np.zeros(len(table))
    for name, colour in _CHARGES.items():
        heights = table[f"{name}_charge"].to_numpy() / divisor
        if heights.any():
            axes.bar(table.index, heights, bottom=np.where(heights < 0, bottoms, tops), color=colour, label=name)
            tops, bottoms = tops + np.maximum(heights, 0), bottoms + np.minimum(heights, 0)
    if "bill_with_nothing_built" in table:
        without = table["bill_with_nothing_built"] / divisor
        axes.plot(table.index, without, "k_", markersize=22, label="with nothing built")
    axes.set_xticks(table.index, [calendar.month_abbr[month] for month in table.index])
    axes.set(ylabel=f"Bill ({word})")
    legend(figure, axes)
    return "The bill of each month, in its parts, at the prices of the tariff."


@plot("savings", height_in=2.6)
def savings(figure: "Figure", view: View) -> str | None:
    table = view.tables["savings"]
    if view.row("investment") is None:
        return None
    divisor, word = money(table["cumulative_saving"].abs().max())
    axes = figure.subplots()
    axes.bar(table["year"], table["saving"] / divisor, color=BLUE, label="in the year")
    axes.plot(table["year"], table["cumulative_saving"] / divisor, color=GREEN, label="so far")
    axes.plot(table["year"], table["present_value"].cumsum() / divisor, "--", color=GREEN, label="so far, discounted")
    axes.axhline(0, color=GREY, linewidth=0.5)
    axes.set(xlabel="Year", ylabel=f"Saving ({word})")
    legend(figure, axes)
    return "What is saved against building nothing, with the investment and its replacements."
