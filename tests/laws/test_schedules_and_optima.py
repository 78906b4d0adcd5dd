"""The laws Balance, More is no worse, and Round trip."""

import copy

import numpy as np
import pytest

from tests.laws import systems
from tests.laws.comparing import rows_of, run, slack_of
from tests.laws.systems import SEEDS, SETTINGS, Dice
from tests.support import figures

each_seed = pytest.mark.parametrize("seed", SEEDS)
ON_A_TARIFF = [setting for setting in SETTINGS if "tariff" in setting]
SCHEDULED = ["load-following", "cycle-charging", "optimal", "hybrid-sizing", "storage-sizing", *ON_A_TARIFF]


def by_weather(study, table):
    """What the plants of a table give by their profiles, after the converter's losses."""
    output = sum(
        np.array(row["profile"]["values"]) * row["capacity_mw"] * row["count"] for row in study["system"][table]
    )
    converter = study.get("converter", {})
    return output * (converter.get("efficiency", 1) if table == "pv" and "coupling" not in converter else 1)


@each_seed
@pytest.mark.parametrize("setting", SCHEDULED)
def test_balance(setting, seed):
    study = SETTINGS[setting].make(Dice("balance", setting, seed))
    results = run(study)
    steps, found = results["dispatch"], figures(results)
    supply = steps[["wind_mw", "pv_mw", "units_mw", "discharge_mw", "grid_mw", "unserved_mw"]].sum(axis=1)
    taken = steps[["load_mw", "charge_mw", "curtailed_mw", "dumped_mw"]].sum(axis=1) + steps.get("converter_loss_mw", 0)
    assert supply.to_numpy() == pytest.approx(taken.to_numpy(), abs=1e-6)
    assert (steps["dumped_mw"] <= steps["units_mw"] + 1e-6).all()
    if np.min(study["system"].get("grid", {}).get("price_per_mwh", 0)) >= 0:
        assert np.minimum(steps["dumped_mw"], steps["discharge_mw"]).max() < 1e-6
    if study["study"] == "microgrid":
        for table in ("wind", "pv"):
            assert steps[f"{table}_mw"].to_numpy() == pytest.approx(np.resize(by_weather(study, table), len(steps)))
        yearly = {name: row.value for name, row in found.items()}
        net = steps["hours_per_year"] @ (steps["wind_mw"] + steps["pv_mw"] + steps["discharge_mw"] - steps["charge_mw"])
        net += yearly["unit_energy"] + yearly.get("bought_energy", 0) - yearly.get("sold_energy", 0)
        net -= yearly.get("converter_loss", 0)
        assert net - yearly["curtailed_energy"] - yearly["dumped_energy"] == pytest.approx(
            yearly["served_energy"], abs=1e-3
        )


@pytest.mark.parametrize("seed", range(4 * SEEDS.start, 4 * SEEDS.stop))
def test_optimal_never_costs_more_than_a_rule(seed):
    dice = Dice("rules", seed)
    study = systems.microgrid(dice, "load-following")
    if seed % 4 == 3:
        study = systems.on_a_tariff(dice, study | {"solver": study["solver"] | {"method": "optimal"}})
    study["system"]["operation"]["storage_end"] = "free"
    study["system"].pop("network", None)
    study["sweep"] = {"solver.method": ["optimal", "load-following", "cycle-charging"]}
    results = run(study)
    best, *rules = (figures(results, case) for case in results["cases"]["case"])
    assert results.info["status"] == "done"
    for rule in rules:
        slack = 1e-6 * abs(rule["annual_cost"].value) + best["fuel_curve_error"].value
        assert best["annual_cost"].value <= rule["annual_cost"].value + slack


def assert_no_worse(setting, study, looser):
    key = ("base", "system", SETTINGS[setting].optimum)
    before, after = rows_of(study), rows_of(looser)
    assert after[key].value <= before[key].value + slack_of(after, *key) + 1e-6 * abs(before[key].value)


@each_seed
@pytest.mark.parametrize("setting", ["hybrid-sizing", "sizing on a tariff", "wind-siting"])
def test_another_candidate_is_no_worse(setting, seed):
    dice = Dice("more", setting, seed)
    study = SETTINGS[setting].make(dice)
    more = copy.deepcopy(study)
    turbine = {"name": "extra", "capacity_mw": 1, "om_per_mw_year": dice.between(100, 3000), "max_count": 3}
    if setting != "wind-siting":
        turbine |= {"profile": dice.shares()} | systems.prices(dice)
    else:
        del turbine["max_count"]
    more["candidates"]["turbines"].append(turbine)
    assert_no_worse(setting, study, more)


@each_seed
@pytest.mark.parametrize("setting", ["optimal", "hybrid-sizing", "storage-sizing", "wind-siting"])
def test_a_looser_limit_is_no_worse(setting, seed):
    dice = Dice("looser", setting, seed)
    study = SETTINGS[setting].make(dice)
    tighter = copy.deepcopy(study)
    if setting == "optimal":
        study["system"]["operation"]["storage_end"], tighter["system"]["operation"]["storage_end"] = "free", "initial"
        for row in tighter["system"]["units"]:
            row |= dice.sometimes({"min_up_h": 3, "min_down_h": 2}) | dice.sometimes({"ramp_up_mw_per_h": 0.7})
        for row in (*study["system"]["storage"], *tighter["system"]["storage"]):  # or it might not end as it began
            row.pop("self_discharge_per_h", None)
    elif setting == "hybrid-sizing":
        tighter["objectives"] = {"max_types": 1, "min_count": 2}
        tighter["candidates"]["diesel"]["max_mw"] = 2
    elif setting == "storage-sizing":
        tighter["candidates"]["battery"] |= {"max_mw": 0.5, "max_mwh": 1}
    else:
        tighter["objectives"] = {"max_types": 1}
        tighter["candidates"]["sites"][0]["max_mw"] = 1
    assert_no_worse(setting, tighter, study)


@pytest.mark.parametrize("seed", SEEDS[: max(len(SEEDS) // 2, 1)])
def test_round_trip(seed):
    study = systems.reliable_sizing(Dice("round trip", seed))
    reported = figures(run(study, "out"), "reliable")
    again = {"system": "out/system.yaml"}
    costed = figures(run(again | {"study": "microgrid", "economics": study["economics"]}))
    without_lost_load = [rows["annual_cost"].value - rows["lost_load_cost"].value for rows in (reported, costed)]
    without_lost_load[0] -= reported["plant_outage_cost"].value
    assert without_lost_load[0] == pytest.approx(without_lost_load[1], rel=1e-9)
    for metric in ("co2", "fuel", "renewable_share", "unserved_energy"):
        assert reported[metric].value == pytest.approx(costed[metric].value, abs=1e-6)
    risk = figures(run(again | {"study": "adequacy", "seed": 5, "solver": {"years": 20_000}}))
    for metric in ("lole", "eens"):
        errors = np.hypot(reported[metric].std_error, risk[metric].std_error)
        unseen = reported[metric].upper if reported[metric].value == 0 else 0
        assert abs(reported[metric].value - risk[metric].value) <= 5 * errors + unseen + 1e-9
