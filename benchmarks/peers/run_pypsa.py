"""The island of `island-sizing` in PyPSA with HiGHS. Load and wind output come on standard input."""

import json
import logging
import sys

import pypsa

logging.disable(logging.CRITICAL)
given = json.load(sys.stdin)


def annuity(years: int) -> float:
    return 0.05 / (1 - 1.05**-years)


def one_rating(network: pypsa.Network, snapshots: object) -> None:
    """A link is rated at its input, and the battery on the grid side."""
    rating = network.model["Link-p_nom"]
    network.model.add_constraints(rating.loc["charge"] - 0.95 * rating.loc["discharge"] == 0, name="one_rating")


n = pypsa.Network()
n.set_snapshots(range(len(given["load_kw"])))
n.add("Bus", ["island", "battery"])
n.add("Load", "load", bus="island", p_set=given["load_kw"])
sized = {"bus": "island", "p_nom_extendable": True}
n.add("Generator", "wind", p_nom_mod=100, p_max_pu=given["wind"], capital_cost=4000 * annuity(20) + 100, **sized)
n.add("Generator", "diesel", marginal_cost=0.4, capital_cost=600 * annuity(15), **sized)
n.add(
    "Store", "cells", bus="battery", e_nom_extendable=True, e_min_pu=0.2, e_cyclic=True, capital_cost=300 * annuity(15)
)
link = {"efficiency": 0.95, "p_nom_extendable": True}
n.add("Link", "charge", bus0="island", bus1="battery", capital_cost=250 * annuity(15), **link)
n.add("Link", "discharge", bus0="battery", bus1="island", **link)
options = {"threads": 1, "mip_rel_gap": 1e-4, "output_flag": False}
n.optimize(solver_name="highs", solver_options=options, extra_functionality=one_rating, io_api="direct")
print(json.dumps({"annual_cost": n.objective}))
