"""What it costs to follow the temperature."""

import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.adequacy import Problem
from benchmarks.harness import Row, medians, require_close
from planner.scenarios.means import at_mean_temperature

_RECORD = Path(__file__).parents[2] / "shared" / "data" / "outages" / "new_england.csv.gz"
_TYPES = {"U20": "combustion-turbine", "U50": "hydro", "U400": "nuclear"}
_UNITS = ("U12", "U20", "U50", "U76", "U100", "U155", "U197", "U350", "U400")
_YEARS = 200_000


def new_england() -> Iterator[Row]:
    """The RTS fleet on eleven years of New England, against the same with each type's mean rate."""
    if not _RECORD.is_file():
        sys.exit(f"this problem needs {_RECORD}")
    system = {"base": "rts79", "load": {"file": _RECORD, "peak_mw": 3100}}
    units = [{"name": name, "outage_rate_by_temperature": _TYPES.get(name, "steam")} for name in _UNITS]
    cold = Problem(system | {"units": units}, {"sites": [{"name": "home", "file": _RECORD}]})
    means = at_mean_temperature(cold.config.system, cold.inputs.scenarios.record).units
    mild = Problem(system | {"units": [{"name": unit.name, "outage_rate": unit.outage_rate} for unit in means]})
    for problem, lole in ((cold, 11.32975), (mild, 3.83996)):
        found = problem.run(years=_YEARS).indices["lole"]
        require_close("LOLE", found.value, lole, 3 * (found.std_error or 0))
    ours, plain = medians(lambda: cold.rate(_YEARS), lambda: mild.rate(_YEARS))
    yield Row(
        "Rates that follow the temperature", f"{ours:,.0f} years/s", f"mean rates: {plain:,.0f}", ours / plain, 1 / 3
    )
