"""A system written as a PyPSA network, in the classic format of NetCDF."""

import io
from collections import defaultdict
from typing import Any

import numpy as np

from planner.core.arrays import Floats
from planner.economics.costs import Economics
from planner.operation.merit_order import grid_cost_per_mwh, unit_cost_per_mwh
from planner.scenarios.scenario import Scenario
from planner.study_files.imports.networks import NO_LIMIT_MW
from planner.study_files.imports.pypsa import BASE_MVA
from planner.system.areas import Tie
from planner.system.resizing import rated_mw
from planner.system.storage import Storage
from planner.system.system import AnyPlant, Part, System
from planner.system.units import Unit

_ONE_BUS = "system"


def pypsa_file(system: System, scenario: Scenario, economics: Economics) -> bytes:
    """With the series of a scenario whose rows are the system's. Rows of no size are left out."""
    network = _Network(system, scenario)
    loads_mw = scenario.area_load_mw if system.areas else scenario.load_mw[None]
    places = {area.name: area.position or (0.0, 0.0) for area in system.areas} or {_ONE_BUS: (0.0, 0.0)}
    for (bus, (x, y)), load_mw in zip(places.items(), loads_mw, strict=True):
        network.add("buses", bus, {"x": x, "y": y} if any(map(any, places.values())) else {})
        if load_mw.any():
            network.add("loads", bus, {"bus": bus}, p_set=load_mw)
    for table, part in system.present():
        if isinstance(part, Storage):
            network.add_store(part)
        else:
            network.add_generator(part, table, economics)
    for tie in system.ties if system.operation.keeps_to_ties else ():
        if rated_mw(tie):
            network.add_tie(tie)
    for area in system.areas[1:] if system.operation.transfers == "unlimited" else ():
        ends = {"bus0": system.areas[0].name, "bus1": area.name}
        network.add("links", f"to {area.name}", ends | {"p_nom": NO_LIMIT_MW, "p_min_pu": -1.0})
    return network.written()


def _outages(part: Part) -> dict[str, float]:
    """Of a whole outage. PyPSA keeps these columns without using them."""
    return {"outage_rate": part.unavailability or np.nan, "mttr_h": (part.unavailability and part.repair_h) or np.nan}


class _Network:
    def __init__(self, system: System, scenario: Scenario) -> None:
        self._system, self._scenario = system, scenario
        self._output = {plant.name: row for plant, row in zip(system.plants, scenario.output, strict=True)}
        by_step = zip(system.step_series().items(), scenario.series, strict=True)
        self._by_step = {(part.name, key[-1]): row for (key, (part, _)), row in by_step}
        self._tables: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
        self._series: dict[str, dict[str, Floats]] = defaultdict(dict)

    def add(self, table: str, name: str, row: dict[str, Any], **series: Floats | None) -> None:
        """The rows of a table all have the same attributes."""
        self._tables[table][name] = row
        for attribute, values in series.items():
            if values is not None:
                self._series[f"{table}_t_{attribute}"][name] = values

    def _bus(self, part: AnyPlant | Storage) -> str:
        return part.area or (self._system.areas[0].name if self._system.areas else _ONE_BUS)

    def add_generator(self, plant: AnyPlant, table: str, economics: Economics) -> None:
        carrier = {"wind": "wind", "pv": "solar"}.get(table, plant.name)
        self.add("carriers", carrier, {"co2_emissions": getattr(plant, "co2_kg_per_mwh", 0.0) / 1000})
        row = {"bus": self._bus(plant), "carrier": carrier, "p_nom": plant.total_mw, "p_nom_mod": plant.capacity_mw}
        row["marginal_cost"] = unit_cost_per_mwh(plant, economics) if isinstance(plant, Unit) else 0.0
        grid, prices = self._system.grid, self._scenario.prices
        cost = grid_cost_per_mwh(grid, prices[0], economics) if grid and table == "grid" and len(prices) else None
        self.add(
            "generators", plant.name, row | _outages(plant), p_max_pu=self._output.get(plant.name), marginal_cost=cost
        )

    def add_store(self, store: Storage) -> None:
        """PyPSA has all inflow pass through the store, so it is written as what delivers as much."""
        usable_mwh, inflow_mw = store.usable_share * store.energy_mwh, self._by_step.get((store.name, "inflow"))
        row = {
            "bus": self._bus(store),
            "p_nom": store.rated_mw,
            "p_min_pu": -store.charge_limit_mw / store.rated_mw,
            "max_hours": usable_mwh / store.rated_mw,
            "efficiency_store": store.charge_efficiency,
            "efficiency_dispatch": store.discharge_efficiency,
            "standing_loss": store.self_discharge_per_h,
            "state_of_charge_initial": (store.first_soc - store.min_soc) * store.capacity_mwh,
        }
        inflow_mw = None if inflow_mw is None else inflow_mw / store.discharge_efficiency
        self.add("storage_units", store.name, row | _outages(store), inflow=inflow_mw)

    def add_tie(self, tie: Tie) -> None:
        """A line has one rating, which is the lower of the two."""
        row: dict[str, Any] = {"bus0": tie.start, "bus1": tie.end} | _outages(tie)
        forth, size_mw = self._by_step.get((tie.name, "profile")), rated_mw(tie)
        if tie.reactance_pu and self._system.has_power_flow:
            row |= {"x": tie.reactance_pu / BASE_MVA, "s_nom": min(tie.capacity_mw, tie.reverse_limit_mw)}
            self.add("lines", tie.name, row, s_max_pu=forth)
            return
        back = self._by_step.get((tie.name, "reverse_profile"), forth)
        most, least = tie.capacity_mw / size_mw, -tie.reverse_limit_mw / size_mw
        series = {
            "p_max_pu": None if forth is None else most * forth,
            "p_min_pu": None if back is None else least * back,
        }
        self.add("links", tie.name, row | {"p_nom": size_mw, "p_max_pu": most, "p_min_pu": least}, **series)

    def written(self) -> bytes:
        from scipy.io import netcdf_file

        buffer, timeline = io.BytesIO(), self._scenario.timeline
        file = netcdf_file(buffer, "w", version=2)
        file.network_name, file.network_pypsa_version = "planner", "1.0.0"
        _put(file, "snapshots", ("snapshots",), np.arange(len(timeline), dtype=np.int32))
        # A load that is run again for more years of weather has its dates again.
        minutes = (timeline.times - timeline.times[0]).astype(float)
        minutes = minutes if (np.diff(minutes) > 0).all() else np.arange(len(timeline)) * 60.0 * timeline.step_h
        first = np.datetime_as_string(timeline.times[0], unit="s").replace("T", " ")
        _put(file, "snapshots_snapshot", ("snapshots",), minutes).units = f"minutes since {first}"
        for weighting in ("objective", "stores", "generators"):
            _put(file, f"snapshots_{weighting}", ("snapshots",), np.full(len(timeline), timeline.step_h))
        for table, rows in self._tables.items():
            _put(file, f"{table}_i", (f"{table}_i",), np.array(list(rows)))
            for attribute in next(iter(rows.values())):
                _put(file, f"{table}_{attribute}", (f"{table}_i",), np.array([row[attribute] for row in rows.values()]))
        for name, by_row in self._series.items():
            _put(file, f"{name}_i", (f"{name}_i",), np.array(list(by_row)))
            _put(file, name, ("snapshots", f"{name}_i"), np.column_stack(list(by_row.values())))
        file.flush()
        return buffer.getvalue()


def _put(file: Any, name: str, axes: tuple[str, ...], values: np.ndarray) -> Any:
    """Text has one more axis, of its bytes."""
    is_text = values.dtype.kind == "U"
    if is_text:
        encoded = np.char.encode(values, "utf-8")
        values, axes = encoded.view("S1").reshape(len(values), -1), (*axes, f"bytes{encoded.itemsize}")
    elif name != "snapshots":
        values = values.astype(float)
    for axis, length in zip(axes, values.shape, strict=True):
        if axis not in file.dimensions:
            file.createDimension(axis, length)
    variable = file.createVariable(name, "c" if is_text else values.dtype, axes)
    variable[:] = values
    if is_text:
        variable._Encoding = "utf-8"
    return variable
