"""A folder in the layout of RTS-GMLC as a system, with its day-ahead series."""

from dataclasses import dataclass
from pathlib import Path

from planner.core.errors import InputError
from planner.core.origins import Origin
from planner.readers.grid import read_grid
from planner.study_files.document import Tree, located

_TABLES = {"WIND": "wind", "PV": "pv", "RTPV": "pv"}
_PARAMETERS = ("PMax MW", "Natural_Inflow", "MW Load")
_NOT_ADEQUACY = ("PMin MW", "Requirement")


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

    def among(self, column: str, known: dict[str, str]) -> str:
        if self[column] not in known:
            raise InputError(f"{self.origin}: {column}: bus.csv has no bus {self[column]}")
        return known[self[column]]


def _read(folder: Path, name: str, required: bool = True) -> list[_Row]:
    if not required and not (folder / name).exists():
        return []
    grid = read_grid(folder / name)
    head = grid.rows[0]
    padded = (dict(zip(head, row + [""] * len(head), strict=False)) for row in grid.rows[1:])
    return [_Row(cells, Origin(grid.path, line)) for cells, line in zip(padded, grid.lines[1:], strict=True)]


def _in_any_case(folder: Path, row: _Row) -> Path:
    """The pointers were written where letter case does not matter."""
    for part in row["Data File"].replace("\\", "/").split("/"):
        others = (path for path in folder.glob("*") if path.name.lower() == part.lower())
        folder = folder / part if (folder / part).exists() else next(others, folder / part)
    if not folder.is_file():
        raise InputError(f"{row.origin}: there is no file {folder}")
    return folder.resolve()


def _outages(row: _Row) -> Tree:
    times = {"mttf_h": row.number("MTTF Hr") or None, "mttr_h": row.number("MTTR Hr") or None}
    return times | {"outage_rate": row.number("FOR") or None}


def read_gmlc(path: Path) -> Tree:
    places = (path, path / "SourceData", path / "RTS_Data" / "SourceData")
    if (folder := next((place for place in places if (place / "gen.csv").is_file()), None)) is None:
        raise InputError(f"{path}: a folder must be laid out like RTS-GMLC, and this has no SourceData/gen.csv")
    buses = _read(folder, "bus.csv")
    area_of, series = {bus["Bus ID"]: bus["Area"] for bus in buses}, dict[tuple[str, str], Tree]()
    for row in _read(folder, "timeseries_pointers.csv"):
        if row["Simulation"] == "DAY_AHEAD" and row["Parameter"] not in _NOT_ADEQUACY:
            if row["Parameter"] not in _PARAMETERS:
                raise InputError(f"{row.origin}: a series of '{row['Parameter']}' cannot be modelled")
            source = {"file": _in_any_case(folder, row), "column": row["Object"], "unit": "MW"}
            series[row["Parameter"], row["Object"]] = located(source, row.origin)
    heads = {row["GEN UID"]: row for row in _read(folder, "storage.csv", False) if row["position"] == "head"}
    tree: Tree = {"areas": [], "units": [], "wind": [], "pv": [], "storage": [], "ties": []}
    for area in dict.fromkeys(area_of.values()):
        load = series.pop(("MW Load", area), None)
        if load is None and any(bus.number("MW Load") for bus in buses if bus["Area"] == area):
            raise InputError(f"{folder / 'timeseries_pointers.csv'}: names no load for area {area}")
        tree["areas"].append(located({"name": area, "load": load}, buses[0].origin))
    for row in _read(folder, "gen.csv"):
        if row.number("PMax MW"):
            table, own = _generator(row, heads.get(row["GEN UID"]), series)
            common = {"name": row["GEN UID"], "area": row.among("Bus ID", area_of)} | _outages(row)
            tree[table].append(located(common | own, row.origin))
    if series:
        parameter, name = next(iter(series))
        raise InputError(f"{folder / 'timeseries_pointers.csv'}: nothing takes the '{parameter}' of '{name}'")
    for name, columns in (
        ("branch.csv", ("Cont Rating", "Perm OutRate", "Duration")),
        ("dc_branch.csv", ("MW Load", "Line FOR Perm", "MTTR Line Hours")),
    ):
        for row in _read(folder, name, False):
            ends = {"from": row.among("From Bus", area_of), "to": row.among("To Bus", area_of)}
            if ends["from"] != ends["to"]:
                facts = dict(zip(("capacity_mw", "failures_per_year", "mttr_h"), map(row.number, columns), strict=True))
                tree["ties"].append(located({"name": row["UID"]} | ends | facts, row.origin))
    return located(tree, Origin(folder / "gen.csv"))


def _generator(row: _Row, head: _Row | None, series: dict[tuple[str, str], Tree]) -> tuple[str, Tree]:
    """Its table and its own keys. The series that it uses are taken out."""
    name, kind, power = row["GEN UID"], row["Unit Type"], row.number("PMax MW")
    if profile := series.pop(("PMax MW", name), None):
        return _TABLES.get(kind, "units"), {"capacity_mw": power, "profile": profile | {"rated_mw": power}}
    inflow = series.pop(("Natural_Inflow", head["Storage"]), None) if head else None
    if kind in (*_TABLES, "CSP", "STORAGE") and not (inflow or (head and kind == "STORAGE")):
        raise InputError(f"{row.origin}: '{name}' has neither a series nor a row in storage.csv to go by")
    if not head:
        return "units", {"capacity_mw": power}
    volume, pump = head.number("Max Volume GWh"), row.number("Pump Load MW")
    return "storage", {
        "power_mw": power,
        "energy_mwh": 1000 * volume,
        "initial_soc": head.number("Initial Volume GWh") / (volume or 1),
        "charge_power_mw": pump,
        "charge_efficiency": row.number("Storage Roundtrip Efficiency") / 100 if pump else None,
        "inflow": inflow and inflow | {"column": name},
    }
