"""The plot of synthetic years against the record."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from planner.results.report.drawing import COLOURS, legend, plot, short
from planner.results.report.view import View
from planner.scenarios.comparison import SHORTFALL_DAYS

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_WEATHER = {
    "wind_speed": "Wind speed (m/s)",
    "ghi": "Irradiance (W/m²)",
    "poa": "Irradiance (W/m²)",
    "temperature": "Temperature (°C)",
}


@plot("comparison", height_in=4.6)
def synthetic_against_record(figure: "Figure", view: View) -> str:
    table = view.tables["comparison"]
    quantities = table["quantity"].unique()
    sites = table["site"].unique()[:4]
    grid = figure.subplots(2, len(quantities), squeeze=False)
    for (top, bottom), quantity in zip(grid.T, quantities, strict=True):
        own = table[table["quantity"] == quantity]
        _draw_sites(top, own[own["statistic"] == "monthly_mean"], sites)
        top.set(xlabel="Month", ylabel=_WEATHER[quantity], xticks=(1, 4, 7, 10))
        _draw_sites(bottom, own[own["statistic"] == "autocorrelation"], sites)
        bottom.set(xlabel="Lag (h)", ylabel="Autocorrelation", xticks=(0, 6, 12, 18, 24))
    legend(figure, grid[0, 0])
    return "Synthetic years (lines) against the record (dots)."


@plot("comparison")
def worst_shortfalls(figure: "Figure", view: View) -> str | None:
    table = view.tables["comparison"]
    table = table[table["statistic"] == "worst_shortfall"]
    if table.empty:
        return None
    table = table.assign(record=100 * table["record"], synthetic=100 * table["synthetic"])
    quantities, sites = table["quantity"].unique(), table["site"].unique()[:4]
    row = figure.subplots(1, len(quantities), squeeze=False)[0]
    for axes, quantity in zip(row, quantities, strict=True):
        _draw_sites(axes, table[table["quantity"] == quantity], sites)
        source = "wind power" if quantity == "wind_speed" else "sun"
        axes.set(xlabel="Days in a row", ylabel=f"Shortfall of {source} (% of the mean)", xticks=SHORTFALL_DAYS)
    legend(figure, row[0])
    return "How far the poorest days of a year fall below the mean: synthetic years (lines) and the record (dots)."


def _draw_sites(axes: "Axes", table: "pd.DataFrame", sites: Iterable[str]) -> None:
    for site, colour in zip(sites, COLOURS, strict=False):
        rows = table[table["site"] == site]
        axes.plot(rows["at"].astype(int), rows["synthetic"], color=colour, label=short(site))
        axes.plot(rows["at"].astype(int), rows["record"], "o", color=colour, markersize=2.5)
