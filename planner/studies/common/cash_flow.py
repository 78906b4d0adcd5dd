"""The payments of a project, year by year."""

import math

import numpy as np

from planner.economics import Economics, renewals
from planner.operation.accounts import PARTS, Accounts
from planner.results.outcome import Table


def cash_flow(accounts: Accounts, economics: Economics) -> Table:
    """Payments as they fall due, whatever the convention. With `cash-flow`, the present values sum to `npc`."""
    span, growth = economics.project_years, 1 + economics.real_rate
    years = np.arange(math.ceil(span) + 1)
    flows = {part: np.zeros(len(years)) for part in PARTS}
    present = np.zeros(len(years))
    for asset in accounts.assets.values():
        count, salvage = renewals(asset, economics)
        payments = [("capital", 0.0, asset.capital), ("salvage", span, -salvage)]
        payments += [
            ("replacement", n * (asset.life_years or span), asset.capital * asset.replacement_share)
            for n in range(1, count + 1)
        ]
        for part, time, amount in payments:
            flows[part][math.ceil(time - 1e-9)] += amount
            present[math.ceil(time - 1e-9)] += amount * growth**-time
    lengths = np.diff(np.minimum(years, span), prepend=0.0)
    worth = lengths if growth == 1 else np.diff(1 - growth ** -np.minimum(years, span), prepend=0.0) / (growth - 1)
    for part in PARTS[3:]:
        flows[part] = accounts.part(part) * lengths
        present += accounts.part(part) * worth
    return {"year": years, **flows, "total": np.sum(list(flows.values()), axis=0), "present_value": present}
