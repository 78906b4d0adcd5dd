import re

import numpy as np
import pytest

import planner
from planner.system.markov import Rates, in_parallel, in_series
from tests.support import SHARED, assert_agrees, figures, needs_shared

CASES = {
    "A": {},
    "B": {"without": ["disconnect", "fuse"], "ties": []},
    "C": {"without": ["disconnect"], "ties": []},
    "D": {"without": ["fuse"]},
    "E": {"types": [{"name": "transformer", "repair_h": 10}]},
    "F": {"without": ["fuse"], "ties": []},
}


def run(network, solver=None, **system):
    return planner.run(
        {"study": "distribution", "system": {"network": network, **system}, "solver": solver or {}}, workers=1
    )


def test_bus_2():
    found = figures(planner.run("rbts-bus2-distribution"))
    assert [found[name].value for name in ("saifi", "saidi", "eens")] == pytest.approx(
        [0.248211, 3.612587, 37.745679], abs=6e-7
    )


@needs_shared
@pytest.mark.parametrize(("bus", "start", "end"), [(2, "### 3.3", "### 3.4"), (5, "### 3.4", "### 3.5")])
def test_every_case_feeder_and_load_point_of_the_reference(bus, start, end):
    text = (SHARED / "test-systems.md").read_text("utf-8")
    rows = [
        [cell.strip() for cell in line.strip("|").split("|")]
        for line in text[text.index(start) : text.index(end)].splitlines()
    ]
    cases = {f"lines {name}": {"system.network": keys} for name, keys in CASES.items()}
    cables = {
        "system.network.types.line": {"failures_per_km_year": 0.04, "repair_h": 30},
        "system.network.switching_h": 3,
    }
    cases |= {f"cables {name}": {"system.network": keys} | cables for name, keys in CASES.items()}
    results, checked = planner.run({"study": "distribution", "system": f"rbts-bus{bus}", "cases": cases}), 0
    points = results["load_point_indices"].query("case == 'lines A'").set_index("node")
    for row in rows:
        if row[0] in ("lines", "cables", *CASES):
            found = (
                figures(results, f"{row[0]} {row[1]}")
                if len(row[0]) > 1
                else figures(results, f"lines {row[0]}", row[1])
            )
            for name, cell in zip(("saifi", "saidi", "caidi", "asai", "eens"), row[2:], strict=True):
                assert found[name].value == pytest.approx(float(cell), abs=6e-5 if name == "caidi" else 6e-7)
        elif re.fullmatch(r"LP\d+", row[0]):
            assert points.loc[row[0], ["failures_per_year", "unavailability_h_per_year"]].tolist() == pytest.approx(
                [float(row[5]), float(row[6])]
            )
        else:
            continue
        checked += 1
    assert checked == {2: 12 + 24 + 22, 5: 12 + 4 + 26}[bus]


def random_network(seed):
    rng, nodes, sections = np.random.default_rng(seed), ["s1", "s2"], []
    for n in range(25):
        ends = [
            (
                nodes[n] if n < 2 else str(rng.choice(nodes[-6:])),
                rng.choice(["breaker", "fuse", "disconnect", "disconnect", ""]),
            ),
            (f"n{n}", rng.choice(["fuse", "disconnect", "", "", ""])),
        ]
        (a, at_a), (b, at_b) = ends[:: rng.choice([1, -1])]
        sections.append(
            {
                "name": f"x{n}",
                "from": a,
                "to": b,
                "from_device": at_a,
                "to_device": at_b,
                "failures_per_year": rng.choice([0, 0.1, 0.3]),
                "repair_h": rng.uniform(2, 30),
            }
        )
        nodes.append(f"n{n}")
    points = [
        {"node": node, "customers": rng.integers(1, 99), "average_mw": rng.uniform(0, 1), "sector": "commercial"}
        for node in nodes
    ]
    return {
        "sections": sections,
        "load_points": points,
        "supplies": ["s1", "s2"],
        "ties": [rng.choice(nodes, 2).tolist() for _ in range(seed % 6)],
    }


def flood(starts, links, blocked=()):
    reached = [start for start in starts if start not in blocked]
    for item in reached:
        reached += [
            b for a, b in links + [link[::-1] for link in links] if a == item and b not in reached and b not in blocked
        ]
    return set(reached)


def by_brute_force(network):
    """Follows the rules literally, fault by fault, on a graph of nodes and sections."""
    joints = [(s["name"], s[end], s[f"{end}_device"]) for s in network["sections"] for end in ("from", "to")]
    links, totals = [joint[:2] for joint in joints], {point["node"]: np.zeros(2) for point in network["load_points"]}
    everything = flood(network["supplies"], links)
    for section in network["sections"]:
        zone = flood([section["name"]], [(a, b) for a, b, device in joints if not device])
        unprotected = flood([section["name"]], [(a, b) for a, b, device in joints if device not in ("fuse", "breaker")])
        interrupted = everything - flood(network["supplies"], links, unprotected)
        restored = flood(network["supplies"], links + [tuple(tie) for tie in network["ties"]], zone)
        for node in interrupted & totals.keys():
            totals[node] += section["failures_per_year"] * np.array([1, 1 if node in restored else section["repair_h"]])
    return np.array(list(totals.values()))


@pytest.mark.parametrize("seed", range(18))
def test_random_networks_match_brute_force(seed):
    network = random_network(seed)
    results = run(network)
    assert results["load_point_indices"][
        ["failures_per_year", "unavailability_h_per_year"]
    ].to_numpy() == pytest.approx(by_brute_force(network))
    for name, column in (("saidi", "saidi_h_per_year"), ("ecost", "ecost_per_year")):
        assert results["contributions"][column].sum() == pytest.approx(figures(results)[name].value)


def test_simulation_agrees_with_the_analysis():
    truth = figures(run(random_network(3)))
    found = figures(run(random_network(3), {"method": "monte-carlo"}))
    for name in ("saifi", "saidi", "caidi", "eens"):
        assert_agrees(found[name], truth[name].value)
    assert_agrees(
        figures(run(random_network(3), {"method": "monte-carlo", "repair_times": "fixed"}))["ecost"],
        truth["ecost"].value,
    )


LINE = {
    "sections": [
        {
            "name": "a",
            "from": "s",
            "to": "n",
            "from_device": "breaker",
            "to_device": "disconnect",
            "failures_per_year": 2,
            "repair_h": 11,
        }
    ],
    "load_points": [{"node": "n", "customers": 1, "average_mw": 1, "peak_mw": 3, "sector": "residential"}],
    "supplies": ["s"],
}


def test_damage_continues_its_last_slope_and_the_spread_of_saidi_is_compound_poisson():
    cost = 2 * 1000 * (15.69 + 3 * (15.69 - 4.914) / 4)
    assert figures(run(LINE))["ecost"].value == pytest.approx(cost)
    assert figures(run(LINE | {"damage_load": "peak"}))["ecost"].value == pytest.approx(3 * cost)
    assert_agrees(figures(run(LINE, {"method": "monte-carlo"}))["saidi_standard_deviation"], (2 * 2 * 11**2) ** 0.5)


@pytest.mark.parametrize(
    ("sources", "covered"),
    [
        ({"units": [{"name": "u", "node": "n", "count": 2, "capacity_mw": 0.5, "mttf_h": 90, "mttr_h": 10}]}, 0.81),
        (
            {
                "load": {"values_mw": [1] * 4},
                "pv": [{"name": "p", "node": "n", "capacity_mw": 2, "profile": {"values": [0, 0.4, 0.6, 1]}}],
            },
            0.5,
        ),
        ({"storage": [{"name": "b", "node": "n", "power_mw": 1, "energy_mwh": 1000}]}, 1),
        ({"units": [{"name": "u", "node": "s", "capacity_mw": 5}]}, 0),
    ],
)
def test_islands_by_hand(sources, covered):
    saidi = 2 * (1 + 10 * (1 - covered))
    assert figures(run(LINE, **sources))["saidi"].value == pytest.approx(saidi)
    assert_agrees(figures(run(LINE, {"method": "monte-carlo"}, **sources))["saidi"], saidi)


def test_a_small_store_carries_an_island_until_it_is_empty():
    store = {"name": "b", "node": "n", "power_mw": 1, "energy_mwh": 4}
    assert_agrees(
        figures(run(LINE, {"method": "monte-carlo", "repair_times": "fixed"}, storage=[store]))["saidi"], 2 * 7
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"sections": [*LINE["sections"], {"name": "b", "from": "n", "to": "s", "failures_per_year": 0}]},
            r"sections\.b: closes a loop",
        ),
        (
            {"sections": [*LINE["sections"], {"name": "b", "from": "p", "to": "q", "failures_per_year": 0}]},
            r"sections\.b: no supply reaches",
        ),
        ({"ties": [["n", "nn"]]}, "no section has the node 'nn'"),
        ({"load_points": [{"node": "m", "customers": 1, "average_mw": 1}]}, "no section has the node 'm'"),
    ],
)
def test_faulty_networks_are_refused_by_name(change, message):
    with pytest.raises(planner.InputError, match=message):
        run(LINE | change)


def test_markov_equivalents_match_the_whole_chain():
    parts = [Rates(3, 40), Rates(1, 7), Rates(5, 20)]
    generator = np.zeros((8, 8))
    for state in range(8):
        for bit, part in enumerate(parts):
            generator[state, state ^ 1 << bit] = part.repairs if state >> bit & 1 else part.failures
    chance = np.linalg.lstsq(np.vstack([(generator - np.diag(generator.sum(axis=1))).T, np.ones(8)]), np.eye(9)[8])[0]
    for equivalent, down in ((in_series(parts), np.arange(8) > 0), (in_parallel(parts), np.arange(8) == 7)):
        frequency = chance[~down] @ generator[~down][:, down].sum(axis=1)
        assert equivalent == pytest.approx((frequency / chance[~down].sum(), frequency / chance[down].sum()))
