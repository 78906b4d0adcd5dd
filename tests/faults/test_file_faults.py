"""Small studies whose files were once misread or refused. Each answer comes from arithmetic."""

import gzip
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import planner
from planner.batch.checking import open_study
from planner.scenarios.build import build_scenarios
from tests.readers.test_real_files import series
from tests.support import cli, figures

STUDIES = Path(__file__).parent / "files"


def run(name, overrides=None):
    results = planner.run(STUDIES / name / "study.yaml", overrides=overrides, workers=1)
    assert results.info["status"] == "done"
    return results


def warnings_of(results):
    return " ".join(results.info["warnings"])


@pytest.mark.parametrize(
    ("name", "metric", "right", "told"),
    [
        ("curve-with-a-step", "lole", 0, ""),
        ("day-by-hour-table", "lole", 4 * 3, ""),
        ("end-of-period", "eens", 0, ""),
        ("header-of-several-rows", "lole", 0, ""),
        ("hour-read-as-year", "lole", 0, ""),
        ("missing-mark-99", "lole", 0, "4 missing values were filled"),
        ("percent-heading", "lole", 100 * (1 - 0.995**2), ""),
        ("percent-heading", "eens", 100 * (2 * 0.995 * 0.005 * 50 + 0.005**2 * 150), ""),
        ("real-price-as-missing", "total_cost", 23 * 100 - 999.99, ""),
        ("scaled-units", "lole", 0, ""),
        ("settlement-periods", "lole", 14 / 2, ""),
        ("stamps-between-steps", "lole", 0, "were averaged into them"),
        ("text-row-as-header", "lole", 0, "1 missing values were filled"),
        ("total-row", "lole", 100 * (1 - 0.9**2), "is the sum of the rows above it"),
        ("unread-dates", "lole", 14 * 24, ""),
        ("value-in-the-skipped-hour", "lole", 0, "skipped 2023-03-26 02:00"),
    ],
)
def test_the_right_answer_and_a_word_of_each_repair(name, metric, right, told):
    results = run(name)
    assert figures(results)[metric].value == pytest.approx(right, abs=1e-9)
    assert told in warnings_of(results)


def test_a_buoy_has_its_own_year_and_no_mark_in_its_statistics():
    found = json.loads(cli("inspect", STUDIES / "missing-mark-99" / "buoy.txt", "--json").stdout)
    (speed,) = (entry for entry in found["series"] if entry["column"] == "WSPD")
    assert (speed["mean"], speed["max"], speed["missing"]) == (13, 13, 4)
    assert str(series(STUDIES / "missing-mark-99" / "buoy.txt", "wind_speed").times[0]) == "2023-03-01T00:00"


def test_the_diffuse_part_has_the_unit_of_the_other_parts():
    assert 0 < figures(run("plain-dhi-column"))["lole"].value <= 24
    sun = STUDIES / "plain-dhi-column" / "sun.csv"
    assert series(sun, "dhi").values.tolist() == pd.read_csv(sun).rename(columns=str.lower)["dhi"].tolist()


def test_light_on_a_plane_is_used_as_it_is_and_never_as_ghi():
    with pytest.raises(planner.InputError, match="holds poa, which cannot stand for ghi; name it under poa"):
        run("plane-of-array-as-ghi")
    sun = pd.read_csv(STUDIES / "plane-of-array-as-ghi" / "sun.csv").to_numpy()[:, 1:].astype(float)
    output = sun[:, 0] / 1000 * (1 - 0.004 * (sun[:, 1] + sun[:, 0] * 23 / 800 - 25))
    found = figures(run("plane-of-array-as-ghi", {"cases.as-ghi": None}))
    assert found["eens"].value == pytest.approx((2 - output).sum())


def test_synthetic_sun_keeps_its_clock_beside_wind_that_has_none():
    run("synthetic-loses-clock")
    config = open_study(STUDIES / "synthetic-loses-clock" / "study.yaml").case("base").config
    scenarios, noons = build_scenarios(config.system, config.weather).scenarios, []
    for scenario in (scenarios.record, scenarios.draw(1, 0)):
        noons.append(np.average(np.arange(len(scenario.load_mw)) % 24 + 0.5, weights=scenario.output[1]))
    assert noons == pytest.approx([12 + (79.95 - 75) / 15] * 2, abs=0.15)


def test_a_date_beside_an_hour_ending():
    found = series(STUDIES / "settlement-periods" / "hr_end.csv", "load", unit="MW")
    assert found.step_minutes == 60 and str(found.times[0]).endswith("T00:00")


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("Timestamp", "{t:%Y%m%d%H%M%S}"),
        ("Timestamp", "{t:%Y-%m-%dT%H:%M}/{end:%Y-%m-%dT%H:%M}"),
        ("Timestamp", "{t:%a %b %d %H:%M:%S %Y}"),
        ("Timestamp", "{t:%Y-%b-%d %H:%M}"),
        ("Timestamp", "{t:%m/%d/%Y} HE{ending:02}"),
        ("Timestamp", "{t:%Y-%m-%d %H:%M} Etc/UTC"),
        ("YYYYMMDD,HH", "{t:%Y%m%d},{ending}"),
        ("OPR_DT,OPR_HR", "{t:%Y-%m-%d},{ending}"),
        ("Fecha,Hora", "{t:%d/%m/%Y},{t:%H:%M}"),
    ],
)
def test_a_year_from_july_is_never_laid_on_january(write, header, stamp):
    times, hour = pd.date_range("2022-07-01", periods=24 * 14, freq="h"), pd.Timedelta("1h")
    rows = [stamp.format(t=t, end=t + hour, ending=t.hour + 1) + f",{100 + t.hour}" for t in times]
    found = series(write("a.csv", "\n".join([f"{header},Load (MW)", *rows])), "load")
    assert np.array_equal(found.times, times.to_numpy()) and np.array_equal(found.values, 100 + times.hour)


def test_a_stamp_that_cannot_be_read_is_quoted(tmp_path):
    folder = shutil.copytree(STUDIES / "unread-dates", tmp_path / "study")
    text = gzip.decompress((folder / "load.csv.gz").read_bytes()).replace(b":00,", b":00 on the dot,")
    (folder / "load.csv.gz").write_bytes(text)
    with pytest.raises(planner.InputError, match="01 07 2022 00:00 on the dot"):
        planner.run(folder / "study.yaml")
