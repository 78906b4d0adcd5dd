"""Random rates in the fields of the URDB."""

import numpy as np


def schedule(rng, periods):
    """Two seasons, each with its own hours."""
    days = [np.repeat(rng.integers(periods, size=6), 4).tolist() for _ in range(2)]
    return [days[4 <= month <= 8] for month in range(12)]


def tiers(rng, price, size, count, **more):
    """Their prices may rise or fall. `size` is about where they end."""
    ends = np.sort(rng.uniform(0.1, 1.3, count - 1) * size).round(3).tolist()
    found = [{"rate": round(price * rng.uniform(0.5, 1.5), 5)} | more for _ in range(count)]
    for tier, end in zip(found, ends, strict=False):
        tier["max"] = end
    return found


def random_rate(rng, mean_kw, peak_kw, alike_tiers=None):
    """For a load of that size. With `alike_tiers`, each tier adds the same to the price of every period."""
    periods, count = int(rng.integers(1, 4)), int(rng.integers(1, 4))
    unit, size = [("kWh", 730 * mean_kw), ("kWh daily", 24 * mean_kw), ("kWh/kW", 500)][
        rng.choice(3, p=[0.6, 0.2, 0.2])
    ]
    shared = tiers(rng, 0.1, size, count, unit=unit)
    is_alike = rng.random() < 0.7 if alike_tiers is None else alike_tiers
    structure = []
    for _ in range(periods):
        added, sell = round(rng.uniform(0, 0.15), 4), round(rng.uniform(0, 0.07), 4)
        structure.append(
            [tier | {"adj": added * (1 if is_alike else rng.uniform(0, 2)), "sell": sell} for tier in shared]
        )
    rate = {"energyratestructure": structure}
    rate |= {f"energy{days}schedule": schedule(rng, periods) for days in ("weekday", "weekend")}
    if rng.random() < 0.7:
        rate["flatdemandstructure"] = [tiers(rng, 10, peak_kw, int(rng.integers(1, 3))) for _ in range(2)]
        rate["flatdemandmonths"] = rng.integers(2, size=12).tolist()
        if rng.random() < 0.4:
            rate |= {"lookbackpercent": round(rng.uniform(0.5, 1), 2), "lookbackrange": int(rng.integers(1, 12))}
    if rng.random() < 0.5:
        rate["demandratestructure"] = [tiers(rng, 6, peak_kw, int(rng.integers(1, 3))) for _ in range(2)]
        rate |= {f"demand{days}schedule": schedule(rng, 2) for days in ("weekday", "weekend")}
    if rng.random() < 0.6:
        rate["fixedchargefirstmeter"] = round(rng.uniform(1, 5) * mean_kw, 2)
    if rng.random() < 0.3:
        units, months = [("$/month", 1), ("$/year", 12)][rng.integers(2)]
        rate |= {"mincharge": round(rng.uniform(30, 170) * mean_kw * months, 2), "minchargeunits": units}
    return rate | {"dgrules": str(rng.choice(["Net Metering", "Net Billing Instantaneous"]))}


def the_same_all_year(rate, hours=True):
    """Then a day that recurs is scheduled once. Without `hours`, so is a series of any length."""
    for kind in ("energy", "demand"):
        if day := rate.get(f"{kind}weekdayschedule", [None])[0]:
            rate[f"{kind}weekdayschedule"] = rate[f"{kind}weekendschedule"] = day if hours else [0] * 24
    return rate | {"flatdemandmonths": [0] * 12} if "flatdemandmonths" in rate else rate


def convex(rate):
    for tiers in (tiers for key, structure in rate.items() if key.endswith("structure") for tiers in structure):
        for tier, price in zip(tiers, sorted(tier["rate"] for tier in tiers), strict=True):
            tier |= {"rate": price} | ({"sell": 0.02} if "sell" in tier else {})
    return rate | {"dgrules": "Net Billing Instantaneous"}
