"""Plots of searches, designs, schedules and costs."""

from itertools import combinations

import numpy as np
from matplotlib.figure import Figure

from planner.results.report.drawing import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    RED,
    SKY,
    YELLOW,
    Plot,
    legend,
    money,
    plot,
    short,
)
from planner.results.report.view import View

PLOTS: list[Plot] = []
_OBJECTIVES = {
    "social_cost_per_year": "Social cost",
    "utility_cost": "Utility cost",
    "renewable_cost": "Renewable cost",
}
_SUPPLIES = {"Wind": BLUE, "PV": YELLOW, "Battery": GREEN, "Units": GREY, "Grid": PINK, "Unserved": RED}


@plot(PLOTS, "front", "plans", height_in=2.8)
def pareto_front(figure: Figure, view: View) -> str:
    front, chosen = view.tables["front"], view.tables["plans"].iloc[0]
    for axes, pair in zip(figure.subplots(1, 3), combinations(_OBJECTIVES, 2), strict=True):
        scales = [money(front[name].max()) for name in pair]
        axes.scatter(
            *(front[name] / size for name, (size, _) in zip(pair, scales, strict=True)),
            s=4,
            linewidths=0,
            label="Front",
        )
        axes.scatter(
            *(chosen[name] / size for name, (size, _) in zip(pair, scales, strict=True)),
            marker="*",
            s=110,
            color=RED,
            label="Chosen",
        )
        x_label, y_label = (f"{_OBJECTIVES[name]} ({word})" for name, (_, word) in zip(pair, scales, strict=True))
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.locator_params(nbins=4)
    legend(figure, axes)
    return "The plans that no other beats in every objective, and the one chosen."


@plot(PLOTS, "battery_front", "hypervolume", height_in=2.8)
def battery_and_search(figure: Figure, view: View) -> str:
    sizes, search = view.tables["battery_front"], view.tables["hypervolume"]
    sizes = sizes[sizes["preference"] == sizes["preference"].iloc[0]]
    (left, right), (size, word) = figure.subplots(1, 2), money(sizes["social_cost_per_year"].max())
    left.plot(sizes["storage_energy_mwh"], sizes["social_cost_per_year"] / size)
    chosen = sizes.iloc[(sizes["storage_energy_mwh"] - view.row("storage_energy")["value"]).abs().argmin()]
    left.scatter(
        chosen["storage_energy_mwh"], chosen["social_cost_per_year"] / size, marker="*", s=110, color=RED, zorder=3
    )
    left.set(xlabel="Battery (MWh)", ylabel=f"Social cost ({word})")
    right.plot(search["generation"], search["hypervolume"])
    right.set(xlabel="Generation", ylabel="Hypervolume (scaled)")
    return "Left: what a battery saves, and the size chosen. Right: the progress of the search."


@plot(PLOTS, "plan")
def plan(figure: Figure, view: View) -> str:
    table, axes = view.tables["plan"].nlargest(15, "capacity_mw"), figure.subplots()
    labels = [
        f"{row['count']} × {short(row['turbine'], 16)} at {short(row['site'], 20)}" for _, row in table.iterrows()
    ]
    axes.barh(range(len(table)), table["capacity_mw"], tick_label=labels)
    axes.set(xlabel="Capacity (MW)", ylim=(len(table) - 0.5, -0.5))
    return "What to build, the largest lots first."


@plot(PLOTS, "wind_sensitivity")
def wind_sensitivity(figure: Figure, view: View) -> str:
    counts = view.tables.get("scenario_count")
    panels = figure.subplots(1, 1 if counts is None else 2, squeeze=False)[0]
    for name, rows in view.tables["wind_sensitivity"].groupby("plan", sort=False):
        panels[0].plot(
            100 * rows["wind_scale"] - 100,
            rows["lole_h_per_year"],
            marker="o",
            markersize=3,
            label="ours" if name == "system" else short(name),
        )
    panels[0].set(xlabel="Change in wind speed (%)", ylabel="LOLE (h/yr)")
    legend(figure, panels[0])
    if counts is not None:
        panels[1].plot(counts["scenarios"], counts["lole_h_per_year"], marker="o", markersize=3)
        panels[1].set(xlabel="Number of scenarios", ylabel="LOLE of our plan (h/yr)")
    return "Risk if the wind is not as expected" + ("." if counts is None else ", and as the scenarios get finer.")


@plot(PLOTS, "convergence", "methods")
def searches(figure: Figure, view: View) -> str:
    axes, bound = figure.subplots(), view.row("objective")["lower"]
    for method, rows in view.tables["convergence"].groupby("method", sort=False):
        best, mean, worst = (np.maximum(100 * (1 - bound / rows[name]), 1e-4) for name in ("best", "mean", "worst"))
        (line,) = axes.loglog(rows["evaluations"], mean, label=str(method).upper())
        axes.fill_between(rows["evaluations"], best, worst, color=line.get_color(), alpha=0.15, linewidth=0)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")
    axes.set(xlabel="Evaluations", ylabel="Gap to the proven bound (%)")
    legend(figure, axes)
    return "The searches at equal effort: the mean over seeds, from best to worst."


@plot(PLOTS, "dispatch", height_in=4.2)
def week_of_dispatch(figure: Figure, view: View) -> str:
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


@plot(PLOTS, "costs")
def costs(figure: Figure, view: View) -> str:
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


@plot(PLOTS, "sizes_tried")
def cost_against_size(figure: Figure, view: View) -> str | None:
    table = view.tables["sizes_tried"]
    excess = (
        100 * (table["relaxed_total_cost"] - table["relaxed_total_cost"].min()) / abs(table["relaxed_total_cost"].min())
    )
    shown = excess <= max(4 * excess.median(), 1e-9)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (column, metric, label) in zip(
        panels,
        (("power_mw", "storage_power", "Power (MW)"), ("energy_mwh", "storage_energy", "Energy (MWh)")),
        strict=True,
    ):
        axes.scatter(table[column][shown], excess[shown], s=14, label="Tried")
        axes.axvline(view.row(metric)["value"], color=RED, linewidth=1, label="Chosen")
        axes.set(xlabel=label)
    panels[0].set(ylabel="Cost above the best (%)")
    legend(figure, panels[0])
    return "Expected cost against size, with commitments relaxed." if len(table) > 2 else None


@plot(PLOTS, "cash_flow", "interest_rates", height_in=2.8)
def cash_flow(figure: Figure, view: View) -> str:
    flows, rates, (left, right) = view.tables["cash_flow"], view.tables["interest_rates"], figure.subplots(1, 2)
    size, word = money(flows["total"].abs().max())
    left.bar(flows["year"], flows["total"] / size)
    left.set(xlabel="Year", ylabel=f"Payments ({word})")
    size, word = money(rates["annual_cost_per_year"].max())
    right.plot(100 * rates["discount_rate"], rates["annual_cost_per_year"] / size, marker="o", markersize=3)
    right.set(xlabel="Real discount rate (%)", ylabel=f"Cost a year ({word})")
    return "Payments year by year, and the yearly cost at other discount rates."


@plot(PLOTS, "designs")
def designs(figure: Figure, view: View) -> str:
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
