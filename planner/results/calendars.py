"""A calendar as run.json holds it, in words for the terminal and the report."""

from collections.abc import Mapping
from typing import Any, NamedTuple

_MOST_ALIKE = 3


class SeriesRow(NamedTuple):
    key: str
    source: str
    treatment: list[str]


def calendar_text(calendar: Mapping[str, Any]) -> str:
    steps = f"{calendar['steps']:,} steps of {calendar['step_minutes']} minutes"
    years = "one year" if calendar["years"] == 1 else f"{calendar['years']:g} years"
    return " ".join([f"{calendar['span']} in {calendar['clock']}. {steps} make {years}.", *calendar["remarks"]])


def series_rows(calendar: Mapping[str, Any]) -> list[SeriesRow]:
    """One for each series, except that the first stands for many that were treated alike."""
    alike: dict[tuple[str, ...], list[Mapping[str, Any]]] = {}
    for series in calendar["series"]:
        alike.setdefault((series["span"], *series["treatment"]), []).append(series)
    rows = []
    for same in alike.values():
        more = f", and {len(same) - 1} more like it" if len(same) > _MOST_ALIKE else ""
        for series in same[:1] if more else same:
            source = ": ".join(filter(None, (series["source"], series["span"])))
            rows.append(SeriesRow(series["key"] + more, source, series["treatment"]))
    return rows
