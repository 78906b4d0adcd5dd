import csv
import json
import shutil
from pathlib import Path

import h5py
import pandas as pd
import pytest

import planner
from planner.results import folder as folders
from planner.results.hdf5 import FORMAT_VERSION
from tests.study_files.test_study_files import SMALL
from tests.support import ROOT, cli, figures


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def test_the_files_of_the_contract(write):
    study = write("s.yaml", SMALL)
    assert cli("run", study, "--out", "out", "--no-report").exit_code == 0
    lines = Path("out/summary.csv").read_text().splitlines()
    assert lines[0] == "case,scope,metric,value,std_error,lower,upper,unit"
    assert lines[1].startswith("base,system,lole,0.") and lines[1].endswith(",,,,h/yr")
    info = json.loads(Path("out/run.json").read_text())
    assert (info["status"], info["seed"], list(info["inputs"])) == ("done", 1, [str(study)])
    with h5py.File("out/results.h5") as file:
        assert file.attrs["format_version"] == FORMAT_VERSION
        assert file["tables/hourly"].compression == "gzip"
        assert file["tables/hourly"]["lolp"] == pytest.approx([0.0025, 0.0975])
        resolved = json.loads(file["study"][()])
    loaded = planner.load("out")
    from_csv = pd.read_csv("out/summary.csv", converters={"value": float})
    pd.testing.assert_frame_equal(loaded["summary"], from_csv, check_exact=True, check_dtype=False)
    pd.testing.assert_frame_equal(planner.run(resolved)["summary"], loaded["summary"])


def test_names_stay_text(write):
    planner.run(write("s.yaml", SMALL + "cases: {'=SUM(A1)': {}, 'Süd, \"2\"': {}}\n"), "out")
    with Path("out/cases.csv").open(encoding="utf-8") as file:
        assert [row["case"] for row in csv.DictReader(file)] == ["'=SUM(A1)", 'Süd, "2"']
    assert planner.load("out")["cases"]["case"].tolist() == ["=SUM(A1)", 'Süd, "2"']


def test_bad_input_and_a_failed_write_leave_earlier_results_whole(write, monkeypatch):
    study = write("s.yaml", SMALL)
    cli("run", study, "--out", "out")
    before = contents("out")
    assert cli("run", study, "--out", "out", "--set", "system.load.scale=-1").exit_code == 2

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(folders.os, "fsync", full_disk)
    assert "No space left" in cli("run", study, "--out", "out", "--set", "system.load.scale=2").stderr
    assert contents("out") == before


def test_a_move_that_was_cut_short_is_read_whole_and_then_finished(write):
    study = write("s.yaml", SMALL)
    planner.run(study, "out")
    planner.run(study, "out/.planner/ready", overrides={"system.load.scale": 2})
    Path("out/.planner/ready/summary.csv").replace("out/summary.csv")
    assert figures(planner.load("out"))["lole"].value == pytest.approx(1.0975)
    with folders.open_folder(Path("out")):
        assert json.loads(Path("out/run.json").read_text())["study"]["system"]["load"]["scale"] == 2


def test_only_our_own_files_are_replaced(write):
    study = write("s.yaml", SMALL)
    write("out/notes.txt", "mine")
    planner.run(study, "out")
    planner.run(study, "out", overrides={"solver": {"method": "monte-carlo", "years": 100}})
    assert Path("out/notes.txt").read_text() == "mine" and not Path("out/outage_table.csv").exists()
    write("other/summary.csv", "mine")
    result = cli("run", study, "--out", "other")
    assert result.exit_code == 2 and "planner did not write" in result.stderr
    assert contents("other") == {"summary.csv": b"mine"}


def test_a_second_run_aimed_at_the_folder_is_refused(write):
    study = write("s.yaml", SMALL)
    with folders.open_folder(Path("out")), pytest.raises(planner.InputError, match="another run"):
        planner.run(study, "out")


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_results_of_every_format_version_open(version):
    results = planner.load(ROOT / "tests" / "fixtures" / f"format-{version}.h5")
    assert figures(results)["lole"].value == pytest.approx(0.1)
    assert results["hourly"]["load_mw"].tolist() == [90, 120]
    assert results.info["study"]["system"]["units"][0]["name"] == "gas"


def test_a_newer_format_is_refused(tmp_path):
    path = shutil.copy(ROOT / "tests" / "fixtures" / "format-1.h5", tmp_path / "results.h5")
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 999
    with pytest.raises(planner.InputError, match="newer release"):
        planner.load(tmp_path)
