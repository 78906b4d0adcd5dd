"""report.html: the answer in words and plots, in one file that opens offline."""

import base64
import math
from pathlib import Path
from typing import Any

import jinja2
import yaml

from planner.results.calendars import SeriesRow, calendar_text, series_rows
from planner.results.metrics import Metrics
from planner.results.report import case_plots
from planner.results.report.contents import Contents
from planner.results.report.drawing import Drawn, draw_all
from planner.results.report.view import View, figure_text
from planner.results.rounding import rounded

_PAGE = "report.html"
_MOST_ROWS = 60
_MOST_ITEMS = 40
_LEADS = {"infeasible": "No design meets the limits. The nearest: ", "limit": "This run stopped short. "}


def write_report(folder: Path, contents: Contents, metrics: Metrics) -> list[str]:
    """Draw from the folder's results.h5, and return the names of the new files."""
    view = View.open(folder / "results.h5", metrics, contents.compared, contents.main_case)
    drawn = list(draw_all([case_plots.sweep, case_plots.cases, *contents.plots], view))
    figure_files = _write_figures(folder, drawn)
    (folder / _PAGE).write_text(_render(view, contents, drawn), encoding="utf-8", errors="replace")
    return [_PAGE, *figure_files]


def _write_figures(folder: Path, drawn: list[Drawn]) -> list[str]:
    names = []
    for figure in drawn:
        (folder / "figures").mkdir(exist_ok=True)
        for suffix, content in figure.files.items():
            name = f"figures/{figure.name}.{suffix}"
            (folder / name).write_bytes(content)
            names.append(name)
    return names


def _render(view: View, contents: Contents, drawn: list[Drawn]) -> str:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("planner.results.report", "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return pages.get_template("report.html").render(
        info=view.info,
        kind=view.kind,
        case=view.case if len(view.cases) > 1 else None,
        answer=_answer(view, contents),
        figures=[(figure.caption, base64.b64encode(figure.files["svg"]).decode()) for figure in drawn],
        comparison=_comparison(view),
        case_count=len(view.cases),
        rows=_figures(view),
        study=_study_text(view),
        calendar=_calendar(view),
    )


def _answer(view: View, contents: Contents) -> str:
    status, message = view.cases.set_index("case").loc[view.case, ["status", "message"]]
    if not (view.summary["case"] == view.case).any():
        return f"There is no result: {message}."
    return _LEADS.get(status, "") + contents.answer(view)


def _comparison(view: View) -> list[list[str]]:
    """A heading, and a row for each case."""
    if len(view.cases) <= 1:
        return []
    system = view.summary[view.summary["scope"] == "system"]
    metrics = [metric for metric in view.compared if (system["metric"] == metric).any()]
    headings = [_heading(metric, view.metrics[metric].unit) for metric in metrics]
    rows = [["Case", "Status", *headings]]
    for case in view.cases.head(_MOST_ROWS).itertuples():
        figures = [view.row(metric, case=case.case) for metric in metrics]
        cells = ["" if row is None else figure_text(row["value"], row["std_error"]) for row in figures]
        rows.append([case.case, case.status, *cells])
    return rows


def _heading(metric: str, unit: str) -> str:
    return metric if unit == "1" else f"{metric} ({unit})"


def _figures(view: View) -> list[list[str]]:
    rows = []
    for row in view.summary[view.summary["case"] == view.case].head(_MOST_ROWS).itertuples():
        error = None if math.isnan(row.std_error) else row.std_error
        span = "" if math.isnan(row.lower) else f"{rounded(row.lower, error)} to {rounded(row.upper, error)}"
        meaning = view.metrics[row.metric].meaning.replace("`", "") if row.metric in view.metrics else ""
        rows.append([row.scope, row.metric, figure_text(row.value, row.std_error), span, row.unit, meaning])
    return rows


def _calendar(view: View) -> tuple[str, list[SeriesRow]] | None:
    """That of the case that is shown, whose name may end in that of a variant."""
    calendars = view.info.get("calendars", [])
    for name in (view.case, view.case.rpartition(", ")[0]):
        calendars = [one for one in calendars if name in one["cases"]] or calendars
    return (calendar_text(calendars[0]), series_rows(calendars[0])) if calendars else None


def _study_text(view: View) -> str:
    study = {key: value for key, value in view.info["study"].items() if key != "published"}
    return yaml.safe_dump(_abridged(study), sort_keys=False, allow_unicode=True, default_flow_style=None, width=110)


def _abridged(node: Any) -> Any:
    """Without empty and zero values, and with long lists cut."""
    if isinstance(node, dict):
        return {key: _abridged(value) for key, value in node.items() if value not in ([], {}, [[]], "") and value != 0}
    if isinstance(node, list):
        items = [_abridged(item) for item in node[:_MOST_ITEMS]]
        if len(node) > _MOST_ITEMS:
            items.append(f"and {len(node) - _MOST_ITEMS} more")
        return items
    return node
