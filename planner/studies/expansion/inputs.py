"""From an expansion study to its problem."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from planner.core.arrays import Floats
from planner.core.errors import InputError, under
from planner.optimize.design import require_a_cost
from planner.optimize.expansion.candidates import Additions, NewStore, NewTies
from planner.optimize.expansion.decisions import can_fail, decisions_of, system_of
from planner.optimize.expansion.problem import CO2, EENS, FOSSIL, Period, Problem
from planner.readers.series.regular import read_series
from planner.reliability.maintenance import with_planned_maintenance
from planner.reliability.statistics import SYSTEM
from planner.scenarios.build import Inputs, build_scenarios
from planner.scenarios.description import Description
from planner.scenarios.output import with_rating
from planner.scenarios.resampled import history_of, yearly_demand_mwh
from planner.studies.common.costing import discounting_notes, growth_weights, paid_share, price_notes
from planner.studies.expansion.options import ExpansionStudy
from planner.system.grid import GridTie
from planner.system.load import Load
from planner.system.system import System

_PRICES = {"lost_load_per_mwh", "co2_per_kg", "so2_per_kg", "nox_per_kg"}
_TERMS = {"capital_per_mw", "capital_per_mwh", "capital_each", "om_per_mw_year", "om_per_mwh_year", "om_each_year"}
_TERMS |= {"investment_credit", "life_years", "replacement_share", "max_mw", "max_mwh", "max_count"}
_TERMS |= {"cost_per_mwh", "cost_per_h", "om_per_mwh", "om_per_mw_h", "fuel_per_l"}
"""The keys of a candidate that a period may change. All that were built of it are alike in the rest."""


@dataclass(frozen=True, eq=False)
class Prepared:
    problem: Problem
    notes: list[str]
    calendar: Description


def studies_of(study: ExpansionStudy) -> dict[int | None, ExpansionStudy]:
    """As it is in each period."""
    return {year: own for year, own in study.by_period.items()} or {None: study}  # noqa: C416


def prepare(study: ExpansionStudy) -> Prepared:
    periods, calendars, notes, studies = [], [], list[str](), studies_of(study)
    first_year, first = next(iter(studies.items()))
    for year, own in studies.items():
        with _naming(year):
            _check_against_the_first(own, first, (year or 0) - (first_year or 0))
            period, inputs = _period(year, own, notes)
        periods.append(period)
        calendars.append(inputs.calendar)
    problem = Problem(periods)
    if len(periods) > 1 and any(period.scenarios.record.timeline.lap_years > 1 for period in periods):
        notes.append("each period runs through all years of its load; give it first_day and last_day to keep its own")
    for number, period in enumerate(periods):
        for decision, cost in zip(period.decisions, problem.yearly_costs[number].tolist(), strict=True):
            if decision.limit_key:
                require_a_cost(decision.name, cost, decision.limit_key, period.economics)
    return Prepared(problem, list(dict.fromkeys(notes + _caveats(periods[0]))), calendars[0])


@contextmanager
def _naming(year: int | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error if year is None else InputError(f"{error} (from {year} on)", *error.key) from None


def _check_against_the_first(study: ExpansionStudy, first: ExpansionStudy, years_later: int) -> None:
    if years_later >= study.economics.project_years:
        raise InputError("ends before this period begins; raise it", "economics", "project_years")
    if years_later and study.economics.convention == "once":
        raise InputError("`once` cannot weigh one period against another", "economics", "convention")
    if len(study.periods) > 1 and any(load and load.growth for load in _loads(study.system)):
        raise InputError("cannot stand beside a load's `growth`; give each period its own peak_mw or scale", "periods")
    for key in ("electricity_escalation", "fuel_escalation"):
        if len(study.periods) > 1 and getattr(study.economics, key):
            raise InputError("cannot stand beside `periods`; give each period its own prices", "economics", key)
    if study.solver != first.solver:
        raise InputError("is the same for all periods", "solver")
    if study.economics.model_dump(exclude=_PRICES) != first.economics.model_dump(exclude=_PRICES):
        raise InputError("a later period may change only the prices of lost load and of emissions", "economics")
    if _without_terms(study.candidates) != _without_terms(first.candidates):
        raise InputError("a later period may change only their prices, lives and limits", "candidates")


def _loads(system: System) -> list[Load | None]:
    return [system.load, *(area.load for area in system.areas)]


def _without_terms(candidates: Additions) -> list[object]:
    return [candidates.retire, *(row.model_dump(exclude=_TERMS) for _, row in candidates.each())]


def _period(year: int | None, study: ExpansionStudy, notes: list[str]) -> tuple[Period, Inputs]:
    existing, candidates = _with_ratings(study, notes)
    placeholders = decisions_of(existing, candidates, 1.0)
    everything = system_of(existing, placeholders, tuple(float(one.most * one.is_kept) for one in placeholders))
    inputs = _scenarios(study, everything)
    scenarios, objectives = inputs.scenarios, study.objectives
    notes += inputs.notes + discounting_notes(existing.load, inputs.calendar, study.economics, not scenarios.is_random)
    planned = with_planned_maintenance(everything, history_of(scenarios))
    existing = existing.model_copy(update={"units": planned.units[: len(existing.units)]})
    decisions = decisions_of(existing, candidates, float(scenarios.every_load_mw.max()) or 1.0)
    scopes = [SYSTEM, *(area.name for area in existing.areas)]
    demand_mwh = dict(zip(scopes, yearly_demand_mwh(scenarios).tolist(), strict=True))
    limits = objectives.reliability.by_measure(demand_mwh) if objectives.reliability else {}
    if not (limits or study.economics.lost_load_per_mwh):
        raise InputError("is required, unless lost load has a price", "objectives", "reliability")
    paid = paid_share(scenarios.record, study.economics)
    period = Period(year, existing, decisions, study.economics, limits, scenarios, _prices(existing.grid, inputs), paid)
    if objectives.max_co2_kg is not None:
        limits = limits | {CO2: objectives.max_co2_kg}
    if objectives.min_renewable_share:
        limits = limits | {FOSSIL: (1 - objectives.min_renewable_share) * period.demand_mwh}
    if (
        study.economics.lost_load_per_mwh
        and period.price_beyond_running < 0
        and EENS not in period.with_implied(limits)
    ):
        message = f"is below the {period.worst.cost:g} a MWh of the dearest supply, which runs before load is lost"
        raise InputError(message, "economics", "lost_load_per_mwh")
    return replace(period, limits=limits), inputs


def has_prices(grid: GridTie | None) -> bool:
    return bool(grid and grid.has_prices)


def _prices(grid: GridTie | None, inputs: Inputs) -> Floats:
    if grid and grid.tariff:
        return np.asarray(inputs.scenarios.record.prices[0])
    if grid and grid.prices:
        return read_series(grid.prices, "price").values
    return np.array((grid and grid.price_per_mwh) or [0.0], float)


def _with_ratings(study: ExpansionStudy, notes: list[str]) -> tuple[System, Additions]:
    """A profile in units of power must keep its rating while the size of its row changes."""
    existing, candidates = {}, {}
    for table in ("units", "wind", "pv"):
        existing[table], candidates[table] = list(getattr(study.system, table)), list(getattr(study.candidates, table))
        for place, row in enumerate(existing[table]):
            if row.name in study.candidates.retire and row.is_present:
                with under("system", table, row.name):
                    existing[table][place] = with_rating(row, row.total_mw, notes)
        for place, row in enumerate(candidates[table]):
            with under("candidates", table, row.name):
                candidates[table][place] = with_rating(row, row.capacity_mw, notes)
    return (
        study.system.model_copy(update={table: tuple(rows) for table, rows in existing.items()}),
        study.candidates.model_copy(update={table: tuple(rows) for table, rows in candidates.items()}),
    )


def _scenarios(study: ExpansionStudy, everything: System) -> Inputs:
    """A fault in a candidate's series is placed under `candidates`, where the user wrote it."""
    try:
        weigh = growth_weights(everything.load, study.economics)
        return build_scenarios(everything, study.weather, priced=has_prices(everything.grid), weigh=weigh)
    except InputError as error:
        if error.key[:3] in [("system", table, candidate.name) for table, candidate in study.candidates.each()]:
            error.key = ("candidates", *error.key[1:])
        raise


def _caveats(period: Period) -> list[str]:
    notes, items = price_notes(period.existing.grid), [one.item for one in period.decisions]
    units = [one for one in period.decisions if one.table == "units" and not period.existing.struck_share(one.name)]
    if firm := [one.name for one in units if not can_fail(one.item)]:
        notes.append(f"without outage data, these units are taken never to fail: {', '.join(firm[:20])}")
    if sunk := [one.name for one in period.decisions if one.is_kept and one.asset.capital]:
        notes.append(
            f"closing {', '.join(sunk[:20])} saves its capital cost too; if that is spent already, set it to 0"
        )
    if period.is_dispatched and period.existing.grid and not has_prices(period.existing.grid):
        notes.append("the grid has no price, so its power is taken to be free")
    if period.scenarios.record.timeline.is_short:
        notes.append("LOLE, EENS and their limits are for one pass of the load, and are not scaled up to a year")
    is_charged = any(isinstance(item, NewStore) and item.first_soc > item.min_soc for item in items)
    if is_charged and period.scenarios.record.timeline.is_short:
        notes.append("new stores begin each pass at initial_soc for nothing; set it to min_soc if they must be charged")
    if period.is_dispatched and any(isinstance(item, NewStore) for item in items):
        notes.append(
            "stores are kept for shortfalls, so they save no fuel; hybrid-sizing finds what daily use is worth"
        )
    if period.existing.operation.transfers != "limited" and any(isinstance(item, NewTies) for item in items):
        notes.append("new ties are worth nothing unless system.operation.transfers is limited")
    return notes
