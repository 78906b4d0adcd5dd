"""A MATPOWER case as a system under DC power flow (Zimmerman et al. 2011 describe its columns)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from planner.core.errors import InputError
from planner.core.origins import Origin
from planner.readers.matpower import Row, read_case
from planner.study_files.document import Tree, located
from planner.study_files.imports.networks import NO_LIMIT_MW, LeftOut, at_one_load, typed

_COLUMNS = {
    "bus": {"number": 0, "type": 1, "load": 2, "shunt": 4},
    "gen": {"bus": 0, "status": 7, "most": 8, "least": 9},
    "branch": {"from": 0, "to": 1, "reactance": 3, "rating": 5, "tap": 8, "shift": 9, "status": 10},
    "dcline": {"from": 0, "to": 1, "status": 2, "least": 9, "most": 10},
}
_READ = {*_COLUMNS, "version", "baseMVA", "gencost", "gentype", "genfuel", "gen_name"}
_ISOLATED = 4
_PIECEWISE = 1


@dataclass(frozen=True)
class _Case:
    path: Path
    fields: dict[str, list[Row]]
    left_out: LeftOut

    def numbers(self, row: Row) -> list[float]:
        try:
            return [float(cell) for cell in row.cells]
        except ValueError as error:
            raise InputError(
                f"{Origin(self.path, row.line)}: expected a number: {str(error).partition(': ')[2]}"
            ) from None

    def rows(self, field: str) -> Iterator[tuple[int, dict[str, float], Origin]]:
        """Each with its number, from 1."""
        for number, row in enumerate(self.fields.get(field, ()), 1):
            origin, values, columns = Origin(self.path, row.line), self.numbers(row), _COLUMNS[field]
            if len(values) <= max(columns.values()) or len(values) != len(self.fields[field][0].cells):
                raise InputError(
                    f"{origin}: row {number} of {field} has {len(values)} columns, unlike a case of version 2"
                )
            yield number, {key: values[place] for key, place in columns.items()}, origin

    def words(self, field: str, number: int) -> list[str]:
        rows = self.fields.get(field, [])
        return rows[number - 1].cells if number <= len(rows) else []


def _bus(number: float) -> str:
    return f"bus {number:.0f}"


def read_matpower(path: Path) -> Tree:
    case = _Case(path, read_case(path), LeftOut(path))
    if missing := [field for field in ("bus", "gen", "branch") if field not in case.fields]:
        raise InputError(f"{path}: is no MATPOWER case of version 2, since it has no {missing[0]}")
    areas, units, loads_mw, gone = [], [], {}, set()
    for _, bus, origin in case.rows("bus"):
        name = _bus(bus["number"])
        if bus["type"] == _ISOLATED:
            case.left_out.add("isolated buses, with all that is at them", name)
            gone.add(name)
            continue
        loads_mw[name] = max(bus["load"], 0.0)
        areas.append(located({"name": name, "load_weight": loads_mw[name] or None}, origin))
        if bus["load"] < 0:
            units.append(
                typed({"name": f"in at {name}", "area": name, "capacity_mw": -bus["load"]}, ["negative load"], origin)
            )
        if bus["shunt"]:
            case.left_out.add("the power of shunts", name)
    units += [row for row in _units(case) if row["area"] not in gone]
    ties = [row for row in (*_branches(case), *_links(case)) if not gone & {row["from"], row["to"]}]
    case.left_out.add("resistances, reactive power and voltages")
    for field in sorted(case.fields.keys() - _READ):
        case.left_out.add("other fields", field)
    case.left_out.tell()
    origin = Origin(path)
    tree = {"load": at_one_load(loads_mw, origin), "areas": areas, "units": units, "ties": ties}
    return located(tree | {"operation": located({"transfers": "dc-flow"}, origin)}, origin)


def _units(case: _Case) -> Iterator[Tree]:
    names = [row.cells[0] for row in case.fields.get("gen_name", ())]
    has_names = len(set(names)) == len(case.fields["gen"])
    for number, gen, origin in case.rows("gen"):
        name, most_mw = names[number - 1] if has_names else f"gen {number}", min(gen["most"], NO_LIMIT_MW)
        if gen["status"] <= 0 or most_mw <= 0:
            case.left_out.add("generators that are switched off" if most_mw > 0 else "generators without power", name)
            continue
        if gen["least"]:
            case.left_out.add("least outputs", name)
        types = [f"{most_mw:g} MW", *case.words("gentype", number), *case.words("genfuel", number)]
        row = {
            "name": name,
            "area": _bus(gen["bus"]),
            "capacity_mw": most_mw,
            "cost_per_mwh": _cost(case, number, most_mw),
        }
        yield typed(row, [*types, *case.words("gen_name", number)[1:], "unit"], origin)


def _cost(case: _Case, number: int, most_mw: float) -> float | None:
    """The mean for a MWh at full load."""
    rows = case.fields.get("gencost", [])
    if number > len(rows):
        return None
    model, _, _, count, *terms = [*case.numbers(rows[number - 1]), 0, 0, 0, 0]
    if model == _PIECEWISE:
        points_mw, costs = terms[: 2 * int(count) : 2], terms[1 : 2 * int(count) : 2]
        at_mw = min(most_mw, max(points_mw, default=0.0))
        cost = np.interp(at_mw, points_mw, costs) / at_mw if at_mw > 0 else 0.0
    else:
        cost = float(np.polyval(terms[: int(count)], most_mw)) / most_mw
    return float(cost) if 0 < cost < math.inf else None


def _branches(case: _Case) -> Iterator[Tree]:
    """A rating of 0 is no limit, and a tap of 0 marks a line."""
    for number, branch, origin in case.rows("branch"):
        name = f"branch {number}"
        if branch["status"] <= 0:
            case.left_out.add("branches that are switched off", name)
            continue
        if branch["shift"]:
            case.left_out.add("phase shifts, which change the flows", name)
        row: Tree = {"name": name, "from": _bus(branch["from"]), "to": _bus(branch["to"])}
        row["reactance_pu"] = branch["reactance"] * (branch["tap"] or 1)
        row["capacity_mw"] = min(branch["rating"] or NO_LIMIT_MW, NO_LIMIT_MW)
        yield typed(row, ["transformer" if branch["tap"] else "line", "tie"], origin)


def _links(case: _Case) -> Iterator[Tree]:
    for number, link, origin in case.rows("dcline"):
        name = f"dcline {number}"
        if link["status"] <= 0:
            case.left_out.add("DC lines that are switched off", name)
            continue
        case.left_out.add("the losses and least flows of DC lines", name)
        forth_mw, back_mw = (min(max(mw, 0.0), NO_LIMIT_MW) for mw in (link["most"], -link["least"]))
        ends = {"from": _bus(link["from"]), "to": _bus(link["to"])}
        yield typed({"name": name, **ends, "capacity_mw": forth_mw, "reverse_mw": back_mw}, ["link", "tie"], origin)
