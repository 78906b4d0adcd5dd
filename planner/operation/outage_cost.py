"""What it costs to run a system while some of its turbines or PV blocks are out, beyond what it costs with all in."""

import math
from collections.abc import Iterator

from planner.economics.costs import Economics
from planner.operation.accounts import Accounts, settle
from planner.operation.rules import follow_rule
from planner.scenarios.horizons import Horizon
from planner.system.system import System

_RUNNING_PARTS = ("fuel", "operation", "emission")
_MOST_STATES = 4
_RARE = 1e-4


def outage_costs(system: System, horizon: Horizon, economics: Economics, all_in: Accounts) -> dict[str, float]:
    """By part of the accounts, a year. Each row's outages are costed with all other rows in service."""
    costs = dict.fromkeys(_RUNNING_PARTS, 0.0)
    for table in ("wind", "pv"):
        rows = getattr(system, table)
        for place, plant in enumerate(rows):
            struck = system.struck_share(plant.name)
            states = [(out, chance * (1 - struck)) for out, chance in _states(plant.count, plant.unavailability)]
            for out, chance in states + [(plant.count, struck)] * (struck > 0) if plant.is_present else ():
                less = plant.model_copy(update={"capacity_mw": plant.capacity_mw * max(1 - out / plant.count, 0.0)})
                lacking = system.model_copy(update={table: (*rows[:place], less, *rows[place + 1 :])})
                accounts = settle(lacking, follow_rule(lacking, horizon, economics, None), economics)
                for part in _RUNNING_PARTS:
                    costs[part] += chance * (accounts.part(part) - all_in.part(part))
    return costs


def _states(count: int, out_share: float) -> Iterator[tuple[float, float]]:
    """Numbers that are out, with their chances. The last stands for all the rest, at their mean."""
    chance_left, mean_left = 1 - (1 - out_share) ** count, count * out_share
    for out in range(1, min(count, _MOST_STATES)):
        chance = math.comb(count, out) * out_share**out * (1 - out_share) ** (count - out)
        if chance_left - chance < _RARE:
            break
        if chance >= _RARE:
            yield out, chance
            chance_left, mean_left = chance_left - chance, mean_left - out * chance
    if chance_left > 0:
        yield mean_left / chance_left, chance_left
