"""The plan that a fixed reserve margin would build: the cheapest whose counted capacity is so far above the peak.

Units and the grid count in full, and whatever follows a profile at its mean in the hours of the highest load. A store
counts with the power that it can keep up for four hours, and a tie not at all.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from planner.core.arrays import Floats
from planner.optimize.expansion.assess import Assessment, Figure, add_running
from planner.optimize.expansion.candidates import NewStore
from planner.optimize.expansion.cuts import cut_through
from planner.optimize.expansion.decisions import USUAL_STORAGE_H, Design, store_sizes
from planner.optimize.expansion.levers import Levers
from planner.optimize.expansion.problem import MARGIN, Period, Plan, Problem, is_risk
from planner.optimize.expansion.search import Search
from planner.optimize.expansion.trials import Trials
from planner.reliability.slopes.sample import GROUPS
from planner.system.storage import StorageType

_PEAK_HOURS = 100
_YEARS = 1000
_TOLERANCE = 1e-3


def margin_plan(trials: Trials, margins: list[float]) -> tuple[Plan, bool]:
    """Also says whether it reaches the margin. It keeps the limits on CO₂ and on renewables."""
    periods = []
    for period, margin in zip(trials.problem.periods, margins, strict=True):
        others = {measure: limit for measure, limit in period.limits.items() if not is_risk(measure)}
        periods.append(replace(period, limits=others | {MARGIN: (1 + margin) * period.peak_mw}))
    problem = Problem(periods)

    def assessed(number: int, design: Design) -> Assessment:
        return trials.remembered((number, design, "margin"), partial(_assess, trials, periods[number], number, design))

    search = Search(problem, assessed, tuple(period.as_it_is for period in periods))
    plan = search.descend(problem.limits, _TOLERANCE, is_exhaustive=False)
    return plan, not search.excess(plan, problem.limits)


def _assess(trials: Trials, period: Period, number: int, design: Design) -> Assessment:
    shares, found = _peak_shares(period), Assessment()
    system = period.system(design)
    counted_mw = sum(row.total_mw * shares.get(row.name, 1.0) for row in (*system.suppliers, *system.plants))
    counted_mw += sum(min(one.rated_mw, _usable(one) * one.energy_mwh / USUAL_STORAGE_H) for one in system.storage)
    counted_mw += sum(response.power_mw for response in system.demand_response)
    # A measure is kept below its limit, so this one is what the counted capacity lacks of twice the goal.
    value = 2 * period.limits[MARGIN] - counted_mw
    found.figures[MARGIN] = Figure(np.full(GROUPS, value))
    found.guides.append(cut_through(MARGIN, value, design, _gains(period, design, shares)))
    if period.is_dispatched:
        levers = Levers(period, design, trials.sample(number, _YEARS), USUAL_STORAGE_H)
        add_running(found, levers, trials.context, np.zeros(GROUPS))
    return found


def _peak_shares(period: Period) -> dict[str, float]:
    record = period.scenarios.record
    steps = math.ceil(min(_PEAK_HOURS * record.timeline.cost_years / record.timeline.step_h, len(record.load_mw)))
    highest = np.argsort(-record.load_mw, kind="stable")[:steps]
    names = [plant.name for plant in period.system(period.as_it_is).plants]
    return dict(zip(names, record.output[:, highest].mean(axis=1).tolist(), strict=True))


def _usable(store: StorageType) -> float:
    return store.usable_share * store.discharge_efficiency


def _gains(period: Period, design: Design, shares: dict[str, float]) -> list[Floats]:
    gains = []
    for decision in period.decisions:
        gain = decision.mw * shares.get(decision.name, 1.0) * (decision.table != "ties")
        if isinstance(decision.item, NewStore):
            power_mw, energy_mwh = store_sizes(period.decisions, design, decision.name)
            lasting = _usable(decision.item) / USUAL_STORAGE_H
            by_energy = decision.mwh * lasting
            gain = (
                min(gain, by_energy)
                if decision.mw and decision.mwh
                else gain
                if power_mw < lasting * energy_mwh
                else by_energy
            )
        gains.append(np.array([gain]))
    return gains
