"""Sizing as the manual describes it, written out in one piece. It shares no code with the product.

The steps are hours that recur all year. Sizes and flows stay below `VAST`, which the random problems leave room for.
"""

import math

import highspy

VAST = 500


def least_cost(study, outputs, odds, fixed=None, sense=None):
    """The least expected cost a year, or infinity. `outputs` has the shares of each plant, by scenario and name.

    `fixed` holds the battery's sizes. With `sense`, a weight for each of them and a cost, the least weighted sum of
    the sizes at no more than that cost is returned instead.
    """
    model = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-7}.items():
        model.setOptionValue(option, value)
    model.setOptionValue("mip_feasibility_tolerance", 1e-8)
    sizes, cost = _design(model, study["candidates"], study.get("objectives", {}))
    for shares, chance in zip(outputs, odds, strict=True):
        cost = cost + chance * _operation(model, study, sizes, shares)
    for name, value in zip(("power", "energy"), fixed or (), strict=False):
        model.addConstr(sizes[name] == value)
    if sense:
        model.addConstr(cost <= sense[2])
        cost = sense[0] * sizes["power"] + sense[1] * sizes["energy"]
    model.minimize(cost)
    if model.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return math.inf
    assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getObjectiveValue()


def _design(model, candidates, objectives):
    sizes, cost, chosen = {}, model.addVariable(0, 0), []
    for turbine in candidates.get("turbines", ()):
        count = model.addIntegral(0, turbine.get("max_count", VAST))
        chosen.append(model.addBinary())
        model.addConstr(count <= VAST * chosen[-1])
        model.addConstr(count >= objectives.get("min_count", 1) * chosen[-1])
        sizes[turbine["name"]] = turbine["capacity_mw"] * count
        cost = cost + turbine["om_per_mw_year"] * sizes[turbine["name"]]
    if "max_types" in objectives:
        model.addConstr(sum(chosen) <= objectives["max_types"])
    if pv := candidates.get("pv"):
        sizes["pv"] = model.addVariable(0, pv.get("max_mw", VAST))
        cost = cost + pv["om_per_mw_year"] * sizes["pv"]
    if diesel := candidates.get("diesel"):
        sizes["diesel"] = model.addVariable(0, diesel.get("max_mw", VAST))
        cost = cost + diesel["om_per_mw_year"] * sizes["diesel"]
        if "capacity_mw" in diesel:
            model.addConstr(sizes["diesel"] == diesel["capacity_mw"] * model.addIntegral(0, VAST))
    if battery := candidates.get("battery"):
        sizes["power"] = model.addVariable(0, battery.get("max_mw", VAST))
        sizes["energy"] = model.addVariable(0, battery.get("max_mwh", VAST))
        cost = cost + battery["om_per_mw_year"] * sizes["power"] + battery["om_per_mwh_year"] * sizes["energy"]
        if hours := battery.get("charging_period_h"):
            model.addConstr(hours * sizes["power"] == (1 - battery["min_soc"]) * sizes["energy"])
    return sizes, cost


def _operation(model, study, sizes, shares):
    system, candidates, objectives = study["system"], study["candidates"], study.get("objectives", {})
    load, price = system["load"]["values_mw"], study.get("economics", {}).get("lost_load_per_mwh")
    steps, nothing = range(len(load)), 1 * model.addVariable(0, 0)
    supply, made, spare = ([nothing] * len(load) for _ in range(3))
    cost = co2 = nothing

    units = [(unit, unit["capacity_mw"]) for unit in system.get("units", ())]
    for unit, rating in units + ([(candidates["diesel"], sizes["diesel"])] if "diesel" in candidates else []):
        running = [model.addIntegral(0, VAST if "capacity_mw" in unit else 1) for _ in steps]
        for t in steps:
            online, output, starts = (model.addVariable(0, VAST) for _ in range(3))
            model.addConstr(online <= rating)
            if "capacity_mw" in unit:
                model.addConstr(online == unit["capacity_mw"] * running[t])
            else:
                model.addConstr(online <= VAST * running[t])
                model.addConstr(online >= rating - VAST * (1 - running[t]))
            model.addConstr(output <= online)
            model.addConstr(output >= unit.get("min_load", 0) * online)
            model.addConstr(starts >= running[t] - running[t - 1])
            made[t], spare[t] = made[t] + output, spare[t] + online - output
            cost = cost + unit["cost_per_mwh"] * output + unit.get("start_cost", 0) * starts
            co2 = co2 + unit.get("co2_kg_per_mwh", 0) * output

    stores = [(store, store["power_mw"], store["energy_mwh"]) for store in system.get("storage", ())]
    if "battery" in candidates:
        stores.append((candidates["battery"], sizes["power"], sizes["energy"]))
    for store, power, energy in stores:
        held = [model.addVariable(0, VAST) for _ in steps]
        for t in steps:
            (drawn, given, ready), charging = (model.addVariable(0, VAST) for _ in range(3)), model.addBinary()
            moved = store["charge_efficiency"] * drawn - given * (1 / store["discharge_efficiency"])
            model.addConstr(held[t] == (1 - store["self_discharge_per_h"]) * (held[t - 1] + moved))
            model.addConstr(held[t] <= energy)
            model.addConstr(ready <= store["discharge_efficiency"] * (held[t] - store["min_soc"] * energy))
            model.addConstr(ready + given - drawn <= power)
            model.addConstr(drawn + given <= power)
            model.addConstr(drawn <= VAST * charging)
            model.addConstr(given <= VAST * (1 - charging))
            supply[t], spare[t] = supply[t] + given - drawn, spare[t] + ready

    capacities = sizes | {plant["name"]: plant["capacity_mw"] for plant in system.get("wind", ())}
    for t in steps:
        used, dumped = model.addVariable(0), model.addVariable(0)
        unserved = model.addVariable(0, 0 if price is None else load[t])
        model.addConstr(used <= sum((row[t] * capacities[name] for name, row in shares.items()), nothing))
        model.addConstr(dumped <= made[t])
        if grid := system.get("grid"):
            bought, sold = model.addVariable(0, grid["import_mw"]), model.addVariable(0, grid["export_mw"])
            buying = grid["price_per_mwh"][t]
            supply[t] = supply[t] + bought - sold
            cost = cost + buying * bought - min(buying, grid["export_price_per_mwh"]) * sold
        model.addConstr(supply[t] + made[t] + used + unserved - dumped == load[t])
        model.addConstr(spare[t] >= system.get("operation", {}).get("reserve_mw", 0))
        cost = cost + (price or 0) * unserved
    if "max_co2_kg" in objectives:
        model.addConstr(co2 * (8760 / len(load)) <= objectives["max_co2_kg"])
    return cost * (8760 / len(load))
