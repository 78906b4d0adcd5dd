"""Customer indices and their tables, by analysis or by simulation."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.core.estimate import Estimate
from planner.core.model import Model, Whole
from planner.core.usage import Usage
from planner.reliability.feeders.analysis import (
    COST,
    HOURS,
    INTERRUPTIONS,
    MOMENTARY,
    MOMENTARY_HOURS,
    Feeders,
    analyse,
)
from planner.reliability.feeders.islands import Locality
from planner.reliability.feeders.simulation import simulate_feeders
from planner.reliability.feeders.usage import take_islands, take_network
from planner.reliability.statistics import jackknife_error
from planner.results.outcome import Outcome, Table, figure_columns, from_rows
from planner.studies.common.metrics import FEEDERS
from planner.system.outages import HOURS_PER_YEAR
from planner.system.system import System

_QUANTILES = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
_QUANTILE_BATCHES = 10


class FeederSolver(Model):
    """How a network's indices are found."""

    method: Literal["analytical", "monte-carlo"] = "analytical"
    """Simulation also gives the spread of SAIDI from year to year."""
    years: Annotated[Whole, Field(ge=50, le=10**7)] = 20_000
    """`monte-carlo`: years to simulate."""
    repair_times: Literal["exponential", "fixed"] = "exponential"
    """`monte-carlo`: damage is not linear in time, so only `fixed` gives the analytical ECOST."""


def take_assessment(usage: Usage, system: System, solver: FeederSolver) -> None:
    """The keys that `assess` acts on."""
    assert system.network
    is_simulated = solver.method == "monte-carlo"
    usage.take(solver, "method")
    usage.take(solver, "years", "repair_times", when=is_simulated)
    take_network(usage, system.network)
    take_islands(usage, system, is_simulated)


def customer_indices(
    feeders: Feeders, by_point: Floats, points: np.ndarray | slice, lost_load_per_mwh: float | None
) -> dict[str, Estimate]:
    """`by_point` has a first axis for independent groups of years, or of length 1 if it is exact."""
    own = by_point[:, points]
    customers = feeders.customers[points]
    indices: dict[str, Estimate] = {}
    if customers.any():
        share = customers / customers.sum()
        saifi, saidi = (sums @ share for sums in _sustained(own))
        indices["saifi"] = _mean(saifi)
        indices["saidi"] = _mean(saidi)
        if caidi := _caidi(saifi, saidi):
            indices["caidi"] = caidi
        indices["asai"] = indices["saidi"].scaled(-1 / HOURS_PER_YEAR, 1)
        if feeders.network.momentary_minutes is not None:
            indices["maifi"] = _mean(own[..., MOMENTARY] @ share)
    eens = own[..., HOURS] @ feeders.average_mw[points]
    indices["eens"] = _mean(eens)
    if not feeders.damage.unpriced:
        ecost = own[..., COST].sum(axis=1)
        indices["ecost"] = _mean(ecost)
        if lost_load_per_mwh is not None:
            indices["outage_cost"] = _mean(ecost + lost_load_per_mwh * eens)
    return indices


def _sustained(by_point: Floats) -> tuple[Floats, Floats]:
    """The interruptions that are not momentary, and their hours."""
    sums = by_point[..., [INTERRUPTIONS, HOURS]]
    lasting = sums - by_point[..., [MOMENTARY, MOMENTARY_HOURS]]
    lasting[lasting < 1e-12 * sums] = 0.0
    return lasting[..., 0], lasting[..., 1]


def _mean(by_group: Floats) -> Estimate:
    groups = len(by_group)
    if groups == 1:
        return Estimate(float(by_group[0]))
    std_error = float(by_group.std(ddof=1)) / groups**0.5
    return Estimate.sampled(float(by_group.mean()), std_error, groups)


def _caidi(saifi: Floats, saidi: Floats) -> Estimate | None:
    """Hours per interruption, from both indices by group. None if there were too few interruptions to tell."""
    groups = len(saifi)
    if groups == 1 and saifi[0]:
        return Estimate(float(saidi[0] / saifi[0]))
    if np.count_nonzero(saifi) < 2:
        return None
    without_each_group = (saidi.sum() - saidi) / (saifi.sum() - saifi)
    return Estimate.sampled(float(saidi.sum() / saifi.sum()), float(jackknife_error(without_each_group)), groups)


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
        fixed_repairs = solver.repair_times == "fixed"
        simulated = simulate_feeders(feeders, locality, solver.years, fixed_repairs, seed, context)
        by_point = simulated.by_point
        saidi_h = simulated.customer_hours / (feeders.customers.sum() or 1)
        spread["saidi_standard_deviation"] = _standard_deviation(saidi_h)
        spread["simulated_years"] = Estimate(saidi_h.size)
        outcome.tables["annual_saidi"] = _annual_saidi(saidi_h)
    outcome.report(customer_indices(feeders, by_point, slice(None), lost_load_per_mwh) | spread)

    rows = []
    for feeder, points in _points_by_feeder(feeders).items():
        indices = customer_indices(feeders, by_point, np.array(points), lost_load_per_mwh)
        outcome.report(indices, feeder)
        rows.append({"feeder": feeder} | figure_columns(indices, FEEDERS))
    outcome.tables["feeders"] = from_rows(rows)
    outcome.tables["load_point_indices"] = _load_points(feeders, by_point)
    if feeders.damage.unpriced:
        outcome.warnings.append(feeders.damage.unpriced)


def _standard_deviation(yearly: Floats) -> Estimate:
    """From year to year, of values by group and year. Its error is that of the variance, by the delta method."""
    groups, years_in_group = yearly.shape
    variances = yearly.var(axis=1, ddof=1) if years_in_group > 1 else (yearly[:, 0] - yearly.mean()) ** 2
    deviation = float(np.sqrt(variances.mean()))
    variance_error = float(variances.std(ddof=1)) / groups**0.5
    return Estimate.sampled(deviation, variance_error / (2 * deviation or 1), groups)


def _annual_saidi(saidi_h: Floats) -> Table:
    """Quantiles of the simulated years, with errors from their spread between batches of years."""
    by_batch = np.quantile(saidi_h.reshape(_QUANTILE_BATCHES, -1), _QUANTILES, axis=1)
    return {
        "quantile": _QUANTILES,
        "saidi_h": np.quantile(saidi_h, _QUANTILES),
        "saidi_std_error_h": by_batch.std(axis=1, ddof=1) / _QUANTILE_BATCHES**0.5,
    }


def _points_by_feeder(feeders: Feeders) -> dict[str, list[int]]:
    points: dict[str, list[int]] = {}
    for point, feeder in enumerate(feeders.topology.point_feeder):
        # The scope `system` is that of the whole network.
        scope = "feeder system" if feeder == "system" else feeder
        points.setdefault(scope, []).append(point)
    return points


def _load_points(feeders: Feeders, by_point: Floats) -> Table:
    means, sustained = by_point.mean(axis=0), _sustained(by_point)
    rate, hours = (sums.mean(axis=0) for sums in sustained)
    table: Table = {
        "node": [point.node for point in feeders.network.load_points],
        "feeder": feeders.topology.point_feeder,
        "customers": feeders.customers,
        "failures_per_year": rate,
        "duration_h": hours / np.where(rate > 0, rate, np.nan),
        "unavailability_h_per_year": hours,
        "eens_mwh_per_year": means[:, HOURS] * feeders.average_mw,
    }
    if not feeders.damage.unpriced:
        table["ecost_per_year"] = means[:, COST]
    if feeders.network.momentary_minutes is not None:
        table["momentary_per_year"] = means[:, MOMENTARY]
    groups = len(by_point)
    if groups > 1:
        rate_error, hours_error = (sums.std(axis=0, ddof=1) / groups**0.5 for sums in sustained)
        table["failures_std_error_per_year"] = rate_error
        table["unavailability_std_error_h_per_year"] = hours_error
    return table


def _contributions(feeders: Feeders, by_section: Floats) -> Table:
    """The sections by falling share of SAIDI, and then of energy not served."""
    interruptions, hours, energy_mwh, cost = by_section.T
    order = np.lexsort((-energy_mwh, -hours))
    customers = feeders.customers.sum() or 1
    table: Table = {
        "section": [feeders.network.sections[i].name for i in order],
        "feeder": [feeders.topology.section_feeder[i] for i in order],
        "saifi_per_year": interruptions[order] / customers,
        "saidi_h_per_year": hours[order] / customers,
        "eens_mwh_per_year": energy_mwh[order],
    }
    if not feeders.damage.unpriced:
        table["ecost_per_year"] = cost[order]
    return table


TABLES = {
    "feeders": "The indices of each feeder.",
    "load_point_indices": "Failure rate, mean duration and unavailability of each load point.",
    "contributions": "`analytical`: what each section adds to the indices, the largest share of SAIDI first.",
    "annual_saidi": "`monte-carlo`: quantiles of one year's SAIDI.",
}
