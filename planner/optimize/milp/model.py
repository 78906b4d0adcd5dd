"""The blocks put together: one model of design and operation, for sizing and for dispatch alike."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo import core as pyo
from pyomo.common.gc_manager import PauseGC

from planner.core.arrays import Floats
from planner.economics import Economics, asset_of, yearly_cost
from planner.optimize.candidates import Candidates, DesignLimits, Size, design_system, sizes_of
from planner.optimize.milp import blocks
from planner.optimize.milp.blocks import each, series, weighted
from planner.scenarios.horizons import Horizon
from planner.system.system import System


@dataclass(frozen=True, eq=False)
class Sizing:
    """A problem. With no candidates it is one of dispatch alone."""

    existing: System
    candidates: Candidates
    limits: DesignLimits
    economics: Economics
    horizon: Horizon
    """Its output has a row for each plant of `system(...)`."""

    def system(self, design: Floats) -> System:
        return design_system(self.existing, self.candidates, design)

    @property
    def sizes(self) -> list[Size]:
        return sizes_of(self.candidates, self.economics, self.horizon.years)

    @property
    def may_shed(self) -> bool:
        return self.economics.lost_load_per_mwh is not None or self.limits.max_unserved_mwh is not None

    def given_mw(self, output: Floats) -> Floats:
        """What the plants that exist give."""
        plants = self.system(np.zeros(len(self.sizes))).plants
        return np.asarray(np.array([plant.capacity_mw * plant.count for plant in plants]) @ output)


def split_ramping(system: System) -> System:
    """Like units are scheduled as a count, but ramps need each one's own output."""
    units = [
        unit.model_copy(
            update={
                "name": f"{unit.name} #{copy + 1}",
                "count": 1,
                "maintenance_weeks": (unit.weeks_out(copy),),
                "site": (),
            }
        )
        if split
        else unit
        for unit in system.units
        for split in [unit.has_ramps and unit.count > 1]
        for copy in range(unit.count if split else 1)
    ]
    return system.model_copy(update={"units": tuple(units)})


def build_model(problem: Sizing, most: Floats) -> Any:
    """`most` bounds each size. Variables under `m.breach` relax a requirement; they are fixed at zero here."""
    with PauseGC():
        m = pyo.ConcreteModel()
        m.breach = pyo.Block()
        _design(m, problem, most.tolist())
        parts = _components(m, problem, most.tolist())
        _requirements(m, problem, parts)
        owned = [
            (item, item.capacity_mw * item.count, 0.0) for item in (*problem.existing.units, *problem.existing.plants)
        ]
        existing = [asset_of(*args) for args in owned] + [
            asset_of(s, s.rated_mw, s.energy_mwh) for s in problem.existing.storage
        ]
        fixed = sum(yearly_cost(asset, problem.economics, problem.horizon.years).total for asset in existing)
        building = weighted(np.array([size.yearly_cost for size in problem.sizes]), m.size.values())
        price = problem.economics.lost_load_per_mwh
        lost_load = weighted(problem.horizon.hours * price, m.unserved_mw.values()) if price else 0
        m.yearly_cost = pyo.Objective(expr=pyo.quicksum([fixed, building, lost_load, *(part.cost for part in parts)]))
        return m


def _design(m: Any, problem: Sizing, most: list[float]) -> None:
    sizes, limits, turbines = problem.sizes, problem.limits, problem.candidates.turbines
    m.size = pyo.Var(
        range(len(sizes)),
        within=lambda _, i: pyo.Integers if sizes[i].whole else pyo.Reals,
        bounds=lambda _, i: (0, most[i]),
    )
    restricted = (limits.max_types or len(turbines)) < len(turbines) or limits.min_count > 1 or limits.min_type_share
    types = range(len(turbines) if restricted else 0)
    m.chosen = pyo.Var(types, within=pyo.Binary)
    m.only_chosen_types = each(lambda k: m.size[k] <= most[k] * m.chosen[k], types)
    m.enough_of_each_type = each(lambda k: m.size[k] >= max(limits.min_count, 1) * m.chosen[k], types)
    if types and limits.max_types:
        m.few_types = pyo.Constraint(expr=pyo.quicksum(m.chosen.values()) <= limits.max_types)
    if types and limits.min_type_share:
        capacity = [turbine.capacity_mw * m.size[k] for k, turbine in enumerate(turbines)]
        largest = sorted((turbine.capacity_mw * most[k] for k, turbine in enumerate(turbines)), reverse=True)
        waiver = limits.min_type_share * sum(largest[: limits.max_types])
        m.share_of_each_type = each(
            lambda k: capacity[k] + waiver * (1 - m.chosen[k]) >= limits.min_type_share * sum(capacity), types
        )
    if (battery := problem.candidates.battery) and battery.charging_period_h:
        m.power_follows_energy = pyo.Constraint(
            expr=m.size[len(sizes) - 2] * battery.charging_period_h == (1 - battery.min_soc) * m.size[len(sizes) - 1]
        )


def _components(m: Any, problem: Sizing, most: list[float]) -> list[Any]:
    existing, candidates, horizon, economics = problem.existing, problem.candidates, problem.horizon, problem.economics
    system, sizes = problem.system(np.zeros(len(most))), list(m.size.values())
    m.unit, m.store, m.renewables = (
        pyo.Block(range(len(system.units))),
        pyo.Block(range(len(system.storage))),
        pyo.Block(),
    )
    sized = {t.name: t.capacity_mw * sizes[k] for k, t in enumerate(candidates.turbines)}
    sized |= {candidates.pv.name: sizes[len(sized)]} if candidates.pv else {}
    rows = [row for row, plant in enumerate(system.plants) if plant.name in sized]
    blocks.renewables_block(m.renewables, list(sized.values()), horizon.output[rows])
    for block, unit in zip(m.unit.values(), system.units, strict=True):
        size: tuple[Any, Any, float] = unit.count, None, unit.count
        if candidates.diesel and unit is system.units[-1]:
            decision = sizes[len(sized)]
            size = (decision, None, most[len(sized)]) if unit.capacity_mw else (None, decision, most[len(sized)])
        blocks.unit_block(block, unit, *size, horizon, economics.emission_price_per_mwh(unit))
    # Burning energy pays only where output cannot be turned down, or where buying earns money.
    m.has_rigid_units = any(unit.min_load or unit.has_ramps for unit in system.units)
    tempting = m.has_rigid_units or (horizon.prices[0] < 0).any()
    m.store_power = [store.rated_mw for store in existing.storage] + sizes[-2:-1] * bool(candidates.battery)
    for index, (block, store) in enumerate(zip(m.store.values(), system.storage, strict=True)):
        is_sized = index == len(existing.storage)
        energy = sizes[-1] if is_sized else store.energy_mwh
        blocks.storage_block(block, store, m.store_power[index], energy, horizon, system.operation.storage_end)
        if tempting and store.charge_efficiency * store.discharge_efficiency < 1:
            rating = most[-2] if is_sized else max(store.rated_mw, store.charge_limit_mw)
            blocks.forbid_overlap(block, min(rating, _most_flow(problem, most)))
    parts = [m.renewables, *m.unit.values(), *m.store.values()]
    if system.grid:
        m.grid = pyo.Block()
        blocks.grid_block(m.grid, system.grid, horizon, economics.co2_per_kg)
        parts.append(m.grid)
    return parts


def _most_flow(problem: Sizing, most: list[float]) -> float:
    """More than a store could ever draw or deliver: all that every other part can give or take."""
    system, grid = problem.system(np.array(most)), problem.existing.grid
    plants = sum(
        plant.capacity_mw * plant.count * float(row.max())
        for plant, row in zip(system.plants, problem.horizon.output, strict=True)
    )
    stores = sum(store.rated_mw + store.charge_limit_mw for store in problem.existing.storage)
    units = sum(unit.capacity_mw * unit.count for unit in system.suppliers)
    # Doubled for other scenarios of the same model.
    return 2 * (float(problem.horizon.load_mw.max()) + plants + stores + units + (grid.export_mw if grid else 0))


def _requirements(m: Any, problem: Sizing, parts: list[Any]) -> None:
    system, horizon, limits = problem.system(np.zeros(len(m.size))), problem.horizon, problem.limits
    steps, hours = range(len(horizon)), horizon.hours

    def breach(name: str, count: int = 1) -> list[Any]:
        m.breach.add_component(name, series(count, 0))
        return list(m.breach.component(name).values())

    # Load is a variable with fixed bounds, so that one matrix serves every scenario.
    m.load_mw, m.unserved_mw = series(len(steps), 0), series(len(steps) if problem.may_shed else 0)
    load = list(m.load_mw.values())
    unserved = list(m.unserved_mw.values()) or breach("load", len(steps))
    terms = [part.supply for part in parts] + [unserved]
    if m.has_rigid_units:
        terms.append([-mw for mw in breach("surplus", len(steps))])
    m.supply_meets_load = each(lambda t: sum(term[t] for term in terms) - load[t] == 0, steps)
    if problem.may_shed:
        m.unserved_within_load = each(lambda t: unserved[t] <= load[t], steps)
    if system.storage and (limit := horizon.discharge_limit_mw) is not None:
        m.within_converter = each(lambda t: sum(b.discharge_mw[t] for b in m.store.values()) <= float(limit[t]), steps)
    if system.operation.reserve_mw or system.operation.reserve_share:
        spare = [[on - mw for on, mw in zip(block.online, block.supply, strict=True)] for block in m.unit.values()]
        spare += [blocks.storage_reserve(m.store[i], store, m.store_power[i]) for i, store in enumerate(system.storage)]
        spare.append(breach("reserve", len(steps)))
        m.reserve_is_kept = each(
            lambda t: (
                sum(s[t] for s in spare) - system.operation.reserve_share * load[t] >= system.operation.reserve_mw
            ),
            steps,
        )
    sources = [(unit.co2_kg_per_mwh, block.supply) for unit, block in zip(system.units, m.unit.values(), strict=True)]
    sources += [(system.grid.co2_kg_per_mwh, list(m.grid.bought_mw.values()))] if system.grid else []
    if limits.max_unserved_mwh is not None:
        m.unserved_within_cap = pyo.Constraint(
            expr=weighted(hours, unserved) - breach("max_unserved_mwh")[0] <= limits.max_unserved_mwh
        )
    if limits.min_renewable_share:
        served = float(hours @ horizon.load_mw) - (weighted(hours, unserved) if problem.may_shed else 0)
        others = sum(weighted(hours, output) for _, output in sources)
        m.enough_renewables = pyo.Constraint(
            expr=others - breach("min_renewable_share")[0] <= (1 - limits.min_renewable_share) * served
        )
    if limits.max_co2_kg is not None:
        tonnes = sum(weighted(hours * factor / 1000, output) for factor, output in sources)
        m.emissions_within_cap = pyo.Constraint(expr=tonnes - breach("max_co2_kg")[0] <= limits.max_co2_kg / 1000)
