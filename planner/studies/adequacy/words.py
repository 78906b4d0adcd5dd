"""The answer of the study in a sentence or two."""

from planner.results.report.view import View
from planner.results.rounding import rounded


def answer(view: View) -> str:
    lole = view.row("lole")
    if lole["value"] == 0 and lole["upper"] > 0:
        return (
            f"No shortfall came up in {view.said('simulated_years')}. At 95 % confidence it is below "
            f"{rounded(lole['upper'], digits=2)} h/yr."
        )
    text = f"Supply falls short of load for {view.said('lole')}, and {view.said('eens')} go unserved."
    if view.row("elcc") is not None:
        return (
            f"The resources let the system carry {view.said('elcc')} more load at the same risk, and are worth "
            f"{view.said('efc')} of firm capacity. {text}"
        )
    if view.row("peak_load_at_target") is not None:
        return f"The target is met up to a peak load of {view.said('peak_load_at_target')}. As it stands: {text}"
    if view.row("simulated_years") is not None:
        return (
            f"{text} The errors are standard errors from {rounded(view.row('simulated_years')['value'])} simulated "
            "years."
        )
    exact = lole["lower"] != lole["lower"]
    return f"{text} {'These are exact.' if exact else 'The table gives their proven bounds.'}"
