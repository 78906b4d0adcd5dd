"""Common causes against the Markov chains of small systems, which are built here state by state."""

import itertools

import numpy as np
import pytest
from scipy.linalg import expm, null_space

from planner import InputError
from tests.support import adequacy, assert_agrees, exact, figures, simulated

STEPS = 48


def chain(parts):
    """Of two-state parts: the states by name, their long-run chances, and the generator."""
    states = list(itertools.product([1, 0], repeat=len(parts)))
    rates = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        for place, part in enumerate(parts):
            other = states.index((*state[:place], 1 - state[place], *state[place + 1 :]))
            rates[row, other] = 1 / part["mttf_h" if state[place] else "mttr_h"]
    rates -= np.diag(rates.sum(axis=1))
    chances = null_space(rates.T)[:, 0]
    named = [dict(zip((part["name"] for part in parts), state, strict=True)) for state in states]
    return named, chances / chances.sum(), rates


def working(state, causes, name):
    return state.get(name, 1) * all(state[cause["name"]] for cause in causes if name in cause["members"])


def times(rng):
    return {"mttf_h": float(rng.uniform(30, 150)), "mttr_h": float(rng.uniform(2, 12))}


@pytest.mark.parametrize("seed", range(4))
def test_units_and_a_plant_under_causes_that_overlap(seed):
    rng = np.random.default_rng(seed)
    units = [{"name": name, "capacity_mw": int(rng.integers(2, 6))} | times(rng) for name in "ab"]
    units.append({"name": "firm", "capacity_mw": 2})
    wind = {"name": "wind", "capacity_mw": 4, "profile": {"values": [0.5] * STEPS}} | times(rng)
    causes = [
        {"name": name, "members": rng.choice(["a", "b", "firm", "wind"], 2 + number, replace=False).tolist()}
        | times(rng)
        for number, name in enumerate(("flood", "pipe"))
    ]
    load = units[0]["capacity_mw"] + 2.5
    system = {"load": {"values_mw": [load] * STEPS}, "units": units, "wind": [wind], "common_outages": causes}
    states, chances, rates = chain([*units[:2], wind, *causes])
    supply = [
        sum(unit["capacity_mw"] * working(state, causes, unit["name"]) for unit in units)
        + 2 * working(state, causes, "wind")
        for state in states
    ]
    short = np.maximum(load - np.array(supply), 0)
    is_short = short > 0
    truth = {"lole": STEPS * chances @ is_short, "eens": STEPS * chances @ short}
    found = exact(system)
    assert {name: found[name] for name in truth} == pytest.approx(truth)
    assert found["lolf_continuous"] == pytest.approx(STEPS * (chances * ~is_short) @ rates @ is_short)
    truth["lolf"] = chances @ is_short + (STEPS - 1) * (chances * ~is_short) @ expm(rates) @ is_short
    drawn = simulated(system, years=30_000)
    for name, value in truth.items():
        assert_agrees(drawn[name], value)


def test_two_ties_on_one_tower():
    line, tower = (
        {"from": "plant", "to": "town", "capacity_mw": 3, "mttf_h": 90, "mttr_h": 5},
        {"mttf_h": 200, "mttr_h": 9},
    )
    ties, causes = [{"name": name} | line for name in "xy"], [{"name": "tower", "members": ["x", "y"]} | tower]
    system = {
        "areas": [{"name": "plant"}, {"name": "town", "load": {"values_mw": [4] * STEPS}}],
        "units": [{"name": "gas", "capacity_mw": 9, "area": "plant"}],
        "ties": ties,
        "common_outages": causes,
    }
    states, chances, _ = chain([*ties, *causes])
    short = np.array([max(4 - 3 * sum(working(state, causes, name) for name in "xy"), 0) for state in states])
    results = adequacy(system, years=30_000)
    assert_agrees(figures(results)["eens"], STEPS * chances @ short)
    by_tower = chances @ (short * [not state["tower"] for state in states]) / (chances @ short)
    blamed = results["shortfall_causes"].set_index("cause").loc["common cause: tower"]
    assert blamed["share"] == pytest.approx(by_tower, abs=4 * blamed["share_std_error"])


def test_a_store_that_the_cause_takes_out_is_no_help_against_it():
    cause = {"name": "flood", "members": ["gas"], "mttf_h": 90, "mttr_h": 10}
    system = {"load": {"values_mw": [1] * STEPS}, "units": [{"name": "gas", "capacity_mw": 2}]}
    system["storage"] = [{"name": "cells", "power_mw": 1, "energy_mwh": STEPS}]
    assert simulated(system | {"common_outages": [cause]}, years=2000)["eens"].value == 0
    both = cause | {"members": ["gas", "cells"]}
    assert_agrees(simulated(system | {"common_outages": [both]}, years=20_000)["eens"], 0.1 * STEPS)


def test_a_cause_too_rare_to_come_up_is_within_the_interval():
    units = [{"name": "gas", "count": 12, "capacity_mw": 1, "outage_rate": 0.05, "mttr_h": 5}]
    system = {"load": {"values_mw": [10] * STEPS}, "units": units}
    system["common_outages"] = [{"name": "quake", "members": "gas", "failures_per_year": 0.02, "mttr_h": 900}]
    truth = exact(system)["eens"]
    rows = [simulated(system, years=300, seed=seed, explain=False)["eens"] for seed in range(10)]
    assert min(row.value for row in rows) < 0.7 * truth
    assert all(row.lower <= truth <= row.upper for row in rows)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"members": ["gaz"], "mttf_h": 9, "mttr_h": 1}, "did you mean 'gas'"),
        ({}, "needs failures_per_year"),
        ({"outage_rate": 0.1}, "give mttr_h"),
        ({"name": "gas", "mttf_h": 9, "mttr_h": 1}, "also used in units"),
    ],
)
def test_bad_causes_are_refused(keys, message):
    system = {"load": {"values_mw": [1]}, "units": [{"name": "gas", "capacity_mw": 2}]}
    with pytest.raises(InputError, match=message):
        adequacy(system | {"common_outages": [{"name": "pipe", "members": ["gas"]} | keys]})
