"""The answer of the study in a sentence or two."""

from planner.results.report.view import View
from planner.studies.common.words import proven_gap


def answer(view: View) -> str:
    names = {
        "wind_capacity": "of wind",
        "pv_capacity": "of PV",
        "diesel_capacity": "of diesel",
        "storage_power": "of battery",
    }
    built = [
        f"{view.said(name)} {what}"
        for name, what in names.items()
        if (row := view.row(name)) is not None and row["value"] > 1e-9
    ]
    hold = f" holding {view.said('storage_energy')}" if built and built[-1].endswith("battery") else ""
    text = f"Build {', '.join(built) or 'nothing'}{hold}, for {view.said('annual_cost')}"
    if (met := view.row("target_met")) is not None:
        verdict = "meets" if met["value"] else "is not shown to meet"
        confidence = 100 * view.row("confidence")["value"]
        return (
            f"{text}. On fresh samples it falls short for {view.said('lole')} and by {view.said('eens')}, and "
            f"{verdict} the target at {confidence:g} % confidence."
        )
    return f"{text}. That is {proven_gap(view)}."
