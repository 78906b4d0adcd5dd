"""What ties the blocks together: the balance of each step, the converter, the reserve and the yearly limits."""

from typing import Any, NamedTuple

from planner.optimize.milp import blocks
from planner.optimize.milp.blocks import each, series, weighted
from planner.optimize.milp.modelling import pyo
from planner.optimize.problem import Sizing


class Breach(NamedTuple):
    """A requirement that may be relaxed."""

    kind: str
    store: int | None = None
    """The row of the store that it is about, if any."""

    @property
    def name(self) -> str:
        """Of its variables under `m.breach`."""
        return self.kind if self.store is None else f"{self.kind}_{self.store}"

    @classmethod
    def named(cls, name: str) -> "Breach":
        kind, _, store = name.rpartition("_")
        return cls(kind, int(store)) if store.isdigit() else cls(name)


def breach(m: Any, kind: str, count: int = 1, store: int | None = None) -> list[Any]:
    """Variables that relax a requirement. They are fixed at zero until a solver prices them."""
    name = Breach(kind, store).name
    m.breach.add_component(name, series(count, 0))
    return list(m.breach.component(name).values())


def add_requirements(m: Any, problem: Sizing, parts: list[Any]) -> None:
    unserved = _balance(m, problem, parts)
    if problem.horizon.converter and problem.store_rows:
        _converter(m, problem)
    if problem.existing.operation.reserve_mw or problem.existing.operation.reserve_share:
        _reserve(m, problem)
    _yearly_limits(m, problem, unserved)


def _balance(m: Any, problem: Sizing, parts: list[Any]) -> list[Any]:
    """Returns the load that goes unserved."""
    steps = range(len(problem.horizon))
    may_sag = any(True for _ in m.breach.component_objects())
    # Load is a variable with fixed bounds, so that one matrix serves every scenario.
    m.load_mw = series(len(steps), 0)
    load = list(m.load_mw.values())
    unserved = list(m.unserved_mw.values()) or breach(m, "load", len(steps))
    terms = [*(part.supply for part in parts), unserved]
    units = [problem.unbuilt.units[row] for row in problem.unit_rows]
    if any(unit.min_load or unit.has_ramps for unit in units):
        terms.append([-mw for mw in _dump(m, problem)])
    m.supply_meets_load = each(lambda t: sum(term[t] for term in terms) - load[t] == 0, steps)
    if problem.may_shed or may_sag:
        m.unserved_within_load = each(lambda t: unserved[t] <= load[t], steps)
    return unserved


def _dump(m: Any, problem: Sizing) -> list[Any]:
    """Output that units cannot avoid is dumped at no cost, as under the rules."""
    m.dumped_mw = series(len(problem.horizon))
    dumped = list(m.dumped_mw.values())
    steps = range(len(dumped) if problem.rewards_waste else 0)
    m.only_units_dump = each(lambda t: dumped[t] <= sum(unit.supply[t] for unit in m.unit.values()), steps)
    return dumped


def _converter(m: Any, problem: Sizing) -> None:
    converter, stores, steps = problem.horizon.converter, list(m.store.values()), range(len(problem.horizon))
    assert converter
    limit_mw = converter.discharge_limit_mw.tolist()
    m.discharge_within_converter = each(lambda t: sum(b.discharge_mw[t] for b in stores) <= limit_mw[t], steps)
    if sum(store.charge_limit_mw for store in problem.existing.storage) > converter.capacity_mw:
        m.charge_within_converter = each(lambda t: sum(b.charge_mw[t] for b in stores) <= converter.capacity_mw, steps)


def _reserve(m: Any, problem: Sizing) -> None:
    operation, steps = problem.existing.operation, range(len(problem.horizon))
    spare = [[on - mw for on, mw in zip(unit.online, unit.supply, strict=True)] for unit in m.unit.values()]
    stored = [blocks.storage_reserve(block, problem.unbuilt.storage[row]) for row, block in m.store.items()]
    if (bus := problem.horizon.bus) and stored:
        m.bus.reserve_mw = passed = series(len(steps))
        m.reserve_from_stores = each(lambda t: passed[t] <= bus.efficiency * sum(one[t] for one in stored), steps)
        m.reserve_within_converter = each(lambda t: passed[t] + m.bus.supply[t] <= m.bus.rating[0], steps)
        stored = [list(passed.values())]
    spare += stored
    spare.append(breach(m, "reserve", len(steps)))
    m.reserve_is_kept = each(
        lambda t: sum(part[t] for part in spare) - operation.reserve_share * m.load_mw[t] >= operation.reserve_mw, steps
    )
    if problem.horizon.converter and problem.store_rows:
        limit_mw = problem.horizon.converter.discharge_limit_mw.tolist()
        m.reserve_within_converter = each(
            lambda t: sum(b.reserve_mw[t] + b.supply[t] for b in m.store.values()) <= limit_mw[t], steps
        )


def _yearly_limits(m: Any, problem: Sizing, unserved: list[Any]) -> None:
    system, hours, limits = problem.unbuilt, problem.horizon.hours, problem.limits
    emitters = [(system.units[row].co2_kg_per_mwh, block.supply) for row, block in m.unit.items()]
    if system.grid:
        emitters.append((system.grid.co2_kg_per_mwh, list(m.grid.bought_mw.values())))
    if limits.max_unserved_mwh is not None:
        excess = breach(m, "max_unserved_mwh")[0]
        m.unserved_within_cap = pyo.Constraint(expr=weighted(hours, unserved) - excess <= limits.max_unserved_mwh)
    if limits.min_renewable_share:
        # Dumped output is not taken off: the model would dump a unit's and claim that wind had served in its place.
        others = sum(weighted(hours, output) for _, output in emitters)
        delivered = problem.horizon.demand_mwh - (weighted(hours, unserved) if problem.may_shed else 0)
        if system.grid and system.grid.export_mw:
            delivered += weighted(hours, m.grid.sold_mw.values())
        excess = breach(m, "min_renewable_share")[0]
        m.enough_renewables = pyo.Constraint(expr=others - excess <= (1 - limits.min_renewable_share) * delivered)
    if limits.max_co2_kg is not None:
        tonnes = sum(weighted(hours * factor / 1000, output) for factor, output in emitters)
        excess = breach(m, "max_co2_kg")[0]
        m.emissions_within_cap = pyo.Constraint(expr=tonnes - excess <= limits.max_co2_kg / 1000)
