"""Phrases that the answers of several kinds of study use."""

from planner.results.report.view import View
from planner.results.rounding import rounded


def proven_gap(view: View) -> str:
    """How near to the optimum the answer is known to be."""
    gap = view.row("gap")["value"]
    if gap < 1e-9:
        return "proven optimal"
    return f"proven to be within {rounded(100 * gap, digits=2)} % of the best possible"
