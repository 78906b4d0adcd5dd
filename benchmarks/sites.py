"""A site on a tariff: its sizing, and its survival of outages."""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import planner
from benchmarks.harness import Row, medians, peer, planner_process, prepared, require_close, timed
from benchmarks.microgrid import island_for_the_peer
from planner.reliability.survival.assessment import assess_survival
from planner.studies.microgrid.configuration import Configuration
from planner.studies.microgrid.running import run_year

_DATA = Path(__file__).parents[2] / "shared" / "data"
_LOAD, _RATE = _DATA / "series" / "load_reopt_8760_single_column.csv", _DATA / "tariffs" / "pge_e19.json"
_REFERENCE_COST = 809_325.17


def tariff_study(steps_an_hour: int = 1) -> dict[str, Any]:
    """Shorter steps get noise of 5 % about each hour's load, so that they make another problem."""
    import pvlib

    if not _LOAD.is_file():
        sys.exit(f"this problem needs {_LOAD} and {_RATE}")
    weather, _ = pvlib.iotools.read_tmy3(Path(pvlib.__file__).parent / "data" / "723170TYA.CSV", map_variables=True)
    noise = np.random.default_rng(9).normal(0, 0.05, (8760, steps_an_hour))
    load_kw = np.loadtxt(_LOAD)[:, None] * (1 + noise - noise.mean(axis=1, keepdims=True))
    sun = (0.9 * weather["ghi"].to_numpy() / 1000).repeat(steps_an_hour)
    system = {"load": {"values_kw": load_kw.ravel().tolist(), "step_minutes": 60 // steps_an_hour}}
    system["grid"] = {"import_kw": 5000, "tariff": str(_RATE)}
    battery = {"om_per_kw_year": 60, "om_per_kwh_year": 35, "charge_efficiency": 0.95, "discharge_efficiency": 0.95}
    candidates = {"pv": {"om_per_kw_year": 110, "profile": {"values": sun.tolist()}}, "battery": battery}
    return {"study": "hybrid-sizing", "system": system, "candidates": candidates}


def _sized(study: dict[str, Any]) -> tuple[float, dict[str, float]]:
    """The series go into a file, as a user would have them."""
    load, pv = study["system"]["load"], study["candidates"]["pv"]
    columns = {"load": (load.pop("values_kw"), "kW"), "pv": (pv["profile"]["values"], "pu")}
    with tempfile.TemporaryDirectory() as folder:
        for name, (values, _) in columns.items():
            np.savetxt(Path(folder, f"{name}.csv"), values)
        files = {name: load | {"file": f"{name}.csv", "unit": unit} for name, (_, unit) in columns.items()}
        study["system"]["load"], pv["profile"] = files["load"], files["pv"]
        Path(folder, "study.yaml").write_text(yaml.safe_dump(study), "utf-8")
        seconds, _ = planner_process(Path(folder, "study.yaml"), "--out", Path(folder, "out"))
        summary = planner.load(Path(folder, "out"))["summary"]
    figures = summary.query("scope == 'system'").set_index("metric")["value"].to_dict()
    require_close("gap", figures["gap"], 0, 1e-4)
    return seconds, figures


def tariff() -> Iterator[Row]:
    study = tariff_study()
    given = {"load_kw": study["system"]["load"]["values_kw"], "sun": study["candidates"]["pv"]["profile"]["values"]}
    given["rate"] = json.loads(_RATE.read_text("utf-8"))
    ours: dict[str, float] = {}

    def checked(seconds: float, figures: dict[str, float]) -> float:
        require_close("annual cost", figures["annual_cost"], _REFERENCE_COST, 1e-4 * _REFERENCE_COST)
        ours.update(figures)
        return seconds

    def peer_run() -> float:
        theirs = peer("run_pypsa_tariff.py", given)
        return checked(theirs["process_seconds"], theirs)

    peer_seconds, seconds = medians(peer_run, lambda: checked(*_sized(tariff_study())))
    told = f"{seconds:.1f} s, {ours['annual_cost']:,.0f}", f"PyPSA with HiGHS: {peer_seconds:.0f} s"
    yield Row("9. PV and a battery against a tariff", *told, peer_seconds / seconds, 3)
    longer, ours = _sized(tariff_study(4))
    yield Row("9. At 15 minutes", f"{longer:.0f} s, {ours['annual_cost']:,.0f}", "at one hour", longer / seconds)


def survival() -> Iterator[Row]:
    """The sets have fuel for most of the outage, so that few outages end early."""
    sets = {"count": 3, "capacity_kw": 300, "mttf_h": 1100, "mttr_h": 37, "start_failure_probability": 0.01}
    overrides = {
        "system.units.diesel": sets | {"fuel_tank_l": 12_000},
        "resilience": {"hours": 336, "critical_share": 0.5},
    }
    study, inputs = prepared("island-microgrid", overrides)
    year = run_year(Configuration(study.system, None), inputs.horizon, study)
    seeds = iter(range(99))

    def outages() -> float:
        return assess_survival(year.system, year.schedule, study.resilience, next(seeds)).probability().value

    chance = outages()
    ours, theirs = medians(
        lambda: timed(outages)[0], lambda: peer("run_microgrids.py", island_for_the_peer(inputs.horizon))["seconds"]
    )
    told = f"{1e3 * ours:.0f} ms, probability {chance:.3f}", f"ten years of microgrids: {1e4 * theirs:.0f} ms"
    yield Row("Two weeks of outage from all 8,760 starts", *told, 10 * theirs / ours, 1)
