"""The detail tables of an adequacy assessment."""

import numpy as np

from planner.core.arrays import Floats
from planner.reliability.analytical import Convolved
from planner.reliability.monte_carlo import Simulated
from planner.reliability.outage_table import machines_of
from planner.reliability.struck import struck_tables
from planner.results.outcome import Table, estimate_columns, from_rows, time_column
from planner.scenarios.scenario import Scenario
from planner.system.outages import HOURS_PER_YEAR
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
    month_and_hour = timeline.month * 24 + timeline.hour

    def yearly(by_step: Floats) -> Floats:
        return np.bincount(month_and_hour, by_step, minlength=12 * 24) * (timeline.step_h / timeline.years)

    risk = {"lole_h_per_year": yearly(exact.lolp), "eens_mwh_per_year": yearly(exact.shortfall_mw)}
    return {
        "hourly": _steps(scenario) | {"lolp": exact.lolp, "shortfall_mw": exact.shortfall_mw},
        "risk_by_month_hour": _months_and_hours() | risk,
        "outage_table": {} if len(scenario.sites) else _outage_table(system),
    }


def _outage_table(system: System) -> Table:
    """From the least outage up. The cumulative columns are of an outage at least as large."""
    machines = machines_of(system.suppliers)
    table = struck_tables(system)[0]
    cumulative = np.minimum(np.cumsum(table.probability), 1.0)
    rows = np.flatnonzero(cumulative >= _SMALLEST_LISTED)[::-1]
    stride = 1 + len(rows) // _MOST_LISTED
    rows = rows[::stride]
    installed = sum(machine.capacity_mw for machine in machines)
    frequency_per_year = np.cumsum(table.net_rise_per_h) * HOURS_PER_YEAR
    return {
        # Adding zero turns −0.0 into 0.0.
        "outage_mw": np.round(installed - table.available_mw[rows], 9) + 0.0,
        "available_mw": table.available_mw[rows],
        "probability": table.probability[rows],
        "cumulative_probability": cumulative[rows],
        "cumulative_frequency_per_year": np.maximum(frequency_per_year[rows], 0.0),
    }


def simulated_tables(scenario: Scenario, simulated: Simulated) -> dict[str, Table]:
    by_step = simulated.by_step()

    def columns(name: str, unit: str) -> Table:
        means, std_errors = by_step[name]
        return {f"{name}{unit}": means, f"{name}_std_error{unit}": std_errors}

    return {
        "hourly": _steps(scenario) | columns("lolp", "") | columns("shortfall", "_mw"),
        "risk_by_month_hour": _months_and_hours() | columns("lole", "_h_per_year") | columns("eens", "_mwh_per_year"),
        "annual_shortfall": _annual_shortfall(simulated),
        "convergence": _convergence(simulated),
    }


def _annual_shortfall(simulated: Simulated) -> Table:
    # A quantile needs a few years beyond it.
    levels = [level for level in _QUANTILES if (1 - level) * simulated.years >= 5]
    return from_rows(
        {"quantile": level} | estimate_columns("shortfall", "_mwh", simulated.annual.quantile(level))
        for level in levels
    )


def _convergence(simulated: Simulated) -> Table:
    return from_rows(
        {"years": years}
        | estimate_columns("lole", "_h_per_year", indices["lole"])
        | estimate_columns("eens", "_mwh_per_year", indices["eens"])
        for years, indices in simulated.convergence()
    )
