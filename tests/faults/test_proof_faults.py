"""Small studies that once ended with a false interval, bound or verdict. Each answer comes from arithmetic."""

import shutil
from pathlib import Path

import pytest

import planner
from planner.optimize.milp import dispatch
from tests.support import cli, figures

STUDIES = Path(__file__).parent / "proofs"


def run(name, overrides=None, status="done"):
    results = planner.run(STUDIES / name / "study.yaml", overrides=overrides, workers=1)
    assert results.info["status"] == status
    return results


def design(results):
    found = figures(results)
    return tuple(found[name].value for name in ("storage_power", "storage_energy", "annual_cost"))


def test_a_scenario_that_costs_nothing():
    results = run("crash-on-free-scenario")
    assert design(results) == pytest.approx((0.2, 0.25006, 31_799.4), rel=2e-5)
    assert figures(results)["most_near_optimal_power"].value == pytest.approx(0.2 + 31.8 / 30_000, rel=1e-4)


def test_a_store_that_leaks_and_cannot_charge_is_named():
    warnings = run("crash-on-leaking-store", status="infeasible").info["warnings"]
    assert "self-discharge takes 'old' below its min_soc" in warnings[0]


def test_exact_siting_is_exact_for_turbines_that_fail():
    found = figures(run("exact-siting-not-optimal"))
    assert found["objective"].value == pytest.approx(606_000) and found["gap"].value <= 1e-4


@pytest.mark.parametrize("is_rescued", [True, False])
def test_a_rare_scenario_that_needs_a_store(monkeypatch, is_rescued):
    monkeypatch.setattr(dispatch, "SMALL", 10**6 if is_rescued else -1)
    assert design(run("false-infeasible")) == pytest.approx((0.2, 0.2, 12_233.19), rel=1e-6)


def test_an_interval_allows_for_a_large_unit_that_the_sample_never_saw_fail():
    results = run("false-interval")
    simulated, exact = (figures(results, case)["eens"] for case in ("simulated", "exact"))
    assert exact.value == pytest.approx(68.89, abs=0.005) and simulated.lower <= exact.value <= simulated.upper
    assert simulated.std_error <= 0.05 * simulated.value


@pytest.mark.parametrize("method", ["decomposition", "single-model"])
def test_no_size_is_capped_by_the_first_scenario(method):
    assert design(run("false-optimum", {"solver.method": method})) == pytest.approx((11, 9.9, 2_917_300))


def test_the_error_of_the_fuel_curve_is_no_reason_to_fall_short():
    assert design(run("gap-cannot-close")) == pytest.approx((0, 0, 1_051_200))


def test_an_input_that_is_replaced_during_a_sweep(write, monkeypatch):
    from planner.batch import runner

    def solve_and_replace(job):
        write("study/load.csv", Path("study/load.csv").read_text().replace("1000", "500"))
        return solve(job)

    shutil.copytree(STUDIES / "input-replaced-during-run", "study")
    solve = runner._solve
    monkeypatch.setattr(runner, "_solve", solve_and_replace)
    results = planner.run("study/study.yaml", overrides={"sweep.system.units.unit.cost_per_mwh": [1, 2, 3]}, workers=1)
    assert results["summary"].query("metric == 'served_energy'")["value"].tolist() == pytest.approx([8760] * 3)


def test_the_near_optimal_range_begins_at_the_least_store_that_will_do():
    found = figures(run("range-without-optimum"))
    for size in ("power", "energy"):
        ends = [found[f"{end}_near_optimal_{size}"].value for end in ("least", "most")]
        assert ends == pytest.approx([0.2, 0.2 + 12.1825 / 30_000], rel=1e-6)


def test_running_out_of_time_is_a_limit():
    results = planner.run(STUDIES / "time-limit-called-infeasible" / "study.yaml", workers=1)
    assert results.info["status"] == "limit" and "the time ran out" in results.info["warnings"][0]
    assert design(run("time-limit-called-infeasible", {"solver.time_limit_s": None})) == pytest.approx((1, 5, 180_000))


def test_a_salvage_that_is_worth_more_than_the_price_is_bad_input():
    refused = cli("run", STUDIES / "unbounded-cost" / "study.yaml")
    assert refused.exit_code == 2 and "economics.nominal_rate" in refused.output and "salvage" in refused.output


def test_a_candidate_that_earns_money_is_built_to_its_limit():
    found = figures(run("unbounded-cost", {"candidates.diesel.max_mw": 50}))
    rate = -0.04 / 1.06
    each_mw = 600_000 * (1 - 0.5 * (1 + rate) ** -25) * rate / (1 - (1 + rate) ** -25)
    assert found["annual_cost"].value == pytest.approx(50 * each_mw + 400 * 8760) and found["gap"].value < 1e-4


def test_days_that_no_design_serves_do_not_rule_out_the_whole_series():
    """The sun shines on every other day, and representative days hand no charge on."""
    sun = {"om_per_mw_year": 1, "profile": {"values": [1] * 24 + [0] * 24}}
    study = {"study": "hybrid-sizing", "system": {"load": {"values_mw": [1] * 48}}}
    study["candidates"] = {"pv": sun, "battery": {"om_per_mw_year": 1, "om_per_mwh_year": 1}}
    study["solver"] = {"time": "clustered-days", "days": 2}
    assert planner.run(study).info["status"] == "limit"
    assert planner.run(study, overrides={"candidates.battery.max_mwh": 23}).info["status"] == "infeasible"


@pytest.mark.parametrize(
    ("approaches", "status"),
    [("no-storage", "infeasible"), (["no-storage", "averaged-inputs"], "limit"), (["no-storage", "two-stage"], "done")],
)
def test_the_status_where_the_sizes_of_some_approaches_fail(approaches, status):
    run("range-without-optimum", {"solver.approaches": approaches}, status)
