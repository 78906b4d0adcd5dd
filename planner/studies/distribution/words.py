"""The answer of the study in a sentence or two."""

from planner.results.report.view import View


def answer(view: View) -> str:
    exact = " These are exact under the rules of the analysis." * (view.row("simulated_years") is None)
    if view.row("saifi") is None:
        return f"{view.said('eens')} go unserved.{exact}"
    return (
        f"The average customer is interrupted {view.said('saifi').removesuffix(' 1/yr')} times a year, for "
        f"{view.said('saidi')} in all, and {view.said('eens')} go unserved.{exact}"
    )
