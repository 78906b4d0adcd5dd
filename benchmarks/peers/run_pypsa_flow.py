"""PyPSA's linear power flow of a network that planner wrote, with generation in proportion to capacity."""

import json
import logging
import sys

import pypsa

logging.disable(logging.WARNING)
network = pypsa.Network(json.load(sys.stdin)["path"])
first = network.snapshots[0]
capacity_mw = network.generators["p_nom"]
network.generators["p_set"] = capacity_mw * network.loads_t.p_set.loc[first].sum() / capacity_mw.sum()
network.lpf(first)
print(json.dumps(network.lines_t.p0.loc[first].to_dict()))
