"""Units at their mean over a scenario, for methods that cannot follow the temperature from step to step."""

from collections.abc import Sequence

import numpy as np

from planner.scenarios.scenario import Scenario
from planner.system.system import System
from planner.system.units import Unit


def mean_rate(unit: Unit, copy: int, scenario: Scenario) -> float:
    """The share of its capacity that outages take."""
    if curve := unit.rate_curve(copy):
        return float(scenario.along(curve).mean())
    return sum(state.lost_share * state.probability for state in unit.outage_states)


def mean_capacity(unit: Unit, copy: int, scenario: Scenario) -> float:
    """The share of its capacity that the temperature leaves."""
    curve = unit.capacity_curve(copy)
    return float(scenario.along(curve).mean()) if curve else 1.0


def at_mean_temperature(system: System, scenario: Scenario) -> System:
    """Each row has the mean of its curves as a constant rate and capacity."""

    def steady(unit: Unit) -> Unit:
        copies = range(len(unit.site) or 1)
        share = float(np.mean([mean_capacity(unit, copy, scenario) for copy in copies]))
        derated = tuple(one.model_copy(update={"capacity_mw": one.capacity_mw * share}) for one in unit.derated)
        changes: dict[str, object] = {"capacity_mw": unit.capacity_mw * share, "derated": derated}
        if unit.has_varying_rate:
            changes["outage_rate"] = float(np.mean([mean_rate(unit, copy, scenario) for copy in copies]))
        return unit.model_copy(update=changes | {"outage_rate_by_temperature": (), "capacity_by_temperature": ()})

    return system.model_copy(update={"units": tuple(steady(u) if u.follows_temperature else u for u in system.units)})


def constant_rate_notes(units: Sequence[Unit], where: str = "this study") -> list[str]:
    """For where the temperature is not followed at all."""
    names = [unit.name for unit in units if unit.is_present and unit.has_varying_rate and not unit.outage_states]
    told = f"{where} cannot follow outage_rate_by_temperature, so these never fail in it: {', '.join(names[:20])}"
    return [f"{told}; give them an outage_rate too"] if names else []
