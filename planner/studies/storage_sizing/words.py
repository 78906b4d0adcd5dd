"""The answer of the study in a sentence or two."""

from planner.results.report.view import View
from planner.studies.common.words import proven_gap


def answer(view: View) -> str:
    size = f"{view.said('storage_power')} and {view.said('storage_energy')} of storage"
    if view.row("total_cost") is None:
        return f"Even {size} cannot meet the requirements."
    return f"With {size}, the expected total cost is {view.said('total_cost')}. That is {proven_gap(view)}."
