"""The requirements that a solution fails, in the user's words."""

import numpy as np

from planner.core.arrays import Floats
from planner.core.dates import time_text
from planner.optimize.milp.programme import Programme

_BY_STEP = {
    "load": "the load cannot be served",
    "min_soc": "self-discharge takes {store} below its min_soc",
    "reserve": "system.operation's reserve cannot be kept",
}
_BY_YEAR = {
    "max_unserved_mwh": "MWh a year too much go unserved",
    "min_renewable_share": "MWh a year too much come from units and the grid",
    "max_co2_kg": "tonnes a year too much are emitted",
}


def describe_breaches(programme: Programme, x: Floats, but: str | None = None) -> list[str]:
    horizon = programme.problem.horizon
    least = programme.tolerable_breach / horizon.hours.min() / 10
    lines = []
    for (kind, store), columns in programme.breaches.items():
        amounts = x[columns]
        steps = np.flatnonzero(amounts > least)
        if kind == but or not len(steps):
            continue
        name = "" if store is None else f"'{programme.problem.unbuilt.storage[store].name}'"
        if kind == "storage_end":
            lines.append(f"self-discharge leaves {name} lower than it began, against system.operation.storage_end")
        elif kind in _BY_YEAR:
            lines.append(f"objectives.{kind} cannot be met: {amounts[0]:.4g} {_BY_YEAR[kind]}")
        else:
            worst = int(amounts.argmax())
            listed = ", ".join(map(time_text, horizon.times[steps[:3]])) + ", ..." * (len(steps) > 3)
            size = "most" if kind == "min_soc" else f"by up to {amounts[worst]:.4g} MW"
            what = _BY_STEP[kind].format(store=name)
            lines.append(f"{what} in {len(steps)} step(s) ({listed}), {size} at {time_text(horizon.times[worst])}")
    return lines
