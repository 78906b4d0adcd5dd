import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.operation.policies import POLICIES, calls_on_storage
from tests.support import adequacy, figures, from_python

# The surplus of the plants and of the units, then for policies 1, 2 and 3 the change in a store that
# holds 20 of 100 MWh and the shortfall. The paper leaves out the rows where only the units are short.
BY_HAND = [
    (10, 5, (10, 0), (10, 0), (10, 0)),
    (10, -4, (6, 0), (0, 4), (-4, 0)),
    (10, -35, (-20, 5), (0, 35), (-20, 15)),
    (-10, 15, (0, 0), (-10, 0), (-10, 0)),
    (-30, 15, (-15, 0), (-20, 10), (-20, 10)),
    (-10, -15, (-20, 5), (-10, 15), (-20, 5)),
    (0, 0, (0, 0), (0, 0), (0, 0)),
]


def run(policy, plants_mw, units_mw, store):
    """Plants and units must each supply half of a load of 100 MW."""
    system = {
        "load": {"values_mw": [100] * len(plants_mw)},
        "units": [{"name": "unit", "capacity_mw": units_mw}],
        "pv": [{"name": "pv", "capacity_mw": 100, "profile": {"values": np.array(plants_mw) / 100}}],
        "storage": [{"name": "store", **store}],
        "operation": {"policy": policy, "renewable_commitment": 0.5},
    }
    return {name: row.value for name, row in figures(adequacy(system, years=2)).items()}


@pytest.mark.parametrize("row", BY_HAND)
@pytest.mark.parametrize("number", [1, 2, 3])
def test_every_sign_combination(row, number):
    change, shortfall = row[1 + number]
    found = run(POLICIES[number], [50 + row[0]], 50 + row[1], {"power_mw": 100, "energy_mwh": 100, "initial_soc": 0.2})
    assert (found.get("eses", 0) - 20, found["eens"]) == pytest.approx((change, shortfall))


@given(st.sampled_from(range(4)), st.floats(-100, 100), st.floats(-100, 100))
def test_no_policy_makes_energy_or_charges_while_it_discharges(policy, plants, units):
    offered, wanted, unaided = from_python(calls_on_storage)(policy, plants + units, plants)
    assert min(offered, wanted, unaided) >= 0 and min(offered, wanted) < 1e-9
    assert plants + units + wanted + unaided - offered >= -1e-9


def test_charging_period_minimum_charge_and_eses():
    """80 MWh are usable at 20 MW. Four of five hours that are 30 MW short get 20, and three end with 20 MWh at hand."""
    found = run("pooled", [20, 20, 20, 20, 20], 50, {"energy_mwh": 100, "min_soc": 0.2, "charging_period_h": 4})
    assert (found["eens"], found["eses"]) == pytest.approx((4 * 10 + 30, 3 * 20))
