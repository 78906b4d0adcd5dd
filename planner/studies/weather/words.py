"""The answer of the study in a sentence or two."""

from planner.results.report.view import View
from planner.results.rounding import rounded

_SPOKEN = {"wind_speed": "wind", "ghi": "sun", "poa": "sun"}


def answer(view: View) -> str:
    compared = [quantity for quantity in _SPOKEN if view.row("mean_error", quantity) is not None]
    if not compared:
        return "Synthetic years were made; there is no record of wind or sun to compare."
    clauses = "; ".join(_closeness(view, quantity) for quantity in compared)
    return " ".join([f"At every site, synthetic {clauses}.", *(_poorest_week(view, quantity) for quantity in compared)])


def _poorest_week(view: View, quantity: str) -> str:
    """At the site where the model is furthest from the record."""
    table = view.tables["comparison"]
    rows = table[(table["quantity"] == quantity) & (table["statistic"] == "worst_shortfall")].dropna(subset="record")
    rows = rows[rows["at"].astype(int) == 7]
    row = rows.loc[(rows["synthetic"] - rows["record"]).abs().idxmax()]
    return (
        f"A year's poorest week of {_SPOKEN[quantity]} at {row['site']} is {100 * row['synthetic']:.0f} % below the "
        f"mean, against {100 * row['record']:.0f} % in the record."
    )


def _closeness(view: View, quantity: str) -> str:
    mean_error = view.row("mean_error", quantity)
    percent = rounded(100 * mean_error["value"], digits=2)
    std_error = rounded(100 * mean_error["std_error"], digits=1)
    autocorrelation = rounded(view.row("autocorrelation_error", quantity)["value"], digits=2)
    return (
        f"{_SPOKEN[quantity]} is within {percent} % (± {std_error}) of the record's mean "
        f"and {autocorrelation} of its autocorrelation"
    )
