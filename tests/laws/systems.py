"""Random small studies, in which each component and each of its features is present or absent."""

import os
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tests.sites.rates import convex, random_rate, the_same_all_year

STEPS = 10
SEEDS = range(*map(int, os.environ.get("LAW_SEEDS", "0 1").split()))
"""`LAW_SEEDS="100 300" pytest tests/laws` looks further."""


class Dice:
    def __init__(self, *key):
        self.rng = np.random.default_rng([sum(map(ord, str(part))) if isinstance(part, str) else part for part in key])

    def between(self, low, high):
        return round(float(self.rng.uniform(low, high)), 3)

    def one_of(self, *options):
        return options[self.rng.integers(len(options))]

    def sometimes(self, keys, chance=0.5):
        return keys if self.rng.random() < chance else {}

    def series(self, low, high):
        return self.rng.uniform(low, high, STEPS).round(3).tolist()

    def shares(self):
        return {"values": np.clip(self.series(-0.4, 1.2), 0, 1).tolist()}

    def rows(self, make, prefix, *counts):
        return [{"name": f"{prefix}{number}"} | make(self) for number in range(self.one_of(*counts))]


def outages(dice):
    return dice.sometimes({"mttf_h": dice.between(20, 100), "mttr_h": dice.between(2, 15)}, 0.7)


def prices(dice):
    return {"capital_per_mw": dice.between(1e5, 9e5)} | dice.sometimes({"life_years": dice.between(5, 30)})


def running(dice):
    keys = {"cost_per_mwh": dice.one_of(100, 100, dice.between(30, 400)), "co2_kg_per_mwh": dice.one_of(0, 400, 800)}
    keys |= dice.sometimes({"min_load": dice.between(0.1, 0.7)}, 0.4)
    keys |= dice.sometimes({"always_on": True}, 0.2)
    keys |= dice.sometimes({"cost_per_h": dice.between(1, 40)}, 0.3)
    keys |= dice.sometimes({"start_cost": dice.between(1, 90)}, 0.2)
    fuel = {"fuel_per_l": 1, "no_load_l_per_mw_h": dice.one_of(0, 30), "squared_l_per_mw_h": dice.one_of(0, 40)}
    return keys | dice.sometimes(fuel, 0.3)


def unit(dice):
    capacity = dice.between(1, 4)
    keys = {"capacity_mw": capacity, "count": dice.one_of(1, 2, 2)} | prices(dice) | running(dice) | outages(dice)
    derated = [{"capacity_mw": capacity / 2, "probability": 0.1, "duration_h": 4}]
    return keys | dice.sometimes({"derated": derated}, 0.3)


def plant(dice):
    keys = {"capacity_mw": dice.between(0.5, 4), "count": dice.one_of(1, 2), "profile": dice.shares()}
    return keys | prices(dice) | outages(dice)


def store_type(dice):
    keys = {"capital_per_mwh": dice.between(1e4, 2e5), "initial_soc": dice.one_of(0.2, 0.6, 1)}
    keys |= dice.sometimes({"charge_efficiency": dice.between(0.7, 1), "discharge_efficiency": dice.between(0.7, 1)})
    keys |= dice.sometimes({"min_soc": 0.2}) | dice.sometimes({"self_discharge_per_h": 0.01}, 0.3)
    return keys | prices(dice) | outages(dice)


def store(dice):
    power = dice.one_of(1, dice.between(0.5, 3))
    keys = {"power_mw": power, "energy_mwh": power * dice.one_of(2, 2, 4)} | store_type(dice)
    return keys | dice.sometimes({"charge_power_mw": dice.between(0, 3)}, 0.3)


def grid(dice):
    price = dice.one_of(100, dice.between(20, 400), dice.series(20, 450), dice.series(-60, 300))
    keys = {"import_mw": dice.between(0.5, 5), "price_per_mwh": price, "co2_kg_per_mwh": dice.one_of(0, 500)}
    return keys | dice.sometimes({"export_mw": dice.between(0.5, 3), "export_price_per_mwh": 60}) | outages(dice)


def system(dice, stores=True):
    found = {
        "load": {"values_mw": dice.series(0.5, 8)} | dice.sometimes({"uncertainty": 0.05}, 0.3),
        "units": dice.rows(unit, "unit", 0, 1, 2, 3),
        "wind": dice.rows(plant, "wind", 0, 1, 2),
        "pv": dice.rows(plant, "pv", 0, 1, 2),
        "storage": dice.rows(store, "store", 0, 1, 2, 2) if stores else [],
    }
    return found | dice.sometimes({"grid": grid(dice)})


def economics(dice):
    return {"lost_load_per_mwh": dice.between(500, 3000), "co2_per_kg": dice.one_of(0, 0.1)}


def with_maintenance(dice, found):
    for row in found["units"]:
        row |= dice.sometimes({"maintenance_weeks": [1]}, 0.15)
    return found


def with_policy(dice, found):
    policy = dice.one_of("shortfall", "pooled", "renewables-only", "renewables-first", "load-following")
    reserve = {"storage_reserve": dice.one_of(0, 0.4)} if policy == "load-following" else {}
    return found | {"operation": {"policy": policy} | reserve}


def with_network(dice, found):
    line = {"from": "S", "failures_per_year": 2, "repair_h": 6, "from_device": "breaker", "to_device": "disconnect"}
    points = [
        {"node": node, "customers": dice.one_of(5, 20), "average_mw": dice.between(0.3, 3), "sector": "residential"}
        for node in "AAB"
    ]
    for row in (row for table in ("units", "wind", "pv", "storage") for row in found[table]):
        row |= dice.sometimes({"node": dice.one_of("A", "A", "B")}, 0.8)
    sections = [{"name": node, "to": node} | line for node in "AB"]
    return found | {"network": {"supplies": ["S"], "sections": sections, "load_points": points}}


def convolution(dice):
    found = with_maintenance(dice, system(dice, stores=False))
    return {"study": "adequacy", "system": found, "solver": {"method": "analytical"}}


def simulation(dice):
    found = with_policy(dice, with_maintenance(dice, system(dice)))
    return {"study": "adequacy", "system": found, "solver": {"years": 3000, "variance_reduction": False}}


def dependent(dice, study):
    """With units that follow the temperature, common causes, a reserve, and maintenance that is placed."""
    found, place = study["system"], {"area": "east"} if "areas" in study["system"] else {}
    rates = [{"temperature_c": degrees, "outage_rate": dice.between(0, 0.4)} for degrees in (-5, 5, 20)]
    shares = [{"temperature_c": degrees, "share": dice.between(0.6, 1)} for degrees in (0, 25)]
    cold = {
        "name": "cold",
        "count": 2,
        "capacity_mw": dice.between(1, 3),
        "mttr_h": dice.between(2, 15),
        "site": "hill",
    }
    cold |= {"outage_rate_by_temperature": rates} | dice.sometimes({"capacity_by_temperature": shares})
    found["units"].append(cold | place | dice.sometimes({"maintenance_weeks_per_year": 3}))
    names = [row["name"] for table in ("units", "wind", "pv", "storage", "ties") for row in found.get(table, ())]

    def cause(dice):
        members = sorted({dice.one_of(*names) for _ in range(3)})
        return {"members": members, "mttf_h": dice.between(40, 200), "mttr_h": dice.between(2, 15)}

    found["common_outages"] = dice.rows(cause, "cause", 1, 2)
    found["operation"] = found.get("operation", {}) | dice.sometimes({"reserve_mw": 0.5, "reserve_share": 0.1})
    return study | {"weather": WEATHER}


def areas(dice):
    found, names = system(dice), ["north", "east", "south"]
    found["demand_response"] = dice.rows(lambda d: {"power_mw": 1, "mode": d.one_of("shed", "shift")}, "response", 0, 1)
    for row in found["storage"]:
        row |= dice.sometimes({"inflow": {"values_mw": dice.series(0, 2)}})
    for table in ("units", "wind", "pv", "storage", "demand_response"):
        for row in found[table]:
            row["area"] = dice.one_of(*names)
    if "grid" in found:
        found["grid"]["area"] = dice.one_of(*names)
    found["load"] = {"scale": 1}
    found["areas"] = [{"name": name, "load": {"values_mw": dice.series(0, 3)}} for name in names]
    found["ties"] = [
        {"name": f"{start}-{end}", "from": start, "to": end, "capacity_mw": dice.between(0.2, 2)} | outages(dice)
        for start, end in (("north", "east"), ("south", "east"), ("north", "south"))[: dice.one_of(1, 2, 3)]
    ]
    return {"study": "adequacy", "system": found, "solver": {"years": 3000}}


def network(dice):
    study = areas(dice)
    found = study["system"]
    found["operation"] = found.get("operation", {}) | {"transfers": "dc-flow"}
    found["ties"] = [
        {"name": f"{start}-{end}", "from": start, "to": end, "capacity_mw": dice.between(0.2, 2)}
        | dice.sometimes({"reactance_pu": dice.between(0.05, 0.3)}, 0.85)
        | outages(dice)
        for start, end in (("north", "east"), ("south", "east"), ("north", "south"))
    ]
    return study | {"solver": {"years": 1000}}


def expansion(dice, systems=(simulation, areas)):
    study = dice.one_of(*systems)(dice)
    names = [area["name"] for area in study["system"].get("areas", ())]

    def placed(row):
        return row | ({"area": dice.one_of(*names)} if names else {})

    def new_units(dice):
        return placed({key: value for key, value in unit(dice).items() if key != "count"} | {"max_mw": 20})

    def new_plant(dice):
        size = dice.one_of({"max_mw": 10}, {"capacity_mw": 1.5, "max_count": 4})
        return placed(size | {"profile": dice.shares()} | prices(dice) | outages(dice))

    candidates = {"units": dice.rows(new_units, "new", 1, 2), "wind": dice.rows(new_plant, "turbine", 0, 1)}
    candidates["storage"] = dice.rows(lambda dice: placed(_battery(dice)), "battery", 0, 1, 2)
    candidates["retire"] = [row["name"] for row in study["system"]["units"][: dice.one_of(0, 1)]]
    if names and network not in systems:
        size = dice.one_of({"max_mw": 3}, {"capacity_mw": 0.5, "max_count": 3})
        candidates["ties"] = [{"name": "line", "from": "north", "to": "south"} | size | prices(dice) | outages(dice)]
    study |= {"study": "expansion", "candidates": candidates, "objectives": {"reliability": {"eens_mwh": 0.1 * STEPS}}}
    return study | {"economics": dice.sometimes(economics(dice)), "solver": {"years": 1000, "final_years": 4000}}


def steady_expansion(dice):
    """Without chance, so that it is quick, and with a price in place of the limit, which is for one pass."""
    study = expansion(dice) | {"economics": economics(dice), "objectives": {}, "solver": {"gap": 1e-3}}
    study["economics"]["lost_load_per_mwh"] += 500
    study["system"].pop("operation", None)
    tables = [rows for owner in (study["system"], study["candidates"]) for rows in owner.values()]
    for row in (row for rows in tables for row in (rows if isinstance(rows, list) else [rows])):
        for key in ("mttf_h", "mttr_h", "derated", "uncertainty") if isinstance(row, dict) else ():
            row.pop(key, None)
    return study


def microgrid(dice, method):
    found = system(dice)
    found = with_network(dice, found) if method != "optimal" and dice.one_of(True, False) else found
    for row in found["units"]:
        row |= dice.sometimes({"life_running_h": 20_000}, 0.3 * (method != "optimal"))
    for row in found["storage"]:
        row |= dice.sometimes({"life_cycles": 2000}, 0.3 * (method != "optimal"))
    found["operation"] = {"storage_end": dice.one_of("cyclic", "initial", "free")}
    found["operation"] |= dice.sometimes({"policy": "load-following", "storage_reserve": 0.4}, 0.3)
    study = {"study": "microgrid", "system": found, "economics": economics(dice)}
    study["solver"] = {"method": method, "gap": 1e-6, "setpoint_soc": dice.one_of(0.8, 1)}
    converter = {"capacity_mw": dice.between(0.5, 5), "efficiency": dice.one_of(1, 0.9)} | prices(dice)
    return study | dice.sometimes({"converter": converter})


def distribution(dice, method):
    found = with_network(dice, with_maintenance(dice, system(dice)))
    return {"study": "distribution", "system": found, "solver": {"method": method, "years": 2000}}


def _battery(dice):
    return store_type(dice) | {"capital_per_mw": dice.between(1e4, 2e5), "max_mw": 20, "max_mwh": 60}


def _for_a_model(dice):
    """A store that must be kept above its minimum needs some supply in every step."""
    found = system(dice) | {"operation": {"storage_end": dice.one_of("cyclic", "initial", "free")}}
    for row in found["storage"]:
        row.pop("self_discharge_per_h", None)
    return found


def hybrid_sizing(dice):
    def turbine(dice):
        return {"capacity_mw": dice.between(0.5, 2), "max_count": 6, "profile": dice.shares()} | prices(dice)

    diesel = running(dice) | prices(dice) | outages(dice) | {"capacity_mw": dice.one_of(0, 2), "max_mw": 12}
    candidates = {"turbines": dice.rows(turbine, "turbine", 0, 1, 2), "diesel": diesel}
    candidates |= dice.sometimes({"pv": {"max_mw": 15, "profile": dice.shares()} | prices(dice)})
    candidates |= dice.sometimes({"battery": _battery(dice)})
    study = {"study": "hybrid-sizing", "system": _for_a_model(dice), "economics": economics(dice)}
    return study | {"candidates": candidates, "solver": {"gap": 1e-6, "method": dice.one_of(*METHODS)}}


METHODS = ("decomposition", "single-model")


def on_a_tariff(dice, study):
    """With a DC bus, and the other keys that came with tariffs."""
    found, rate = study["system"], random_rate(dice.rng, 2000, 5000, alike_tiers=True)
    for tier in (tier for own in rate["energyratestructure"] for tier in own):
        tier["unit"] = tier["unit"].replace("kWh/kW", "kWh")
    if study["solver"]["method"] != "load-following":  # or ten hours would be solved as a year
        rate = the_same_all_year(rate if "LAW_SEEDS" in os.environ else convex(rate), hours=False)
    found["grid"] = {"import_mw": dice.one_of(4, 12), "export_mw": dice.one_of(0, 3), "tariff": rate}
    found["units"] = [{"name": "set", "capacity_mw": 1, "fuel_per_l": 1, "fuel_l_per_mwh": 200}][: dice.one_of(0, 1)]
    for row in (*found["storage"], study.get("candidates", {}).get("battery", {})):
        row |= {"initial_soc": 0.6, "max_soc": dice.one_of(1, 0.9), "backup_soc": dice.one_of(0, 0.4)}
        row |= {"wear_per_mwh": dice.one_of(0, 20), "fade_per_year": dice.one_of(0, 0.01), "investment_credit": 0.3}
    study["economics"] |= {"electricity_escalation": dice.one_of(0, 0.02), "fuel_escalation": dice.one_of(0, 0.03)}
    converter = {"efficiency": dice.one_of(1, 0.9)} | prices(dice)
    if study["study"] == "microgrid":
        return study | {"converter": converter | {"capacity_mw": dice.between(0.5, 5), "coupling": "dc"}}
    study["candidates"]["diesel"] = prices(dice) | {"cost_per_mwh": 300}
    study["candidates"].setdefault("battery", _battery(dice))
    study["candidates"]["converter"] = converter
    return study


def reliable_sizing(dice):
    study = hybrid_sizing(dice)
    study["candidates"]["diesel"] |= {"capacity_mw": 2, "max_mw": 30}
    study["solver"] = {"gap": 0.01, "years": 100, "final_years": 2000}
    return study | {"objectives": {"reliability": {"lole_h": 0.5}}}


def storage_sizing(dice):
    found = _for_a_model(dice)
    found["wind"].append({"name": "farm", "capacity_mw": dice.between(1, 5)})
    given = [
        {"name": name, "probability": odds, "sites": [{"name": "hill", "file": "wind.csv", "wind_scale": scale}]}
        for name, odds, scale in (("calm", 0.3, 0.6), ("gusty", 0.7, 1.1))
    ]
    study = {"study": "storage-sizing", "system": found, "economics": economics(dice), "scenarios": {"given": given}}
    solver = {"gap": 1e-6, "near_optimal_share": 0, "years": 0, "method": dice.one_of(*METHODS)}
    return study | {"candidates": {"battery": _battery(dice)}, "solver": solver}


WEATHER = {"sites": [{"name": "hill", "file": "wind.csv"}, {"name": "dale", "file": "wind.csv", "wind_scale": 0.8}]}


def penetration(dice):
    found = with_policy(dice, with_maintenance(dice, system(dice)))
    found["units"].append({"name": "old", "site": "hill"} | unit(dice) | {"count": 1})
    battery = store_type(dice) | {"steps": 1, "compared_periods_h": [2]}
    wind = {"count": dice.one_of(1, 3)} | prices(dice) | outages(dice)
    study = {"study": "penetration", "system": found, "weather": WEATHER, "economics": economics(dice)}
    study["plans"] = [{"name": "given", "wind": {"old": 1}, "battery_share": dice.one_of(0, 1)}]
    solver = {"population": 4, "generations": 1, "years": 10, "final_years": 2000}
    return study | {"candidates": {"wind": wind, "battery": battery}, "solver": solver}


def wind_siting(dice):
    def turbine(dice):
        return {"capacity_mw": dice.one_of(0.5, 1, 2), "om_per_mw_year": dice.between(200, 4000)}

    sites = [{"name": name, "max_mw": dice.one_of(2, 4)} for name in ("hill", "dale")]
    study = {"study": "wind-siting", "system": system(dice, stores=False), "weather": WEATHER}
    study["candidates"] = {"turbines": dice.rows(turbine, "turbine", 1, 2), "sites": sites}
    return study | {"economics": economics(dice), "solver": {"gap": 1e-7, "analyses": []}}


def weather(dice):
    def site(dice):
        return {"weibull": {"shape": dice.between(1.5, 3), "scale_m_s": dice.between(4, 9)}}

    sites = {"model": "synthetic", "wind_model": "weibull", "sites": dice.rows(site, "site", 2, 3)}
    return {"study": "weather", "weather": sites, "solver": {"years": 10, "written_years": 0}}


def write_wind(folder):
    speeds = np.random.default_rng(0).uniform(2, 14, STEPS)
    rows = [f"2021-01-01 {hour:02}:00,{speed:.2f},{7 * hour % 30 - 8}" for hour, speed in enumerate(speeds)]
    (folder / "wind.csv").write_text("\n".join(["time,wind_speed (m/s),temperature (C)", *rows]))


class Setting(NamedTuple):
    """A kind of study with one of its methods."""

    make: Callable
    optimum: str | None = None
    """For an optimiser: the one metric that equal optima must share."""
    scope: str | None = None
    """For a search that proves nothing: the scope that does not depend on it."""


SETTINGS = {
    "convolution": Setting(convolution),
    "simulation": Setting(simulation),
    "areas": Setting(areas),
    "network": Setting(network),
    "dependent convolution": Setting(lambda dice: dependent(dice, convolution(dice))),
    "dependent simulation": Setting(lambda dice: dependent(dice, simulation(dice))),
    "dependent areas": Setting(lambda dice: dependent(dice, areas(dice))),
    "load-following": Setting(lambda dice: microgrid(dice, "load-following")),
    "cycle-charging": Setting(lambda dice: microgrid(dice, "cycle-charging")),
    "optimal": Setting(lambda dice: microgrid(dice, "optimal"), "annual_cost"),
    "following on a tariff": Setting(lambda dice: on_a_tariff(dice, microgrid(dice, "load-following"))),
    "optimal on a tariff": Setting(lambda dice: on_a_tariff(dice, microgrid(dice, "optimal")), "annual_cost"),
    "sizing on a tariff": Setting(lambda dice: on_a_tariff(dice, hybrid_sizing(dice)), "annual_cost"),
    "feeder analysis": Setting(lambda dice: distribution(dice, "analytical")),
    "feeder simulation": Setting(lambda dice: distribution(dice, "monte-carlo")),
    "hybrid-sizing": Setting(hybrid_sizing, "annual_cost"),
    "expansion": Setting(steady_expansion, "annual_cost"),
    "storage-sizing": Setting(storage_sizing, "annual_cost"),
    "penetration": Setting(penetration, scope="given"),
    "wind-siting": Setting(wind_siting, "objective"),
}
