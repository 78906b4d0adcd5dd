"""The island of `island-microgrid` in Microgrids.py. Load, wind output and irradiance come on standard input."""

import json
import statistics
import sys
import time

import microgrids as mgs
import numpy as np

given = {name: np.array(values) for name, values in json.load(sys.stdin).items()}
grid = mgs.Microgrid(
    mgs.Project(25, 0.05, 1.0),
    given["load_kw"],
    mgs.DispatchableGenerator(600, 0.08, 0.25, 1.2, 600, 0.02, 30_000),
    mgs.Battery(1500, 400, 10, 15, 3000, 0.5, 0.5, 0.05, SoC_min=0.2, SoC_ini=0.5),
    {
        "pv": mgs.Photovoltaic(300, given["sun"], 1800, 20, 25, 0.9),
        "wind": mgs.WindPower(1000, given["wind"], 4000, 100, 20),
    },
)
seconds = []
for _ in range(20):
    start = time.process_time()
    operation, costs = mgs.simulate(grid)
    seconds.append(time.process_time() - start)
print(json.dumps({"seconds": statistics.median(seconds), "npc": costs.npc, "fuel": operation.gen_fuel}))
