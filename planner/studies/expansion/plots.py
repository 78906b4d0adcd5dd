"""Plots of what is built, of what each candidate is worth, and of what the standard costs."""

from typing import TYPE_CHECKING

import numpy as np

from planner.results.report.drawing import BLUE, GREY, ORANGE, legend, money, plot, short
from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SHOWN = 24


@plot("sizes")
def what_is_built(figure: "Figure", view: View) -> str | None:
    sizes = view.tables["sizes"]
    by_period = sizes.assign(period=sizes.get("period", "")).pivot_table("power_mw", "component", "period", "sum", 0)
    by_period = by_period.loc[by_period.sum(axis=1).nlargest(_MOST_SHOWN).index]
    axes, left = figure.subplots(), np.zeros(len(by_period))
    for period, built in by_period.items():
        axes.barh(range(len(built)), built, left=left, label=str(period), tick_label=list(map(short, by_period.index)))
        left += built
    axes.set(xlabel="Built (MW)", ylim=(len(by_period) - 0.5, -0.5))
    legend(figure, axes)
    return "What the plan builds" + (", by the period in which it is added." if "period" in sizes else ".")


@plot("candidates", height_in=3.6)
def worth_against_cost(figure: "Figure", view: View) -> str | None:
    table = view.tables["candidates"]
    table = table[table["period"] == table["period"].max()] if "period" in table else table
    table = table[table["cost_per_mw_year"] > 0]
    table = table.assign(share=table["worth_per_mw_year"] / table["cost_per_mw_year"]).nlargest(_MOST_SHOWN, "share")
    if not table["share"].any():
        return None
    worth, credit = figure.subplots(1, 2, sharey=True)
    places, stands = np.arange(len(table)), (table["standing_mw"] > 0).to_numpy()
    for rows, colour, label in ((stands, BLUE, "stands"), (~stands, GREY, "does not")):
        if rows.any():
            worth.barh(places[rows], 100 * table["share"][rows], color=colour, label=label)
            errors = 196 * table["marginal_credit_std_error"][rows].fillna(0)
            credit.barh(places[rows], 100 * table["marginal_credit"][rows].fillna(0), xerr=errors, color=colour)
    worth.axvline(100, color=ORANGE, linestyle=":")
    worth.set_yticks(places, list(map(short, table["component"])))
    worth.set(xlabel="Worth of one more MW (% of its cost)", ylim=(len(table) - 0.5, -0.5))
    credit.set(xlabel="Marginal capacity credit (%)")
    legend(figure, worth)
    return "What one more MW of each candidate would be worth to the plan, and the firm capacity that it equals."


@plot("cost_by_standard")
def cost_against_the_standard(figure: "Figure", view: View) -> str | None:
    table, axes = view.tables["cost_by_standard"], figure.subplots()
    divisor, word = money(table["annual_cost"].max())
    multiples = table["multiple_of_limits"].tolist()
    axes.plot(multiples, table["annual_cost"] / divisor, "o-", fillstyle="none", label="least cost")
    axes.plot([1], [view.row("annual_cost")["value"] / divisor], "o", color=BLUE, label="the plan")
    shares = [
        view.row(f"margin_plan_{metric}")["value"] / view.row(f"{metric}_target")["value"]
        for metric in ("lole", "lold", "eens")
        if view.row(f"{metric}_target") is not None and view.row("reserve_margin") is not None
    ]
    if any(shares):
        axes.plot(
            [max(shares)], [view.row("margin_plan_cost")["value"] / divisor], "s", color=ORANGE, label="reserve margin"
        )
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlabel="Risk that is allowed (times the standard)", ylabel=f"Cost a year ({word})")
    legend(figure, axes)
    return "What a stricter or a looser standard would cost. The other plans come from a smaller sample."
