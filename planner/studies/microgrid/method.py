"""Search the sizes, run the best through the year, and assess its network."""

from planner.core.calendar import Timeline
from planner.core.context import Context
from planner.core.estimate import Estimate
from planner.economics.discounting import has_years_in_order, share_of_year, worth_by_step
from planner.operation.accounts import Accounts
from planner.operation.rules import verify_rule
from planner.optimize.milp.limits import Stopped
from planner.results.outcome import Outcome, Table, figure_columns, from_rows
from planner.studies.common import schedule_tables
from planner.studies.common.cash_flow import cash_flow
from planner.studies.common.feeder_assessment import assess
from planner.studies.microgrid.configuration import Configuration
from planner.studies.microgrid.inputs import Prepared
from planner.studies.microgrid.metrics import METRICS
from planner.studies.microgrid.options import MicrogridStudy
from planner.studies.microgrid.running import Year, run_year
from planner.studies.microgrid.search import search


def solve(study: MicrogridStudy, prepared: Prepared, context: Context) -> Outcome:
    outcome, economics = Outcome(warnings=list(prepared.notes)), study.economics
    try:
        sizes = search(study, prepared, outcome, context) if study.ranges else {}
        configuration = Configuration(study.system, study.converter).resized(sizes)
        year = run_year(configuration, prepared.horizon, economics, study.solver)
    except Stopped as stopped:
        outcome.stop_short(str(stopped))
        return outcome
    accounts = year.accounts(economics)
    _report_year(outcome, study, prepared, year, accounts)
    if feeders := prepared.feeders:
        locality = year.locality(feeders.topology, prepared.timeline)
        assess(outcome, feeders, locality, study.solver.network, economics.lost_load_per_mwh, study.seed, context)
    _report_components(outcome, year, accounts)
    outcome.tables |= _tables(study, prepared, year, accounts)
    return outcome


def _report_year(outcome: Outcome, study: MicrogridStudy, prepared: Prepared, year: Year, accounts: Accounts) -> None:
    outcome.report(schedule_tables.cost_figures(accounts, study.economics, year.schedule.horizon.years))
    outcome.report(schedule_tables.unused_output(year.system, year.schedule))
    if year.gap is None:
        verify_rule(year.system, prepared.horizon, year.schedule)
    else:
        outcome.report({"gap": year.gap, "fuel_curve_error": year.curve_error})
        outcome.warnings += year.unmet
        if year.gap > study.solver.gap + 1e-6 and outcome.status == "done":
            outcome.stop_short(f"the schedule's gap is {year.gap:.2%}, above solver.gap")
    if (unserved_mwh := accounts.amounts["unserved_energy"]) > 1e-6:
        outcome.warnings.append(f"{unserved_mwh:.4g} MWh a year go unserved with nothing on outage")


def _report_components(outcome: Outcome, year: Year, accounts: Accounts) -> None:
    for _, component in year.system.components():
        name, rates = component.name, component.rates
        if name in accounts.running_h:
            outcome.report({"running_hours": accounts.running_h[name]}, name)
        if name in accounts.cycles:
            outcome.report({"cycles": accounts.cycles[name]}, name)
        if rates.failures and component.is_present:
            outcome.report({"failure_rate": rates.failures, "repair_rate": rates.repairs}, name)


def _tables(study: MicrogridStudy, prepared: Prepared, year: Year, accounts: Accounts) -> dict[str, Table]:
    system, schedule, timeline = year.system, year.schedule, prepared.timeline

    def between(begin: float, end: float) -> Accounts:
        if not has_years_in_order(timeline, study.economics):
            return accounts
        return year.with_worth(share_of_year(timeline, begin, end)).accounts(study.economics)

    return {
        "costs": schedule_tables.cost_table(accounts),
        "cash_flow": cash_flow(accounts, study.economics, between),
        "interest_rates": from_rows(_at_rate(study, timeline, year, rate) for rate in study.solver.compared_rates),
        "dispatch": schedule_tables.dispatch_table(system, schedule),
        "unit_dispatch": schedule_tables.unit_table(system, schedule),
        "monthly_energy": schedule_tables.monthly_energy(system, schedule),
    }


def _at_rate(study: MicrogridStudy, timeline: Timeline, year: Year, discount_rate: float) -> dict[str, float]:
    """The costs of the same schedule at another real rate."""
    economics = study.economics.model_copy(update={"discount_rate": discount_rate, "nominal_rate": None})
    accounts = year.with_worth(worth_by_step(timeline, economics)).accounts(economics)
    figures = schedule_tables.cost_figures(accounts, economics, year.schedule.horizon.years)
    shown: dict[str, Estimate] = {
        name: figures[name] for name in ("annual_cost", "npc", "cost_of_energy") if name in figures
    }
    return {"discount_rate": discount_rate} | figure_columns(shown, METRICS)
