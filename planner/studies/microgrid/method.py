"""Search the sizes, run the best through the year, and assess its network."""

import itertools
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from planner.core.calendar import Timeline
from planner.core.context import Context
from planner.core.errors import InputError
from planner.core.estimate import Estimate
from planner.operation.checker import verify
from planner.reliability.feeders.analysis import Feeders, analyse
from planner.reliability.feeders.islands import Locality, locality_of
from planner.results.metrics import Metric
from planner.results.outcome import Outcome, figure_columns, from_rows, time_column
from planner.scenarios.build import build_scenarios, read_prices
from planner.scenarios.horizons import Horizon, schedule_notes, whole_horizon
from planner.studies.common import feeder_assessment, schedule_tables
from planner.studies.common.cash_flow import cash_flow
from planner.studies.microgrid.metrics import METRICS
from planner.studies.microgrid.options import MicrogridStudy
from planner.studies.microgrid.running import Configuration, Year, run_year

_BATCH = 200
_DESIGN_METRICS = METRICS | {"objective": Metric("currency/yr", "What the designs are ranked by")}


@dataclass(frozen=True, eq=False)
class Prepared:
    timeline: Timeline
    horizon: Horizon
    feeders: Feeders | None
    notes: list[str]


def prepare(study: MicrogridStudy) -> Prepared:
    system, inputs = study.system, build_scenarios(study.system, study.weather.for_sizing())
    record = inputs.scenarios.record
    notes = inputs.notes + schedule_notes(system, record)
    horizon = whole_horizon(record, read_prices(system, record.timeline, notes))
    feeders = Feeders.of(system.network) if system.network else None
    if feeders:
        locality_of(system, feeders.topology, record.load_mw, record.output, np.zeros((len(system.storage), 1)), 1.0)
        if feeders.damage.unpriced and study.objectives.minimise != "npc":
            raise InputError(feeders.damage.unpriced, "objectives", "minimise")
    return Prepared(record.timeline, horizon, feeders, notes)


def _locality(year: Year, feeders: Feeders) -> Locality:
    horizon = year.schedule.horizon
    return locality_of(
        year.system, feeders.topology, horizon.load_mw, horizon.output, year.schedule.energy_mwh, horizon.step_h
    )


def _appraise(study: MicrogridStudy, prepared: Prepared, designs: list[tuple[float, ...]]) -> list[dict[str, float]]:
    rows, economics = [], study.economics
    for design in designs:
        configuration = Configuration(study.system, study.converter).resized(
            dict(zip(study.ranges, design, strict=True))
        )
        year = run_year(configuration, prepared.horizon, economics, study.solver)
        accounts = year.accounts(economics)
        row = {"npc": accounts.total * economics.present_worth, "annual_cost": accounts.total}
        row["cost_of_energy"] = accounts.total / (accounts.amounts["served_energy"] or np.nan)
        if prepared.feeders and study.objectives.minimise != "npc":
            by_point = analyse(prepared.feeders, _locality(year, prepared.feeders)).by_point[None]
            row["outage_cost"] = feeder_assessment.customer_indices(
                prepared.feeders, by_point, slice(None), economics.lost_load_per_mwh
            )["outage_cost"].value
            row["objective"] = row["annual_cost"] + row["outage_cost"] + np.nan_to_num(row["cost_of_energy"]) / 1000
        rows.append(
            row | {name: accounts.amounts[name] for name in ("unserved_energy", "renewable_share", "fuel", "co2")}
        )
    return rows


def _search(
    study: MicrogridStudy, prepared: Prepared, outcome: Outcome, context: Context
) -> dict[tuple[str, str], float]:
    designs = list(itertools.product(*study.ranges.values()))
    size = 1 if study.solver.method == "optimal" else _BATCH
    batches = [designs[first : first + size] for first in range(0, len(designs), size)]
    run = context.spread if size == 1 or len(batches) > 20 else context.map
    rows = [
        row
        for batch in context.track(
            "batches of designs", run(partial(_appraise, study, prepared), batches), len(batches)
        )
        for row in batch
    ]
    excess = [max(row["unserved_energy"] - study.objectives.max_unserved_mwh - 1e-6, 0.0) for row in rows]
    order = sorted(range(len(rows)), key=lambda i: (excess[i], rows[i].get("objective", rows[i]["npc"])))
    if excess[order[0]]:
        outcome.infeasible(
            "every design leaves more than objectives.max_unserved_mwh unserved; the nearest is reported"
        )
    outcome.tables["designs"] = from_rows(
        {
            "rank": rank,
            "sizes": "; ".join(
                f"{name}.{key}={value:g}" for (name, key), value in zip(study.ranges, designs[i], strict=True)
            ),
        }
        | {"meets_limit": int(not excess[i])}
        | figure_columns({name: Estimate(value) for name, value in rows[i].items()}, _DESIGN_METRICS)
        for rank, i in enumerate(order, start=1)
    )
    return dict(zip(study.ranges, designs[order[0]], strict=True))


def solve(study: MicrogridStudy, prepared: Prepared, context: Context) -> Outcome:
    outcome, economics, solver = Outcome(warnings=list(prepared.notes)), study.economics, study.solver
    sizes = _search(study, prepared, outcome, context) if study.ranges else {}
    year = run_year(Configuration(study.system, study.converter).resized(sizes), prepared.horizon, economics, solver)
    system, schedule, accounts = year.system, year.schedule, year.accounts(economics)
    if year.gap is None:
        verify(system, schedule, end="free")
    outcome.report(schedule_tables.cost_figures(accounts, economics, prepared.horizon.years))
    if year.gap is not None:
        outcome.report({"gap": year.gap, "fuel_curve_error": year.curve_error})
        if year.gap > solver.gap + 1e-6 and outcome.status == "done":
            outcome.stop_short(f"the schedule's gap is {year.gap:.2%}, above solver.gap")
    if accounts.amounts["unserved_energy"] > 1e-6:
        outcome.warnings.append(
            f"{accounts.amounts['unserved_energy']:.4g} MWh a year go unserved with nothing on outage"
        )
    if prepared.feeders:
        locality = _locality(year, prepared.feeders)
        feeder_assessment.assess(
            outcome, prepared.feeders, locality, solver.network, economics.lost_load_per_mwh, study.seed, context
        )
    for _, item in system.components():
        use: dict[str, Any] = {
            "running_hours": accounts.running_h.get(item.name),
            "cycles": accounts.cycles.get(item.name),
        }
        use |= {"failure_rate": item.rates.failures, "repair_rate": item.rates.repairs} if item.rates.failures else {}
        outcome.report({name: value for name, value in use.items() if value is not None}, item.name)
    times = time_column(prepared.timeline.times)
    rates = [
        economics.model_copy(update={"discount_rate": rate, "nominal_rate": None}) for rate in solver.compared_rates
    ]
    outcome.tables |= {
        "costs": schedule_tables.cost_table(accounts),
        "cash_flow": cash_flow(accounts, economics),
        "interest_rates": from_rows(
            {"discount_rate": rate.real_rate}
            | figure_columns(
                {name: found[name] for name in ("annual_cost", "npc", "cost_of_energy") if name in found}, METRICS
            )
            for rate in rates
            for found in [schedule_tables.cost_figures(year.accounts(rate), rate, prepared.horizon.years)]
        ),
        "dispatch": schedule_tables.dispatch_table(system, schedule, times),
        "unit_dispatch": schedule_tables.unit_table(system, schedule, times),
        "monthly_energy": schedule_tables.monthly_energy(system, schedule, prepared.timeline.month),
    }
    return outcome
