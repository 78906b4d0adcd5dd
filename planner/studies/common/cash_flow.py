"""The payments of a project, year by year."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planner.economics.costs import Asset, Economics, renewals
from planner.economics.discounting import worth_until, year_ends
from planner.operation.accounts import PARTS, Accounts
from planner.results.outcome import Table

_RUNNING_PARTS = [part for part in PARTS if part not in ("capital", "replacement", "salvage")]


class _Payment(NamedTuple):
    part: str
    time_years: float
    """From the start of the project."""
    amount: float


def cash_flow(accounts: Accounts, economics: Economics, between: Callable[[float, float], Accounts]) -> Table:
    """Payments as they fall due, whatever the convention. With `cash-flow`, the present values sum to `npc`.

    `between` gives the costs a year from one time of the project to another, in years.
    """
    growth = 1 + economics.real_rate
    years = np.arange(math.ceil(economics.project_years) + 1)
    flows = {part: np.zeros(len(years)) for part in PARTS}
    present = np.zeros(len(years))
    for asset in accounts.assets.values():
        for payment in _payments(asset, economics):
            year = math.ceil(payment.time_years - 1e-9)
            flows[payment.part][year] += payment.amount
            present[year] += payment.amount * growth**-payment.time_years

    # Nothing runs in year 0, and the project may end within its last year.
    for year, (begin, end) in enumerate(pairwise(year_ends(economics).tolist()), start=1):
        running = between(begin, end)
        worth = float(np.diff(worth_until(np.array([begin, end]), economics.real_rate))[0])
        for part in _RUNNING_PARTS:
            flows[part][year] = running.part(part) * (end - begin)
            present[year] += running.part(part) * worth
    total = np.sum(list(flows.values()), axis=0)
    return {"year": years, **flows, "total": total, "present_value": present}


def _payments(asset: Asset, economics: Economics) -> Iterator[_Payment]:
    """The lump sums of an asset. Its salvage value is a negative payment."""
    replacements, salvage = renewals(asset, economics)
    life_years = asset.life_years or economics.project_years
    yield _Payment("capital", 0.0, asset.capital)
    yield _Payment("salvage", economics.project_years, -salvage)
    for number in range(1, replacements + 1):
        yield _Payment("replacement", number * life_years, asset.capital * asset.replacement_share)
