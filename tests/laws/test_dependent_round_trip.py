"""The law Round trip where outages follow the temperature and common causes: adequacy confirms each study's risk."""

import math

import pytest
import yaml

from tests.laws import systems
from tests.laws.comparing import run
from tests.laws.systems import SEEDS, WEATHER, Dice
from tests.support import adequacy, figures


def assert_same_risk(reported, system, metrics=("lole", "lold", "eens")):
    again = figures(adequacy(system, seed=99, weather=WEATHER, years=20_000, explain=False))
    for metric in metrics:
        ours, theirs = reported[metric], again[metric]
        unseen = max(ours.upper * (ours.value == 0), theirs.upper * (theirs.value == 0))
        assert abs(ours.value - theirs.value) <= 4.5 * math.hypot(ours.std_error, theirs.std_error) + unseen + 1e-9


def written(folder):
    return yaml.safe_load((folder / "system.yaml").read_text())


def exposed(study, candidate):
    """The candidate shares the curve of the cold units, and the first cause."""
    cold = study["system"]["units"][-1]
    candidate |= {key: cold[key] for key in ("site", "mttr_h", "outage_rate_by_temperature")} | {"derated": []}
    study["system"]["common_outages"][0] |= {"mttf_h": 2000}
    study["system"]["common_outages"][0]["members"].append(candidate.setdefault("name", "diesel"))


@pytest.mark.parametrize("seed", SEEDS)
def test_expansion(seed, tmp_path):
    dice = Dice("dependent expansion", seed)
    study = systems.dependent(dice, systems.expansion(dice))
    exposed(study, study["candidates"]["units"][0])
    study["system"]["common_outages"][0]["members"] += [tie["name"] for tie in study["candidates"].get("ties", ())]
    study["objectives"]["reliability"] = dice.one_of({"lold_d": 0.3}, {"neens_ppm": 2e4}, {"eens_mwh": 1})
    found = figures(run(study, tmp_path / "out"))
    assert_same_risk(found, written(tmp_path / "out"))
    if found["target_met"].value:
        ((key, limit),) = study["objectives"]["reliability"].items()
        assert found[key.partition("_")[0]].value <= limit


@pytest.mark.parametrize("seed", SEEDS)
def test_reliable_sizing(seed, tmp_path):
    dice = Dice("dependent sizing", seed)
    study = systems.dependent(dice, systems.reliable_sizing(dice))
    study["system"]["operation"] = {}
    study["system"]["units"][-1].pop("maintenance_weeks_per_year", None)
    exposed(study, study["candidates"]["diesel"])
    study["objectives"]["reliability"] = {"lold_d": 0.2, "neens_ppm": 1e4}
    found = figures(run(study, tmp_path / "out"), "reliable")
    assert_same_risk(found, written(tmp_path / "out"), ("lole", "lold", "eens", "neens"))
    assert found["target_met"].value == (found["lold_bound"].value <= 0.2 and found["neens_bound"].value <= 1e4)


@pytest.mark.parametrize("seed", SEEDS)
def test_penetration(seed):
    """It writes no system, so that of its plan is put together here."""
    dice = Dice("dependent penetration", seed)
    study = systems.dependent(dice, systems.penetration(dice))
    study["plans"] = [{"name": "given", "wind": {"cold": 1}}]
    study["objectives"], system = {"reliability": {"lold_d": 1, "neens_ppm": 1e6}}, study["system"]
    found = figures(run(study), scope="given")
    cold, option = system["units"][-1], study["candidates"]["wind"]
    cold["count"] = 1
    system["wind"].append(
        option | {"name": "new", "site": "hill", "capacity_mw": cold["capacity_mw"] / option["count"]}
    )
    assert_same_risk(found, system, ("lole", "lold", "eens", "neens"))


@pytest.mark.parametrize(
    ("make", "metric", "table"),
    [(systems.penetration, "emission_cost", "units"), (systems.reliable_sizing, "plant_outage_cost", "pv")],
)
def test_a_cause_with_one_member_costs_what_its_own_outages_do(make, metric, table):
    dice, times = Dice("one member"), {"mttf_h": 40, "mttr_h": 10}
    study = make(dice) | {"economics": {"lost_load_per_mwh": 900, "co2_per_kg": 0.1}}
    row = {"name": "clean", "capacity_mw": 3} | ({"profile": dice.shares()} if table == "pv" else {})
    costs = []
    for own, causes in ((times, []), ({}, [{"name": "flood", "members": "clean"} | times])):
        dirty = {"name": "old", "site": "hill", "capacity_mw": 9, "count": 2, "cost_per_mwh": 99, "co2_kg_per_mwh": 900}
        system = {"load": study["system"]["load"], "units": [dirty], "pv": [], "common_outages": causes}
        system[table].append(row | own)
        if table == "pv":
            results = run(study | {"system": system, "candidates": {"battery": {"capital_per_mwh": 1e9, "max_mw": 1}}})
            costs.append(figures(results, "least-cost")[metric].value)
        else:
            costs.append(figures(run(study | {"system": system}), scope="given")[metric].value)
    assert costs[0] > 0
    assert costs[1] == pytest.approx(costs[0])
