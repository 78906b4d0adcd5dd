"""The compiled model, with the places of what solvers and schedules need from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats, Ints
from planner.economics.bills import bills
from planner.economics.tariff_bounds import least_bill
from planner.operation.schedule import Schedule
from planner.optimize.milp.billing import Switch
from planner.optimize.milp.limits import NO_DEADLINE, Deadline
from planner.optimize.milp.matrix import Compiled, Matrix, compile_model
from planner.optimize.milp.model import SAG_UNIT_STEPS, build_model
from planner.optimize.milp.modelling import PauseGC, pyo
from planner.optimize.milp.requirements import Breach
from planner.optimize.problem import Sizing
from planner.scenarios.horizons import Horizon
from planner.system.operation import Operation
from planner.system.units import Unit

_NONE = np.zeros(0, np.int64)
_NOTHING = 1e-10
"""A size below this share of the peak load is the solver's rounding."""


class Commitment(NamedTuple):
    running: Ints
    sign_of_need: Ints
    """The columns that show, in a relaxed solution, how many must run."""
    up_steps: int
    down_steps: int


class Overlap(NamedTuple):
    """Columns by step, of a store, a converter or a meter. The binaries are needed only where both flows are used."""

    charge: Ints
    discharge: Ints
    charging: Ints


@dataclass(frozen=True, eq=False)
class Programme:
    problem: Sizing
    matrix: Matrix
    columns: dict[str, Ints]
    """By the Pyomo name of each variable."""
    step: Ints
    """Of each column; −1 for those of the design, of a bill and of the whole year."""
    switches: Sequence[Switch] = ()
    """What the binaries of the bills stand for."""

    @property
    def design(self) -> Ints:
        """The sizes, then the binaries of `Sizing.switched`."""
        return np.concatenate([self.columns["size"], self.columns["chosen"]])

    @cached_property
    def design_rows(self) -> Ints:
        """Those that hold nothing but the design."""
        rows = self.matrix.rows
        return np.flatnonzero(np.diff(rows[:, self.design].indptr) == np.diff(rows.indptr))

    @property
    def breaches(self) -> dict[Breach, Ints]:
        names = [name for name in self.columns if name.startswith("breach.")]
        return {Breach.named(name.removeprefix("breach.")): self.columns[name] for name in names}

    @property
    def breach_weights(self) -> Floats:
        """By column: the MWh a year that one unit of a breach stands for; 0 for other columns."""
        weights = np.zeros(len(self.step))
        for at in self.breaches.values():
            weights[at] = self.problem.horizon.hours if len(at) == len(self.problem.horizon) else 1.0
        return weights

    @property
    def commitments(self) -> list[Commitment]:
        units, step_h = self.problem.unbuilt.units, self.problem.horizon.step_h
        return [
            Commitment(
                self.columns[name],
                self.columns.get(f"unit[{index}].online_mw", self.columns[name]),
                math.ceil(unit.min_up_h / step_h),
                math.ceil(unit.min_down_h / step_h),
            )
            for index, unit in enumerate(units)
            if (name := f"unit[{index}].running") in self.columns
        ]

    @property
    def overlaps(self) -> list[Overlap]:
        found = []
        for block in (name.removesuffix(".charging") for name in self.columns if name.endswith(".charging")):
            flows = ("charge_mw", "discharge_mw") if f"{block}.charge_mw" in self.columns else ("bought_mw", "sold_mw")
            found.append(Overlap(*(self.columns[f"{block}.{key}"] for key in (*flows, "charging"))))
        return found

    @property
    def has_a_hard_bill(self) -> bool:
        """Whether it is not convex."""
        return bool(self.switches) or any(name in self.columns for name in ("grid.charging", "bill.netted.charging"))

    @property
    def of_bills(self) -> Ints:
        return np.concatenate([self.columns.get(name, _NONE) for name in ("bill.amount", "bill.switch")])

    def switched_as_billed(self, x: Floats) -> tuple[Ints, Floats]:
        """The binaries of the bills, and the values that the true bills of a solution give them."""
        if not (self.switches and (meter := self.problem.horizon.meter)):
            return _NONE, np.zeros(0)
        true = bills(meter, x[self.columns["grid.bought_mw"]] - x[self.columns["grid.sold_mw"]])
        return self.columns["bill.switch"], np.array([switch.is_on(true) for switch in self.switches], float)

    @property
    def eager_integers(self) -> Flags:
        """The whole-number columns but for the binaries against overlap."""
        integer = self.matrix.integer.copy()
        for overlap in self.overlaps:
            integer[overlap.charging] = False
        return integer

    @property
    def tolerable_breach(self) -> float:
        """In MWh a year; less is the solver's rounding."""
        horizon = self.problem.horizon
        return 1e-7 * max(float(horizon.load_mw.max()), 1.0) * float(horizon.hours.min())

    @property
    def least_running_cost(self) -> float:
        """No dispatch costs less: only trade with the grid can earn."""
        grid, (buying, selling) = self.problem.existing.grid, self.problem.horizon.prices
        if grid and self.problem.horizon.meter:
            return least_bill(self.problem.horizon, grid.import_mw, grid.export_mw)
        earned = (
            np.maximum(selling, 0) * grid.export_mw - np.minimum(buying, 0) * grid.import_mw if grid else 0 * buying
        )
        return -float(self.problem.horizon.bill_hours @ earned)

    def with_least_design(self, design: Floats) -> "Programme":
        lower = self.matrix.lower.copy()
        lower[self.design] = design
        return replace(self, matrix=replace(self.matrix, lower=lower))

    def cost(self, x: Floats) -> float:
        return float(self.matrix.cost @ x + self.matrix.offset)

    def breach_mwh(self, x: Floats) -> float:
        return float(self.breach_weights @ x)

    def is_sound(self, x: Floats) -> bool:
        """Whether it meets every requirement."""
        return self.breach_mwh(x) <= self.tolerable_breach

    def with_design(self, design: Floats) -> "Programme":
        lower, upper = self.matrix.lower.copy(), self.matrix.upper.copy()
        lower[self.design] = upper[self.design] = design
        return replace(self, matrix=replace(self.matrix, lower=lower, upper=upper))

    def overlapping(self, x: Floats) -> Ints:
        """The binaries of the steps in which a store both charges and discharges."""
        least = 1e-7 * max(float(self.problem.horizon.load_mw.max()), 1.0)
        found = [o.charging[np.minimum(x[o.charge], x[o.discharge]) > least] for o in self.overlaps]
        return np.concatenate([np.zeros(0, np.int64), *found])

    def with_weather(self, horizon: Horizon) -> "Programme":
        """The same model with other load and output. That of plants which are being sized may not differ."""
        lower, upper = self.matrix.lower.copy(), self.matrix.upper.copy()
        groups = self.problem.plant_groups.items()
        given = {f"{name}.given_mw": self.problem.given_mw(horizon.output, rows) for name, rows in groups}
        for name, values in (given | {"load_mw": horizon.load_mw}).items():
            lower[self.columns[name]] = upper[self.columns[name]] = values
        problem = replace(self.problem, horizon=horizon)
        return replace(self, problem=problem, matrix=replace(self.matrix, lower=lower, upper=upper))

    def tidied(self, x: Floats) -> Floats:
        """The solution without costs for what it does not build, which a solver that stops at a gap may leave in."""
        x, sizes = x.copy(), x[self.columns["size"]]
        sizes[sizes < _NOTHING * max(float(self.problem.horizon.load_mw.max()), 1e-3)] = 0
        if self.problem.candidates.battery and not sizes[-2:].all():
            sizes[-2:] = 0
        x[self.design] = self.problem.with_switches(sizes)
        return x

    def schedule(self, x: Floats) -> Schedule:
        horizon = self.problem.horizon_of(x[self.columns["size"]])
        system = self.problem.system(x[self.columns["size"]])

        def values(name: str | Breach) -> Floats:
            at = self.breaches.get(name, ()) if isinstance(name, Breach) else self.columns.get(name, ())
            return np.maximum(x[at], 0.0) if len(at) else np.zeros(len(horizon))

        unit_mw, running = np.zeros((2, len(system.units), len(horizon)))
        for row, unit in enumerate(system.units):
            above_mw = values(f"unit[{row}].above_least_mw")
            decided = values(f"unit[{row}].running")
            running[row] = np.round(decided) if unit.is_committed else _running(unit, above_mw, system.operation)
            unit_mw[row] = above_mw + unit.min_load * unit.capacity_mw * running[row]
        charge_mw, discharge_mw, energy_mwh = np.zeros((3, len(system.storage), len(horizon)))
        for row, store in enumerate(system.storage):
            charge_mw[row], discharge_mw[row] = values(f"store[{row}].charge_mw"), values(f"store[{row}].discharge_mw")
            sag_mwh = values(Breach("min_soc", row)) * SAG_UNIT_STEPS * horizon.step_h
            energy_mwh[row] = values(f"store[{row}].usable_mwh") + store.kept_soc * store.capacity_mwh - sag_mwh
            energy_mwh[row] *= store.is_present  # one without power may be full in the model, and is not built
        return Schedule(
            horizon,
            unit_mw=unit_mw,
            running=running,
            charge_mw=charge_mw,
            discharge_mw=discharge_mw,
            energy_mwh=energy_mwh,
            renewable_mw=values("renewables.used_mw") + values("pv_on_bus.used_mw"),
            grid_mw=values("grid.bought_mw") - values("grid.sold_mw"),
            unserved_mw=values("unserved_mw") + values(Breach("load")),
            dumped_mw=values("dumped_mw"),
            converted_mw=values("bus.discharge_mw") - values("bus.charge_mw") if horizon.bus else None,
        )


def expected_offset(programmes: Sequence[Programme], probabilities: Sequence[float]) -> float:
    """The part of the cost that no column carries."""
    first = programmes[0].matrix.offset
    return first + float(np.dot(probabilities, [programme.matrix.offset - first for programme in programmes]))


def _running(unit: Unit, output_mw: Floats, operation: Operation) -> Floats | float:
    """Of units that the model does not commit: as few as the rules would run, unless idle ones serve a purpose."""
    if not unit.is_present:
        return 0.0
    keeps_reserve = operation.reserve_mw or operation.reserve_share
    if unit.always_on or unit.squared_l_per_mw_h or unit.min_up_h or unit.min_down_h or keeps_reserve:
        return unit.count
    return np.asarray(np.clip(np.ceil(output_mw / unit.capacity_mw - 1e-9), 0, unit.count))


def build_programme(
    problem: Sizing, most: Floats, deadline: Deadline = NO_DEADLINE, least: Floats | None = None
) -> tuple[Programme, Any, Compiled]:
    """Also the Pyomo model, for other solvers and for files."""
    with PauseGC():
        model = build_model(problem, most, deadline, least)
        compiled = compile_model(model, deadline)
    columns = {variable.name: compiled.columns(variable) for variable in model.component_objects(pyo.Var)}
    step = np.full(len(compiled.variables), -1)
    for name, at in columns.items():
        if name.startswith("bill.netted."):
            step[at] = model.billing.steps
        elif name not in ("size", "chosen", "bill.amount", "bill.switch") and len(at) == len(problem.horizon):
            step[at] = np.arange(len(at))
    programme = Programme(problem, compiled.matrix, columns, step, model.billing.switches if model.billing else ())
    if least is not None:
        programme = programme.with_least_design(np.append(least, np.zeros(len(problem.switched))))
    return programme.with_weather(problem.horizon), model, compiled
