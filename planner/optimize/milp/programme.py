"""The compiled model, with the places of what solvers and schedules need from it."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from pyomo import core as pyo
from pyomo.common.gc_manager import PauseGC

from planner.core.arrays import Flags, Floats, Ints
from planner.operation.schedule import Schedule
from planner.optimize.milp.matrix import Compiled, Matrix, compile_model
from planner.optimize.milp.model import Sizing, build_model
from planner.scenarios.horizons import Horizon


class Commitment(NamedTuple):
    running: Ints
    sign_of_need: Ints
    """The columns that show, in a relaxed solution, how many must run."""
    up_steps: int
    down_steps: int


class Overlap(NamedTuple):
    """Columns by step. The binaries are needed only in steps where both flows would be positive."""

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
    """Of each column; −1 for those of the design and of the whole year."""

    @property
    def design(self) -> Ints:
        """The sizes, then the choices of type."""
        return np.concatenate([self.columns["size"], self.columns["chosen"]])

    @property
    def breaches(self) -> dict[str, Ints]:
        return {name.removeprefix("breach."): at for name, at in self.columns.items() if name.startswith("breach.")}

    @property
    def breach_weights(self) -> Floats:
        """By column: the MWh a year that one unit of a breach stands for; 0 for other columns."""
        weights = np.zeros(len(self.step))
        for at in self.breaches.values():
            weights[at] = self.problem.horizon.hours if len(at) == len(self.problem.horizon) else 1.0
        return weights

    @property
    def commitments(self) -> list[Commitment]:
        units, step_h = self.problem.system(np.zeros(len(self.columns["size"]))).units, self.problem.horizon.step_h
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
        stores = [name.removesuffix(".charging") for name in self.columns if name.endswith(".charging")]
        return [
            Overlap(*(self.columns[f"{store}.{key}"] for key in ("charge_mw", "discharge_mw", "charging")))
            for store in stores
        ]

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
        earned = (
            np.maximum(selling, 0) * grid.export_mw - np.minimum(buying, 0) * grid.import_mw if grid else 0 * buying
        )
        return -float(self.problem.horizon.hours @ earned)

    def with_least_design(self, design: Floats) -> "Programme":
        lower = self.matrix.lower.copy()
        lower[self.design] = design
        return replace(self, matrix=replace(self.matrix, lower=lower))

    def cost(self, x: Floats) -> float:
        return float(self.matrix.cost @ x + self.matrix.offset)

    def breach_mwh(self, x: Floats) -> float:
        return float(self.breach_weights @ x)

    def with_design(self, design: Floats) -> "Programme":
        lower, upper = self.matrix.lower.copy(), self.matrix.upper.copy()
        lower[self.design] = upper[self.design] = design
        return replace(self, matrix=replace(self.matrix, lower=lower, upper=upper))

    def overlapping(self, x: Floats) -> Ints:
        """The binaries of the steps in which a store both charges and discharges."""
        least = 1e-7 * max(float(self.problem.horizon.load_mw.max()), 1.0)
        found = [o.charging[np.minimum(x[o.charge], x[o.discharge]) > least] for o in self.overlaps]
        return np.concatenate([np.zeros(0, np.int64), *found])

    def with_weather(self, load_mw: Floats, output: Floats) -> "Programme":
        """The same model for another scenario. The output of plants that are being sized may not differ."""
        lower, upper = self.matrix.lower.copy(), self.matrix.upper.copy()
        for name, values in (("load_mw", load_mw), ("renewables.given_mw", self.problem.given_mw(output))):
            lower[self.columns[name]] = upper[self.columns[name]] = values
        problem = replace(self.problem, horizon=replace(self.problem.horizon, load_mw=load_mw, output=output))
        return replace(self, problem=problem, matrix=replace(self.matrix, lower=lower, upper=upper))

    def schedule(self, x: Floats) -> Schedule:
        horizon: Horizon = self.problem.horizon
        system, nothing = self.problem.system(x[self.columns["size"]]), np.zeros(len(horizon))

        def values(name: str) -> Floats:
            at = self.columns.get(name, np.zeros(0, np.int64))
            return np.maximum(x[at], 0.0) if len(at) else nothing

        def rows(listed: list[Floats]) -> Floats:
            return np.array(listed, float).reshape(-1, len(horizon))

        running, output = [], []
        for index, unit in enumerate(system.units):
            above = values(f"unit[{index}].above_least_mw")
            count = np.round(values(f"unit[{index}].running")) if unit.is_committed else nothing + unit.count
            running.append(count)
            output.append(above + unit.min_load * unit.capacity_mw * count)
        stores = range(len(system.storage))
        return Schedule(
            horizon,
            rows(output),
            rows(running),
            rows([values(f"store[{i}].charge_mw") for i in stores]),
            rows([values(f"store[{i}].discharge_mw") for i in stores]),
            rows([values(f"store[{i}].usable_mwh") + s.min_soc * s.energy_mwh for i, s in enumerate(system.storage)]),
            values("renewables.used_mw"),
            values("grid.bought_mw") - values("grid.sold_mw"),
            values("unserved_mw") + values("breach.load"),
            values("breach.surplus"),
        )


def build_programme(problem: Sizing, most: Floats) -> tuple[Programme, Any, Compiled]:
    """Also the Pyomo model, for other solvers and for files."""
    with PauseGC():
        model = build_model(problem, most)
        compiled = compile_model(model)
    columns = {variable.name: compiled.columns(variable) for variable in model.component_objects(pyo.Var)}
    step = np.full(len(compiled.variables), -1)
    for name, at in columns.items():
        if name not in ("size", "chosen") and len(at) == len(problem.horizon):
            step[at] = np.arange(len(at))
    programme = Programme(problem, compiled.matrix, columns, step)
    return programme.with_weather(problem.horizon.load_mw, problem.horizon.output), model, compiled
