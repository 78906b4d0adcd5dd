"""The compiled steps of peak shaving."""

from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.core.compiled import inlined, kernel
from planner.operation.rule_kernel import (
    Made,
    Series,
    Sets,
    Settings,
    at_the_load,
    blank,
    commit,
    end_step,
    settle_rest,
    share_load,
    storage_limits,
    use_stores,
)
from planner.operation.storage import Stores, around_reserve


class Plan(NamedTuple):
    """The settings of peak shaving."""

    level_mw: Floats
    """By period of demand: stores hold purchases down to this."""
    reserve: Floats
    """By period of energy: the share of their energy that they keep for it."""
    give_mw: float
    """How far the levels give way as the stores empty, so that a long peak is still cut a little."""
    starts_units: bool
    """Whether units take over where stores cannot hold the level."""


class Periods(NamedTuple):
    """Of a tariff, by step."""

    demand: Ints
    energy: Ints


@kernel
def plan_of(row: Floats, demand_periods: int) -> Plan:
    """From its settings in a row."""
    return Plan(row[:demand_periods], row[demand_periods:-2], row[-2], row[-1] > 0)


@kernel
def shave(
    settings: Settings, sets: Sets, stores: Stores, series: Series, periods: Periods, plan: Plan, peaks_mw: Floats
) -> Made:
    """Peak shaving. `peaks_mw` has the month's highest purchase in each period so far, and is kept up to date."""
    made = blank(len(sets.units), len(stores.initial), len(series.load_mw))
    energy, waiting = stores.initial.copy(), np.empty(len(stores.initial), np.bool_)
    work = peaks_mw, made, energy, waiting, sets.units.copy()
    # The first call compiles without its loops over stores and units.
    if len(energy) == len(stores.precedence) == 1 and len(sets.merit_order) == 0:
        _shaving_steps(settings, sets, stores, series, periods, plan, *work)
    else:
        _shaving_steps(settings, sets, stores, series, periods, plan, *work)
    return made


@kernel
def try_plans(
    settings: Settings,
    sets: Sets,
    stores: Stores,
    series: Series,
    periods: Periods,
    plans: Floats,
    peaks_mw: Floats,
    wear_per_mwh: Floats,
) -> Floats:
    """By plan: the sums over steps of the cost an hour and of the unserved power. `peaks_mw` has a row for each."""
    sums = np.zeros((len(peaks_mw), 2))
    for one in range(len(sums)):
        plan = plan_of(plans[one], peaks_mw.shape[1])
        made = shave(settings, sets, stores, series, periods, plan, peaks_mw[one])
        cost = unserved_mw = 0.0
        for step, grid_mw in enumerate(made.grid_mw):
            cost += grid_mw * (series.grid_cost[step] if grid_mw > 0 else series.sale_price[step])
            unserved_mw += made.unserved_mw[step]
            for row in sets.merit_order:
                cost += made.unit_mw[row, step] * sets.cost_per_mwh[row]
            for store, wear in enumerate(wear_per_mwh):
                cost += made.discharge_mw[store, step] * wear
        sums[one, 0], sums[one, 1] = cost, unserved_mw
    return sums


@inlined
def _shaving_steps(
    settings: Settings,
    sets: Sets,
    stores: Stores,
    series: Series,
    periods: Periods,
    plan: Plan,
    peaks_mw: Floats,
    made: Made,
    energy: Floats,
    waiting: Flags,
    running: Floats,
) -> None:
    for step in range(len(series.load_mw)):
        net_mw, price = series.load_mw[step] - series.renewable_mw[step], series.grid_cost[step]
        out_mw, in_mw = storage_limits(settings, stores, series, energy, waiting, step)
        free_mw, refill_mw = around_reserve(stores, energy, waiting, plan.reserve[periods.energy[step]])
        free_mw, refill_mw = at_the_load(settings, series, free_mw, refill_mw, step)

        # A peak that has been reached is paid for already.
        period = periods.demand[step]
        level_mw = min(max(plan.level_mw[period], peaks_mw[period]), settings.import_mw)
        held_mw = plan.level_mw[period] + plan.give_mw * _emptiness(stores, energy)
        held_mw = min(max(level_mw, min(held_mw, net_mw)), settings.import_mw)
        wanted_mw = min(net_mw - min(free_mw, out_mw) + min(refill_mw, in_mw), max(held_mw, net_mw - out_mw))
        if settings.reserve:  # a backup is topped up whatever the level
            top_up_mw = at_the_load(
                settings, series, 0.0, around_reserve(stores, energy, waiting, settings.reserve)[1], step
            )[1]
            wanted_mw = max(wanted_mw, net_mw + min(top_up_mw, in_mw)) if top_up_mw else wanted_mw
        import_mw = held_mw if plan.starts_units else settings.import_mw
        least_mw = commit(sets, import_mw, price, wanted_mw, False, running)
        output_mw, bought_mw = share_load(sets, import_mw, price, wanted_mw - least_mw, running, made, step)
        output_mw += least_mw
        bought_mw = max(bought_mw, min(wanted_mw - output_mw, settings.import_mw))

        need_mw = net_mw - output_mw - bought_mw
        need_mw -= use_stores(settings, series, stores, energy, waiting, min(max(need_mw, -in_mw), out_mw), made, step)
        peaks_mw[period] = max(peaks_mw[period], bought_mw)
        end_step(settings, stores, energy, made, step)
        settle_rest(settings, series, need_mw, bought_mw, made, step)


@inlined
def _emptiness(stores: Stores, energy: Floats) -> float:
    """The share of their usable energy that the stores lack."""
    lacking = usable = 0.0
    for store in range(len(energy)):
        lacking += stores.ceiling[store] - energy[store]
        usable += stores.ceiling[store] - stores.floor[store]
    return lacking / usable if usable > 0 else 0.0
