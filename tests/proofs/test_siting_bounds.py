"""The law Bounds for siting, against a list of all plans and all states. PROOF_CASES=200 is the full trial."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import planner
from tests.proofs.test_sizing_bounds import CASES, CURVE, GAP, Dice
from tests.support import figures


def random_study(dice):
    turbines = [
        {"name": f"t{size}", "capacity_mw": size, "outage_rate": dice.pick(0, 0.02, 0.1, 0.3)}
        | {"om_per_mw_year": dice.pick(1e4, 1e5, 1.01e5), "capital_per_mw": dice.pick(0, 1e5)}
        | CURVE
        for size in dice.pick((2, 3), (1.5, 4), (2, 2.5, 3))
    ]
    rows = [
        {"hours": hours, "load_pu": dice.pick(0, 0.7, 1), "a": dice.pick(0, 6, 12), "b": dice.pick(3, 9, 12)}
        for hours in dice.pick([8760], [8750, 10], [4000, 4000, 760])
    ]
    units = [{"name": "gas", "count": 2, "capacity_mw": dice.pick(2.5, 4), "outage_rate": dice.pick(0, 0.05)}]
    objectives = dice.maybe(0.5, total_mw=dice.pick(5, 6, 9)) | dice.maybe(0.3, budget=dice.pick(3e5, 6e5))
    sites = [{"name": name, "max_mw": dice.pick(4, 7)} | dice.maybe(0.2, min_mw=3) for name in "ab"]
    return {
        "study": "wind-siting",
        "system": {"load": {"values_mw": [10]}, "units": units},
        "economics": {"lost_load_per_mwh": dice.pick(100, 1e4), "discount_rate": 0, "project_years": 10},
        "candidates": {"turbines": turbines, "sites": sites},
        "scenarios": {"table": rows},
        "objectives": objectives | dice.maybe(0.3, max_types=1) | dice.maybe(0.3, minimise="lost_load_cost"),
        "solver": {"analyses": [], "gap": GAP},
    }


def listed_cost(study, counts):
    """Of the counts by site and type; infinite if they break a limit."""
    objectives, turbines, sites = study["objectives"], *study["candidates"].values()
    size, rate, upkeep, capital = (
        np.array([turbine[key] for turbine in turbines])
        for key in ("capacity_mw", "outage_rate", "om_per_mw_year", "capital_per_mw")
    )
    by_site, by_type = counts @ size, counts.sum(axis=0) * size
    if (
        any(not site.get("min_mw", 0) <= mw <= site["max_mw"] for site, mw in zip(sites, by_site, strict=True))
        or by_site.sum() != objectives.get("total_mw", by_site.sum())
        or by_type @ capital > objectives.get("budget", math.inf)
        or (counts > 0).sum(axis=1).max() > objectives.get("max_types", math.inf)
    ):
        return math.inf
    gas = study["system"]["units"][0]
    most = [gas["count"], *counts.ravel()]
    ups = np.array(list(itertools.product(*(range(count + 1) for count in most))))
    chance = stats.binom.pmf(ups, most, [1 - gas["outage_rate"], *np.tile(1 - rate, 2)]).prod(axis=1)
    lost_mwh = 0
    for row in study["scenarios"]["table"]:
        each_mw = [gas["capacity_mw"], *np.outer(np.minimum([row["a"] / 10, row["b"] / 10], 1), size).ravel()]
        lost_mwh += row["hours"] * chance @ np.maximum(10 * row["load_pu"] - ups @ each_mw, 0)
    owning = 0 if "minimise" in objectives else by_type @ (upkeep + capital / 10)
    return owning + study["economics"]["lost_load_per_mwh"] * lost_mwh


@pytest.mark.parametrize("case", CASES)
def test_wind_siting_in_any_order_of_scenarios(case):
    study = random_study(Dice(3, case))
    ranges = [range(int(7 / turbine["capacity_mw"]) + 1) for turbine in study["candidates"]["turbines"]]
    truth = min(listed_cost(study, np.reshape(counts, (2, -1))) for counts in itertools.product(*ranges, repeat=2))
    for table in (study["scenarios"]["table"], study["scenarios"]["table"][::-1]):
        results = planner.run(study | {"scenarios": {"table": table}}, workers=1)
        assert results.info["status"] == ("done" if truth < math.inf else "infeasible")
        if truth < math.inf:
            found, slack = figures(results), 1e-7 * truth + 1e-4
            assert found["objective"].lower - slack <= truth <= found["objective"].value + slack
            assert found["objective"].value <= truth * (1 + GAP) + slack and found["gap"].value <= GAP + 1e-6


def test_the_outages_of_the_systems_own_plants_are_refined_until_the_gap_holds(write):
    speeds = np.random.default_rng(0).uniform(3, 12, 24).round(1)
    site = {"name": "a", "file": write("a.csv", "wind_speed (m/s)\n" + "\n".join(map(str, speeds))), "step_minutes": 60}
    study = random_study(Dice(3, 0)) | {"weather": {"sites": [site]}, "scenarios": {}}
    study["system"]["load"]["repeat"] = 24
    study["system"]["wind"] = [
        {"name": f"old{count}", "count": count, "capacity_mw": mw, "outage_rate": 0.1} | CURVE
        for count, mw in ((20, 0.13), (9, 0.41))
    ]
    study["candidates"]["sites"], study["objectives"] = [{"name": "a", "max_mw": 6}], {"minimise": "lost_load_cost"}
    results = planner.run(study, workers=1)
    assert results.info["status"] == "done" and figures(results)["gap"].value <= GAP + 1e-6
