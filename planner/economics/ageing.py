"""Equipment whose capacity fades, as it is at its mean age over the project."""

import math
import operator
from typing import Any, TypeVar

import numpy as np

from planner.core.errors import InputError, under
from planner.core.model import Model
from planner.economics.costs import Economics
from planner.system.plants import PvType, WindType
from planner.system.storage import StorageType
from planner.system.system import System

Block = TypeVar("Block", bound=Model)


def share_left(item: StorageType | PvType | WindType, economics: Economics, deviations: float = 0.0) -> float:
    """At the mean age, with the years weighed as their money is, or so many standard deviations older."""
    life_years = min(item.life_years or math.inf, economics.project_years)
    if item.fade_per_year * life_years >= 1:
        raise InputError(f"leaves nothing before the end of its life of {life_years:g} years", "fade_per_year")
    weights = np.repeat(economics.year_weights(), 100)
    ends = np.minimum(np.arange(len(weights) // 100 + 1), economics.project_years)
    ages = np.interp((np.arange(len(weights)) + 0.5) / 100, np.arange(len(ends)), ends) % life_years
    mean = float(np.average(ages, weights=weights))
    spread = math.sqrt(np.average((ages - mean) ** 2, weights=weights))
    return 1 - item.fade_per_year * (mean + deviations * min(spread, mean, life_years - mean))


def aged(block: Block, economics: Economics, deviations: float = 0.0) -> Block:
    """A block with all the equipment in it aged. That fades no further, so it is the same if it is written and read."""
    if economics.convention == "once":
        return block
    changes: dict[str, Any] = {}
    if isinstance(block, StorageType) and block.fade_per_year:
        changes = {
            "fade_per_year": 0.0,
            "state_of_health": block.state_of_health * share_left(block, economics, deviations),
        }
    elif isinstance(block, PvType | WindType) and block.fade_per_year:
        changes = {"fade_per_year": 0.0, "losses": 1 - (1 - block.losses) * share_left(block, economics, deviations)}
    for key in type(block).model_fields:
        with under(key):
            own = getattr(block, key)
            if (older := _aged_value(own, economics, deviations)) is not own:
                changes[key] = older
    return block.model_copy(update=changes) if changes else block


def _aged_value(value: Any, economics: Economics, deviations: float) -> Any:
    if isinstance(value, Model):
        return aged(value, economics, deviations)
    if not (isinstance(value, tuple) and value and isinstance(value[0], StorageType | PvType | WindType)):
        return value
    rows = []
    for row in value:
        with under(row.name):
            rows.append(aged(row, economics, deviations))
    return value if all(map(operator.is_, rows, value)) else tuple(rows)


def fades(system: System, economics: Economics) -> bool:
    is_given = any(item.fade_per_year and item.is_present for item in (*system.wind_and_pv, *system.storage))
    return is_given and economics.convention != "once"
