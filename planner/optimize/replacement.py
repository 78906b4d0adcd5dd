"""Plans that replace units by wind or PV, and what each costs (Mohamad et al. 2019, Eqs. 13 to 19)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.core.estimate import Estimate
from planner.economics import Economics, asset_of, yearly_cost
from planner.operation.merit_order import expected_cost
from planner.operation.policies import POLICIES
from planner.operation.storage import build_stores
from planner.optimize.evolutionary.search import Plan, rng
from planner.reliability.fleet import Fleet, Member, build_fleet, can_fail, subset
from planner.reliability.layout import Equipment, commitment, lay_out_equipment, plant_members, unit_members
from planner.reliability.pool import Pool, mean_of
from planner.reliability.sampler import TARGETS
from planner.scenarios.scenario import Scenario
from planner.system.plants import PvPlant, WindPlant
from planner.system.storage import Policy, Storage
from planner.system.system import System
from planner.system.units import Unit


class Slot(NamedTuple):
    """One unit that may be replaced."""

    unit: Unit
    copy: int
    site: str


@dataclass(frozen=True, eq=False)
class Choices:
    """A plan has a gene for each slot: 0 keeps the unit, and n replaces it by the nth technology."""

    existing: System
    technologies: dict[str, WindPlant | PvPlant]

    @cached_property
    def slots(self) -> list[Slot]:
        sited = (unit for unit in self.existing.units if unit.site)
        return [Slot(unit, copy, unit.site[copy % len(unit.site)]) for unit in sited for copy in range(unit.count)]

    @cached_property
    def system(self) -> System:
        """The existing system with an empty plant for each technology and site, which gives their output."""
        sites = dict.fromkeys(slot.site for slot in self.slots)
        added = {
            table: (
                *getattr(self.existing, table),
                *(plant.model_copy(update={"name": f"{table} at {site}", "site": site, "count": 0}) for site in sites),
            )
            for table, plant in self.technologies.items()
        }
        return self.existing.model_copy(update=added)

    @property
    def upper(self) -> list[int]:
        return [len(self.technologies)] * len(self.slots)

    def random_genes(self) -> list[int]:
        """Each plan has its own density, so that a population spans the whole range of penetration."""
        density = rng.uniform(-0.05, 1.05)
        return [rng.randint(1, top) * (rng.random() < density) for top in self.upper]

    @cached_property
    def _alike(self) -> list[list[int]]:
        groups: dict[tuple[object, ...], list[int]] = {}
        for index, slot in enumerate(self.slots):
            groups.setdefault((slot.unit.name, slot.site, slot.unit.weeks_out(slot.copy)), []).append(index)
        return [group for group in groups.values() if len(group) > 1]

    def repair(self, genes: Sequence[float]) -> Plan:
        """It makes no difference which of two like units at one site is replaced."""
        plan = [round(gene) for gene in genes]
        for group in self._alike:
            for index, gene in zip(group, sorted(plan[i] for i in group), strict=True):
                plan[index] = gene
        return tuple(plan)

    def replaced(self, plan: Plan) -> list[tuple[Slot, str]]:
        names = list(self.technologies)
        return [(slot, names[gene - 1]) for slot, gene in zip(self.slots, plan, strict=True) if gene]

    def describe(self, plan: Plan) -> str:
        return "; ".join(f"{slot.unit.name} #{slot.copy + 1}: {name}" for slot, name in self.replaced(plan))


class Evaluator:
    """Simulates plans on one pool. Fleets are built once, with every unit and replacement, and then thinned."""

    def __init__(
        self, choices: Choices, economics: Economics, pool: Pool, example: Scenario, all_up: bool, by_capacity: bool
    ) -> None:
        self._choices, self._economics, self._pool, self._example = choices, economics, pool, example
        self._all_up, self._by_capacity = all_up, by_capacity
        system = choices.system
        self._base = lay_out_equipment(system, example, pool.seed, all_up)
        self._units, self._plants = unit_members(system, pool.timeline)[0], plant_members(system)
        self._first_option = len(self._plants)
        rows = {plant.name: row for row, plant in enumerate(system.plants)}
        self._plants += [
            Member(
                f"{name} for {slot.unit.name}",
                slot.copy,
                slot.unit.capacity_mw,
                plant.outage_states,
                rows[f"{name} at {slot.site}"],
            )
            for name, plant in choices.technologies.items()
            for slot in choices.slots
        ]
        self._plant_fleet = build_fleet(self._plants, pool.seed, pool.timeline.step_h, all_up)
        owners = [unit for unit in system.suppliers for _ in range(unit.count)]
        self._unit_of_slot = np.flatnonzero([bool(unit.site) for unit in owners])
        self._unit_mw, self._plant_mw = (
            np.array([m.size for m in group], float) for group in (self._units, self._plants)
        )
        self._unit_row, self._plant_row = (
            np.array([m.row for m in group], np.int64) for group in (self._units, self._plants)
        )
        self._unit_fails, self._plant_fails = (
            np.array([can_fail(m) for m in group], bool) for group in (self._units, self._plants)
        )
        self._unit_cost = np.array([self._owning(unit, unit.capacity_mw) for unit in owners])
        self._plant_cost = np.array([self._owning(system.plants[m.row], m.size) for m in self._plants])
        self._plant_availability = np.array([1 - plant.unavailability for plant in system.plants])
        in_service = self._base.unit_profiles.mean(axis=1)[self._unit_row]
        availability = in_service * [1 - sum(s.lost_share * s.probability for s in m.states) for m in self._units]
        prices = np.array([economics.emission_price_per_mwh(unit) for unit in owners])
        self._merit = np.lexsort((prices, prices + [unit.output_cost_per_mwh for unit in owners]))
        self._emitters = np.column_stack([self._unit_mw, availability, prices])[self._merit]

    def _owning(self, item: Unit | WindPlant | PvPlant | Storage, power_mw: float, energy_mwh: float = 0.0) -> float:
        return yearly_cost(asset_of(item, power_mw, energy_mwh), self._economics).total

    def _present(self, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
        genes = np.array(plan)
        units = np.ones(len(self._units), bool)
        units[self._unit_of_slot] = genes == 0
        built = genes == np.arange(1, len(self._choices.technologies) + 1)[:, None]
        return units, np.concatenate([np.ones(self._first_option, bool), built.ravel()])

    def renewable_mw(self, plan: Plan) -> float:
        return float(self._plant_mw @ self._present(plan)[1])

    def _equipment(self, plan: Plan, stores: tuple[Storage, ...], policy: Policy | None) -> Equipment:
        (units, plants), base = self._present(plan), self._base

        def thinned(fleet: Fleet, rows: np.ndarray) -> Fleet:
            return subset(fleet, units[rows & self._unit_fails])

        plant_mw = np.bincount(self._plant_row, self._plant_mw * plants, len(base.plant_mw)).astype(float)
        equipment = base._replace(
            steady=thinned(base.steady, self._unit_row == 0),
            varying=thinned(base.varying, self._unit_row > 0),
            plants=subset(self._plant_fleet, plants[self._plant_fails]),
            unit_mw=np.bincount(self._unit_row, self._unit_mw * units, len(base.unit_profiles)) @ base.unit_profiles,
            plant_mw=plant_mw,
            policy=base.policy if policy is None else POLICIES.index(policy),
        )
        if equipment.policy:
            equipment = equipment._replace(commitment=commitment(self._choices.system, plant_mw, self._example))
        if stores != self._choices.system.storage:
            members = [Member(store.name, 0, 1.0, store.outage_states, row) for row, store in enumerate(stores)]
            step_h = self._pool.timeline.step_h
            fleet = build_fleet(members, self._pool.seed, step_h, self._all_up)
            equipment = equipment._replace(storage=fleet, stores=build_stores(stores, step_h))
        return equipment

    def samples(
        self, plan: Plan, battery: Storage | None = None, policy: Policy | None = None
    ) -> dict[str, Floats | float]:
        """Each figure of a plan: a number where it is exact, and one for each independent sample where not."""
        stores = (*self._choices.system.storage, *([battery] if battery else []))
        equipment, (units, plants), pool = self._equipment(plan, stores, policy), self._present(plan), self._pool
        indices = dict(zip(TARGETS, pool.simulate(equipment).T, strict=False))
        emitters = self._emitters[units[self._merit]]
        emissions: Floats | float = float(emitters[:, 0] @ emitters[:, 2])
        if emissions and not self._by_capacity:
            totals = expected_cost(emitters, pool.load_mw, equipment.plant_mw * self._plant_availability, pool.output)
            totals = totals * pool.timeline.step_h / pool.timeline.years
            emissions = totals if len(totals) > 1 else float(totals[0])
        storage_cost = sum(self._owning(store, store.rated_mw, store.energy_mwh) for store in stores)
        renewable_mw = float(equipment.plant_mw.sum())
        return {
            "social_cost": indices["eens"] * (self._economics.lost_load_per_mwh or 0.0) + emissions,
            "utility_cost": float(self._unit_cost @ units) + storage_cost,
            "renewable_cost": float(self._plant_cost @ plants),
            "emission_cost": emissions,
            "penetration": renewable_mw / (renewable_mw + float(self._unit_mw @ units) or 1),
            "renewable_capacity": renewable_mw,
            **{name: indices[name] for name in ("lole", "eens", "eses")},
        }

    def estimates(
        self, plan: Plan, battery: Storage | None = None, policy: Policy | None = None
    ) -> dict[str, Estimate]:
        per_year = self._pool.timeline.step_h / self._pool.timeline.years
        worst = {"lole": len(self._pool.timeline) * per_year, "eens": float(self._example.load_mw.sum()) * per_year}
        return {
            name: Estimate(values) if isinstance(values, float) else mean_of(values, worst.get(name, 0.0))
            for name, values in self.samples(plan, battery, policy).items()
        }
