"""Plots that set the cases of a study side by side."""

import json
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from planner.results.report.drawing import legend, money, plot, short
from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CASES, _MOST_CURVES = 24, 8


def _panels(view: View) -> list[tuple[pd.DataFrame, str]]:
    """The first two leading metrics, by case, scaled for an axis."""
    system, panels = view.summary[view.summary["scope"] == "system"], []
    for metric in view.compared:
        if len(rows := system[system["metric"] == metric].set_index("case")) > 1:
            size, unit = 1.0, rows["unit"].iloc[0]
            if unit.startswith("currency") or unit == "kg/yr":
                size, word = money(rows["value"].max())
                unit = unit.replace("currency", word) if unit != "kg/yr" else unit if size == 1 else f"{word} of kg/yr"
            spans = rows[["value", "lower", "upper"]].T.fillna(rows["value"]).T / size
            label = view.metrics[metric].label or metric.replace("_", " ").capitalize()
            panels.append((spans, f"{label} ({unit})"))
    return panels[:2]


def _swept(view: View) -> tuple[str, pd.DataFrame] | None:
    """The numeric key of the sweep with the most values; and for each case its value, and its curve's name."""
    sweep: dict[str, list[Any]] = view.info["study"].get("sweep") or {}
    numeric = [
        key
        for key, values in sweep.items()
        if len(values) > 1 and pd.to_numeric(pd.Series(list(map(str, values))), errors="coerce").notna().all()
    ]
    if not numeric:
        return None
    key = max(numeric, key=lambda key: len(sweep[key]))
    values = [json.loads(text)[key] for text in view.cases["overrides"]]
    curves = [
        ", ".join(
            part.rpartition(".")[2]
            if "=" not in part
            else f"{part.partition('=')[0].rpartition('.')[2]}={part.partition('=')[2]}"
            for part in name.split(", ")
            if not part.startswith(f"{key}=")
        )
        for name in view.cases["case"]
    ]
    return key, pd.DataFrame({"x": np.array(values, float), "curve": curves}, view.cases["case"])


@plot()
def sweep(figure: "Figure", view: View) -> str | None:
    swept, panels = _swept(view), _panels(view)
    if not swept or not panels:
        return None
    key, places = swept
    curves = places["curve"].unique()
    shown = curves[np.unique(np.linspace(0, len(curves) - 1, _MOST_CURVES).round().astype(int))]
    for axes, (spans, label) in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        for curve in shown:
            rows = spans.join(places[places["curve"] == curve], how="inner").sort_values("x")
            (line,) = axes.plot(
                rows["x"], rows["value"], marker="o", markersize=3 * (len(rows) < 30), label=short(curve, 32) or None
            )
            axes.fill_between(rows["x"], rows["lower"], rows["upper"], color=line.get_color(), alpha=0.2, linewidth=0)
        axes.set(xlabel=short(key, 44), ylabel=label)
    legend(figure, axes)
    return "The sweep, with 95 % intervals or proven bounds." + f" {len(shown)} of {len(curves)} curves are shown." * (
        len(shown) < len(curves)
    )


@plot()
def cases(figure: "Figure", view: View) -> str | None:
    if _swept(view) or not (panels := _panels(view)):
        return None
    names = list(dict.fromkeys(name for spans, _ in panels for name in spans.index))[:_MOST_CASES]
    figure.set_figheight(1 + 0.2 * len(names))
    for axes, (spans, label) in zip(
        figure.subplots(1, len(panels), sharey=True, squeeze=False)[0], panels, strict=True
    ):
        rows = spans.reindex(names)
        reach = np.maximum([rows["value"] - rows["lower"], rows["upper"] - rows["value"]], 0)
        axes.errorbar(rows["value"], range(len(names)), xerr=reach, fmt="o", markersize=4)
        axes.set_yticks(range(len(names)), [short(name) for name in names])
        axes.set(xlabel=label, ylim=(len(names) - 0.5, -0.5))
        axes.locator_params(axis="x", nbins=4)
        axes.grid(axis="y", color="#eeeeee")
    return "The cases, with 95 % intervals or proven bounds."
