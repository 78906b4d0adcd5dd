"""The laws Order, Scale, Nothing and Split: two ways to write one system give one answer."""

import copy
import re

import pytest

from tests.laws import systems
from tests.laws.comparing import assert_same
from tests.laws.systems import SEEDS, SETTINGS, Dice

each_seed = pytest.mark.parametrize("seed", SEEDS)
each_setting = pytest.mark.parametrize("setting", SETTINGS)

_TABLES = (
    "units",
    "wind",
    "pv",
    "storage",
    "areas",
    "ties",
    "sections",
    "turbines",
    "sites",
    "given",
    "common_outages",
)
"""The manual gives a meaning to the order of load points and of demand response."""
_SIZES = re.compile(r"(?<!_per)_mwh?$|^(cost_per_h|start_cost|max|fixedchargefirstmeter|mincharge)$")


def reordered(node, key=None):
    if isinstance(node, dict):
        return {name: reordered(value, name) for name, value in node.items()}
    return [reordered(row) for row in reversed(node)] if key in _TABLES and isinstance(node, list) else node


def scaled(node, factor, key=""):
    if isinstance(node, dict):
        return {name: scaled(value, factor, name) for name, value in node.items()}
    if isinstance(node, list):
        return [scaled(item, factor, key) for item in node]
    return node * factor if _SIZES.search(key) else node


@each_seed
@each_setting
def test_order(setting, seed):
    study = SETTINGS[setting].make(Dice("order", setting, seed))
    # An island draws for its sources in the order of their tables.
    assert_same(setting, study, reordered(study), same_draws=setting != "feeder simulation")


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_order_of_sites(seed):
    study = systems.weather(Dice("order", seed))
    assert_same(None, study, reordered(study), same_draws=False)


@pytest.mark.parametrize("setting", ["simulation", "cycle-charging", "feeder simulation", "penetration"])
def test_order_of_cases(setting):
    study = SETTINGS[setting].make(Dice("cases", setting))
    cases = {"low": {"system.load.scale": 0.7}, "high": {"system.load.scale": 1.2}}
    assert_same(setting, study | {"cases": cases}, study | {"cases": dict(reversed(cases.items()))})


@each_seed
@each_setting
def test_scale(setting, seed):
    study = SETTINGS[setting].make(Dice("scale", setting, seed))
    assert_same(setting, study, scaled(study, 1000), factor=1000)


@each_seed
@each_setting
def test_nothing(setting, seed):
    dice = Dice("nothing", setting, seed)
    study = SETTINGS[setting].make(dice)
    more = copy.deepcopy(study)
    place = {"area": "north"} if "areas" in study["system"] else {"node": "A"} if "network" in study["system"] else {}
    tempting = {"cost_per_mwh": 1, "cost_per_h": 50, "always_on": dice.one_of(True, False), "derated": []}
    unfollowed = {"min_up_h": 3, "maintenance_weeks": [1], "life_running_h": 500}
    absent = {
        "units": [systems.unit(dice) | tempting | unfollowed | {key: 0} for key in ("count", "capacity_mw")],
        "wind": [systems.plant(dice) | {"count": 0}],
        "pv": [systems.plant(dice) | {"capacity_mw": 0}],
        "storage": [systems.store(dice) | {key: 0} for key in ("power_mw", "energy_mwh")],
    }
    for table, rows in absent.items():
        more["system"][table][:0] = [{"name": f"no {table} {n}"} | row | place for n, row in enumerate(rows)]
    if "grid" not in study["system"]:
        more["system"]["grid"] = {"import_mw": 0, "price_per_mwh": 1} | ({"area": "north"} if "area" in place else {})
    assert_same(setting, study, more)


@each_seed
@pytest.mark.parametrize("setting", ["hybrid-sizing", "wind-siting"])
def test_a_candidate_that_is_not_built(setting, seed):
    dice = Dice("unbuilt", setting, seed)
    study = SETTINGS[setting].make(dice)
    more = copy.deepcopy(study)
    dear = {"capital_per_mw": 1e10}
    more["candidates"]["turbines"].append({"name": "dear", "capacity_mw": 1} | dear)
    if setting == "hybrid-sizing":
        more["candidates"]["turbines"][-1]["profile"] = dice.shares()
        more["candidates"]["diesel"] |= dear
        more["candidates"].setdefault("battery", systems.store_type(dice) | dear)
        del study["candidates"]["diesel"]
        study["candidates"].setdefault("pv", more["candidates"].setdefault("pv", dear | {"profile": dice.shares()}))
    assert_same(setting, study, more)


@each_seed
@each_setting
def test_split(setting, seed):
    dice = Dice("split", setting, seed)
    study = SETTINGS[setting].make(dice)
    place = {"area": "east"} if "areas" in study["system"] else {"node": "A"} if "network" in study["system"] else {}
    pair = systems.unit(dice) | place | {"count": 2}
    pair |= {"life_running_h": 9000} if setting in ("load-following", "cycle-charging") else {}
    split = copy.deepcopy(study)
    study["system"]["units"].append({"name": "pair"} | pair)
    split["system"]["units"] += [{"name": name} | pair | {"count": 1} for name in ("a", "z")]
    assert_same(setting, study, split, same_draws=False)


@pytest.mark.parametrize("seed", [*SEEDS, 26])
def test_both_methods_size_a_battery_that_leaks_alike(seed):
    """The decomposition passes through designs with too little power to make up for the leak."""
    dice = Dice("order", "hybrid-sizing", seed)
    study = systems.hybrid_sizing(dice)
    battery = study["candidates"].setdefault("battery", systems.store_type(dice))
    battery |= {"self_discharge_per_h": 0.01, "min_soc": 0.2}
    assert_same("hybrid-sizing", *(study | {"solver": {"gap": 1e-6, "method": name}} for name in systems.METHODS))


@each_seed
def test_one_area_is_one_node(seed):
    study = systems.simulation(Dice("one area", seed))
    del study["system"]["operation"]
    area = copy.deepcopy(study)
    area["system"]["areas"] = [{"name": "all", "load": {"values_mw": area["system"]["load"].pop("values_mw")}}]
    assert_same("simulation", study, area)
