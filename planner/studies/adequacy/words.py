"""The answer of the study in a sentence or two."""

import math

from planner.results.report.view import View
from planner.results.rounding import rounded


def answer(view: View) -> str:
    lole = view.row("lole")
    if lole["value"] == 0 and lole["upper"] > 0:
        bound = rounded(lole["upper"], digits=2)
        return f"No shortfall came up in {view.said('simulated_years')}. At 95 % confidence it is below {bound} h/yr."
    risk = f"Supply falls short of load for {view.said('lole')}, and {view.said('eens')} go unserved."
    if credit := _credit(view):
        return f"{credit} {risk}"
    if view.row("peak_load_at_target") is not None:
        return f"The target is met up to a peak load of {view.said('peak_load_at_target')}. As it stands: {risk}"
    if (years := view.row("simulated_years")) is not None:
        return f"{risk} The errors are standard errors from {rounded(years['value'])} simulated years."
    if math.isnan(lole["lower"]):
        return f"{risk} These are exact."
    return f"{risk} The table gives their proven bounds."


def _credit(view: View) -> str:
    """Either credit may be undefined."""
    clauses = []
    if view.row("elcc") is not None:
        clauses.append(f"let the system carry {view.said('elcc')} more load at the same risk")
    if view.row("efc") is not None:
        clauses.append(f"are worth {view.said('efc')} of firm capacity")
    return f"The resources {', and '.join(clauses)}." if clauses else ""
