"""The detail tables of an adequacy assessment."""

import numpy as np

from planner.reliability.analytical import Convolved
from planner.reliability.monte_carlo import Simulated
from planner.reliability.outage_table import bounding_tables, machines_of
from planner.results.outcome import Table, estimate_columns, from_rows, time_column
from planner.scenarios.scenario import Scenario
from planner.system.system import System

_QUANTILES = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999, 0.9999)
_SMALLEST_LISTED = 1e-12
_MOST_LISTED = 20_000


def _months_and_hours() -> Table:
    return {"month": np.repeat(np.arange(1, 13), 24), "hour": np.tile(np.arange(24), 12)}


def _steps(scenario: Scenario) -> Table:
    timeline = scenario.timeline
    return {
        "step": np.arange(len(timeline)),
        "time": time_column(timeline.times),
        "load_mw": scenario.load_mw,
    }


def convolved_tables(system: System, scenario: Scenario, exact: Convolved) -> dict[str, Table]:
    timeline = scenario.timeline
    cell, per_year = timeline.month * 24 + timeline.hour, timeline.step_h / timeline.years
    return {
        "hourly": _steps(scenario) | {"lolp": exact.lolp, "shortfall_mw": exact.shortfall_mw},
        "risk_by_month_hour": _months_and_hours()
        | {
            "lole_h_per_year": np.bincount(cell, exact.lolp, 288) * per_year,
            "eens_mwh_per_year": np.bincount(cell, exact.shortfall_mw, 288) * per_year,
        },
        "outage_table": _outage_table(system),
    }


def _outage_table(system: System) -> Table:
    machines = machines_of(system.suppliers)
    table = bounding_tables(machines)[0]
    cumulative = np.minimum(np.cumsum(table.probability), 1.0)
    rows = np.flatnonzero(cumulative >= _SMALLEST_LISTED)[::-1]
    rows = rows[:: 1 + len(rows) // _MOST_LISTED]
    installed = sum(machine.capacity_mw for machine in machines)
    return {
        "outage_mw": np.round(installed - table.available_mw[rows], 9) + 0.0,
        "available_mw": table.available_mw[rows],
        "probability": table.probability[rows],
        "cumulative_probability": cumulative[rows],
        "cumulative_frequency_per_year": np.maximum(np.cumsum(table.net_rise_per_h)[rows] * 8760, 0.0),
    }


def simulated_tables(scenario: Scenario, simulated: Simulated) -> dict[str, Table]:
    means = simulated.by_step()

    def columns(name: str, unit: str) -> Table:
        return {f"{name}{unit}": means[name][0], f"{name}_std_error{unit}": means[name][1]}

    # A quantile needs a few years beyond it.
    levels = [level for level in _QUANTILES if (1 - level) * simulated.years >= 5]
    return {
        "hourly": _steps(scenario) | columns("lolp", "") | columns("shortfall", "_mw"),
        "risk_by_month_hour": _months_and_hours() | columns("lole", "_h_per_year") | columns("eens", "_mwh_per_year"),
        "annual_shortfall": from_rows(
            {"quantile": level} | estimate_columns("shortfall", "_mwh", simulated.annual.quantile(level))
            for level in levels
        ),
        "convergence": from_rows(
            {"years": years}
            | estimate_columns("lole", "_h_per_year", indices["lole"])
            | estimate_columns("eens", "_mwh_per_year", indices["eens"])
            for years, indices in simulated.convergence()
        ),
    }
