"""The reserve, targets in days and in parts per million, firm capacity, and maintenance that is placed."""

import itertools

import numpy as np
import pytest
import yaml

import planner
from tests.support import adequacy, assert_agrees, exact, figures, simulated

WEEKS = {"U12": 2, "U20": 2, "U50": 2, "U76": 3, "U100": 3, "U155": 4, "U197": 4, "U350": 5, "U400": 6}
GAS = {"name": "gas", "count": 3, "capacity_mw": 10, "outage_rate": 0.1, "mttr_h": 5}


def with_target(system, target, **solver):
    study = {"study": "adequacy", "system": system, "objectives": {"reliability": target}, "solver": solver}
    return planner.run(study, workers=1)


def test_the_reserve_is_counted_and_leaves_lole_alone():
    plain = {"load": {"values_mw": [15, 8] * 10}, "units": [GAS]}
    system = plain | {"operation": {"reserve_mw": 3, "reserve_share": 0.2}}
    hours = 10 * (1 - 0.9**3) + 10 * (0.1**3 + 3 * 0.9 * 0.1**2)  # 21 and 12.6 MW are needed
    assert exact(system)["reserve_shortfall"] == pytest.approx(hours)
    for own in (system, system | {"load": {}, "areas": [{"name": "all", "load": system["load"]}]}):
        drawn = simulated(own, years=20_000)
        assert_agrees(drawn["reserve_shortfall"], hours)
        assert drawn["lole"].value == simulated(plain, years=20_000)["lole"].value


@pytest.mark.parametrize("more", [{}, {"demand_response": [{"name": "mill", "power_mw": 0, "energy_mwh": 0}]}])
def test_a_store_keeps_the_reserve_only_while_it_has_the_energy(more):
    """It has 3, 3, 1 and 1 MWh at the start of the hours, and the last recharges it."""
    system = {
        "load": {"values_mw": [10, 12, 10, 6, 10]},
        "units": [{"name": "firm", "capacity_mw": 10}],
        "storage": [{"name": "cells", "power_mw": 3, "energy_mwh": 3}],
        "operation": {"reserve_mw": 2},
    }
    found = simulated(system | more, years=2)
    assert (found["reserve_shortfall"].value, found["lole"].value) == (2, 0)


@pytest.mark.parametrize(
    ("target", "metric"), [({"lold_d": 0.1}, "lole_daily_peak"), ({"neens_ppm": 20}, "neens"), ({"lole_h": 30}, "lole")]
)
def test_the_firm_capacity_that_is_needed_just_meets_the_target(target, metric):
    found, limit = figures(with_target("rts79", target, method="analytical")), *target.values()
    needed = found["firm_capacity_needed"].value
    assert (needed < 0) == (metric == "lole")
    load = adequacy("rts79", method="analytical")["hourly"]["load_mw"].to_numpy()
    scale = 1 if metric != "neens" else load.sum() / (load - needed).sum()
    below, above = (
        exact({"base": "rts79", "load": {"values_mw": (load - needed + mw).tolist()}}, explain=False)
        for mw in (-0.01, 0.01)
    )
    assert below[metric] / scale <= limit <= above[metric] / scale
    at_peak = exact({"base": "rts79", "load": {"peak_mw": found["peak_load_at_target"].value}}, explain=False)
    assert at_peak[metric] == pytest.approx(limit, rel=0.01)


def test_a_target_in_days_for_one_area():
    """The town lacks 1, 3 and 6 MW at the peaks of three days, twice a day. One bad day is allowed."""
    town = np.ones(72)
    town[[5, 9, 29, 33, 53, 57]] = np.repeat([3, 5, 8], 2)
    system = {
        "areas": [
            {"name": "plant", "load": {"values_mw": [1] * 72}},
            {"name": "town", "load": {"values_mw": town.tolist()}},
        ],
        "units": [{"name": "firm", "capacity_mw": 20, "area": "plant"}],
        "ties": [{"name": "line", "from": "plant", "to": "town", "capacity_mw": 2}],
    }
    results = with_target(system, {"lold_d": 1, "area": "town"}, years=2)
    for scope in ("town", "system"):
        assert figures(results, scope=scope)["firm_capacity_needed"].value == pytest.approx(3, abs=1e-3)
    assert figures(results, scope="town")["neens"].value == pytest.approx(20 / town.sum() * 1e6)
    results = with_target(system, {"neens_ppm": 2 / town.sum() * 1e6, "area": "town"}, years=2)
    assert figures(results, scope="town")["firm_capacity_needed"].value == pytest.approx(5, abs=1e-3)


def test_the_plan_for_the_rts_is_no_worse_than_the_published_one(tmp_path):
    units = [{"name": name, "maintenance_weeks_per_year": weeks} for name, weeks in WEEKS.items()]
    study = {"study": "adequacy", "system": {"base": "rts79", "units": units}, "solver": {"method": "analytical"}}
    results = planner.run(study, out=tmp_path, workers=1)
    found, plan = figures(results), results["maintenance"]
    assert found["lole"].value <= 17.91157  # Allan, Billinton and Abdel-Gawad 1986
    assert found["lole_daily_peak"].value <= 2.66659
    assert len(plan) == 32
    assert (plan["last_week"] - plan["first_week"] + 1 == plan["unit"].map(WEEKS)).all()
    assert exact(yaml.safe_load((tmp_path / "system.yaml").read_text()))["lole"] == found["lole"].value


def test_the_plan_of_two_units_is_the_best_of_all():
    peaks = 10 + 6 * np.random.default_rng(0).random(52)
    load = {"values_mw": np.repeat(peaks, 7).tolist(), "step_minutes": 1440}
    units = [GAS | {"count": 1, "name": name, "capacity_mw": mw} for name, mw in (("a", 9), ("b", 6), ("c", 7))]
    placed = [units[0] | {"maintenance_weeks_per_year": 3}, units[1] | {"maintenance_weeks_per_year": 2}, units[2]]

    def eens(first_a, first_b):
        weeks, total = np.arange(52), 0
        a, b = 9 * ((weeks < first_a) | (weeks >= first_a + 3)), 6 * ((weeks < first_b) | (weeks >= first_b + 2))
        for ups in itertools.product([0, 1], repeat=3):
            total += (
                np.prod(np.where(ups, 0.9, 0.1)) * np.maximum(peaks - ups[0] * a - ups[1] * b - ups[2] * 7, 0).sum()
            )
        return total * 168

    best = min(itertools.starmap(eens, itertools.product(range(50), range(51))))
    assert exact({"load": load, "units": placed})["eens"] == pytest.approx(best, rel=2e-3)
