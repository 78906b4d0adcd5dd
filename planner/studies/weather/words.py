"""The answer of the study in a sentence or two."""

from planner.results.report.view import View
from planner.results.rounding import rounded

_SPOKEN = {"wind_speed": "wind", "ghi": "sun", "poa": "sun"}


def answer(view: View) -> str:
    compared = [quantity for quantity in _SPOKEN if view.row("mean_error", quantity) is not None]
    if not compared:
        return "Synthetic years were made; there is no record of wind or sun to compare."
    clauses = "; ".join(_closeness(view, quantity) for quantity in compared)
    return f"At every site, synthetic {clauses}."


def _closeness(view: View, quantity: str) -> str:
    mean_error = view.row("mean_error", quantity)
    percent = rounded(100 * mean_error["value"], digits=2)
    std_error = rounded(100 * mean_error["std_error"], digits=1)
    autocorrelation = rounded(view.row("autocorrelation_error", quantity)["value"], digits=2)
    return (
        f"{_SPOKEN[quantity]} is within {percent} % (± {std_error}) of the record's mean "
        f"and {autocorrelation} of its autocorrelation"
    )
