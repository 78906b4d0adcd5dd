"""A folder in the layout of RTS-GMLC as a system, with its day-ahead series."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from planner.core import snapshot
from planner.core.errors import InputError
from planner.core.origins import Origin
from planner.readers.grid import read_grid
from planner.study_files.document import Tree, located

_TABLES = {"WIND": "wind", "PV": "pv", "RTPV": "pv"}
_PARAMETERS = ("PMax MW", "Natural_Inflow", "MW Load")
_NOT_ADEQUACY = ("PMin MW", "Requirement")
_POINTERS = "timeseries_pointers.csv"
# For each file of branches, the column that holds each key of a tie.
_TIE_COLUMNS = {
    "branch.csv": {"capacity_mw": "Cont Rating", "failures_per_year": "Perm OutRate", "mttr_h": "Duration"},
    "dc_branch.csv": {"capacity_mw": "MW Load", "failures_per_year": "Line FOR Perm", "mttr_h": "MTTR Line Hours"},
}

_Series = dict[tuple[str, str], Tree]
"""By parameter and object. Each is taken out when it is used, so that any left over can be reported."""


class _Component(NamedTuple):
    table: str
    keys: Tree


@dataclass(frozen=True)
class _Row:
    cells: dict[str, str]
    origin: Origin

    def __getitem__(self, column: str) -> str:
        if column not in self.cells:
            raise InputError(f"{self.origin}: has no '{column}'")
        return self.cells[column]

    def number(self, column: str) -> float:
        text = self[column]
        try:
            return 0.0 if text in ("", "NA") else float(text)
        except ValueError:
            raise InputError(f"{self.origin}: {column}: expected a number, found '{text}'") from None

    def area(self, bus_column: str, area_of: dict[str, str]) -> str:
        bus = self[bus_column]
        if bus not in area_of:
            raise InputError(f"{self.origin}: {bus_column}: bus.csv has no bus {bus}")
        return area_of[bus]


def read_gmlc(path: Path, by_bus: bool = False) -> Tree:
    folder = _source_folder(path)
    buses = _read(folder, "bus.csv")
    area_of = {bus["Bus ID"]: bus["Bus ID" if by_bus else "Area"] for bus in buses}
    series = _day_ahead_series(folder)
    reservoirs = _head_reservoirs(folder)
    areas = _areas(folder, buses, series)
    if by_bus:
        areas = _buses(buses, areas)
        snapshot.note(f"{path.name}: not taken over: resistances, reactive power, reserves, least outputs and costs")
    generators = _generators(folder, area_of, reservoirs, series)
    if series:
        parameter, name = next(iter(series))
        raise InputError(f"{folder / _POINTERS}: nothing takes the '{parameter}' of '{name}'")
    tree: Tree = {"areas": areas, **generators, "ties": _ties(folder, area_of, by_bus)}
    return located(tree, Origin(folder / "gen.csv"))


def _source_folder(path: Path) -> Path:
    for folder in (path, path / "SourceData", path / "RTS_Data" / "SourceData"):
        if (folder / "gen.csv").is_file():
            return folder
    raise InputError(
        f"{path}: a folder must be laid out like RTS-GMLC or be a PyPSA network, "
        "and this has no SourceData/gen.csv or buses.csv"
    )


def _read(folder: Path, name: str, required: bool = True) -> list[_Row]:
    if not required and not (folder / name).exists():
        return []
    grid = read_grid(folder / name)
    headings = grid.rows[0]
    padding = [""] * len(headings)
    return [
        _Row(dict(zip(headings, cells + padding, strict=False)), Origin(grid.path, line))
        for cells, line in zip(grid.rows[1:], grid.lines[1:], strict=True)
    ]


def _day_ahead_series(folder: Path) -> _Series:
    series: _Series = {}
    for row in _read(folder, _POINTERS):
        if row["Simulation"] != "DAY_AHEAD" or row["Parameter"] in _NOT_ADEQUACY:
            continue
        if row["Parameter"] not in _PARAMETERS:
            raise InputError(f"{row.origin}: a series of '{row['Parameter']}' cannot be modelled")
        source = {"file": _data_file(folder, row), "column": row["Object"], "unit": "MW"}
        series[row["Parameter"], row["Object"]] = located(source, row.origin)
    return series


def _data_file(folder: Path, pointer: _Row) -> Path:
    path = folder
    for part in pointer["Data File"].replace("\\", "/").split("/"):
        path = _in_any_case(path, part)
    if not path.is_file():
        raise InputError(f"{pointer.origin}: there is no file {path}")
    return path.resolve()


def _in_any_case(folder: Path, name: str) -> Path:
    """The pointers were written where letter case does not matter."""
    exact = folder / name
    if exact.exists():
        return exact
    return next((path for path in folder.glob("*") if path.name.lower() == name.lower()), exact)


def _head_reservoirs(folder: Path) -> dict[str, _Row]:
    """By generator."""
    rows = _read(folder, "storage.csv", required=False)
    return {row["GEN UID"]: row for row in rows if row["position"] == "head"}


def _areas(folder: Path, buses: list[_Row], series: _Series) -> list[Tree]:
    areas = []
    for area in dict.fromkeys(bus["Area"] for bus in buses):
        load = series.pop(("MW Load", area), None)
        if load is None and any(bus.number("MW Load") for bus in buses if bus["Area"] == area):
            raise InputError(f"{folder / _POINTERS}: names no load for area {area}")
        areas.append(located({"name": area, "load": load}, buses[0].origin))
    return areas


def _buses(buses: list[_Row], areas: list[Tree]) -> list[Tree]:
    """Each has its share of the load of its area."""
    loads = {area["name"]: area.get("load") for area in areas}
    whole_mw = {name: sum(bus.number("MW Load") for bus in buses if bus["Area"] == name) for name in loads}
    rows = []
    for bus in buses:
        load, own_mw = loads[bus["Area"]], bus.number("MW Load")
        row: Tree = {
            "name": bus["Bus ID"],
            "position": [bus.number("lng"), bus.number("lat")] if "lat" in bus.cells else None,
        }
        row["load"] = load | located({"scale": own_mw / whole_mw[bus["Area"]]}, bus.origin) if load and own_mw else None
        rows.append(located(row, bus.origin))
    return rows


def _generators(
    folder: Path, area_of: dict[str, str], reservoirs: dict[str, _Row], series: _Series
) -> dict[str, list[Tree]]:
    """The rows of gen.csv that have any capacity, by the table that each belongs in."""
    tables: dict[str, list[Tree]] = {"units": [], "wind": [], "pv": [], "storage": []}
    for row in _read(folder, "gen.csv"):
        if row.number("PMax MW"):
            component = _generator(row, reservoirs.get(row["GEN UID"]), series)
            common = {"name": row["GEN UID"], "area": row.area("Bus ID", area_of)} | _outages(row)
            tables[component.table].append(located(common | component.keys, row.origin))
    return tables


def _generator(row: _Row, reservoir: _Row | None, series: _Series) -> _Component:
    name = row["GEN UID"]
    kind = row["Unit Type"]
    power_mw = row.number("PMax MW")
    if profile := series.pop(("PMax MW", name), None):
        keys = {"capacity_mw": power_mw, "profile": profile | {"rated_mw": power_mw}}
        return _Component(_TABLES.get(kind, "units"), keys)
    is_firm = kind not in (*_TABLES, "CSP", "STORAGE")
    if reservoir:
        inflow = series.pop(("Natural_Inflow", reservoir["Storage"]), None)
        if inflow or is_firm or kind == "STORAGE":
            return _Component("storage", _store(row, reservoir, inflow))
    elif is_firm:
        return _Component("units", {"capacity_mw": power_mw})
    raise InputError(f"{row.origin}: '{name}' has neither a series nor a row in storage.csv to go by")


def _store(row: _Row, reservoir: _Row, inflow: Tree | None) -> Tree:
    volume_gwh = reservoir.number("Max Volume GWh")
    pump_mw = row.number("Pump Load MW")
    return {
        "power_mw": row.number("PMax MW"),
        "energy_mwh": 1000 * volume_gwh,
        "initial_soc": reservoir.number("Initial Volume GWh") / (volume_gwh or 1),
        "charge_power_mw": pump_mw,
        "charge_efficiency": row.number("Storage Roundtrip Efficiency") / 100 if pump_mw else None,
        "inflow": inflow | {"column": row["GEN UID"]} if inflow else None,
    }


def _outages(row: _Row) -> Tree:
    return {
        "mttf_h": row.number("MTTF Hr") or None,
        "mttr_h": row.number("MTTR Hr") or None,
        "outage_rate": row.number("FOR") or None,
    }


def _ties(folder: Path, area_of: dict[str, str], by_bus: bool) -> list[Tree]:
    """The branches that join two areas."""
    ties = []
    for name, columns in _TIE_COLUMNS.items():
        for row in _read(folder, name, required=False):
            ends = {"from": row.area("From Bus", area_of), "to": row.area("To Bus", area_of)}
            if ends["from"] != ends["to"]:
                facts = {key: row.number(column) for key, column in columns.items()}
                if by_bus and name == "branch.csv":
                    facts["reactance_pu"] = row.number("X") * (row.number("Tr Ratio") or 1)
                ties.append(located({"name": row["UID"]} | ends | facts, row.origin))
    return ties
