"""The answer of the study in a sentence or two."""

from planner.results.report.view import View
from planner.studies.common.words import of_the_site, proven_gap


def answer(view: View) -> str:
    cost = f"The microgrid costs {view.said('annual_cost')}"
    if view.row("cost_of_energy") is not None:
        cost += f", or {view.said('cost_of_energy')}"
    if view.row("co2")["value"]:
        cost += f", and emits {view.said('co2')} of CO₂"
    if view.row("gap") is None:
        return f"{cost}. These are exact for its dispatch rule and this series.{of_the_site(view)}"
    return f"{cost}. Its schedule is {proven_gap(view)}.{of_the_site(view)}"
