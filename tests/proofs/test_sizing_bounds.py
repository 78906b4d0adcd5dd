"""The law Bounds for sizing: cost, bound and verdict agree with a plain model."""

import math

import numpy as np
import pytest

import planner
from planner.optimize.milp import dispatch
from tests.proofs.dice import CASES, GAP, Dice
from tests.proofs.plain_model import least_cost
from tests.support import figures

CURVE = {"curve": "linear", "cut_in_m_s": 0, "rated_m_s": 10}


def assert_is_true(results, truth):
    if truth == math.inf:
        assert results.info["status"] == "infeasible", results.info["warnings"]
        return
    assert results.info["status"] == "done", results.info["warnings"]
    cost, slack = figures(results)["annual_cost"], 2e-6 * abs(truth) + 0.01
    assert cost.lower <= truth + slack and truth - slack <= cost.value <= truth + GAP * abs(truth) + slack


@pytest.mark.parametrize("case", CASES)
def test_hybrid_sizing(case):
    dice, steps = Dice(1, case), 6
    study, shares = dice.study("hybrid-sizing", steps), {name: dice.shares(steps) for name in ("a", "b", "pv")}
    turbines = [
        {"name": name, "capacity_mw": mw, "om_per_mw_year": dice.pick(2e4, 3e5), "profile": {"values": shares[name]}}
        | dice.maybe(0.4, max_count=dice.pick(1, 4))
        for name, mw in (("a", 0.4), ("b", 1.5))
    ]
    pv = {"om_per_mw_year": dice.pick(1e4, 2e5), "profile": {"values": shares["pv"]}} | dice.maybe(0.4, max_mw=2)
    diesel = {"om_per_mw_year": 5e4} | dice.unit() | dice.maybe(0.5, capacity_mw=0.5) | dice.maybe(0.3, max_mw=0.6)
    candidates = dice.maybe(0.6, turbines=turbines) | dice.maybe(0.5, pv=pv) | dice.maybe(0.5, diesel=diesel)
    study["candidates"] = candidates | dice.maybe(0.7 if candidates else 1, battery=dice.battery())
    study["objectives"] = dice.maybe(0.3, max_co2_kg=dice.pick(0, 1e6, 4e6))
    if "turbines" in candidates:
        study["objectives"] |= dice.maybe(0.3, max_types=1) | dice.maybe(0.3, min_count=2)
    built = {name: row for name, row in shares.items() if ("pv" if name == "pv" else "turbines") in candidates}
    assert_is_true(planner.run(study, workers=1), least_cost(study, [built], [1]))


@pytest.mark.parametrize("case", CASES)
def test_storage_sizing_in_any_order_of_scenarios(write, monkeypatch, case):
    dice, steps = Dice(2, case), 6
    study, odds = dice.study("storage-sizing", steps), dice.pick([0.5, 0.5], [0.999, 0.001], [0.7, 0.28, 0.02], [1])
    study["system"]["wind"] = [{"name": "farm", "capacity_mw": dice.pick(1, 3, 12)} | CURVE]
    study["candidates"], outputs = {"battery": dice.battery()}, [{"farm": dice.shares(steps)} for _ in odds]
    study["solver"] |= {"years": 0}
    given = []
    for number, (chance, output) in enumerate(zip(odds, outputs, strict=True)):
        file = write(f"{number}.csv", "wind_speed (m/s)\n" + "\n".join(f"{10 * share:g}" for share in output["farm"]))
        site = {"name": "hill", "file": file, "step_minutes": 60}
        given.append({"name": f"s{number}", "probability": chance, "sites": [site]})
    truth = least_cost(study, outputs, odds)
    for order in (given, given[::-1]):
        results = planner.run(study | {"scenarios": {"given": order}}, workers=1)
        assert_is_true(results, truth)
    if truth == math.inf:
        return
    found = figures(results)
    for name, weights in (("power", (1, 0)), ("energy", (0, 1))):
        least, most = (
            sign
            * least_cost(study, outputs, odds, sense=(*sign * np.array(weights), truth + 0.001 * abs(truth) + 1e-6))
            for sign in (1, -1)
        )
        assert found[f"least_near_optimal_{name}"].value <= min(least + 1e-4, found[f"storage_{name}"].value)
        assert found[f"most_near_optimal_{name}"].value >= max(most - 1e-4, found[f"storage_{name}"].value)

    # As for a problem so large that the single model does not come to the rescue.
    monkeypatch.setattr(dispatch, "SMALL", -1)
    results = planner.run(study | {"scenarios": {"given": given}}, workers=1)
    cost, slack = figures(results)["annual_cost"], 2e-6 * abs(truth) + 0.01
    assert cost.lower - slack <= truth <= cost.value + slack


@pytest.mark.parametrize("method", ["decomposition", "single-model"])
def test_a_system_of_gigawatts_that_costs_nothing_to_run(method):
    def plant(capital, shares):
        return {"capital_per_mw": capital, "profile": {"values": shares}}

    def cost(scale):
        load = scale * np.array([4.072, 0.331, 2.926, 4.032, 1.394, 2.615, 1.97, 0.599])
        turbine = plant(3138612.646, [0.854, 0.784, 0.713, 0.503, 0.391, 0.765, 0.743, 0.026])
        battery = {"capital_per_mw": 106678.336, "capital_per_mwh": 244742.177, "min_soc": 0.2}
        candidates = {
            "turbines": [turbine | {"name": "t", "capacity_mw": 0.8 * scale}],
            "pv": plant(2239341.999, [0.943, 0.0, 0.836, 0.896, 0.774, 0.016, 0.821, 0.6]) | {"life_years": 25},
            "battery": battery | {"charge_efficiency": 0.8, "discharge_efficiency": 0.9},
        }
        study = {"study": "hybrid-sizing", "system": {"load": {"values_mw": load}}, "candidates": candidates}
        study["economics"] = {"discount_rate": 0, "convention": "annuity", "project_years": 20}
        return figures(planner.run(study | {"solver": {"method": method}}))["annual_cost"].value

    assert cost(1000) == pytest.approx(1000 * cost(1), rel=GAP)
