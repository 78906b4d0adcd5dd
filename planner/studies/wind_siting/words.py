"""The answer of the study in a sentence or two."""

from planner.results.report.view import View
from planner.studies.common.words import proven_gap


def answer(view: View) -> str:
    plan = view.tables.get("plan")
    lots = [] if plan is None else [f"{row['count']} × {row['turbine']} at {row['site']}" for _, row in plan.iterrows()]
    what = ", ".join(lots) if 0 < len(lots) < 7 else f"{len(lots)} lots of turbines" if lots else "nothing"
    return f"Build {what}. With lost load it costs {view.said('annual_cost')}, and the objective is {proven_gap(view)}."
