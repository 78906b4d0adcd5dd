"""The answer of the study in a sentence or two."""

from planner.results.report.view import View
from planner.results.rounding import rounded


def answer(view: View) -> str:
    parts = [
        f"{name} is within {rounded(100 * mean['value'], digits=2)} % (± "
        f"{rounded(100 * mean['std_error'], digits=1)}) of the record's mean "
        f"and {rounded(view.row('autocorrelation_error', scope)['value'], digits=2)} of its autocorrelation"
        for scope, name in (("wind_speed", "wind"), ("ghi", "sun"), ("poa", "sun"))
        if (mean := view.row("mean_error", scope)) is not None
    ]
    return (
        f"At every site, synthetic {'; '.join(parts)}."
        if parts
        else "Synthetic years were made; there is no record of wind or sun to compare."
    )
