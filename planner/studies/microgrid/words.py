"""The answer of the study in a sentence or two."""

from planner.results.report.view import View
from planner.studies.common.words import proven_gap


def answer(view: View) -> str:
    price = f", or {view.said('cost_of_energy')}" if view.row("cost_of_energy") is not None else ""
    emitted = f", and emits {view.said('co2')} of CO₂" if view.row("co2")["value"] else ""
    text = f"The microgrid costs {view.said('annual_cost')}{price}{emitted}."
    return (
        f"{text} Its schedule is {proven_gap(view)}."
        if view.row("gap") is not None
        else f"{text} These are exact for its dispatch rule and this series."
    )
