import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import planner
from planner.reliability import analytical, outage_table, periods
from planner.system.units import Unit
from tests.support import adequacy, exact, figures

# Peak, then d/yr, h/yr, MWh/yr and onsets a year. The d/yr are published (Billinton and Allan 1996) for
# seven of the RTS peaks; the rest come from an independent convolution.
PEAKS = [
    ("rts79", 2394, 0.047559, 0.293049, 26.67, 0.0746),
    ("rts79", 2508, 0.121739, 0.782222, 77.61, 0.1890),
    ("rts79", 2622, 0.297338, 1.925748, 206.28, 0.4498),
    ("rts79", 2736, 0.652191, 4.369909, 508.46, 0.9823),
    ("rts79", 2750, 0.722671, 4.865096, 565.41, 1.0845),
    ("rts79", 2850, 1.368863, 9.394175, 1176.30, 2.0197),
    ("rts79", 2950, 2.468274, 17.578622, 2325.30, 3.6377),
    ("rts79", 2964, 2.671263, 18.982072, 2548.85, 3.9315),
    ("rts79", 3021, 3.778604, 26.637210, 3675.52, 5.4323),
    ("rts79", 3050, 4.351896, 31.204412, 4405.11, 6.2214),
    ("rts79", 3135, 6.680513, 49.154010, 7326.63, 9.5965),
    ("rbts", 165, 0.022376, 0.152668, 1.33, 0.0352),
    ("rbts", 175, 0.057788, 0.411714, 3.66, 0.0923),
    ("rbts", 185, 0.146946, 1.091560, 9.86, 0.2282),
    ("rbts", 195, 0.333304, 2.515411, 24.88, 0.5096),
    ("rbts", 205, 0.739981, 5.353259, 57.19, 1.1090),
]


@pytest.mark.parametrize(("base", "peak", "daily", "lole", "eens", "lolf"), PEAKS)
def test_test_systems_at_each_peak(base, peak, daily, lole, eens, lolf):
    found = exact({"base": base, "load": {"peak_mw": peak}})
    assert (found["lole_daily_peak"], found["lole"]) == pytest.approx((daily, lole), abs=6e-7)
    assert found["eens"] == pytest.approx(eens, abs=6e-3)
    assert found["lolf_continuous"] == pytest.approx(lolf, abs=6e-5)


@pytest.mark.parametrize(
    ("sigma", "daily", "lole", "eens"),
    [
        (0.02, 1.451098, 10.019622, 1270.71),
        (0.05, 1.911288, 13.552291, 1842.09),
        (0.10, 3.986842, 30.251170, 4958.91),
        (0.15, 8.205761, 68.422328, 14042.81),
    ],
)
def test_load_uncertainty(sigma, daily, lole, eens):
    found = exact({"base": "rts79", "load": {"uncertainty": sigma}})
    assert (found["lole_daily_peak"], found["lole"]) == pytest.approx((daily, lole), abs=6e-7)
    assert found["eens"] == pytest.approx(eens, abs=6e-3)


def test_derated_states_maintenance_and_the_published_outage_table():
    results = planner.run("rts79-adequacy")
    for case, daily, lole, eens in [
        ("derated", 0.882573, 5.665943, 650.75),
        ("maintenance", 2.666587, 17.91157, 2092.64),
    ]:
        found = figures(results, case)
        assert (found["lole_daily_peak"].value, found["lole"].value) == pytest.approx((daily, lole), abs=6e-6)
        assert found["eens"].value == pytest.approx(eens, abs=6e-3)
    table = results["outage_table"].query("case == 'base'").set_index("outage_mw")["cumulative_probability"]
    published = {100: 0.54760141, 400: 0.26187364, 950: 0.00749197, 1500: 0.00004043}
    assert table[list(published)].to_numpy() == pytest.approx(list(published.values()), abs=1e-6)
    assert results["hourly"].query("case == 'base'")["lolp"].sum() == pytest.approx(9.394175)


def enumerated(machines, load):
    """LOLE, EENS and onsets by listing every state. A machine is (MW by step, MTTF, MTTR)."""
    lole = eens = onsets = 0.0
    for ups in itertools.product((0, 1), repeat=len(machines)):
        weight = math.prod(
            (mttf if up else mttr) / (mttf + mttr) for up, (_, mttf, mttr) in zip(ups, machines, strict=True)
        )
        margin = sum(up * mw for up, (mw, _, _) in zip(ups, machines, strict=True)) - load
        short = margin < -1e-7
        lole += weight * short.sum()
        eens -= weight * margin[short].sum()
        onsets += weight * (short & ~np.roll(short, 1)).sum()
        for up, (mw, mttf, _) in zip(ups, machines, strict=True):
            onsets += up * weight * (~short & (margin - mw < -1e-7)).sum() / mttf
    return lole, eens, onsets


def random_system(seed):
    rng = np.random.default_rng(seed)
    steps = 24 * 21
    load = rng.uniform(5, 60, steps).round(1)
    system = {"load": {"values_mw": load}, "units": [], "wind": []}
    machines = []
    for index in range(5):
        row = {"name": f"m{index}", "capacity_mw": rng.choice([12.5, 10, 100 / 3, 7.3]), "count": rng.integers(1, 3)}
        row |= {"mttf_h": rng.uniform(50, 500), "mttr_h": rng.uniform(5, 50)}
        if index < 3:
            week = rng.integers(1, 5)
            profile = np.arange(steps) // 168 + 1 != week
            system["units"].append(row | {"maintenance_weeks": [week]})
        else:
            profile = rng.uniform(-0.3, 1, steps).clip(0).round(2)
            system["wind"].append(row | {"profile": {"values": profile}})
        machines += [(row["capacity_mw"] * profile, row["mttf_h"], row["mttr_h"])] * row["count"]
    return system, enumerated(machines, load)


@pytest.mark.parametrize("seed", range(6))
def test_units_maintenance_and_plants_match_enumeration(seed):
    system, truth = random_system(seed)
    found = exact(system)
    assert (found["lole"], found["eens"], found["lolf_continuous"]) == pytest.approx(truth, rel=1e-8)


@pytest.mark.parametrize("crowded", ["plants", "units"])
def test_states_too_many_to_list_give_bounds_that_hold(crowded, monkeypatch):
    system, (lole, eens, _) = random_system(1)
    if crowded == "plants":
        monkeypatch.setattr(analytical, "_MAX_LOOKUPS", 1)
    else:
        exact_table = outage_table.exact_table
        monkeypatch.setattr(periods, "MAX_STATES", 20_000)
        monkeypatch.setattr(outage_table, "exact_table", lambda machines, _: exact_table(machines, 4))
    results = adequacy(system, method="analytical")
    found = figures(results)
    assert found["lole"].lower <= lole * (1 + 1e-12) and lole <= found["lole"].upper < 1.02 * found["lole"].lower
    assert found["eens"].lower <= eens <= found["eens"].upper < 1.02 * found["eens"].lower
    assert "bounds" in results.info["warnings"][0]


@given(st.floats(0.001, 0.5), st.floats(1, 500))
def test_every_way_of_stating_rates_is_the_same(rate, mttr):
    mttf = mttr * (1 - rate) / rate
    ways = [
        {"mttf_h": mttf, "mttr_h": mttr},
        {"failures_per_year": 8760 / mttf, "repairs_per_year": 8760 / mttr},
        {"outage_rate": rate, "mttr_h": mttr},
        {"outage_rate": rate, "failures_per_year": 8760 / mttf},
    ]
    for way in ways:
        (state,) = Unit(name="a", capacity_mw=1, **way).outage_states
        assert state == pytest.approx((1, rate, mttr))


def test_an_outage_rate_alone_gives_no_frequency_and_no_simulation():
    system = {"load": {"values_mw": [5]}, "units": [{"name": "a", "capacity_mw": 10, "outage_rate": 0.1}]}
    assert exact(system)["lole"] == pytest.approx(0.1)
    assert "lolf_continuous" not in exact(system)
    with pytest.raises(planner.InputError, match=r"system\.units\.a: .*mttr_h"):
        adequacy(system)


def test_storage_is_refused_with_the_reason():
    system = {"base": "rbts", "storage": [{"name": "b", "power_mw": 1, "energy_mwh": 1}]}
    with pytest.raises(planner.InputError, match="storage depends on the hours before"):
        exact(system)
