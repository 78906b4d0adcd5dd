"""The answer of each kind of study, in a sentence or two."""

from collections.abc import Callable

from planner.results.report.view import View
from planner.results.rounding import rounded


def _gap(view: View) -> str:
    gap = view.row("gap")["value"]
    return (
        "proven optimal" if gap < 1e-9 else f"proven to be within {rounded(100 * gap, digits=2)} % of the best possible"
    )


def _adequacy(view: View) -> str:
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


def _weather(view: View) -> str:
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


def _penetration(view: View) -> str:
    battery = f", with {view.said('storage_energy')} of battery" if view.row("storage_energy")["value"] else ""
    share = rounded(100 * view.row("penetration")["value"], digits=3)
    span = "on the peak day" if view.info["study"]["solver"]["horizon"] == "peak-day" else "a year"
    social = view.said("social_cost").removesuffix(" a year")
    return (
        f"The preferred plan has {view.said('renewable_capacity')} of wind and PV, {share} % of all "
        f"capacity{battery}. Lost load and emissions then cost {social} {span}."
    )


def _siting(view: View) -> str:
    plan = view.tables.get("plan")
    lots = [] if plan is None else [f"{row['count']} × {row['turbine']} at {row['site']}" for _, row in plan.iterrows()]
    what = ", ".join(lots) if 0 < len(lots) < 7 else f"{len(lots)} lots of turbines" if lots else "nothing"
    return f"Build {what}. With lost load it costs {view.said('annual_cost')}, and the objective is {_gap(view)}."


def _hybrid(view: View) -> str:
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
    return f"{text}. That is {_gap(view)}."


def _storage(view: View) -> str:
    size = f"{view.said('storage_power')} and {view.said('storage_energy')} of storage"
    if view.row("total_cost") is None:
        return f"Even {size} cannot meet the requirements."
    return f"With {size}, the expected total cost is {view.said('total_cost')}. That is {_gap(view)}."


def _microgrid(view: View) -> str:
    price = f", or {view.said('cost_of_energy')}" if view.row("cost_of_energy") is not None else ""
    emitted = f", and emits {view.said('co2')} of CO₂" if view.row("co2")["value"] else ""
    text = f"The microgrid costs {view.said('annual_cost')}{price}{emitted}."
    return (
        f"{text} Its schedule is {_gap(view)}."
        if view.row("gap") is not None
        else f"{text} These are exact for its dispatch rule and this series."
    )


def _distribution(view: View) -> str:
    exact = " These are exact under the rules of the analysis." * (view.row("simulated_years") is None)
    if view.row("saifi") is None:
        return f"{view.said('eens')} go unserved.{exact}"
    return (
        f"The average customer is interrupted {view.said('saifi').removesuffix(' 1/yr')} times a year, for "
        f"{view.said('saidi')} in all, and {view.said('eens')} go unserved.{exact}"
    )


ANSWERS: dict[str, tuple[Callable[[View], str], tuple[str, ...]]] = {
    "adequacy": (_adequacy, ("lole", "eens", "elcc", "efc")),
    "weather": (_weather, ()),
    "penetration": (_penetration, ("penetration", "social_cost", "utility_cost", "renewable_cost")),
    "wind-siting": (_siting, ("annual_cost", "lole", "eens", "gap")),
    "hybrid-sizing": (_hybrid, ("annual_cost", "lole", "eens", "wind_capacity", "diesel_capacity", "storage_energy")),
    "storage-sizing": (_storage, ("total_cost", "storage_power", "storage_energy", "gap")),
    "microgrid": (_microgrid, ("annual_cost", "co2", "cost_of_energy", "saidi")),
    "distribution": (_distribution, ("saifi", "saidi", "eens", "ecost")),
}
"""By kind: the sentence, and the metrics by which cases are compared."""


def answer(view: View) -> str:
    status, message = view.cases.set_index("case").loc[view.case, ["status", "message"]]
    if not (view.summary["case"] == view.case).any():
        return f"There is no result: {message}."
    lead = {"infeasible": "No design meets the limits. The nearest: ", "limit": "This run stopped short. "}.get(
        status, ""
    )
    return lead + ANSWERS[view.kind][0](view)
