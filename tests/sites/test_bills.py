"""Bills against published ones, against NREL's SAM, and by hand."""

import csv
import json

import numpy as np
import pytest

import planner
from planner import InputError
from tests.laws.comparing import rows_of
from tests.sites.rates import random_rate
from tests.sites.sam import sam_bills
from tests.support import SHARED, figures, needs_shared

TARIFFS = SHARED / "data" / "tariffs"
FLAT = [[{"rate": 0.1}]]
AFTERNOON = [0] * 12 + [1] * 6 + [0] * 6


def site(rate, load_kw, step_minutes=60, pv_kw=None):
    system = {"load": {"values_kw": list(map(float, load_kw)), "step_minutes": step_minutes}}
    system["grid"] = {"import_kw": 1e6, "export_kw": 1e6, "tariff": rate}
    if pv_kw is not None:
        system["pv"] = [{"name": "pv", "capacity_kw": 1e4, "profile": {"values": (pv_kw / 1e4).tolist()}}]
    return {"study": "microgrid", "system": system, "solver": {"compared_rates": []}}


def billed(*arguments, **more):
    return {key[2]: row.value for key, row in rows_of(site(*arguments, **more)).items() if key[1] == "system"}


def reference_load():
    return np.loadtxt(SHARED / "data" / "series" / "load_reopt_8760_single_column.csv")


@needs_shared
def test_real_rates_give_their_published_bills():
    with (TARIFFS / "expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 5
    for row in rows:
        found = billed(str(TARIFFS / row.pop("file")), reference_load())
        assert {name: found[name] for name in row} == pytest.approx({k: float(v) for k, v in row.items()}, abs=0.011)


@needs_shared
def test_a_minimum_and_a_ratchet_bind():
    load = reference_load()
    assert billed(str(TARIFFS / "fpl_gsld1.json"), 0.16 * load)["bill"] == pytest.approx(83_557.90, abs=0.011)
    load[181 * 24 : 212 * 24] *= 4
    assert billed(str(TARIFFS / "wallingford_primary.json"), load)["bill"] == pytest.approx(746_550.34, abs=0.011)


def random_year(rng, steps_an_hour):
    hours = np.arange(8760 * steps_an_hour) / steps_an_hour
    load_kw = 100 * (1 + 0.4 * np.sin(hours / 1400 + rng.uniform(0, 6))) * rng.uniform(0.4, 1.6, len(hours))
    sun = np.maximum(np.sin((hours % 24 - 6) * np.pi / 12), 0) * (1 - 0.6 * np.cos(hours / 1394))
    return load_kw, rng.choice([0, 150, 400]) * sun * rng.uniform(0.3, 1, len(hours))


def within_sam(rate, sells):
    """Without what SAM refuses or settles otherwise, as docs/tariffs.md lists. Returns the first month to compare."""
    energy = rate["energyratestructure"]
    if "demandratestructure" in rate:
        first = rate["demandratestructure"][0]
        rate["demandratestructure"][1] = [tier | {"rate": 1.5 * tier["rate"] ** 0.9} for tier in first]
        rate.pop("lookbackpercent", None)
    if rate.get("minchargeunits") == "$/year" and "lookbackrange" in rate:  # December would settle the first months
        rate["lookbackrange"] = 11
    if not sells:
        rate["dgrules"] = "Net Metering"
    for own in energy:
        for tier in own:
            if rate["dgrules"] == "Net Metering":
                tier["sell"] = 0.03 * (len(energy) == 1)
            else:
                tier |= {"adj": own[0]["adj"], "sell": own[0]["sell"]}
    if rate["dgrules"] == "Net Metering":
        for day in rate["energyweekdayschedule"]:
            day[0], day[5], day[11] = np.resize(range(len(energy)), 3).tolist()
    elif "mincharge" in rate:
        rate["fixedchargefirstmeter"] = 5000
    return min(rate.get("lookbackrange", -1) + 1, 12) % 12


@pytest.mark.parametrize("seed", [*range(1, 9), *(pytest.param(n, marks=pytest.mark.trial) for n in range(9, 300))])
def test_random_rates_agree_with_sam(seed):
    rng = np.random.default_rng(seed)
    steps_an_hour = 4 if seed % 5 == 0 else 1
    rate, (load_kw, pv_kw) = random_rate(rng, 100, 200), random_year(rng, steps_an_hour)
    first = within_sam(rate, pv_kw.any())
    ours = planner.run(site(rate, load_kw, 60 // steps_an_hour, pv_kw), workers=1, report=False)["bills"]["bill"]
    assert ours.to_numpy()[first:] == pytest.approx(sam_bills(rate, load_kw, pv_kw)[first:], rel=1e-6, abs=0.01)


def test_a_day_that_recurs_is_billed_for_a_year_of_weeks():
    rate = {"energyratestructure": [[{"rate": 0.1}], [{"rate": 0.3}]], "fixedchargefirstmeter": 2}
    rate |= {"energyweekdayschedule": AFTERNOON, "energyweekendschedule": [0] * 24, "fixedchargeunits": "$/day"}
    found = billed(rate, [10] * 24)
    assert found["energy_charge"] == pytest.approx(8760 * 1.0 + 261 * 6 * 2.0)  # from a Monday, 261 weekdays
    assert found["fixed_charge"] == pytest.approx(730)


@pytest.mark.parametrize(("window", "peak_kw"), [(0, 90), (15, 90), (30, 50), (60, 30)])
def test_a_peak_is_the_mean_over_its_window(window, peak_kw):
    rate = {"energyratestructure": FLAT, "flatdemandstructure": [[{"rate": 5}]], "demandwindow": window}
    assert billed(rate, [10, 90] + [10] * 94, 15)["demand_charge"] == pytest.approx(12 * 5 * peak_kw)


def test_a_step_of_several_hours_pays_the_price_of_each():
    rate = {"energyratestructure": [[{"rate": 0.1}], [{"rate": 0.3}]]}
    rate |= {"energyweekdayschedule": AFTERNOON, "energyweekendschedule": AFTERNOON}
    assert billed(rate, [1, 2, 3], 480)["bill"] == pytest.approx(365 * (0.8 + 2 * (0.4 + 1.2) + 3 * (0.6 + 0.6)))


@pytest.mark.parametrize(
    ("rules", "an_hour"),
    [("Net Billing Instantaneous", 0.5 - 0.06), ("Net Billing Hourly", 0.2), ("Net Metering", 0.2)],
)
def test_sales_are_set_against_purchases_as_the_rules_say(rules, an_hour):
    rate = {"energyratestructure": [[{"rate": 0.1, "sell": 0.02}]], "dgrules": rules}
    assert billed(rate, [10] * 48, 30, np.array([0, 16.0] * 24))["bill"] == pytest.approx(8760 * an_hour)


@pytest.mark.parametrize(("february", "price"), [(1, 0.3), (2, 0.2)])
def test_a_credit_stays_in_its_period_or_passes_to_the_one_that_takes_its_hours(february, price):
    later = [0] * 12 + [february] * (5 if february == 1 else 6) + [0] * (7 if february == 1 else 6)
    rate = {"energyratestructure": [[{"rate": 0.1}], [{"rate": 0.3}], [{"rate": 0.2}]], "dgrules": "Net Metering"}
    rate |= dict.fromkeys(("energyweekdayschedule", "energyweekendschedule"), [AFTERNOON] + [later] * 11)
    pv_kw = np.append(np.tile(AFTERNOON, 31), np.zeros(334 * 24)) * 110
    bill = planner.run(site(rate, [100] * 8760, pv_kw=pv_kw), report=False)["bills"]["bill"][1]
    hours = 28 * later.count(february)
    assert bill == pytest.approx((672 - hours) * 10 + (hours * 100 - 31 * 60) * price)


def test_one_price_of_a_rate_s_file_can_be_set(write):
    write("rate.json", json.dumps({"energyratestructure": [[{"rate": 0.1, "adj": 0.02}]], "demandratestructure": None}))
    overrides = {"system.grid.tariff.energyratestructure.0.0.rate": 0.2}
    assert figures(planner.run(site("rate.json", [10] * 24), overrides=overrides))["bill"].value == pytest.approx(
        19_272
    )


def test_the_hours_of_a_rate_follow_the_daylight_saving_of_the_load(write):
    import pandas as pd

    times = pd.date_range("2023-01-01", "2024-01-01", freq="h", tz="America/Chicago", inclusive="left")
    load_kw = np.where(times.hour == 12, 50, 10)
    rate = {"energyratestructure": [[{"rate": 0}], [{"rate": 1}]]}
    rate |= {"energyweekdayschedule": AFTERNOON, "energyweekendschedule": AFTERNOON}
    ways = {
        "wall": (times.strftime("%Y-%m-%d %H:%M"), rate),
        "offsets": ([time.isoformat() for time in times], rate),
        "utc": (times.tz_convert("UTC").strftime("%Y-%m-%dT%H:%MZ"), rate | {"timezone": "America/Chicago"}),
    }
    for name, (stamps, own) in ways.items():
        write(f"{name}.csv", "time,load (kW)\n" + "".join(f"{a},{b}\n" for a, b in zip(stamps, load_kw, strict=True)))
        study = site(own, [1])
        study["system"]["load"] = {"file": f"{name}.csv"}
        assert figures(planner.run(study, report=False))["bill"].value == pytest.approx(365 * 100), name
    del study["system"]["grid"]["tariff"]["timezone"]
    with pytest.raises(InputError, match=r"tariff\.timezone: is required"):
        planner.run(study)


def test_a_reply_of_the_api_is_read_and_what_is_not_followed_is_named(write):
    rate = {
        "label": "x",
        "energyRateStructure": [[{"rate": 0.1, "adj": 0.02, "unit": "kwh"}]],
        "fixedmonthlycharge": 10,
    }
    write("rate.json", json.dumps({"items": [rate | {"demandreactivepowercharge": 0.5, "newcharge": 3}]}), "utf-8-sig")
    results = planner.run(site("rate.json", [10] * 24), report=False)
    assert figures(results)["bill"].value == pytest.approx(8760 * 1.2 + 120)
    for field in ("demandreactivepowercharge", "newcharge"):
        assert any(f"leaves out {field}" in warning for warning in results.info["warnings"])


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"energyweekdayschedule": [[0] * 23] * 12}, "energyweekdayschedule.0: has 23 entries"),
        ({"energyweekendschedule": [[1] * 24] * 12}, "energyweekendschedule.0: names period 1"),
        ({"energyratestructure": [[{"rate": "cheap"}]]}, "energyratestructure.0.0.rate"),
        ({"energyratestructure": [[{"rate": 1}, {"rate": 2}]]}, "energyratestructure.0.0.max: is required"),
        ({"energyratestructure": [[{"max": 9}, {"max": 5}, {}]]}, "energyratestructure.0.1.max: is below"),
        ({"energyratestructure": [[{"rate": 1}], [{"rate": 2}]]}, "energyweekdayschedule: is required"),
        ({"flatdemandstructure": FLAT, "flatdemandunit": "kW daily"}, "flatdemandunit: a daily charge"),
        ({"energyratestructure": [[{"rate": float("nan")}]]}, "energyratestructure.0.0.rate"),
        ({"lookbackpercent": 80}, "lookbackpercent"),
        ({"fixedchargeunits": "$/week"}, "fixedchargeunits"),
        ({"minchrage": 5}, "minchrage: unknown key; did you mean 'mincharge'"),
        ({"dgrules": "Buy All Sell All"}, "dgrules: cannot be followed"),
    ],
)
def test_a_broken_rate_names_its_field(write, fault, message):
    write("rate.json", json.dumps({"energyratestructure": FLAT} | fault))
    with pytest.raises(InputError, match=f"rate.json.*{message}"):
        planner.run(site("rate.json", [10] * 24))
