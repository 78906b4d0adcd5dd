"""pandapower's DC optimal power flow of the RTS with load that may be shed, for a few hours."""

import json
import sys
import time

import pandapower
import pandapower.networks

given, net = json.load(sys.stdin), pandapower.networks.case24_ieee_rts()
peaks_mw = net.load["p_mw"].copy()
net.poly_cost = net.poly_cost.iloc[:0]
for table in (net.gen, net.sgen, net.ext_grid):
    table["min_p_mw"] = 0.0
net.load["controllable"], net.load["min_p_mw"] = True, 0.0
pandapower.create_poly_costs(net, net.load.index, "load", cp1_eur_per_mw=-1)
start = time.process_time()
for share in given["shares"]:
    net.load["p_mw"] = net.load["max_p_mw"] = peaks_mw * share
    pandapower.rundcopp(net)
print(json.dumps({"steps_per_second": len(given["shares"]) / (time.process_time() - start)}))
