"""Plots of bad years, of the sample and of the areas."""

from typing import TYPE_CHECKING

from planner.results.report.drawing import plot, short
from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@plot("annual_shortfall")
def annual_shortfall(figure: "Figure", view: View) -> str | None:
    table = view.tables["annual_shortfall"]
    if not table["shortfall_mwh"].any():
        return None
    axes = figure.subplots()
    years = 1 / (1 - table["quantile"])
    axes.fill_between(years, table["shortfall_lower_mwh"], table["shortfall_upper_mwh"], alpha=0.25, linewidth=0)
    axes.semilogx(years, table["shortfall_mwh"], marker="o", markersize=3)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.set(xlabel="Exceeded once in so many years (yr)", ylabel="Energy not served in a year (MWh)")
    return "How bad a bad year is, with 95 % intervals."


@plot("convergence", "hourly", height_in=2.6)
def convergence(figure: "Figure", view: View) -> str | None:
    table = view.tables["convergence"]
    if not table["lole_h_per_year"].any():
        return None
    panels = (("lole", "h_per_year", "LOLE (h/yr)"), ("eens", "mwh_per_year", "EENS (MWh/yr)"))
    for axes, (name, unit, label) in zip(figure.subplots(1, 2), panels, strict=True):
        lower = table[f"{name}_lower_{unit}"]
        upper = table[f"{name}_upper_{unit}"]
        axes.fill_between(table["years"], lower, upper, alpha=0.25, linewidth=0)
        axes.plot(table["years"], table[f"{name}_{unit}"], marker="o", markersize=3)
        axes.set(xlabel="Simulated years (yr)", ylabel=label)
        axes.locator_params(axis="x", nbins=4)
    return "The estimates as the sample grows, with 95 % intervals."


@plot("hourly")
def risk_by_area(figure: "Figure", view: View) -> str | None:
    own = view.summary[(view.summary["case"] == view.case) & (view.summary["scope"] != "system")]
    panels = []
    for metric, label in (("lole", "LOLE of the area (h/yr)"), ("binding_hours", "Tie at its limit (h/yr)")):
        worst = own[own["metric"] == metric].nlargest(20, "value")
        if len(worst):
            panels.append((worst, label))
    if not panels:
        return None
    all_axes = figure.subplots(1, len(panels), squeeze=False)[0]
    for axes, (rows, label) in zip(all_axes, panels, strict=True):
        axes.barh(
            range(len(rows)),
            rows["value"],
            xerr=1.96 * rows["std_error"].fillna(0),
            tick_label=[short(name, 20) for name in rows["scope"]],
        )
        axes.set(xlabel=label, ylim=(len(rows) - 0.5, -0.5))
    return "The areas at most risk, and the ties that most often hold back help, with 95 % intervals."


@plot("maintenance", height_in=2.6)
def maintenance(figure: "Figure", view: View) -> str | None:
    table, axes = view.tables["maintenance"], figure.subplots()
    weeks = range(1, 53)
    out_mw = [
        table["capacity_mw"][(table["first_week"] <= week) & (week <= table["last_week"])].sum() for week in weeks
    ]
    axes.bar(weeks, out_mw, width=0.9)
    axes.set(xlabel="Week of the year (wk)", ylabel="On maintenance (MW)", xlim=(0.4, 52.6))
    return "The maintenance that was placed."
