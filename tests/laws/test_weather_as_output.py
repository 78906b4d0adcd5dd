"""A plant that follows the weather is, in every study, the plant that is given the same output as a profile.

The other laws run on profiles, so this one carries them over to each model of a turbine and of PV.
"""

import copy
from pathlib import Path

import numpy as np
import pytest

from tests.laws.comparing import assert_same, run
from tests.laws.systems import SEEDS, SETTINGS, STEPS, Dice
from tests.scenarios.test_output_and_alignment import build
from tests.support import figures

SITE = {"file": "peak.csv", "timezone": "UTC", "latitude": -45, "longitude": 5, "height_m": 10, "elevation_m": 1500}


def write_weather(dice):
    sun = np.maximum(np.arange(STEPS) - 3.5, 0) * np.array(dice.series(90, 180))
    columns = zip(dice.series(2, 14), sun, dice.series(-5, 25), dice.series(835, 855), strict=True)
    rows = [f"2021-01-01 {hour:02}:00,{','.join(map(str, cells))}" for hour, cells in enumerate(columns)]
    Path("peak.csv").write_text("\n".join(["time,wind (m/s),ghi (W/m2),temperature (C),pressure (hPa)", *rows]))


def turbine(dice):
    return {"density_correction": dice.one_of("iec", "svenningsen"), "hub_height_m": dice.one_of(10, 60)}


def pv(dice):
    keys = {"model": "pvwatts", "dc_ac_ratio": dice.between(1, 2.5), "tracking": dice.one_of("fixed", "one-axis")}
    return keys | dice.sometimes({"losses": dice.one_of(0, 0.2)})


def with_weather(study, dice):
    """The study twice: with a model for each plant and candidate, and with the output of that model."""
    write_weather(dice)
    study["weather"] = {"sites": [*study.get("weather", {}).get("sites", ()), {"name": "peak"} | SITE]}
    for scenario in study.get("scenarios", {}).get("given", ()):
        scenario["sites"].append({"name": "peak"} | SITE)
    place = {"area": "east"} if "areas" in study["system"] else {"node": "A"} if "network" in study["system"] else {}
    for table in ("wind", "pv"):
        study["system"][table].append({"name": f"more {table}", "capacity_mw": 2, "profile": {}} | place)
    known = copy.deepcopy(study)
    for (table, row), (_, other) in zip(plants(study), plants(known), strict=True):
        model = turbine(dice) if table == "wind" else pv(dice)
        alone, _ = build({"values_mw": [1] * STEPS}, SITE, **{table: [{"name": "a", "capacity_mw": 1} | model]})
        assert alone.output.any()
        row |= model | {"site": "peak", "profile": None}
        other["profile"] = {"values": alone.output[0].tolist()}
    return study, known


def plants(study):
    system, candidates = study["system"], study.get("candidates", {})
    rows = [("wind", row) for row in (*system["wind"], *candidates.get("turbines", ()))]
    rows += [("pv", row) for row in (*system["pv"], candidates.get("pv", {}))]
    return [(table, row) for table, row in rows if "profile" in row]


@pytest.mark.parametrize("seed", SEEDS[: max(len(SEEDS) // 2, 1)])
@pytest.mark.parametrize("setting", [one for one in SETTINGS if "tariff" not in one])  # a DC bus takes out inverters
def test_a_model_and_its_output_give_one_answer(setting, seed):
    dice = Dice("weather", setting, seed)
    study = SETTINGS[setting].make(dice)
    if setting == "storage-sizing":
        study["system"]["wind"][-1]["site"] = "hill"
    assert_same(setting, *with_weather(study, dice))


@pytest.mark.parametrize("seed", SEEDS)
def test_round_trip(seed):
    dice = Dice("weather and back", seed)
    cheap = {"capital_per_mw": 1e3, "profile": {}}
    candidates = {"turbines": [{"name": "t", "capacity_mw": 1, "max_count": 1} | cheap], "pv": {"max_mw": 2} | cheap}
    study = {"study": "hybrid-sizing", "system": {"load": {"values_mw": [20] * STEPS}, "wind": [], "pv": []}}
    study, _ = with_weather(study | {"candidates": candidates, "economics": {"lost_load_per_mwh": 900}}, dice)
    study |= {"objectives": {"reliability": {"eens_mwh": 200}}, "solver": {"years": 100, "final_years": 100}}
    reported = figures(run(study, "out"), "reliable")
    again = {"study": "microgrid", "system": "out/system.yaml"} | {key: study[key] for key in ("economics", "weather")}
    assert Path("out/system.yaml").read_text().count("pvwatts") == 2
    assert figures(run(again))["unserved_energy"].value == pytest.approx(reported["unserved_energy"].value, rel=1e-9)
