"""Prices that rise, credits, ageing and the measures of an investment, by hand."""

import numpy as np
import pytest

import planner
from tests.support import figures

YEARS = np.arange(1, 21)


def roof(**pv):
    """PV that saves 8,760 a year at first, and costs 100,000."""
    system = {"load": {"values_kw": [50] * 24}, "grid": {"import_kw": 99, "price_per_kwh": 0.1}}
    system["pv"] = [{"name": "pv", "capacity_kw": 20, "capital_per_kw": 5000, "profile": {"values": [0.5] * 24}} | pv]
    return {"study": "microgrid", "system": system, "economics": {"discount_rate": 0.05, "project_years": 20}}


def run(study, **overrides):
    results = planner.run(study, overrides=overrides, workers=1, report=False)
    return results, {name: row.value for name, row in figures(results).items()}


@pytest.mark.parametrize("kind", ["microgrid", "hybrid-sizing"])
def test_an_investment_with_a_credit_and_rising_prices(kind):
    study = roof(investment_credit=0.3)
    if kind == "hybrid-sizing":
        pv = study["system"].pop("pv")[0]
        study |= {"study": kind, "candidates": {"pv": pv | {"capacity_kw": 0, "max_kw": 20}}}
    results, found = run(study, **{"economics.electricity_escalation": 0.02})
    flows = np.append(-70_000, 8760 * 1.02 ** (YEARS - 1))
    assert results["savings"]["saving"].to_numpy() == pytest.approx(flows)
    assert found["npv"] == pytest.approx(flows @ 1.05 ** -np.arange(21.0))
    assert flows @ (1 + found["irr"]) ** -np.arange(21.0) == pytest.approx(0, abs=1e-3)
    assert found["payback"] == pytest.approx(np.interp(0, flows.cumsum(), np.arange(21)))
    assert found["bill_saving"] == pytest.approx(8760)


def test_a_replacement_puts_off_the_payback():
    _, found = run(roof(capital_per_kw=3000, life_years=10, replacement_share=0.6))
    assert found["payback"] == pytest.approx(96_000 / 8760)
    assert "payback" not in run(roof(capital_per_kw=9000))[1]


@pytest.mark.parametrize("method", ["load-following", "optimal"])
def test_fuel_that_grows_dearer_loses_its_place_to_the_grid(method):
    study = roof(capacity_kw=0) | {"solver": {"method": method}}
    study["system"]["units"] = [{"name": "set", "capacity_kw": 30, "fuel_per_l": 0.3, "fuel_l_per_kwh": 0.3}]
    results, found = run(study, **{"economics.fuel_escalation": 0.01})
    assert results["cash_flow"]["fuel"][1:].to_numpy() == pytest.approx(30 * 8760 * 0.09 * 1.01 ** (YEARS - 1))
    assert results["cash_flow"]["present_value"].sum() == pytest.approx(found["npc"])
    assert run(study, **{"economics.fuel_escalation": 0.02})[1]["fuel"] == 0


def test_fading_is_costed_at_the_mean_age_with_its_error():
    """Year by year, this PV first has a surplus that it cannot sell, and later has none."""
    ages = (np.arange(2000) + 0.5) / 100
    weights = 1.05 ** -np.ceil(ages)
    for capacity_kw in (20, 120):
        _, found = run(roof(capacity_kw=capacity_kw, fade_per_year=0.02))
        truth = np.average(876 * np.maximum(50 - capacity_kw / 2 * (1 - 0.02 * ages), 0), weights=weights)
        assert abs(found["bill"] + found["fade_error"] - truth) <= 0.25 * abs(found["bill"] - truth) + 1e-6
    assert found["fade_error"] > 1000
