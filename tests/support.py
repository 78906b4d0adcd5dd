"""Short ways to run studies and read their figures."""

from functools import cache
from pathlib import Path

import numba
import pytest
from click.testing import CliRunner

import planner
from planner.cli import main

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference data in ../shared is absent")

BATTERY = {"name": "battery", "power_mw": 200, "energy_mwh": 800, "charge_efficiency": 0.85}
_PLAIN = {"explain": False}


def cli(*words):
    return CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)


def figures(results, case=None, scope="system"):
    """The summary rows of one case and scope, by metric."""
    summary = results["summary"]
    rows = summary[(summary["case"] == (case or summary["case"][0])) & (summary["scope"] == scope)]
    return {row.metric: row for row in rows.itertuples()}


def adequacy(system, seed=1, weather=None, **solver):
    study = {"study": "adequacy", "seed": seed, "system": system, "solver": solver, "weather": weather or {}}
    return planner.run(study, workers=1)


def exact(system, **more):
    return {name: row.value for name, row in figures(adequacy(system, method="analytical", **_PLAIN | more)).items()}


def simulated(system, **solver):
    return figures(adequacy(system, **_PLAIN | solver))


def assert_agrees(row, truth, truth_error=0.0):
    """Within four standard errors, which must themselves be small enough to mean something."""
    assert row.std_error < 0.1 * abs(truth)
    assert abs(row.value - truth) <= 4 * (row.std_error**2 + truth_error**2) ** 0.5


@cache
def from_python(helper):
    """A helper of the kernels, with the wrapper that it lacks."""
    return numba.njit(lambda *arguments: helper(*arguments))
