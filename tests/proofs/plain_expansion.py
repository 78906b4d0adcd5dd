"""An expansion as one mixed-integer programme with every step of every sample in it. It shares no code with planner.

It reads studies whose series are written inline, in hours, and whose costs of ownership are yearly ones.
"""

from collections import defaultdict
from itertools import pairwise, product

import numpy as np
from scipy import optimize, sparse


class Programme:
    def __init__(self):
        self.columns, self.rows = [], []

    def variable(self, most=np.inf, cost=0.0, whole=False, least=0.0):
        """As an expression: a dict from columns to factors, with the constant under None."""
        self.columns.append([least, most, cost, whole])
        return {len(self.columns) - 1: 1.0}

    def at_most(self, left, right):
        self.rows.append(add(left, times(right, -1)))

    def equal(self, left, right):
        self.at_most(left, right)
        self.at_most(right, left)

    def least(self, objective):
        lower, upper, _, whole = np.array(self.columns, float).T
        cells = [
            (row, column, x) for row, terms in enumerate(self.rows) for column, x in terms.items() if column is not None
        ]
        rows, columns, values = zip(*cells, strict=True)
        matrix = sparse.csr_array((values, (rows, columns)), (len(self.rows), len(lower)))
        limits = optimize.LinearConstraint(matrix, ub=[-terms.get(None, 0) for terms in self.rows])
        cost = np.array([objective.get(column, 0) for column in range(len(lower))])
        scale = np.abs(cost).max() or 1
        found = optimize.milp(
            cost / scale, integrality=whole, bounds=(lower, upper), constraints=limits, options={"mip_rel_gap": 1e-8}
        )
        return found.fun * scale + objective.get(None, 0) if found.success else np.inf


def add(*expressions):
    total = defaultdict(float)
    for expression in expressions:
        for column, factor in (expression if isinstance(expression, dict) else {None: expression}).items():
            total[column] += factor
    return total


def times(expression, factor):
    return {column: factor * own for column, own in add(expression).items()}


def copies_of(model, row, most):
    """The MW of each copy that stands."""
    if not row.get("capacity_mw"):
        return [model.variable(row["max_mw"])]
    stands = [model.variable(1, whole=True) for _ in range(most)]
    for first, second in pairwise(stands):
        model.at_most(second, first)
    return [times(one, row["capacity_mw"]) for one in stands]


def fleet_of(model, study):
    """Rows of table, keys and sizes. The sizes of a store are its power and its energy."""
    system, candidates, fleet = study["system"], study["candidates"], []
    for table in ("units", "wind", "pv", "ties"):
        for row in system.get(table, ()):
            kept = copies_of(model, row, row.get("count", 1)) if row["name"] in candidates.get("retire", ()) else None
            fleet.append((table, row, kept or [row["capacity_mw"]] * row.get("count", 1)))
        fleet += [(table, row, copies_of(model, row, row.get("max_count"))) for row in candidates.get(table, ())]
    fleet += [("storage", row, [row["power_mw"], row["energy_mwh"]]) for row in system.get("storage", ())]
    for row in candidates.get("storage", ()):
        fleet.append(("storage", row, [model.variable(row["max_mw"]), model.variable(row["max_mwh"])]))
    return fleet


def loads_of(system):
    loads = {area["name"]: area["load"]["values_mw"] for area in system.get("areas", ())}
    return {
        name: np.array(load) * system["load"].get("scale", 1)
        for name, load in (loads or {None: system["load"]["values_mw"]}).items()
    }


def balances(model, system, fleet, is_up):
    """By area and step: what ties bring in, less the load. Then each generator with its area and its most by step."""
    loads, generators = loads_of(system), []
    net = {(area, step): [-power] for area, load in loads.items() for step, power in enumerate(load)}
    steps = range(len(net) // len(loads))
    angles = defaultdict(lambda: model.variable(least=-np.inf))
    for table, row, sizes in fleet:
        shares = row.get("profile", {}).get("values", np.ones(len(steps)))
        most = [
            add(*(times(size, shares[t] * is_up(row["name"], copy)[t]) for copy, size in enumerate(sizes)))
            for t in steps
        ]
        if table == "ties" and row.get("reactance_pu"):
            for step in (step for step in steps if is_up(row["name"], 0)[step]):
                flow = times(
                    add(angles[row["from"], step], times(angles[row["to"], step], -1)), 1 / row["reactance_pu"]
                )
                for end, inward in ((row["from"], times(flow, -1)), (row["to"], flow)):
                    model.at_most(inward, most[step])
                    net[end, step].append(inward)
        elif table == "ties":
            for step, (start, end) in product(steps, ((row["from"], row["to"]), (row["to"], row["from"]))):
                model.at_most(flow := model.variable(), most[step])
                net[start, step].append(times(flow, -1))
                net[end, step].append(flow)
        elif table != "storage":
            generators.append((table, row, most))
    return net, generators, steps


def shortfall(model, system, fleet, is_up):
    """With all stores run at their best."""
    net, generators, steps = balances(model, system, fleet, is_up)
    for (_, row, most), step in product(generators, steps):
        model.at_most(output := model.variable(), most[step])
        net[row.get("area"), step].append(output)
    for row, (power, energy) in ((row, sizes) for table, row, sizes in fleet if table == "storage"):
        floor = row.get("min_soc", 0)
        held = times(energy, row.get("initial_soc", 1) - floor)
        for step in steps:
            drawn, delivered, stored, passed, after = (model.variable() for _ in range(5))
            is_in_service = is_up(row["name"], 0)[step]
            model.at_most(drawn, times(power, is_in_service))
            model.at_most(add(delivered, passed), times(power, is_in_service))
            model.at_most(
                add(stored, passed), is_in_service * row.get("inflow", {}).get("values_mw", [0] * len(steps))[step]
            )
            gained = times(add(drawn, stored), row.get("charge_efficiency", 1))
            model.at_most(after, add(held, gained, times(delivered, -1 / row.get("discharge_efficiency", 1))))
            model.at_most(after, times(energy, 1 - floor))
            held = times(after, 1 - row.get("self_discharge_per_h", 0))
            net[row.get("area"), step] += [delivered, passed, times(drawn, -1)]
    lost = [model.variable(-terms[0]) for terms in net.values()]
    for terms, own in zip(net.values(), lost, strict=True):
        model.equal(0, add(own, *terms))
    return add(*lost)


def running(model, system, fleet, is_up):
    """The cost, the CO₂ and the energy of units in a year, and the dearest rate, which what they leave is charged."""
    net, generators, steps = balances(model, system, fleet, is_up)
    rates = [
        np.array([row.get("cost_per_mwh", 0), row.get("co2_kg_per_mwh", 0), table == "units"])
        for table, row, _ in generators
    ]
    worst, given = np.max([np.zeros(3), *rates], axis=0), []
    for ((_, row, most), own), step in product(zip(generators, rates, strict=True), steps):
        model.at_most(output := model.variable(), most[step])
        net[row.get("area"), step].append(output)
        given.append((output, own))
    for terms in net.values():
        given.append((left := model.variable(-terms[0]), worst))
        model.equal(0, add(left, *terms))
    return *(add(*(times(output, own[kind] * 8760 / len(steps)) for output, own in given)) for kind in range(3)), worst[
        0
    ]


def yearly_cost(table, row, sizes):
    if table == "storage":
        return add(times(sizes[0], row.get("om_per_mw_year", 0)), times(sizes[1], row.get("om_per_mwh_year", 0)))
    return times(add(*sizes), row.get("om_per_mw_year", 0))


def least_cost(studies, weights, samples):
    """`studies` has one for each period, and each sample says for a name and a copy in which steps it is in service.

    Lost load that has no price is charged at the dearest rate, so this is the cost that the cuts are made for.
    """
    model, total, before = Programme(), [], None
    for study, weight in zip(studies, weights, strict=True):
        system, objectives, fleet = study["system"], study.get("objectives", {}), fleet_of(model, study)
        for (_, row, sizes), (_, _, earlier) in zip(fleet, before or fleet, strict=True):
            for pair in zip(earlier, sizes, strict=True) if isinstance(sizes[0], dict) else ():
                model.at_most(*(pair[::-1] if row["name"] in study["candidates"].get("retire", ()) else pair))
        eens = times(add(*(shortfall(model, system, fleet, is_up) for is_up in samples)), 1 / len(samples))
        cost, co2, fossil, dearest = running(model, system, fleet, samples[0])
        loads = np.array(list(loads_of(system).values()))
        for amount, most in (
            (eens, objectives.get("reliability", {}).get("eens_mwh")),
            (co2, objectives.get("max_co2_kg")),
            (fossil, (1 - objectives.get("min_renewable_share", 0)) * loads.sum(axis=0).mean() * 8760),
        ):
            if most is not None:
                model.at_most(amount, most)
        price = max(study.get("economics", {}).get("lost_load_per_mwh", 0) - dearest, 0) * 8760 / loads.shape[1]
        total.append(times(add(cost, times(eens, price), *(yearly_cost(*row) for row in fleet)), weight))
        before = fleet
    return model.least(add(*total))
