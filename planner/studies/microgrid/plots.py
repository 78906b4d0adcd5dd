"""Plots of a microgrid's payments and of its search."""

from typing import TYPE_CHECKING

from planner.results.report.drawing import BLUE, GREY, RED, legend, money, plot
from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@plot("cash_flow", "interest_rates", height_in=2.8)
def cash_flow(figure: "Figure", view: View) -> str:
    left, right = figure.subplots(1, 2)

    flows = view.tables["cash_flow"]
    divisor, word = money(flows["total"].abs().max())
    left.bar(flows["year"], flows["total"] / divisor)
    left.set(xlabel="Year", ylabel=f"Payments ({word})")

    rates = view.tables["interest_rates"]
    divisor, word = money(rates["annual_cost_per_year"].max())
    right.plot(100 * rates["discount_rate"], rates["annual_cost_per_year"] / divisor, marker="o", markersize=3)
    right.set(xlabel="Real discount rate (%)", ylabel=f"Cost a year ({word})")
    return "Payments year by year, and the yearly cost at other discount rates."


@plot("designs")
def designs(figure: "Figure", view: View) -> str:
    table = view.tables["designs"].head(3000)
    divisor, word = money(table["npc"].max())
    shares = 100 * table["renewable_share"]
    costs = table["npc"] / divisor
    axes = figure.subplots()
    for meets, label, colour in ((0, "Too much unserved", GREY), (1, "Within the limit", BLUE)):
        rows = table["meets_limit"] == meets
        axes.scatter(shares[rows], costs[rows], s=8, linewidths=0, color=colour, label=label)
    axes.scatter(shares.iloc[0], costs.iloc[0], marker="*", s=110, color=RED, label="Best")
    axes.set(xlabel="Renewable share (%)", ylabel=f"Net present cost ({word})")
    legend(figure, axes)
    return "The designs of the search."
