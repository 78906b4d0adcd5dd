"""Customer indices and their tables, by analysis or by simulation."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.core.estimate import Estimate
from planner.core.model import Model, Whole
from planner.reliability.feeders.analysis import Feeders, analyse
from planner.reliability.feeders.islands import Locality
from planner.reliability.feeders.simulation import simulate_feeders
from planner.reliability.statistics import jackknife_error
from planner.results.outcome import Outcome, Table, figure_columns, from_rows
from planner.studies.common.metrics import FEEDERS
from planner.system.outages import HOURS_PER_YEAR

_QUANTILES = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)


class FeederSolver(Model):
    """How a network's indices are found."""

    method: Literal["analytical", "monte-carlo"] = "analytical"
    """Simulation also gives the spread of SAIDI from year to year."""
    years: Annotated[Whole, Field(ge=50, le=10**7)] = 20_000
    """`monte-carlo`: years to simulate."""
    repair_times: Literal["exponential", "fixed"] = "exponential"
    """`monte-carlo`: damage is not linear in time, so only `fixed` gives the analytical ECOST."""


def customer_indices(
    feeders: Feeders, by_point: Floats, points: np.ndarray | slice, lost_load_per_mwh: float | None
) -> dict[str, Estimate]:
    """`by_point` has a first axis for independent groups of years, or of length 1 if it is exact."""
    customers, own = feeders.customers[points], by_point[:, points]
    share = customers / (customers.sum() or 1)
    columns = {
        "saifi": own[..., 0] @ share,
        "saidi": own[..., 1] @ share,
        "eens": own[..., 1] @ feeders.average_mw[points],
    }
    if not feeders.damage.unpriced:
        columns["ecost"] = own[..., 2].sum(axis=1)
        if lost_load_per_mwh is not None:
            columns["outage_cost"] = columns["ecost"] + lost_load_per_mwh * columns["eens"]
    groups = len(by_point)
    indices = {
        name: Estimate(float(x[0]))
        if groups == 1
        else Estimate.sampled(float(x.mean()), float(x.std(ddof=1)) / groups**0.5, groups)
        for name, x in columns.items()
    }
    often, long = columns["saifi"], columns["saidi"]
    if groups == 1 and often[0]:
        indices["caidi"] = Estimate(float(long[0] / often[0]))
    elif np.count_nonzero(often) > 1:
        error = jackknife_error((long.sum() - long) / (often.sum() - often))
        indices["caidi"] = Estimate.sampled(float(long.sum() / often.sum()), float(error), groups)
    indices["asai"] = indices["saidi"].scaled(-1 / HOURS_PER_YEAR, 1)
    order = ("saifi", "saidi", "caidi", "asai", "eens", "ecost", "outage_cost")
    return {name: indices[name] for name in order if name in indices and (customers.any() or name in order[4:])}


def assess(
    outcome: Outcome,
    feeders: Feeders,
    locality: Locality,
    solver: FeederSolver,
    lost_load_per_mwh: float | None,
    seed: int,
    context: Context,
) -> None:
    """Add the network's figures and tables to an outcome."""
    spread: dict[str, Estimate] = {}
    if solver.method == "analytical":
        analysed = analyse(feeders, locality)
        by_point = analysed.by_point[None]
        outcome.tables["contributions"] = _contributions(feeders, analysed.by_section)
    else:
        simulated = simulate_feeders(feeders, locality, solver.years, solver.repair_times == "fixed", seed, context)
        by_point, yearly = simulated.by_point, simulated.customer_hours / (feeders.customers.sum() or 1)
        variances = yearly.var(axis=1, ddof=1) if yearly.shape[1] > 1 else (yearly[:, 0] - yearly.mean()) ** 2
        deviation = float(np.sqrt(variances.mean()))
        error = float(variances.std(ddof=1)) / len(yearly) ** 0.5 / (2 * deviation or 1)
        spread = {
            "saidi_standard_deviation": Estimate.sampled(deviation, error, len(yearly)),
            "simulated_years": Estimate(yearly.size),
        }
        errors = np.quantile(yearly.reshape(10, -1), _QUANTILES, axis=1).std(axis=1, ddof=1) / 10**0.5
        outcome.tables["annual_saidi"] = {
            "quantile": _QUANTILES,
            "saidi_h": np.quantile(yearly, _QUANTILES),
            "saidi_std_error_h": errors,
        }
    outcome.report(customer_indices(feeders, by_point, slice(None), lost_load_per_mwh) | spread)
    members: dict[str, list[int]] = {}
    for point, feeder in enumerate(feeders.topology.point_feeder):
        members.setdefault(feeder if feeder != "system" else "feeder system", []).append(point)
    by_feeder = {
        name: customer_indices(feeders, by_point, np.array(points), lost_load_per_mwh)
        for name, points in members.items()
    }
    for name, indices in by_feeder.items():
        outcome.report(indices, name)
    outcome.tables["feeders"] = from_rows(
        {"feeder": name} | figure_columns(indices, FEEDERS) for name, indices in by_feeder.items()
    )
    outcome.tables["load_point_indices"] = _load_points(feeders, by_point)
    outcome.warnings += [feeders.damage.unpriced] * bool(feeders.damage.unpriced)


def _load_points(feeders: Feeders, by_point: Floats) -> Table:
    rate, hours, cost = by_point.mean(axis=0).T
    table: Table = {
        "node": [point.node for point in feeders.network.load_points],
        "feeder": feeders.topology.point_feeder,
        "customers": feeders.customers,
        "failures_per_year": rate,
        "duration_h": hours / np.where(rate > 0, rate, np.nan),
        "unavailability_h_per_year": hours,
        "eens_mwh_per_year": hours * feeders.average_mw,
    }
    table |= {} if feeders.damage.unpriced else {"ecost_per_year": cost}
    if len(by_point) > 1:
        errors = by_point.std(axis=0, ddof=1).T / len(by_point) ** 0.5
        table |= {"failures_std_error_per_year": errors[0], "unavailability_std_error_h_per_year": errors[1]}
    return table


def _contributions(feeders: Feeders, by_section: Floats) -> Table:
    order, customers = np.lexsort((-by_section[:, 2], -by_section[:, 1])), feeders.customers.sum() or 1
    often, long, energy, cost = by_section[order].T
    return {
        "section": [feeders.network.sections[i].name for i in order],
        "feeder": [feeders.topology.section_feeder[i] for i in order],
        "saifi_per_year": often / customers,
        "saidi_h_per_year": long / customers,
        "eens_mwh_per_year": energy,
    } | ({} if feeders.damage.unpriced else {"ecost_per_year": cost})


TABLES = {
    "feeders": "The indices of each feeder.",
    "load_point_indices": "Failure rate, mean duration and unavailability of each load point.",
    "contributions": "`analytical`: what each section adds to the indices, the largest share of SAIDI first.",
    "annual_saidi": "`monte-carlo`: quantiles of one year's SAIDI.",
}
