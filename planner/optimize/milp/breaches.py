"""The requirements that a solution fails, in the user's words."""

from collections.abc import Callable

import numpy as np

from planner.core.arrays import Floats, Times
from planner.core.calendar import time_text
from planner.optimize.milp.programme import Programme

NameStep = Callable[[int], str]

_BY_STEP = {
    "load": "the load cannot be served",
    "min_soc": "self-discharge takes a store below its min_soc",
    "reserve": "system.operation's reserve cannot be kept",
}
_BY_YEAR = {
    "max_unserved_mwh": "MWh a year too much go unserved",
    "min_renewable_share": "MWh a year too much come from units and the grid",
    "max_co2_kg": "tonnes a year too much are emitted",
}


def by_time(times: Times) -> NameStep:
    return lambda step: time_text(times[step])


def describe_breaches(programme: Programme, x: Floats, name_step: NameStep, but: str | None = None) -> list[str]:
    least = programme.tolerable_breach / programme.problem.horizon.hours.min() / 10
    lines = []
    for (kind, store), columns in programme.breaches.items():
        amounts = x[columns]
        steps = np.flatnonzero(amounts > least)
        if kind == but or not len(steps):
            continue
        if kind == "storage_end" and store is not None:
            name = programme.problem.unbuilt.storage[store].name
            lines.append(f"self-discharge leaves {name} lower than it began, against system.operation.storage_end")
        elif kind in _BY_YEAR:
            lines.append(f"objectives.{kind} cannot be met: {amounts[0]:.4g} {_BY_YEAR[kind]}")
        else:
            worst = int(amounts.argmax())
            listed = ", ".join(name_step(step) for step in steps[:3].tolist()) + ", ..." * (len(steps) > 3)
            size = "most" if kind == "min_soc" else f"by up to {amounts[worst]:.4g} MW"
            lines.append(f"{_BY_STEP[kind]} in {len(steps)} step(s) ({listed}), {size} at {name_step(worst)}")
    return lines
