"""Plots of a schedule and of its costs."""

from typing import TYPE_CHECKING

import numpy as np

from planner.results.report.drawing import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, YELLOW, legend, money, plot, short
from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_SUPPLIES = {"Wind": BLUE, "PV": YELLOW, "Battery": GREEN, "Units": GREY, "Grid": PINK, "Unserved": RED}


@plot("dispatch", height_in=4.2)
def week_of_dispatch(figure: "Figure", view: View) -> str:
    table = view.tables["dispatch"]
    table = table[table["scenario"] == table["scenario"].iloc[0]] if "scenario" in table else table
    times = table["time"].to_numpy(str).astype("datetime64[m]")
    step_h = float((times[1] - times[0]).astype(int)) / 60 if len(times) > 1 else 1.0
    per_day, day = max(round(24 / step_h), 1), 0
    if days := len(table) // per_day:
        day = int(table["load_mw"].to_numpy()[: days * per_day].argmax()) // per_day
    week = table.iloc[max(min(day - 3, days - 7), 0) * per_day :][: 7 * per_day]
    week = week.iloc[[*range(len(week)), -1]]
    hours, used = (
        np.arange(len(week)) * step_h,
        1 - week["curtailed_mw"] / (week["wind_mw"] + week["pv_mw"]).clip(lower=1e-12),
    )
    parts = (
        week["wind_mw"] * used,
        week["pv_mw"] * used,
        week["discharge_mw"],
        week["units_mw"],
        week["grid_mw"].clip(lower=0),
        week["unserved_mw"],
    )
    shown = [
        (label, colour, part)
        for (label, colour), part in zip(_SUPPLIES.items(), parts, strict=True)
        if part.max() > 1e-9
    ]
    has_store = week["stored_mwh"].max() > 1e-9
    panels = figure.subplots(1 + has_store, sharex=True, squeeze=False, height_ratios=[3, 1][: 1 + has_store])[:, 0]
    if shown:
        labels, colours, stack = zip(*shown, strict=True)
        panels[0].stackplot(hours, *stack, labels=labels, colors=colours, step="post", linewidth=0)
    panels[0].step(hours, week["load_mw"], "k", where="post", linewidth=1, label="Load")
    panels[0].set(ylabel="Power (MW)", xlim=(0, hours[-1]))
    if has_store:
        panels[1].plot(hours[1:], week["stored_mwh"][:-1], color=GREEN)
        panels[1].set(ylabel="Stored (MWh)")
    panels[-1].set(
        xlabel="Time (h)", xticks=np.arange(0, hours[-1] + 1e-9, 24 if hours[-1] >= 48 else max(hours[-1] // 6, step_h))
    )
    legend(figure, panels[0])
    return f"The days around the peak load, from {week['time'].iloc[0][:10]}. Supply above the load is stored or sold."


@plot("costs")
def costs(figure: "Figure", view: View) -> str:
    table, axes = view.tables["costs"], figure.subplots()
    parts = table[[name for name in table if name.endswith("_per_year") and name != "total_per_year"]].fillna(0)
    parts = parts.loc[parts.abs().sum(axis=1).nlargest(12).index]
    (size, word), ends = money(parts.abs().sum(axis=1).max()), np.zeros((2, len(parts)))
    for name, colour in zip(parts, (BLUE, SKY, GREEN, ORANGE, GREY, PINK, YELLOW, RED), strict=False):
        if (values := parts[name].to_numpy() / size).any():
            side = (values < 0).astype(int), np.arange(len(values))
            axes.barh(
                range(len(parts)),
                values,
                left=ends[side],
                color=colour,
                label=name.removesuffix("_per_year").replace("_", " "),
            )
            ends[side] += values
    axes.set_yticks(range(len(parts)), [short(name) for name in table["component"][parts.index]])
    axes.set(xlabel=f"Cost a year ({word})", ylim=(len(parts) - 0.5, -0.5))
    legend(figure, axes)
    return "Yearly cost by component."
