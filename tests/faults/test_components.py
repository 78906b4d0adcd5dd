"""Small studies in which a component once meant something else than elsewhere. Each answer is worked out by hand."""

from pathlib import Path

import numpy as np
import pytest

import planner
from planner.operation.policies import RENEWABLES_FIRST, calls_on_storage
from planner.reliability.layout import lay_out_equipment
from planner.scenarios.build import build_scenarios
from planner.scenarios.scenario import PeakDay
from planner.scenarios.sites import Weather
from planner.system.system import System
from tests.support import assert_agrees, cli, figures, from_python

STUDIES = Path(__file__).parent / "components"


def run(name, overrides=None, file="study.yaml", out=None):
    results = planner.run(STUDIES / name / file, out, overrides=overrides, workers=1, report=False)
    assert results.info["status"] == "done"
    return results


def value(results, metric, case=None, scope="system"):
    return figures(results, case, scope)[metric].value


def test_a_row_without_units_does_not_keep_the_grid_out():
    results = run("absent-unit-blocks-grid")
    assert results["designs"]["sizes"][0] == "gas.count=0"
    assert value(results, "annual_cost") == pytest.approx(8760 * 200)


@pytest.mark.parametrize("method", ["load-following", "cycle-charging", "optimal"])
def test_the_grid_stands_between_two_units(method):
    short = {"solver.method": method, "system.load.repeat": 24}
    assert value(run("grid-between-units", short), "annual_cost") == pytest.approx((100 + 200) * 8760)
    dirty = short | {"system.grid.co2_kg_per_mwh": 1000, "economics.co2_per_kg": 0.25}
    assert value(run("grid-between-units", dirty), "annual_cost") == pytest.approx((100 + 400) * 8760)


def test_cycle_charging_keeps_a_cheaper_grid():
    first = run("cycle-charging-drops-grid")["dispatch"].iloc[0]
    assert (first["grid_mw"], first["units_mw"], first["charge_mw"]) == pytest.approx((1, 1.1, 1))


def test_a_setpoint_of_one_is_reached_by_a_store_that_leaks():
    """Four hours on and eight off without the leak. With it the store lacks a trifle in the eighth, so seven off."""
    tight = run("setpoint-never-reached", {"system.storage.battery.self_discharge_per_h": 0})
    assert value(tight, "running_hours", scope="diesel") == 2920
    leaking = run("setpoint-never-reached")
    hours = 8760 * 4 / 11
    assert value(leaking, "running_hours", scope="diesel") == pytest.approx(hours, abs=4)
    assert value(leaking, "fuel") == pytest.approx(160 * hours + 250 * 4380, rel=1e-3)


def test_what_the_converter_clips_is_in_the_accounts():
    results = run("converter-clipping")
    noon = results["dispatch"].iloc[0]
    assert (noon["pv_mw"], noon["curtailed_mw"]) == pytest.approx((2, 1.5))
    assert value(results, "clipped_energy") == value(results, "curtailed_energy") == pytest.approx(1.5 * 12 * 365)


def test_the_renewable_share_is_of_load_and_sales():
    results = run("renewable-share-with-sales")
    assert value(results, "renewable_share") == pytest.approx(4380 / 21900)
    assert value(results, "sold_energy") == pytest.approx(21900 - 8760)


def test_dumped_output_does_not_count_against_the_renewable_share():
    """The sun serves the day. At night a unit must make 2 MW for a load of 1."""
    unit = {"system.units.unit.min_load": 1, "system.grid": None, "solver.method": "load-following"}
    results = run("renewable-share-with-sales", unit)
    assert (value(results, "renewable_share"), value(results, "dumped_energy")) == pytest.approx((0.5, 4380))


@pytest.mark.parametrize("worn", [{}, {"system.units.unit": {"life_running_h": 1e6, "capital_per_mw": 5e5}}])
def test_little_use_does_not_lengthen_a_life(worn):
    assert value(run("cycles-lengthen-life", worn), "npc") == pytest.approx(1_500_000 if worn else 1_000_000)


def test_optimal_dumps_and_serves_all_load():
    for price in (10000, None):
        results = run("optimal-sheds-at-low-load", {"economics.lost_load_per_mwh": price})
        for case in ("optimal", "rule"):
            assert value(results, "total_cost", case) == pytest.approx((8 * 3 + 12 * 6 + 4 * 9) * 300)
            assert value(results, "unserved_energy", case) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("method", ["decomposition", "single-model"])
def test_sizing_dumps_too(method):
    diesel = {"capacity_mw": 10, "min_load": 0.3, "cost_per_mwh": 300, "max_mw": 10}
    system = {"load": {"values_mw": [2] * 8 + [6] * 12 + [9] * 4}}
    study = {"study": "hybrid-sizing", "system": system, "candidates": {"diesel": diesel}, "solver": {"method": method}}
    assert value(planner.run(study), "total_cost") == pytest.approx(39_600)


def test_optimal_sends_nothing_through_the_store_into_the_dump():
    results = run("optimal-cycles-into-dump")
    steps = results["dispatch"].query("case == 'optimal'")
    assert steps["dumped_mw"].max() > 1 and np.minimum(steps["dumped_mw"], steps["discharge_mw"]).max() < 1e-7
    # It fills once a night: 4 MWh delivered and 4 / 0.9 drawn, over twice the capacity.
    assert value(results, "cycles", "optimal", "b") == pytest.approx(365 * (4 + 4 / 0.9) / 8)


@pytest.mark.parametrize("method", ["decomposition", "single-model"])
def test_a_diesel_that_is_not_built_costs_nothing(method):
    assert value(run("unbuilt-diesel-charged", {"solver.method": method}), "annual_cost") == pytest.approx(876_000)
    # At 450 the grid costs 3,942,000. The diesel would save 438,000 for 60,000, and 20 or 50 an hour.
    for cost_per_h, cost in ((20, 3_504_000 + 60_000 + 175_200), (50, 3_942_000)):
        dear = {"solver.method": method, "system.grid.price_per_mwh": 450, "candidates.diesel.cost_per_h": cost_per_h}
        assert value(run("unbuilt-diesel-charged", dear), "annual_cost") == pytest.approx(cost, rel=2e-4)


def test_a_candidates_profile_in_kilowatts_is_that_of_one_turbine(tmp_path):
    results = run("candidate-profile-in-kw")
    assert (value(results, "wind_capacity"), value(results, "annual_cost")) == pytest.approx((2, 800_000))
    results = run("candidate-profile-in-kw", file="reliable.yaml", out=tmp_path)
    found = [value(results, metric, "reliable") for metric in ("wind_capacity", "annual_cost", "lole")]
    assert found == pytest.approx([2, 80_000, 0])
    again = planner.run({"study": "adequacy", "system": str(tmp_path / "system.yaml"), "solver": {"years": 10}})
    assert value(again, "lole") == 0


def test_pv_of_any_size_must_be_told_what_gave_its_profile():
    pv = {"capital_per_kw": 4000, "profile": {"file": str(STUDIES / "candidate-profile-in-kw" / "turbine.csv")}}
    with pytest.raises(planner.InputError, match=r"candidates\.pv\.profile\.rated_mw"):
        run("candidate-profile-in-kw", {"candidates.turbines": None, "candidates.pv": pv})
    results = run("candidate-profile-in-kw", {"candidates.turbines": None, "candidates.pv": pv | {"capacity_kw": 100}})
    assert (value(results, "pv_capacity"), value(results, "annual_cost")) == pytest.approx((2, 800_000), rel=2e-4)


def test_a_search_from_no_turbines_knows_their_rating():
    profile = {"file": str(STUDIES / "candidate-profile-in-kw" / "turbine.csv")}
    wind = {"name": "w", "count": 0, "capacity_kw": 100, "capital_per_kw": 1, "profile": profile}
    system = {"load": {"values_mw": [1], "repeat": 24}, "wind": [wind]}
    results = planner.run({"study": "microgrid", "system": system, "search": [{"name": "w", "count": [19, 20, 21]}]})
    assert results["designs"]["sizes"][0] == "w.count=20"


def test_sizing_names_the_keys_of_a_candidate_that_it_leaves_out():
    info = run("sizing-keys-ignored").info
    assert info["unused_keys"] == ["candidates.diesel.maintenance_weeks", "candidates.diesel.count"]
    assert sum("candidates.diesel.maintenance_weeks" in warning for warning in info["warnings"]) == 1
    refused = cli("check", STUDIES / "sizing-keys-ignored" / "pv-count.yaml")
    assert refused.exit_code == 2 and "candidates.pv.count" in refused.stderr


def test_penetration_builds_the_blocks_that_it_is_told_to():
    results = run("penetration-keys-ignored")
    assert value(results, "eens", scope="all-wind") < 1e-6
    assert "candidates.wind.site" in results.info["unused_keys"]
    whole = run("penetration-keys-ignored", {"candidates.wind.count": 1})
    assert_agrees(figures(whole, scope="all-wind")["eens"], 24 * 0.1 * 50)


@pytest.mark.parametrize(("prices", "tonnes"), [(10, 0), (300, 24), ([10, 300, 300], 16)])
def test_penetration_prices_emissions_with_the_grid_in_its_place(prices, tonnes):
    changes = {
        "system.units.gas": {"cost_per_mwh": 100, "co2_kg_per_mwh": 20},
        "system.grid": {"import_mw": 50, "price_per_mwh": prices},
        "economics.co2_per_kg": 0.001,
        "plans": [{"name": "none"}],
    }
    found = value(run("penetration-keys-ignored", changes), "emission_cost", scope="none")
    assert found / 365 == pytest.approx(tonnes, abs=0.02)


def test_an_undefined_credit_loses_nothing_else(tmp_path):
    results = planner.run(STUDIES / "credit-loses-the-run" / "study.yaml", tmp_path, workers=1)
    assert results.info["status"] == "done" and {"lole", "eens", "elcc"} <= figures(results).keys()
    assert "efc" not in figures(results) and any("efc is left out" in text for text in results.info["warnings"])
    assert "more load at the same risk" in (tmp_path / "report.html").read_text()


def test_a_credit_without_any_risk_keeps_the_indices():
    safe = {"system.load.scale": 0, "system.operation": None, "solver.years": 10}
    results = planner.run(STUDIES / "credit-loses-the-run" / "study.yaml", overrides=safe, workers=1)
    assert results.info["status"] == "limit" and value(results, "lole") == 0


def test_inflow_pays_back_shifted_load():
    results = run("inflow-does-not-pay-back")
    assert (value(results, "lole"), value(results, "eens")) == (0, 0)
    # At 3 MW through the turbine, 9 of the 10 MWh are paid back.
    assert value(run("inflow-does-not-pay-back", {"system.storage.river.power_mw": 3}), "eens") == pytest.approx(1)


def test_policy_2_does_not_charge_while_the_units_are_short():
    results = run("policy-2-charges-while-short")
    assert [value(results, "eens", case) for case in ("policy-2", "policy-3")] == pytest.approx([70, 70])


@pytest.mark.parametrize(("capacity_mw", "saidi"), [(0, 5), (0.1, 5), (1, 1)])
def test_an_island_is_held_to_its_converter(capacity_mw, saidi):
    changes = {"converter.capacity_mw": capacity_mw}
    assert value(run("island-ignores-converter", changes), "saidi") == pytest.approx(saidi)
    changes["solver.network"] = {"method": "monte-carlo", "repair_times": "fixed"}
    assert_agrees(figures(run("island-ignores-converter", changes))["saidi"], saidi)


@pytest.mark.parametrize(
    ("unit", "uncovered"),
    [
        ({}, 26 * 168 / 8760),
        ({"count": 2, "maintenance_weeks": [["1-26"], ["20-30"]]}, 7 * 168 / 8760),
        # Three quarters of its capacity still carry the load, and a quarter does not.
        ({"maintenance_weeks": [], "derated": [{"capacity_mw": 1.5, "probability": 0.4, "duration_h": 9}]}, 0),
        ({"maintenance_weeks": [], "derated": [{"capacity_mw": 0.5, "probability": 0.4, "duration_h": 9}]}, 0.4),
    ],
)
def test_an_island_sees_maintenance_and_derated_states(unit, uncovered):
    changes = {"system.units.unit": unit}
    assert value(run("island-ignores-maintenance", changes), "saidi") == pytest.approx(1 + 4 * uncovered)
    simulated = run("island-ignores-maintenance", changes | {"solver.method": "monte-carlo"})
    assert_agrees(figures(simulated)["saidi"], 1 + 4 * uncovered)


def test_siting_puts_the_forecast_error_on_the_whole_load():
    results = run("siting-uncertainty-on-net-load", {"plans": [{"name": "none", "lots": []}]})
    assert results["plan"]["count"].tolist() == [15] and value(results, "objective") == pytest.approx(15_000)
    assert value(results, "eens", scope="none") == pytest.approx(24 * (0.061 * 5 + 0.006 * 15))


def test_siting_sees_the_outages_of_existing_plants():
    """Two farms of 40 MW, each out a tenth of the time, leave 25 MW short with 0.18 and 65 MW with 0.01."""
    changes = {
        "system.load.uncertainty": 0,
        "system.wind.old": {"count": 2, "capacity_mw": 40, "outage_rate": 0.1},
        "candidates.sites.hill.max_mw": 100,
        "economics.lost_load_per_mwh": 1000 / 365,
    }
    # Over the days of a year, each MW up to the 25th saves 24 × 0.19 × 1000 for its 1000, and beyond it only 240.
    results = run("siting-uncertainty-on-net-load", changes)
    assert results["plan"]["count"].tolist() == [25] and value(results, "gap") < 1e-4
    assert [value(results, "eens", scope=scope) for scope in ("system", "hourly")] == pytest.approx([9.6, 9.6])


def test_the_peak_at_a_target_meets_it_under_the_default_commitment():
    """In each of two calm hours the plants owe the whole load, and the store gives 3 MW: 2 × (3.5 − 3) = 1 MWh."""
    system = {
        "load": {"values_mw": [10] * 4},
        "units": [{"name": "gas", "capacity_mw": 6}],
        "wind": [{"name": "wind", "capacity_mw": 8, "profile": {"values": [1, 0, 1, 0]}}],
        "storage": [{"name": "store", "power_mw": 3, "energy_mwh": 3, "initial_soc": 0}],
        "operation": {"policy": "renewables-only"},
    }
    study = {"study": "adequacy", "system": system, "objectives": {"reliability": {"eens_mwh": 1}}}
    found = planner.run(study | {"solver": {"years": 2}}, workers=1)
    assert value(found, "peak_load_at_target") == pytest.approx(3.5, abs=1e-3)


@pytest.mark.parametrize("model", ["record", "historical-years", "bootstrap", "synthetic"])
def test_the_default_commitment_is_that_of_the_whole_record(tmp_path, model):
    """A calm year and a windy one: 40 MW give 0 and 40 of a load of 100, so the share is 0.2 for any day of them."""
    hours = np.arange(2 * 8760)
    times = np.datetime64("2021-01-01T00:00") + hours * np.timedelta64(60, "m")
    speeds = np.where(hours < 8760, 1, 15) + np.random.default_rng(0).random(len(hours))
    rows = [f"{time},{speed:.2f}" for time, speed in zip(times, speeds, strict=True)]
    (tmp_path / "wind.csv").write_text("\n".join(["time,wind_speed (m/s)", *rows]))
    system = System.model_validate(
        {"load": {"values_mw": [100], "repeat": 8760}, "wind": [{"name": "wind", "capacity_mw": 40}]}
        | {"operation": {"policy": "pooled"}}
    )
    weather = {"model": model, "max_order": 1, "sites": [{"name": "hill", "file": tmp_path / "wind.csv"}]}
    scenarios = build_scenarios(system, Weather.model_validate(weather)).scenarios
    for source in (scenarios, PeakDay(scenarios)):
        assert lay_out_equipment(system, source, seed=1).commitment == pytest.approx(0.2)


def test_under_optimal_the_cleaner_of_two_equal_units_runs():
    units = [{"name": f"u{kg}", "capacity_mw": 2, "cost_per_mwh": 100, "co2_kg_per_mwh": kg} for kg in (900, 400)]
    for rows in (units, units[::-1]):
        system = {"load": {"values_mw": [1] * 4}, "units": rows}
        found = planner.run({"study": "microgrid", "system": system, "solver": {"method": "optimal"}})
        assert value(found, "co2") == pytest.approx(400 * 8760)


def test_optimal_lets_a_store_leak_below_its_minimum_where_nothing_can_charge_it():
    store = {"name": "b", "power_mw": 1, "energy_mwh": 10, "min_soc": 0.5, "initial_soc": 0.5}
    load = {"values_mw": [1], "step_minutes": 1440, "repeat": 365}
    system = {"load": load, "storage": [store | {"self_discharge_per_h": 1 - 0.9 ** (1 / 24)}]}
    system["operation"] = {"storage_end": "free"}
    found = planner.run({"study": "microgrid", "system": system, "solver": {"method": "optimal"}})
    assert found["dispatch"]["stored_mwh"].tolist()[:3] == pytest.approx([4.5, 4.05, 3.645])
    assert found["dispatch"]["unserved_mw"].tolist() == pytest.approx([1] * 365)


def test_optimal_says_what_it_cannot_keep():
    store = {"name": "b", "power_mw": 1, "energy_mwh": 4, "charge_power_mw": 0, "self_discharge_per_h": 0.1}
    system = {"load": {"values_mw": [1, 3]}, "units": [{"name": "gas", "capacity_mw": 3}], "storage": [store]}
    system["operation"] = {"storage_end": "initial", "reserve_mw": 1.5}
    found = planner.run({"study": "microgrid", "system": system, "solver": {"method": "optimal"}})
    assert found["dispatch"]["stored_mwh"].tolist() == pytest.approx([3.6, 3.24])
    warnings = " ".join(found.info["warnings"])
    assert "leaves 'b' lower than it began" in warnings
    assert "reserve cannot be kept in 1 step(s) (2001-01-01 01:00)" in warnings


@pytest.mark.parametrize("method", ["decomposition", "single-model"])
def test_a_sized_battery_makes_up_for_its_leak(method):
    """When full it gives 1 MWh and leaks to its minimum: 0.99 × (E − 1) = 0.5 E. It must refill in one hour."""
    battery = {"capital_per_mw": 10, "capital_per_mwh": 10, "min_soc": 0.5, "self_discharge_per_h": 0.01}
    turbine = {"name": "t", "capacity_mw": 2, "capital_per_mw": 1000, "profile": {"values": [1, 0]}}
    study = {"study": "hybrid-sizing", "system": {"load": {"values_mw": [1, 1]}}, "solver": {"method": method}}
    found = planner.run(study | {"candidates": {"turbines": [turbine], "battery": battery}}, workers=1)
    assert found.info["status"] == "done"
    energy_mwh = 0.99 / (0.99 - 0.5)
    assert found["sizes"]["power_mw"].tolist() == pytest.approx([4, energy_mwh * (1 / 0.99 - 0.5)], rel=1e-3)
    assert found["sizes"]["energy_mwh"][1] == pytest.approx(energy_mwh, rel=1e-3)


def test_a_rounding_error_does_not_keep_a_store_from_charging():
    """With no unit left, the plants' surplus is the system's, though their sums differ in the last digit."""
    assert from_python(calls_on_storage)(RENEWABLES_FIRST, 0.3, 0.1 + 0.2) == pytest.approx(
        (0.3, 0, 0), abs=0, rel=1e-12
    )


def test_two_stores_rest_at_their_reserve():
    """They spend 0.6 × 10 MWh once, and are then neither refilled nor drawn on."""
    stores = [
        {"name": name, "power_mw": 1, "energy_mwh": mwh, "charge_efficiency": 0.8} for name, mwh in (("a", 2), ("b", 8))
    ]
    system = {"load": {"values_mw": [1] * 24, "repeat": 365}, "storage": stores}
    system |= {
        "units": [{"name": "gas", "capacity_mw": 3}],
        "operation": {"policy": "load-following", "storage_reserve": 0.4},
    }
    assert value(planner.run({"study": "microgrid", "system": system}), "unit_energy") == pytest.approx(8760 - 6)
