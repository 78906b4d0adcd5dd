"""The plot of synthetic years against the record."""

from typing import TYPE_CHECKING

from planner.results.report.drawing import COLOURS, legend, plot, short
from planner.results.report.view import View

if TYPE_CHECKING:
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
