"""Generation and transmission together."""

import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import yaml
from scipy import sparse

import planner
from benchmarks.adequacy import Problem
from benchmarks.expansion import GMLC
from benchmarks.harness import Row, peer, planner_process, prepared, require_close, timed
from planner.core.compiled import kernel
from planner.economics.costs import Economics
from planner.reliability.areas.circuit import circuit_for
from planner.reliability.areas.layout import lay_out_areas
from planner.reliability.power_flow.lines import Lines, connect, to_angles
from planner.scenarios.scenario import Scenario
from planner.study_files.pypsa_file import pypsa_file
from planner.system.system import System

_EENS_MWH = 1299.6
_TIMED_STEPS = 8736


@kernel
def _angles(lines: Lines, injections_mw: np.ndarray) -> None:
    connect(lines, np.zeros((0, 0)), np.zeros((len(lines.extra_mw), 1), np.bool_), 0)
    to_angles(lines, injections_mw, 1)


def _capacities_mw(system: System, counts: Any) -> np.ndarray:
    buses = [area.name for area in system.areas]
    sizes_mw = [unit.capacity_mw * count for unit, count in zip(system.units, counts, strict=True)]
    return np.bincount([buses.index(unit.area or "") for unit in system.units], sizes_mw, len(buses))


def _require_pypsas_flows(system: System, record: Scenario) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "pypsa.nc").write_bytes(pypsa_file(system, record, Economics()))
        theirs = peer("run_pypsa_flow.py", {"path": str(path)})
    circuit = circuit_for(lay_out_areas(system, record.timeline, 1, False), 1)
    assert circuit
    capacity_mw, load_mw = _capacities_mw(system, [unit.count for unit in system.units]), record.area_load_mw[:, 0]
    _angles(circuit.work.lines, angles := (capacity_mw * load_mw.sum() / capacity_mw.sum() - load_mw)[:, None].copy())
    of_bus = dict(zip((area.name for area in system.areas), angles[:, 0], strict=True))
    for tie in system.ties:
        require_close(tie.name, (of_bus[tie.start] - of_bus[tie.end]) / (tie.reactance_pu or 0), theirs[tie.name], 1e-6)


def _plain_steps_per_second(system: System, record: Scenario) -> float:
    """One programme in the angles, whose bounds change in each step. Lines stay in service, which favours it."""
    buses, ties, names = len(system.areas), len(system.ties), [area.name for area in system.areas]
    ends = sparse.lil_array((ties, buses))
    for number, tie in enumerate(system.ties):
        ends[number, [names.index(tie.start), names.index(tie.end)]] = 1, -1
    flows, one = (
        sparse.diags_array([1 / (tie.reactance_pu or 0) for tie in system.ties]) @ ends,
        sparse.eye_array(buses),
    )
    matrix = sparse.block_array([[one, -one, -ends.T @ flows], [None, None, flows]], format="csr")
    solver, limits_mw = highspy.Highs(), np.array([tie.capacity_mw for tie in system.ties])
    solver.silent()
    solver.addVars(3 * buses, np.repeat([0, 0, -np.inf], buses), np.full(3 * buses, np.inf))
    solver.changeColsCost(buses, np.arange(buses, 2 * buses), -np.ones(buses))
    bounds = (np.append(np.zeros(buses), sign * limits_mw) for sign in (-1, 1))
    solver.addRows(buses + ties, *bounds, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    rng, counts = np.random.default_rng(1), [unit.count for unit in system.units]
    # Units change their state about every 18 hours.
    states = rng.binomial(
        counts, [1 - unit.unavailability for unit in system.units], (_TIMED_STEPS // 18 + 1, len(counts))
    )
    capacities_mw = [_capacities_mw(system, state) for state in states]

    def solve_all() -> None:
        for step in range(_TIMED_STEPS):
            most_mw = np.append(capacities_mw[step // 18], record.area_load_mw[:, step])
            solver.changeColsBounds(2 * buses, np.arange(2 * buses), np.zeros(2 * buses), most_mw)
            solver.run()

    seconds = timed(solve_all)[0]
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        sys.exit("the plain programme was not solved")
    return _TIMED_STEPS / seconds


def rts_to_one_percent() -> Iterator[Row]:
    problem = Problem("rts79-network")
    system, record = problem.config.system, problem.inputs.scenarios.record
    _require_pypsas_flows(system, record)

    def seconds(seed: int) -> float:
        spent, result = timed(lambda: problem.run(seed=seed, target_error=0.01))
        require_close("EENS", result.indices["eens"].value, _EENS_MWH, 0.03 * _EENS_MWH)
        return spent

    ours, plain = statistics.median(map(seconds, (1, 2, 3))), problem.run(years=20_000, variance_reduction=False)
    steps = len(record.timeline) * plain.years * (plain.indices["eens"].relative_error / 0.01) ** 2
    shares = (record.load_mw[:50] / record.load_mw.max()).tolist()
    rates = {
        "a warm-started LP in every step": _plain_steps_per_second(system, record),
        "pandapower": peer("run_pandapower.py", {"shares": shares}, "pandapower")["steps_per_second"],
    }
    for (name, rate), target in zip(rates.items(), (5000, None), strict=True):
        theirs = f"{name}: {rate:,.0f} of {steps:.2g} steps a second"
        yield Row("10. The RTS network, to a 1 % error", f"{ours:.2f} s", theirs, steps / rate / ours, target)


def _copies_of_gmlc(copies: int) -> dict[str, Any]:
    """With a fifth more load. Three lines join each copy to the next, in a ring."""
    given = {"base": str(GMLC), "operation": {"transfers": "dc-flow"}, "load": {"scale": 1.2}}
    one = prepared({"study": "adequacy", "system": given})[0].system.model_dump(mode="json", exclude_defaults=True)
    system = {key: value for key, value in one.items() if not isinstance(value, list)}
    for table in one.keys() - system.keys():
        system[table] = [
            row | {key: f"{copy} {row[key]}" for key in row.keys() & {"name", "area", "from", "to"}}
            for copy in range(copies)
            for row in one[table]
        ]
    line = {"reactance_pu": 0.08, "capacity_mw": 500, "failures_per_year": 0.5, "mttr_h": 11}
    system["ties"] += [
        {"name": f"{copy} on from {start}", "from": f"{copy} {start}", "to": f"{(copy + 1) % copies} {end}"} | line
        for copy in range(copies if copies > 1 else 0)
        for start, end in ((113, 215), (223, 318), (321, 123))
    ]
    return system


def large_networks() -> Iterator[Row]:
    if not GMLC.is_dir():
        sys.exit(f"this problem needs RTS-GMLC in {GMLC}")
    Problem("rbts-network")  # compiles the kernels
    first = 0.0
    for copies, years in ((1, 200), (10, 200)):
        with tempfile.TemporaryDirectory() as folder:
            study = {
                "study": "adequacy",
                "system": _copies_of_gmlc(copies),
                "solver": {"years": years, "explain": False},
            }
            (path := Path(folder) / "study.yaml").write_text(yaml.safe_dump(study), "utf-8")
            seconds, megabytes = planner_process(path, "--out", Path(folder) / "out")
            eens = planner.load(Path(folder) / "out")["summary"].query("metric == 'eens'").iloc[0]
        first = first or seconds
        ours = f"{seconds:.0f} s, {megabytes:.0f} MB, EENS {eens['value']:.0f} ± {eens['std_error']:.0f}"
        yield Row(f"{years:,} years of {73 * copies} buses", ours, f"RTS-GMLC: {first:.0f} s", seconds / first)
