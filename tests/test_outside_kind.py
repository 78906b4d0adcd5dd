import json
from pathlib import Path

import jsonschema
import pandas as pd
import pytest

import planner
from planner.studies import registry
from tests.support import cli


def test_one_registration_gives_a_kind_its_files_schema_and_report(write, monkeypatch):
    monkeypatch.setitem(registry.MODULES, "margin", "tests.outside_kind")
    study = {"study": "margin", "system": "rbts", "cases": {"all": {}, "less": {"set_aside_kw": 5000}}}
    ran = cli("run", write("margin.yaml", json.dumps(study)), "--out", "out", "--workers", 1)
    assert ran.exit_code == 0
    summary = pd.read_csv("out/summary.csv")
    assert summary["value"].tolist() == [240 - 185, 240 - 5 - 185] and set(summary["unit"]) == {"MW"}
    stored = planner.load("out")
    assert stored["fleet"]["total_mw"].sum() == pd.read_csv("out/fleet.csv")["total_mw"].sum() == 2 * 240
    assert stored.info["unused_keys"] and all(key.startswith("system.units.") for key in stored.info["unused_keys"])
    report = Path("out/report.html").read_text()
    assert "The margin is 55 MW." in report and "Capacity above the peak load" in report
    assert {path.name for path in Path("out/figures").glob("*.svg")} == {"fleet.svg", "cases.svg"}
    schema = json.loads(cli("schema").stdout)
    jsonschema.validate(study | {"set_aside_mw": 1}, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(study | {"solver": {}}, schema)
