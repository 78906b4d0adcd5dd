"""The units and load on standard input, in assetra. It draws each hour afresh, so only LOLE compares."""

import json
import sys
import time

import numpy as np
import pandas as pd
import xarray as xr
from assetra.simulation import ProbabilisticSimulation
from assetra.system import EnergySystemBuilder
from assetra.units import DemandUnit, StochasticUnit

YEARS = 300

given = json.load(sys.stdin)
hours = pd.date_range("2001-01-01", periods=len(given["load"]), freq="h")


def hourly(values: float | list[float]) -> xr.DataArray:
    return xr.DataArray(np.ones(len(hours)) * values, coords={"time": hours})


builder = EnergySystemBuilder()
builder.add_unit(DemandUnit(0, hourly(given["load"])))
for number, (capacity, outage_rate) in enumerate(given["units"], start=1):
    builder.add_unit(StochasticUnit(number, capacity, hourly(capacity), hourly(outage_rate)))
simulation = ProbabilisticSimulation(hours[0], hours[-1], YEARS)
simulation.assign_energy_system(builder.build())
start = time.process_time()
simulation.run()
short = (simulation.net_hourly_capacity_matrix < 0).sum("time").to_numpy()
seconds = time.process_time() - start
print(json.dumps({"years": YEARS, "seconds": seconds, "lole": short.mean(), "lole_error": short.std() / YEARS**0.5}))
