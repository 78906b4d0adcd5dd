"""The risk of each bus and line as tables, and as a drawing of the network."""

from typing import TYPE_CHECKING, Any

import numpy as np

from planner.core.arrays import Floats
from planner.core.estimate import Estimate
from planner.results.outcome import Table, figure_columns, from_rows
from planner.results.report.drawing import BLUE, GREY, RED, plot, short
from planner.results.report.view import View
from planner.scenarios.scenario import Scenario
from planner.studies.adequacy.metrics import METRICS
from planner.system.resizing import rated_mw
from planner.system.system import System

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LABELS, _MOST_WEAK_LINES = 30, 5
_ROUNDS = 300


def network_tables(system: System, record: Scenario, scopes: list[tuple[str, dict[str, Estimate]]]) -> dict[str, Table]:
    """`scopes` is as `indices_by_scope` gives it."""
    supply_mw = dict.fromkeys((area.name for area in system.areas), 0.0)
    for _, part in system.present():
        supply_mw[part.area or ""] += rated_mw(part)
    buses = []
    for area, load_mw, (_, indices) in zip(system.areas, record.area_load_mw, scopes, strict=False):
        x, y = area.position or (np.nan, np.nan)
        row = {"bus": area.name, "x": x, "y": y, "peak_load_mw": load_mw.max(), "supply_mw": supply_mw[area.name]}
        buses.append(row | figure_columns(indices, METRICS))
    lines = [
        {"line": tie.name, "from_bus": tie.start, "to_bus": tie.end, "capacity_mw": rated_mw(tie)}
        | {"reactance_pu": tie.reactance_pu or np.nan}
        | figure_columns(indices, METRICS)
        for tie, (_, indices) in zip(system.ties, scopes[len(buses) :], strict=False)
    ]
    return {"risk_by_bus": from_rows(buses), "risk_by_line": from_rows(lines)}


@plot("risk_by_bus", "risk_by_line", height_in=5.2)
def network(figure: "Figure", view: View) -> str | None:
    buses, lines, axes = view.tables["risk_by_bus"], view.tables["risk_by_line"], figure.subplots()
    numbers = {name: number for number, name in enumerate(buses["bus"])}
    ends = np.array([[numbers[name] for name in lines[end]] for end in ("from_bus", "to_bus")]).T
    places = buses[["x", "y"]].to_numpy(float)
    places = places if np.isfinite(places).all() and np.ptp(places, axis=0).any() else _laid_out(len(buses), ends)
    _draw_lines(axes, lines, places[ends])
    eens = buses["eens_mwh_per_year"].to_numpy()
    largest = min(500.0, 16_000 / len(buses))
    sizes = largest * (0.06 + buses["peak_load_mw"] / max(buses["peak_load_mw"].max(), 1e-300))
    edges = np.where(buses["supply_mw"] > 0, BLUE, GREY).tolist()
    dots = axes.scatter(
        places[:, 0], places[:, 1], sizes, eens, cmap="OrRd", vmin=0, vmax=eens.max() or 1, edgecolors=edges, zorder=3
    )
    figure.colorbar(dots, label="EENS of the bus (MWh/yr)", shrink=0.7)
    for bus in np.argsort(-eens, kind="stable")[: _MOST_LABELS if len(buses) <= _MOST_LABELS else 8]:
        offset = 1 + sizes.iloc[bus] ** 0.5 / 2
        label = short(buses["bus"].iloc[bus], 14)
        axes.annotate(label, places[bus], (0, offset), textcoords="offset points", ha="center", va="bottom", size=7)
    axes.set_aspect("equal", "datalim")
    axes.margins(0.08)
    axes.set_axis_off()
    return (
        "The network. A bus is as large as its peak load, and has a blue edge if it holds supply. Red lines hold back "
        "supply while load is lost, and are as thick as their binding hours. Dashed ones are controllable."
    )


def _draw_lines(axes: Any, lines: Any, segments: Floats) -> None:
    from matplotlib.collections import LineCollection

    hours = lines["binding_hours_h_per_year"].to_numpy()
    widths = np.where(hours > 0, 1 + 4 * hours / (hours.max() or 1), 0.7)
    styles = np.where(lines["reactance_pu"].isna(), "--", "-").tolist()
    order = np.argsort(hours, kind="stable")
    colours = np.where(hours > 0, RED, GREY)[order]
    axes.add_collection(
        LineCollection(
            list(segments[order]), colors=colours, linewidths=widths[order], linestyles=[styles[k] for k in order]
        )
    )
    labelled = set()
    for line in order[::-1][:_MOST_WEAK_LINES]:
        middle = tuple(segments[line].mean(axis=0))
        if hours[line] > hours.max() / 100 and middle not in labelled:
            labelled.add(middle)
            box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
            text = f"{short(lines['line'].iloc[line], 14)}: {hours[line]:.3g} h/yr"
            axes.annotate(text, middle, (4, -5), textcoords="offset points", color=RED, size=7, va="top", bbox=box)


def _laid_out(buses: int, ends: np.ndarray) -> Floats:
    """Places whose distances are nearly the numbers of lines between them (Gansner et al. 2004)."""
    from scipy.sparse import coo_array, csgraph

    joined = coo_array((np.ones(len(ends)), tuple(ends.T)), (buses, buses)).tocsr()
    apart = csgraph.shortest_path(joined, directed=False, unweighted=True)
    apart = np.where(np.isfinite(apart), apart, apart[np.isfinite(apart)].max() + 1)
    centred = apart**2 - (apart**2).mean(axis=0) - (apart**2).mean(axis=1, keepdims=True) + (apart**2).mean()
    sizes, directions = np.linalg.eigh(-centred / 2)
    turns = np.arange(buses) * 2.4
    places = directions[:, -2:] * np.sqrt(sizes[-2:].clip(0)) + 0.05 * np.column_stack([np.cos(turns), np.sin(turns)])
    weights = np.divide(1, apart**2, out=np.zeros_like(apart), where=apart > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, hermitian=True)
    for _ in range(_ROUNDS):
        pulls = weights * apart / np.maximum(np.hypot(*(own[:, None] - own for own in places.T)), 1e-9)
        places = inverse @ (pulls.sum(axis=1, keepdims=True) * places - pulls @ places)
    return np.asarray(places[:, ::-1])
