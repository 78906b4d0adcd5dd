"""The payments of a project, year by year."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.core.calendar import Timeline
from planner.economics.costs import Asset, Economics, renewals
from planner.economics.discounting import worth_until, year_ends
from planner.operation.accounts import PARTS
from planner.results.outcome import Table
from planner.studies.common.year import Year

_RUNNING_PARTS = [part for part in PARTS if part not in ("capital", "replacement", "salvage")]


class Payment(NamedTuple):
    part: str
    time_years: float
    """From the start of the project."""
    amount: float


@dataclass(frozen=True, eq=False)
class CashFlow:
    """Payments as they fall due, whatever the convention. With `cash-flow`, their present values sum to `npc`."""

    lumps: list[Payment]
    ends: Floats
    """The start of the project, and the end of each of its years. The last may be a part of one."""
    running: dict[str, Floats]
    """By part: what is paid a year, in each year."""

    @classmethod
    def of(cls, year: Year, timeline: Timeline, economics: Economics) -> "CashFlow":
        ends, accounts = year_ends(economics), year.accounts(economics)
        lumps = [one for asset in accounts.assets.values() for one in _payments(asset, economics)]
        years = (year.between(timeline, economics, begin, end) for begin, end in pairwise(ends.tolist()))
        each = [accounts if one is year else one.accounts(economics) for one in years]
        return cls(lumps, ends, {part: np.array([one.part(part) for one in each]) for part in _RUNNING_PARTS})

    def less(self, other: "CashFlow") -> "CashFlow":
        lumps = self.lumps + [one._replace(amount=-one.amount) for one in other.lumps]
        return CashFlow(lumps, self.ends, {part: self.running[part] - other.running[part] for part in self.running})

    def present_values(self, rate: float) -> Floats:
        """By year, from year 0, in which nothing runs."""
        present = np.zeros(len(self.ends))
        for payment in self.lumps:
            present[_year_of(payment)] += payment.amount * (1 + rate) ** -payment.time_years
        worth = np.diff(worth_until(self.ends, rate))
        for by_year in self.running.values():
            present[1:] += by_year * worth
        return present

    def table(self, rate: float) -> Table:
        flows = {part: np.zeros(len(self.ends)) for part in PARTS}
        for payment in self.lumps:
            flows[payment.part][_year_of(payment)] += payment.amount
        for part, by_year in self.running.items():
            flows[part][1:] = by_year * np.diff(self.ends)
        total = np.sum(list(flows.values()), axis=0)
        return {"year": np.arange(len(self.ends)), **flows, "total": total, "present_value": self.present_values(rate)}


def _year_of(payment: Payment) -> int:
    return math.ceil(payment.time_years - 1e-9)


def _payments(asset: Asset, economics: Economics) -> Iterator[Payment]:
    """The lump sums of an asset. Its salvage value is a negative payment."""
    replacements, salvage = renewals(asset, economics)
    life_years = asset.life_years or economics.project_years
    yield Payment("capital", 0.0, asset.outlay)
    yield Payment("salvage", economics.project_years, -salvage)
    for number in range(1, replacements + 1):
        yield Payment("replacement", number * life_years, asset.capital * asset.replacement_share)
