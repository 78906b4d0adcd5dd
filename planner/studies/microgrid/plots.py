"""Plots of a microgrid's payments and of its search."""

from typing import TYPE_CHECKING

from planner.results.report.drawing import BLUE, GREY, RED, legend, money, plot
from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@plot("cash_flow", "interest_rates", height_in=2.8)
def cash_flow(figure: "Figure", view: View) -> str:
    flows, rates, (left, right) = view.tables["cash_flow"], view.tables["interest_rates"], figure.subplots(1, 2)
    size, word = money(flows["total"].abs().max())
    left.bar(flows["year"], flows["total"] / size)
    left.set(xlabel="Year", ylabel=f"Payments ({word})")
    size, word = money(rates["annual_cost_per_year"].max())
    right.plot(100 * rates["discount_rate"], rates["annual_cost_per_year"] / size, marker="o", markersize=3)
    right.set(xlabel="Real discount rate (%)", ylabel=f"Cost a year ({word})")
    return "Payments year by year, and the yearly cost at other discount rates."


@plot("designs")
def designs(figure: "Figure", view: View) -> str:
    table, axes = view.tables["designs"].head(3000), figure.subplots()
    size, word = money(table["npc"].max())
    for meets, label, colour in ((0, "Too much unserved", GREY), (1, "Within the limit", BLUE)):
        rows = table[table["meets_limit"] == meets]
        axes.scatter(100 * rows["renewable_share"], rows["npc"] / size, s=8, linewidths=0, color=colour, label=label)
    axes.scatter(
        100 * table["renewable_share"].iloc[0], table["npc"].iloc[0] / size, marker="*", s=110, color=RED, label="Best"
    )
    axes.set(xlabel="Renewable share (%)", ylabel=f"Net present cost ({word})")
    legend(figure, axes)
    return "The designs of the search."
