"""Records of many years at 15 minutes, read from files."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Row, planner_process

MOST_GROWTH = 12
"""Of time and of memory, for ten times the years."""


def _write_record(folder: Path, years: int) -> None:
    """A load in a zone with daylight saving, and weather in UTC."""
    times = pd.date_range("1981-01-01", f"{1981 + years}-01-01", freq="15min", inclusive="left")
    rng, hour = np.random.default_rng(0), times.hour.to_numpy() + times.minute.to_numpy() / 60
    season = np.cos(2 * np.pi * times.day_of_year.to_numpy() / 365)
    load = 2100 + 250 * season - 400 * np.cos(2 * np.pi * (hour - 3) / 24) + rng.normal(0, 30, len(times))
    wall = (times - pd.Timedelta(hours=1)).tz_localize("UTC").tz_convert("Europe/Paris").tz_localize(None)
    pd.DataFrame({"time": wall, "load (MW)": load.round(1)}).to_csv(folder / "load.csv", index=False)
    weather = {
        "time": times - pd.Timedelta(hours=1),
        "wind_speed (m/s)": (8 * rng.weibull(2, len(times) // 24)).repeat(24).round(1),
        "ghi (W/m2)": np.maximum(-700 * np.cos(2 * np.pi * (hour - 0.5) / 24) - 150 * season - 100, 0).round(),
        "temperature (C)": (12 - 9 * season).round(1),
    }
    pd.DataFrame(weather).to_csv(folder / "weather.csv", index=False)


def _measure(folder: Path, model: str) -> tuple[float, float]:
    system = {
        "base": "rts79",
        "load": {"file": "load.csv", "timezone": "Europe/Paris"},
        "wind": [{"name": "wind", "count": 100, "capacity_mw": 3}],
        "pv": [{"name": "pv", "capacity_mw": 300}],
        "storage": [{"name": "battery", "power_mw": 200, "energy_mwh": 800}],
    }
    site = {"name": "site", "file": "weather.csv", "timezone": "UTC", "latitude": 47, "longitude": 5}
    study = {"study": "adequacy", "system": system, "weather": {"model": model, "sites": [site]}}
    (folder / "study.yaml").write_text(json.dumps(study | {"solver": {"years": 4000}}))
    return planner_process(folder / "study.yaml", "--out", folder / "out")


def long_records() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as short, tempfile.TemporaryDirectory() as long:
        _write_record(Path(short), 4)
        _write_record(Path(long), 40)
        for model in ("record", "bootstrap"):
            _measure(Path(short), model)  # compiles
            few, many = _measure(Path(short), model), _measure(Path(long), model)
            for what, unit, four, forty in zip(("Time", "Peak memory"), ("s", "MB"), few, many, strict=True):
                problem = f"{what} for 40 years of 15 minutes, `{model}`"
                yield Row(
                    problem, f"{forty:,.0f} {unit}", f"4 years: {four:,.1f} {unit}", four / forty, 1 / MOST_GROWTH
                )
