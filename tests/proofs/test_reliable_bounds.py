"""The law Bounds for reliable sizing: its verdicts and costs agree with an enumeration of designs."""

import itertools
import math

import numpy as np
import pytest

import planner
from tests.proofs.dice import CASES, Dice
from tests.proofs.plain_risk import appraise
from tests.support import figures

STEPS = 6


def random_study(dice, outages):
    turbine = {"name": "t", "capacity_mw": 0.4, "om_per_mw_year": dice.pick(2e4, 3e5), "max_count": dice.pick(1, 4)}
    turbine |= {"profile": {"values": dice.shares(STEPS)}} | outages()
    diesel = {"capacity_mw": 0.3, "om_per_mw_year": dice.pick(5e4, 5e5), "cost_per_mwh": dice.pick(10, 100)}
    diesel |= {"max_mw": dice.pick(0.6, 0.9, 1.8)} | outages()
    return {
        "study": "hybrid-sizing",
        "system": {"load": {"values_mw": dice.series(STEPS, 0.2, 1.2)}},
        "candidates": {"turbines": [turbine], "diesel": diesel},
        "solver": {"years": 2000, "final_years": 20_000},
    }


def cheapest(study, key, most, stores=((0, 0),)):
    turbine, diesel = study["candidates"]["turbines"][0], study["candidates"]["diesel"]
    counts = range(turbine["max_count"] + 1), range(round(diesel["max_mw"] / diesel["capacity_mw"]) + 1)
    appraised = (
        appraise(study, turbines, sets, *store) for turbines, sets, store in itertools.product(*counts, stores)
    )
    return min((cost for cost, risk in appraised if risk[key] <= most), default=math.inf)


def run(study, key, most):
    """The status and, if the target is said to be met, the cost. The plain model must confirm both."""
    results = planner.run(study | {"objectives": {"reliability": {key: most}}}, workers=1)
    if results.info["status"] != "done":
        return results.info["status"], math.inf
    found = {name: row.value for name, row in figures(results, "reliable").items()}
    counts = round(found["wind_capacity"] / 0.4), round(found["diesel_capacity"] / 0.3)
    cost, risk = appraise(study, *counts, found.get("storage_power", 0), found.get("storage_energy", 0))
    # Numbers of turbines that are rarely out together are costed at their mean.
    assert found["annual_cost"] == pytest.approx(cost, rel=1e-6, abs=0.02 * found["plant_outage_cost"])
    assert figures(results, "reliable")["annual_cost"].lower <= cheapest(study, key, most) * (1 + 1e-6)
    assert risk[key] <= 1.02 * most
    return "done", cost


@pytest.mark.parametrize("case", CASES)
def test_whole_sets_and_turbines_that_fail(case):
    dice = Dice(4, case)
    study = random_study(dice, lambda: dice.maybe(0.8, mttf_h=dice.pick(20, 90), mttr_h=dice.pick(2, 10)))
    key, most = dice.pick(("lole_h", 0.3), ("lole_h", 1.5), ("eens_mwh", 0.05), ("eens_mwh", 0.4))
    status, cost = run(study, key, most)
    # A design that is close to the limit may be on either side of it, for all that a sample can tell.
    surely, perhaps = cheapest(study, key, 0.75 * most), cheapest(study, key, 1.25 * most)
    assert cost <= surely * (1 + 1e-6)
    assert status != "infeasible" or cheapest(study, key, 0.98 * most) == math.inf
    assert status == "infeasible" or perhaps < math.inf


@pytest.mark.parametrize("case", CASES if len(CASES) > 8 else CASES[1:4])
def test_a_battery_that_may_leak(case):
    dice = Dice(5, case)
    study, most_mw, most_mwh = random_study(dice, dict), dice.pick(0.2, 1), dice.pick(0.3, 2)
    prices = {"om_per_mw_year": dice.pick(1e3, 3e4), "om_per_mwh_year": dice.pick(1e3, 3e4)}
    study["candidates"]["battery"] = dice.store() | prices | {"max_mw": most_mw, "max_mwh": most_mwh}
    study["system"]["operation"], study["solver"] = {"policy": "shortfall"}, {"years": 100, "final_years": 100}
    key, most = dice.pick(("lole_h", 0.5), ("lole_h", 1.5), ("eens_mwh", 0.05), ("eens_mwh", 0.4))
    stores = list(itertools.product(np.linspace(0, most_mw, 6), np.linspace(0, most_mwh, 6)))
    status, cost = run(study, key, most)
    assert status != "infeasible" or cheapest(study, key, most, stores) == math.inf
    assert cost <= 1.01 * cheapest(study, key, 0.95 * most, stores)


def test_a_battery_with_less_power_meets_a_target_that_the_largest_misses():
    """At 5 MW it spends its 3.9 MWh in the first of three short hours, and at 1 MW it covers the other two."""
    battery = {"om_per_mw_year": 1e3, "om_per_mwh_year": 1e3, "max_mw": 5, "max_mwh": 3.9}
    system = {"load": {"values_mw": [10, 6, 6, 1, 1, 1]}, "units": [{"name": "old", "capacity_mw": 5}]}
    study = {"study": "hybrid-sizing", "system": system, "candidates": {"battery": battery}}
    study |= {"objectives": {"reliability": {"lole_h": 1.5}}, "solver": {"years": 100, "final_years": 100}}
    found = figures(planner.run(study, workers=1), "reliable")
    assert (found["target_met"].value, found["lole"].value) == (1, 1)
    assert (found["storage_power"].value, found["storage_energy"].value) == pytest.approx((1, 3), rel=0.02)


def test_no_battery_makes_up_for_energy_that_is_lacking():
    candidates = {"battery": {"om_per_mw_year": 1e3, "om_per_mwh_year": 1e3}}
    system = {"load": {"values_mw": [9, 9, 9, 1]}, "units": [{"name": "old", "capacity_mw": 2}]}
    study = {"study": "hybrid-sizing", "system": system, "candidates": candidates}
    study |= {"objectives": {"reliability": {"lole_h": 0.5}}, "solver": {"years": 100, "final_years": 100}}
    assert planner.run(study, workers=1).info["status"] == "infeasible"
