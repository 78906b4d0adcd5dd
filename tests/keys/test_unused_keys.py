"""How unused keys are listed and warned of."""

import json
from pathlib import Path

import jsonschema
import pytest

import planner
from planner.batch.checking import check, open_study
from planner.study_files import shipped
from tests.keys.studies import STUDIES, write_files
from tests.support import cli

SYSTEM = """
    load: {values_mw: [5, 6]}
    units: [{name: gas.1, capacity_mw: 10, cost_per_kwh: 0.1, mttf_h: 90, mttr_h: 10}]
"""
STUDY = """
    study: adequacy
    system:
      base: plant.yaml
      operation: {storage_end: free}
    weather:
      correlation: {within_region: 0.9, between_regions: 0.3}
    solver: {method: analytical, years: 10}
"""
OWN = ["system.operation.storage_end", "weather.correlation", "solver.years"]


def unused(study, **overrides):
    return check(open_study(study, overrides)).unused.paths


def test_all_are_listed_and_those_of_the_study_file_get_one_warning(write):
    write("plant.yaml", SYSTEM)
    study = write("study.yaml", STUDY)
    for ran in (cli("check", study), cli("run", study, "--out", "out", "--quiet")):
        (warning,) = ran.stderr.splitlines()
        assert ran.exit_code == 0 and warning.endswith(", ".join(OWN))
    listed = json.loads(Path("out/run.json").read_text())["unused_keys"]
    assert listed == planner.load("out").info["unused_keys"] == ["system.units.gas.1.cost_per_kwh", *OWN]
    assert "system.units.gas.1.cost_per_kwh" in Path("out/report.html").read_text()
    cleared = cli("check", study, *(word for path in OWN for word in ("--set", f"{path}=null")))
    assert cleared.stderr == ""
    assert "gas.1.min_load" in cli("check", study, "--set", "system.units.gas.1.min_load=0.2").stderr


def test_a_key_is_listed_if_it_acts_in_none_of_the_cases_that_it_is_given_for(write):
    write("plant.yaml", SYSTEM)
    shared = STUDY + "    cases:\n      exact: {}\n      sampled: {solver.method: monte-carlo}\n"
    assert "solver.years" not in unused(write("shared.yaml", shared))
    own = shared.replace("exact: {}", "exact: {solver.years: 20}")
    assert "solver.years" in unused(write("own.yaml", own))


def test_merged_shards_keep_the_list_and_the_one_warning(write):
    write("plant.yaml", SYSTEM)
    study = write("study.yaml", STUDY + "    sweep: {system.load.scale: [1, 2]}\n")
    for shard in ("1/2", "2/2"):
        cli("run", study, "--shard", shard, "--no-report")
    merged = cli("merge", "results/study", "--quiet", "--no-report")
    assert merged.stderr.count("unused") == 1 and set(OWN) < set(planner.load("results/study").info["unused_keys"])


@pytest.mark.parametrize("name", shipped.names("configs"))
def test_no_shipped_study_has_an_unused_key_of_its_own(name):
    assert check(open_study(name)).unused.warnings == []


@pytest.mark.parametrize(
    ("kind", "former"),
    [
        ("hybrid-sizing", {"candidates.turbines.big.count": 3, "candidates.diesel.site": "hill"}),
        ("hybrid-sizing", {"candidates.battery.energy_kwh": 0, "candidates.diesel.count": 2}),
        ("penetration", {"candidates.pv.name": "x", "candidates.wind.site": "x", "candidates.battery.energy_mwh": 9}),
        ("wind-siting", {"candidates.turbines.big.count": 3, "candidates.turbines.big.profile": {"values": [1]}}),
        ("weather", {"turbine.name": "x", "turbine.capital_per_kw": 900}),
    ],
)
def test_the_released_keys_of_a_candidate_are_accepted_and_listed(write, kind, former):
    write_files(Path())
    _, study, overrides = next(STUDIES[kind]())
    if kind == "hybrid-sizing":
        overrides = overrides | {"candidates.diesel.max_mw": 1}
    assert set(former) <= set(unused(study, **overrides | former))


def test_they_are_accepted_in_a_catalogue_and_by_the_schema(write):
    write("types.csv", "name,capacity_kw,capital_per_kw,count\nsmall,100,4000,7\n")
    listed = unused("island-sizing", **{"candidates.turbines": "types.csv"})
    assert listed == ["candidates.turbines.small.count"]
    study = {"study": "hybrid-sizing", "candidates": {"diesel": {"count": 2}, "battery": {"energy_kwh": 0}}}
    jsonschema.validate(study, json.loads(cli("schema").stdout))


@pytest.mark.parametrize(
    "key", ["candidates.battery.power_kw", "candidates.diesel.ramp_up_mw_per_h", "candidates.diesel.area"]
)
def test_what_a_release_refused_for_a_candidate_is_still_refused(key):
    with pytest.raises(planner.InputError, match=key):
        unused("island-sizing", **{key: 5})
