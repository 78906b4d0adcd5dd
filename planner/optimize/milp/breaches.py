"""The requirements that a solution fails, in the user's words."""

from collections.abc import Callable

import numpy as np

from planner.core.arrays import Floats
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


def describe_breaches(programme: Programme, x: Floats, name_step: NameStep, but: str | None = None) -> list[str]:
    lines = []
    for name, columns in programme.breaches.items():
        if name == but:
            continue
        amounts = x[columns]
        steps = np.flatnonzero(amounts > programme.tolerable_breach / programme.problem.horizon.hours.min() / 10)
        if len(steps) and name.startswith("storage_end"):
            store = programme.problem.unbuilt.storage[int(name.rpartition("_")[2])]
            lines.append(
                f"self-discharge leaves {store.name} lower than it began, against system.operation.storage_end"
            )
        elif len(steps) and name in _BY_YEAR:
            lines.append(f"objectives.{name} cannot be met: {amounts[0]:.4g} {_BY_YEAR[name]}")
        elif len(steps):
            worst = int(amounts.argmax())
            listed = ", ".join(name_step(step) for step in steps[:3].tolist()) + ", ..." * (len(steps) > 3)
            size = "most" if name.startswith("min_soc") else f"by up to {amounts[worst]:.4g} MW"
            most = f"{size} at {name_step(worst)}"
            lines.append(f"{_BY_STEP[name.rstrip('_0123456789')]} in {len(steps)} step(s) ({listed}), {most}")
    return lines
