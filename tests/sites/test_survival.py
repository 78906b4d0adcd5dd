"""Surviving an outage, against closed forms and a plain simulation, and sizing for it."""

import math

import numpy as np
import pytest
from scipy.stats import binom

import planner
from planner.batch.checking import open_study
from planner.optimize.milp.dispatch import schedule_of
from planner.optimize.milp.limits import NO_DEADLINE
from planner.studies.hybrid_sizing.inputs import prepare
from tests.proofs.dice import CASES
from tests.support import figures

GRID = {"import_kw": 5000, "price_per_kwh": 0.1}
SETS = {"name": "set", "capacity_kw": 100, "mttf_h": 300, "mttr_h": 30, "start_failure_probability": 0.05}
CHANCE_OF_A_SET = 300 / 330 * 0.95


def run(study, out=None):
    return planner.run(study, out, workers=1, report=False)


def site(load_kw, resilience, step_minutes=60, **tables):
    system = {"load": {"values_kw": list(load_kw), "step_minutes": step_minutes}, "grid": GRID} | tables
    return {"study": "microgrid", "system": system, "resilience": resilience}


@pytest.mark.parametrize(("needed", "count", "step_minutes"), [(1, 1, 60), (2, 3, 15), (3, 6, 60)])
def test_k_of_n_sets(needed, count, step_minutes):
    outage = {"hours": 72, "critical_share": 0.5}
    table = run(site([200 * needed - 1] * 24, outage, step_minutes, units=[SETS | {"count": count}]))["survival"]
    truth = binom.sf(needed - 1, count, CHANCE_OF_A_SET * np.exp(-table["outage_h"] / 300))
    assert table["survival_probability_std_error"].max() < 0.002
    assert (np.abs(table["survival_probability"] - truth) <= 5 * table["survival_probability_std_error"]).all()


def test_a_store_alone_lasts_as_long_as_what_the_schedule_left_in_it():
    store = {
        "name": "b",
        "power_kw": 50,
        "energy_kwh": 500,
        "discharge_efficiency": 0.9,
        "min_soc": 0.1,
        "backup_soc": 0.5,
    }
    results = run(site([30] * 24, {"hours": 10}, storage=[store | {"outage_rate": 0.1, "mttr_h": 9}]))
    assert results["survival"]["survival_probability"].tolist() == pytest.approx([0.9] * 6 + [0] * 4)


@pytest.mark.parametrize("method", ["load-following", "cycle-charging", "peak-shaving", "optimal"])
def test_a_backup_is_kept_against_self_discharge(method):
    store = {"name": "b", "power_kw": 200, "energy_kwh": 1000, "backup_soc": 0.5, "self_discharge_per_h": 0.0005}
    study = site([100] * 730, {"hours": 12, "critical_share": 0.4}, 720, storage=[store]) | {
        "solver": {"method": method}
    }
    study["system"]["grid"] = {"import_kw": 500, "tariff": {"energyratestructure": [[{"rate": 0.1}]]}}
    assert figures(run(study))["survival_probability"].value == 1


def test_a_tank_that_is_just_large_enough_lasts():
    unit = {
        "name": "set",
        "capacity_kw": 100,
        "fuel_per_l": 9,
        "fuel_tank_l": 300,
        "fuel_l_per_kwh": 0.4,
        "min_load": 0.5,
    }
    assert figures(run(site([30] * 96, {"hours": 15}, 15, units=[unit])))["survival_probability"].value == 1


def test_a_tank_lasts_by_the_fuel_curve():
    unit = {"name": "set", "count": 2, "capacity_kw": 100, "fuel_per_l": 9, "fuel_tank_l": 185}
    unit |= {"no_load_l_per_kw_h": 0.05, "fuel_l_per_kwh": 0.25}
    found = run(site([100] * 24, {"hours": 12}, units=[unit]))["survival"]["survival_probability"]
    assert found.tolist() == [1] * 10 + [0] * 2  # each burns 17.5 L an hour


def plain_outage(rng, study, held_kwh, start):
    """The steps that one outage is survived for, by the words of the manual."""
    system, outage, converter = study["system"], study["resilience"], study.get("converter")
    (sets,), (pv,), (store,) = system["units"], system["pv"], system["storage"]
    lives = rng.exponential(sets["mttf_h"], sets["count"]) * (rng.random(sets["count"]) < CHANCE_OF_A_SET)
    tanks = np.full(sets["count"], sets["fuel_tank_l"])
    pv_kw, power_kw = pv["capacity_kw"] * rng.binomial(2, 0.9), store["power_kw"] * (rng.random() > 0.05)
    through, most_kw = (converter["efficiency"], converter["capacity_kw"]) if converter else (1, math.inf)
    for hour in range(outage["hours"]):
        step = (start + hour) % 48
        load_kw, sun_kw = (
            outage["critical_share"] * system["load"]["values_kw"][step],
            pv_kw * pv["profile"]["values"][step],
        )
        able_kw = np.minimum(tanks / 0.3, sets["capacity_kw"]) * (lives >= hour + 1)
        out_kw, in_kw = (
            min(power_kw, (held_kwh - 0.1 * store["energy_kwh"]) * 0.95),
            min(power_kw, (store["energy_kwh"] - held_kwh) / 0.9),
        )
        most_given = min((sun_kw + out_kw) * through, most_kw)
        least_given = np.clip((sun_kw - in_kw) * (through if sun_kw > in_kw else 1 / through), -most_kw, most_kw)
        if able_kw.sum() + most_given < load_kw - 1e-6:
            return hour
        made_kw = np.clip(
            load_kw - (most_given if outage["order"] == "stores-first" else least_given), 0, able_kw.sum()
        )
        tanks -= 0.3 * made_kw * able_kw / (able_kw.sum() or 1)
        given = load_kw - made_kw
        stored_kw = min(sun_kw - (given / through if given > 0 else given * through), in_kw)
        held_kwh += stored_kw * 0.9 if stored_kw > 0 else stored_kw / 0.95
    return outage["hours"]


@pytest.mark.parametrize("case", CASES)
def test_random_sites_agree_with_a_plain_simulation(case):
    rng = np.random.default_rng([19, case])
    sun = np.maximum(np.sin((np.arange(48) % 24 - 6) * np.pi / 12), 0) * rng.uniform(0.2, 1, 48)
    sets = SETS | {
        "count": int(rng.integers(1, 4)),
        "fuel_tank_l": rng.uniform(50, 500),
        "fuel_l_per_kwh": 0.3,
        "fuel_per_l": 1,
    }
    pv = {
        "name": "pv",
        "count": 2,
        "capacity_kw": rng.uniform(50, 300),
        "outage_rate": 0.1,
        "profile": {"values": sun.tolist()},
    }
    store = {"name": "b", "power_kw": rng.uniform(30, 150), "energy_kwh": rng.uniform(100, 900), "min_soc": 0.1}
    store |= {"charge_efficiency": 0.9, "discharge_efficiency": 0.95, "outage_rate": 0.05}
    outage = {"hours": 30, "critical_share": 0.7, "order": ["units-first", "stores-first"][case % 2]}
    study = site(rng.uniform(40, 160, 48).tolist(), outage, units=[sets], pv=[pv], storage=[store])
    if case % 4 > 1:
        study["converter"] = {"capacity_kw": rng.uniform(50, 150), "efficiency": 0.93, "coupling": "dc"}
    results = run(study)
    held_kwh = 1000 * np.roll(results["dispatch"]["stored_mwh"], 1)
    starts = np.resize(np.arange(len(held_kwh)), 960)
    lasted = np.array([plain_outage(rng, study, held_kwh[start], start) for start in starts])
    for row in results["survival"].iloc[[0, 7, 19, 29]].itertuples():
        error = math.sqrt(max(row.survival_probability * (1 - row.survival_probability), 2e-3) / len(lasted))
        assert abs((lasted >= row.outage_h).mean() - row.survival_probability) <= 4 * error


def test_the_intervals_hold_the_truth():
    study = site([150] * 24, {"hours": 48, "samples": 1000}, units=[SETS | {"count": 3}]) | {
        "sweep": {"seed": list(range(40))}
    }
    rows = run(study)["summary"].query("metric == 'survival_probability'")
    truth = binom.sf(1, 3, CHANCE_OF_A_SET * math.exp(-48 / 300))
    assert ((rows["lower"] <= truth) & (truth <= rows["upper"])).sum() >= 35


def sizing(candidates, probability, hours=24):
    target = {"hours": hours, "critical_share": 0.5, "probability": probability}
    system = {"load": {"values_kw": [300] * 24}, "grid": GRID}
    return {"study": "hybrid-sizing", "system": system, "candidates": candidates, "objectives": {"resilience": target}}


@pytest.mark.parametrize("probability", [0.6, 0.95, 0.99])
def test_the_fewest_sets_that_reach_the_probability_are_built(probability):
    diesel = SETS | {"om_per_kw_year": 50, "cost_per_kwh": 0.4}
    found = figures(run(sizing({"diesel": diesel}, probability)))
    count = next(n for n in range(9) if binom.sf(1, n, CHANCE_OF_A_SET * math.exp(-24 / 300)) >= probability)
    assert found["resilience_premium"].value == pytest.approx(5000 * count)
    assert found["target_met"].value == 1


def test_a_battery_keeps_the_outage_s_energy_and_its_design_runs_again(tmp_path):
    battery = {"om_per_kw_year": 40, "om_per_kwh_year": 20, "discharge_efficiency": 0.9, "min_soc": 0.2, "max_soc": 0.9}
    study = sizing({"battery": battery}, 0.99, hours=6)
    found = figures(run(study, tmp_path))
    assert found["resilience_premium"].value == pytest.approx(150 * 40 + 900 / 0.9 / 0.7 * 20, rel=0.004)
    again = {"study": "microgrid", "system": str(tmp_path / "system.yaml"), "solver": {"method": "optimal"}}
    rerun = figures(run(again | {"resilience": {"hours": 6, "critical_share": 0.5}}))
    assert rerun["annual_cost"].value == pytest.approx(found["annual_cost"].value)
    assert rerun["survival_probability"].value == found["survival_probability"].value == 1


def test_a_probability_that_nothing_allowed_reaches_is_infeasible():
    results = run(sizing({"diesel": SETS | {"om_per_kw_year": 50, "max_kw": 300}}, 0.99))
    assert results.info["status"] == "infeasible"
    assert figures(results)["diesel_capacity"].value == pytest.approx(0.3)


def test_a_trial_battery_without_power_holds_nothing():
    """A search that is cut short may end on such a design, which a preference for full stores would fill."""
    config = open_study(sizing({"battery": {"om_per_kw_year": 40, "om_per_kwh_year": 20}}, 0.9)).case("base").config
    year = schedule_of(prepare(config).problem, np.array([0.0, 2.0]), 0.01, NO_DEADLINE)
    assert not year.schedule.energy_mwh.any()
