"""Cost and risk of a design of sets, turbines and one battery, by the manual's rules and none of our code."""

import itertools
from math import comb

import numpy as np


def _available(count, part):
    """Each number in service, with its probability."""
    out = part.get("mttr_h", 0) / (part.get("mttf_h", 1) + part.get("mttr_h", 0))
    odds = [(up, comb(count, up) * (1 - out) ** up * out ** (count - up)) for up in range(count + 1)]
    return [(up, chance) for up, chance in odds if chance]


def _one_pass(load, wind, diesel_mw, battery, power, energy, held):
    """The battery is kept for shortfalls. Returns the diesel's output, the shortfalls and the last charge."""
    made, short = [], []
    floor, inward, outward = battery["min_soc"] * energy, battery["charge_efficiency"], battery["discharge_efficiency"]
    for demand, free in zip(load, wind, strict=True):
        surplus = free + diesel_mw - demand
        drawn = min(max(surplus, 0), power, (energy - held) / inward)
        given = min(max(-surplus, 0), power, max(held - floor, 0) * outward)
        held = (held + drawn * inward - given / outward) * (1 - battery["self_discharge_per_h"])
        made.append(min(max(demand + drawn - free, 0), diesel_mw))
        short.append(max(-surplus - given, 0))
    return np.array(made), np.array(short), held


def appraise(study, turbines, sets, power=0.0, energy=0.0):
    """The cost of a year, and LOLE and EENS of a pass. Parts may fail only where there is no battery."""
    load, candidates = study["system"]["load"]["values_mw"], study["candidates"]
    turbine, diesel = candidates["turbines"][0], candidates["diesel"]
    none = {"min_soc": 0, "charge_efficiency": 1, "discharge_efficiency": 1, "self_discharge_per_h": 0}
    battery = candidates.get("battery", none)
    one_mw = turbine["capacity_mw"] * np.array(turbine["profile"]["values"])

    def run(turbines_up, sets_up, held):
        return _one_pass(load, turbines_up * one_mw, sets_up * diesel["capacity_mw"], battery, power, energy, held)

    held = battery["min_soc"] * energy
    for _ in range(8760 // len(load)):
        before, held = held, run(turbines, sets, held)[2]
        if abs(held - before) < 1e-12:
            break
    made_mw = sum(chance * run(up, sets, before)[0].mean() for up, chance in _available(turbines, turbine))
    cost = made_mw * 8760 * diesel["cost_per_mwh"] + energy * battery.get("om_per_mwh_year", 0)
    for mw, part in (
        (turbines * turbine["capacity_mw"], turbine),
        (sets * diesel["capacity_mw"], diesel),
        (power, battery),
    ):
        cost += mw * part.get("om_per_mw_year", 0)

    risk = {"lole_h": 0.0, "eens_mwh": 0.0}
    for (wind_up, p), (sets_up, q) in itertools.product(_available(turbines, turbine), _available(sets, diesel)):
        short = run(wind_up, sets_up, max(held, battery["min_soc"] * energy))[1]
        risk["lole_h"] += p * q * (short > 1e-6).sum()
        risk["eens_mwh"] += p * q * short.sum()
    return cost, risk
