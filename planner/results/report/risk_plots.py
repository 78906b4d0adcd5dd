"""Plots of adequacy, of feeders and of weather."""

import calendar

import numpy as np
from matplotlib.figure import Figure

from planner.results.report.drawing import BLUE, COLOURS, Plot, legend, plot, short
from planner.results.report.view import View

PLOTS: list[Plot] = []
_MOST_BARS = 40
_WEATHER = {
    "wind_speed": "Wind speed (m/s)",
    "ghi": "Irradiance (W/m²)",
    "poa": "Irradiance (W/m²)",
    "temperature": "Temperature (°C)",
}


@plot(PLOTS, "risk_by_month_hour", height_in=3.2)
def risk_by_month_and_hour(figure: Figure, view: View) -> str | None:
    risk = view.tables["risk_by_month_hour"]["lole_h_per_year"].to_numpy().reshape(12, 24)
    if not risk.any():
        return None
    axes = figure.subplots()
    figure.colorbar(axes.pcolormesh(np.arange(25), np.arange(13), risk, cmap="OrRd", vmin=0), label="LOLE (h/yr)")
    axes.set_yticks(np.arange(12) + 0.5, list(calendar.month_abbr)[1:])
    axes.set(xlabel="Hour of the day (h)", xticks=range(0, 25, 3), ylim=(12, 0))
    return "When supply falls short."


@plot(PLOTS, "annual_shortfall")
def annual_shortfall(figure: Figure, view: View) -> str | None:
    table, axes = view.tables["annual_shortfall"], figure.subplots()
    years = 1 / (1 - table["quantile"])
    axes.fill_between(years, table["shortfall_lower_mwh"], table["shortfall_upper_mwh"], alpha=0.25, linewidth=0)
    axes.semilogx(years, table["shortfall_mwh"], marker="o", markersize=3)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.set(xlabel="Exceeded once in so many years (yr)", ylabel="Energy not served in a year (MWh)")
    return "How bad a bad year is, with 95 % intervals." if table["shortfall_mwh"].any() else None


@plot(PLOTS, "convergence", "hourly", height_in=2.6)
def convergence(figure: Figure, view: View) -> str | None:
    table = view.tables["convergence"]
    for axes, (name, unit, label) in zip(
        figure.subplots(1, 2), (("lole", "h", "LOLE (h/yr)"), ("eens", "mwh", "EENS (MWh/yr)")), strict=True
    ):
        axes.fill_between(
            table["years"],
            *(table[f"{name}_{end}_{unit}_per_year"] for end in ("lower", "upper")),
            alpha=0.25,
            linewidth=0,
        )
        axes.plot(table["years"], table[f"{name}_{unit}_per_year"], marker="o", markersize=3)
        axes.set(xlabel="Simulated years (yr)", ylabel=label)
        axes.locator_params(axis="x", nbins=4)
    return "The estimates as the sample grows, with 95 % intervals." if table["lole_h_per_year"].any() else None


@plot(PLOTS, "hourly")
def risk_by_area(figure: Figure, view: View) -> str | None:
    own = view.summary[(view.summary["case"] == view.case) & (view.summary["scope"] != "system")]
    panels = [
        (own[own["metric"] == metric].nlargest(20, "value"), label)
        for metric, label in (("lole", "LOLE of the area (h/yr)"), ("binding_hours", "Tie at its limit (h/yr)"))
    ]
    panels = [(rows, label) for rows, label in panels if len(rows)]
    if not panels:
        return None
    for axes, (rows, label) in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        axes.barh(
            range(len(rows)),
            rows["value"],
            xerr=1.96 * rows["std_error"].fillna(0),
            tick_label=[short(name, 20) for name in rows["scope"]],
        )
        axes.set(xlabel=label, ylim=(len(rows) - 0.5, -0.5))
    return "The areas at most risk, and the ties that most often hold back help, with 95 % intervals."


@plot(PLOTS, "load_point_indices", height_in=4.0)
def load_point_indices(figure: Figure, view: View) -> str:
    every = view.tables["load_point_indices"]
    table = every.nlargest(_MOST_BARS, "unavailability_h_per_year").sort_index()
    top, bottom = figure.subplots(2, sharex=True)
    for number, (feeder, rows) in enumerate(table.reset_index().groupby("feeder", sort=False)):
        label = short(feeder) if table["feeder"].nunique() <= len(COLOURS) else None
        for axes, column in ((top, "failures_per_year"), (bottom, "unavailability_h_per_year")):
            axes.bar(rows.index, rows[column], color=COLOURS[number] if label else BLUE, label=label)
    top.set(ylabel="Interruptions (1/yr)")
    bottom.set(ylabel="Time without supply (h/yr)")
    bottom.set_xticks(range(len(table)), [short(node, 14) for node in table["node"]], rotation=90)
    legend(figure, top)
    return "Load points, by feeder." if len(every) == len(table) else f"The {_MOST_BARS} worst load points."


@plot(PLOTS, "contributions")
def contributions(figure: Figure, view: View) -> str:
    table, axes = view.tables["contributions"].head(12), figure.subplots()
    axes.barh(range(len(table)), table["saidi_h_per_year"], tick_label=[short(name) for name in table["section"]])
    axes.set(xlabel="Share of SAIDI (h/yr)", ylim=(len(table) - 0.5, -0.5))
    return "The sections that cost customers the most time."


@plot(PLOTS, "annual_saidi")
def annual_saidi(figure: Figure, view: View) -> str:
    table, axes = view.tables["annual_saidi"], figure.subplots()
    axes.errorbar(
        100 * table["quantile"], table["saidi_h"], 1.96 * table["saidi_std_error_h"], marker="o", markersize=3
    )
    axes.set(xlabel="Share of years with less (%)", ylabel="SAIDI of one year (h)")
    return "How SAIDI varies from year to year, with 95 % intervals."


@plot(PLOTS, "comparison", height_in=4.6)
def synthetic_against_record(figure: Figure, view: View) -> str:
    table = view.tables["comparison"]
    quantities, sites = table["quantity"].unique(), table["site"].unique()[:4]
    grid = figure.subplots(2, len(quantities), squeeze=False)
    for column, quantity in zip(grid.T, quantities, strict=True):
        panels = ("monthly_mean", "Month", _WEATHER[quantity]), ("autocorrelation", "Lag (h)", "Autocorrelation")
        for axes, (statistic, x_label, y_label) in zip(column, panels, strict=True):
            for site, colour in zip(sites, COLOURS, strict=False):
                rows = table[
                    (table["site"] == site) & (table["quantity"] == quantity) & (table["statistic"] == statistic)
                ]
                axes.plot(rows["at"].astype(int), rows["synthetic"], color=colour, label=short(site))
                axes.plot(rows["at"].astype(int), rows["record"], "o", color=colour, markersize=2.5)
            axes.set(xlabel=x_label, ylabel=y_label, xticks=(1, 4, 7, 10) if x_label == "Month" else (0, 6, 12, 18, 24))
    legend(figure, grid[0, 0])
    return "Synthetic years (lines) against the record (dots)."
