"""Sources that take over without a break, and interruptions too short to count as sustained."""

import pytest

from tests.reliability.test_feeders import run
from tests.support import figures

# A line that is out twice a year for 4 h, and behind it a shop of 1 MW whose damage is 100 an hour.
LINE = {"name": "line", "from": "S", "to": "A", "failures_per_year": 2, "repair_h": 4, "to_device": "disconnect"}
SHOP = {
    "supplies": "S",
    "sections": [LINE],
    "load_points": [{"node": "A", "customers": 1, "average_mw": 1, "sector": "shop"}],
    "damage": [{"sector": "shop", "duration_h": 1, "cost_per_mw": 100}],
    "switching_h": 0.05,
}
DIESEL = {"name": "diesel", "node": "A", "capacity_mw": 1, "mttf_h": 9e6, "mttr_h": 1e6}
UPS = {"name": "ups", "node": "A", "power_mw": 1, "energy_mwh": 0.06, "mttf_h": 8e6, "mttr_h": 2e6, "seamless": True}
SUN = {"name": "sun", "node": "A", "capacity_mw": 1, "seamless": True, "profile": {"values": [1] * 12 + [0] * 12}}
IEEE = {"momentary_minutes": 5}
TIED = {"supplies": ["S", "T"], "ties": [["A", "B"]]}
TIED["sections"] = [LINE, {"name": "other", "from": "T", "to": "B", "failures_per_year": 0}]
BELOW = {"sections": [LINE | {"failures_per_year": 0}, LINE | {"name": "spur", "from": "A", "to": "B"}]}
BELOW["sections"][1]["from_device"] = "disconnect"
FORKED = {"ties": [["A", "B"]], "sections": [LINE | {"to": "J", "to_device": ""}]}
FORKED["sections"] += [
    {"name": end, "from": "J", "to": end, "failures_per_year": 0, "from_device": "disconnect"} for end in "AB"
]


@pytest.mark.parametrize("solver", [{}, {"method": "monte-carlo", "years": 10_000, "repair_times": "fixed"}], ids=str)
@pytest.mark.parametrize(
    ("network", "sources", "saifi", "saidi", "maifi", "eens"),
    [
        ({}, {"units": [DIESEL]}, 2, 0.2 * 4 + 1.8 * 0.05, None, 0.89),
        (IEEE, {"units": [DIESEL]}, 0.2, 0.8, 1.8, 0.89),
        ({"momentary_minutes": 2}, {"units": [DIESEL]}, 2, 0.89, 0, 0.89),
        ({}, {"units": [DIESEL | {"seamless": True}]}, 0.2, 0.8, None, 0.8),
        ({"switching_h": 0}, {"units": [DIESEL | {"seamless": True}]}, 0.2, 0.8, None, 0.8),
        # Both are there for 72 % of the faults, only the diesel for 18 %, and only the store for 8 %.
        (IEEE, {"units": [DIESEL], "storage": [UPS]}, 0.2, 0.16 * 3.95 + 0.04 * 4, 0.36, 0.792 + 0.36 * 0.05),
        # The sun lasts through the repair if that begins in 9 hours of 24.
        ({"switching_h": 1}, {"pv": [SUN], "load": {"values_mw": [1] * 24}}, 2 * 15 / 24, 4, None, 4),
        # The shop gets the diesel's power only through a tie, which takes switching. The store beside it does not.
        (FORKED, {"units": [DIESEL | {"node": "B", "seamless": True}]}, 2, 0.89, None, 0.89),
        (FORKED, {"units": [DIESEL | {"node": "B", "seamless": True}], "storage": [UPS]}, 0.56, 0.81, None, 0.81),
        (TIED | IEEE, {}, 0, 0, 2, 0.1),
        (TIED, {"storage": [UPS]}, 0.4, 0.02, None, 0.02),
        (BELOW, {"storage": [UPS]}, 0.4, 0.02, None, 0.02),
    ],
)
def test_seamless_sources_and_momentary_interruptions_by_hand(solver, network, sources, saifi, saidi, maifi, eens):
    found = figures(run(SHOP | network, solver, **sources))
    assert ("maifi" in found) == (maifi is not None)
    for name, truth in {"saifi": saifi, "saidi": saidi, "maifi": maifi, "eens": eens, "ecost": 100 * eens}.items():
        if truth is not None:
            slack = 4 * found[name].std_error if solver else 1e-9
            assert found[name].value == pytest.approx(truth, abs=slack + 1e-9), name


def test_a_store_that_bridges_half_the_switching_leaves_a_momentary_interruption():
    store = {key: UPS[key] for key in ("name", "node", "power_mw", "seamless")} | {"energy_mwh": 0.05}
    found = figures(run(SHOP | TIED | IEEE | {"switching_h": 0.1}, {"method": "monte-carlo"}, storage=[store]))
    assert found["saifi"].value == 0 and found["eens"].value == pytest.approx(0.05 * found["maifi"].value)
    assert found["maifi"].value == pytest.approx(2, abs=4 * found["maifi"].std_error)
