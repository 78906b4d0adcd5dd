"""PV and a battery against a rate without tiers, in PyPSA with HiGHS. Load, sun and rate come on standard input."""

import json
import logging
import sys

import numpy as np
import pandas as pd
import pypsa
import xarray as xr

logging.disable(logging.CRITICAL)
given = json.load(sys.stdin)
rate = given["rate"]["items"][0] if "items" in given["rate"] else given["rate"]
times = pd.date_range("2018-01-01", periods=8760, freq="h")
month = times.month.to_numpy() - 1


def periods(kind: str) -> np.ndarray:
    weekday, weekend = (np.array(rate[f"{kind}{days}schedule"])[month, times.hour] for days in ("weekday", "weekend"))
    return np.where(times.day_of_week < 5, weekday, weekend)


def prices(structure: str) -> np.ndarray:
    return np.array([tiers[0].get("rate", 0) + tiers[0].get("adj", 0) for tiers in rate[structure]])


def peaks_and_rating(network: pypsa.Network, snapshots: object) -> None:
    model = network.model
    rating, bought = model["Link-p_nom"], model["Generator-p"].loc[:, "grid"]
    model.add_constraints(rating.loc["charge"] - 0.95 * rating.loc["discharge"] == 0, name="one_rating")
    count = len(rate["demandratestructure"])
    charges = {
        "flat": (month, prices("flatdemandstructure")[rate["flatdemandmonths"]]),
        "by_period": (month * count + periods("demand"), np.tile(prices("demandratestructure"), 12)),
    }
    for name, (of_step, price) in charges.items():
        index = pd.RangeIndex(len(price), name=f"{name}_peak")
        peak = model.add_variables(lower=0, coords=[index], name=name)
        places = xr.DataArray(of_step, [network.snapshots])
        model.add_constraints(bought - peak.isel({index.name: places}) <= 0, name=f"within_{name}")
        model.objective += (peak * xr.DataArray(price, [index])).sum()


n = pypsa.Network()
n.set_snapshots(range(8760))
n.add("Bus", ["site", "battery"])
n.add("Load", "load", bus="site", p_set=given["load_kw"])
n.add("Generator", "grid", bus="site", p_nom=5000, marginal_cost=prices("energyratestructure")[periods("energy")])
n.add("Generator", "pv", bus="site", p_nom_extendable=True, p_max_pu=given["sun"], capital_cost=110)
n.add("Store", "cells", bus="battery", e_nom_extendable=True, e_cyclic=True, capital_cost=35)
link = {"efficiency": 0.95, "p_nom_extendable": True}
n.add("Link", "charge", bus0="site", bus1="battery", capital_cost=60, **link)
n.add("Link", "discharge", bus0="battery", bus1="site", **link)
options = {"threads": 1, "output_flag": False}
n.optimize(solver_name="highs", solver_options=options, extra_functionality=peaks_and_rating, io_api="direct")
fixed = rate.get("fixedmonthlycharge") or rate["fixedchargefirstmeter"]
print(json.dumps({"annual_cost": n.objective + fixed * (365 if rate.get("fixedchargeunits") == "$/day" else 12)}))
