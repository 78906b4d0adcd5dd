"""A PRAS file as a system. Series stay in the file, and the tree names them."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.core.origins import Origin
from planner.readers.pras import PrasFile, open_pras
from planner.study_files.document import Tree, located

_NO_LIMIT = 4294967295
_RATES = {"failureprobability", "repairprobability"}
_STORE = _RATES | {f"{verb}{noun}" for verb in ("charge", "discharge") for noun in ("capacity", "efficiency")}
_STORE |= {"energycapacity", "carryoverefficiency"}
_LIMITS = {"forwardcapacity", "backwardcapacity"}
_INTEREST = ("borrowed_energy_interest", "borrowedenergyinterest")
_LOSSES = ("borrowefficiency", "paybackefficiency")
_RESPONSE = {"borrowcapacity", "paybackcapacity", "energycapacity", "allowablepaybackperiod", *_INTEREST, *_LOSSES}
_KNOWN = {
    "regions": {"load"},
    "generators": _RATES | {"capacity"},
    "storages": _STORE,
    "generatorstorages": _STORE | {"inflow", "gridwithdrawalcapacity", "gridinjectioncapacity"},
    "demandresponses": _RATES | _RESPONSE,
    "interfaces": _LIMITS,
    "lines": _RATES | _LIMITS,
}


@dataclass(frozen=True)
class _Entity:
    file: PrasFile
    group: str
    row: dict[str, str]
    ranges: dict[str, Floats]
    """The least and the greatest value of each dataset."""

    @property
    def step_h(self) -> float:
        return self.file.step_minutes / 60

    def text(self, column: str) -> str:
        if column not in self.row:
            raise InputError(f"{self.file.path}: {self.group}/_core has no column '{column}'")
        return self.row[column]

    def refuse(self, dataset: str, why: str) -> InputError:
        name = self.row.get("name") or " to ".join(self.row.values())
        return InputError(f"{self.file.path}: {self.group}/{dataset} of '{name}' {why}")

    def peak(self, dataset: str) -> float:
        if dataset not in self.ranges:
            raise self.refuse(dataset, "is missing")
        return float(self.ranges[dataset][1])

    def varies(self, dataset: str) -> bool:
        return self.peak(dataset) != float(self.ranges[dataset][0])

    def constant(self, dataset: str) -> float:
        if self.varies(dataset):
            raise self.refuse(dataset, "changes with time, which cannot be modelled")
        return self.peak(dataset)

    def series(self, dataset: str) -> Tree:
        self.peak(dataset)
        return {"file": self.file.path, "column": f"{self.group}/{dataset}/{self.text('name')}"}

    def profile(self, dataset: str, always: bool = False) -> Tree | None:
        return self.series(dataset) | {"rated_mw": self.peak(dataset) or 1} if always or self.varies(dataset) else None

    def rates(self) -> Tree:
        """Where a process in continuous time has these very odds from step to step, its mean times."""
        fails, mends = self.peak("failureprobability"), self.peak("repairprobability")
        if not fails:
            return {}
        if self.varies("failureprobability") or self.varies("repairprobability") or not 0 < mends < 1 - fails:
            return {f"{event}_probability": self.series(f"{event}probability") for event in ("failure", "repair")}
        hours = self.step_h * (fails + mends) / -math.log1p(-fails - mends)
        return {"mttf_h": hours / fails, "mttr_h": hours / mends}


def _entities(file: PrasFile, group: str) -> list[_Entity]:
    rows = file.rows.get(group, [])
    values = ((name, file.values(group, name)) for name in (file.datasets[group] if rows else ()))
    ranges = {name: np.column_stack([one.min(axis=1), one.max(axis=1)]) for name, one in values}
    return [_Entity(file, group, row, {name: ends[i] for name, ends in ranges.items()}) for i, row in enumerate(rows)]


def _unit(one: _Entity) -> Tree:
    return {"capacity_mw": one.peak("capacity"), "profile": one.profile("capacity")}


def _store(one: _Entity) -> Tree:
    charge, discharge = one.constant("chargecapacity"), one.constant("dischargecapacity")
    store: Tree = {
        "power_mw": discharge,
        "charge_power_mw": charge,
        "energy_mwh": one.constant("energycapacity"),
        "charge_efficiency": one.constant("chargeefficiency"),
        "discharge_efficiency": one.constant("dischargeefficiency"),
        "self_discharge_per_h": 1 - one.constant("carryoverefficiency") ** (1 / one.step_h),
        "initial_soc": 0,
    }
    if one.group == "storages":
        return store
    grid = {
        "power_mw": one.constant("gridinjectioncapacity"),
        "charge_power_mw": one.constant("gridwithdrawalcapacity"),
    }
    return store | grid | {"inflow": one.series("inflow"), "fill_mw": charge, "release_mw": discharge}


def _response(one: _Entity) -> Tree:
    for dataset in _LOSSES:
        if dataset in one.ranges and one.constant(dataset) != 1:
            raise one.refuse(dataset, "is not 1, which cannot be modelled")
    interest = one.constant(next((name for name in _INTEREST if name in one.ranges), _INTEREST[0]))
    limits = {"power_mw": one.peak("borrowcapacity"), "profile": one.profile("borrowcapacity")}
    if interest == -1:
        if one.constant("energycapacity") < one.peak("borrowcapacity") * one.step_h:
            raise one.refuse("energycapacity", "limits load that is never paid back, which cannot be modelled")
        return limits | {"mode": "shed"}
    return limits | {
        "mode": "shift",
        "energy_mwh": one.constant("energycapacity"),
        "payback_mw": one.constant("paybackcapacity"),
        "payback_h": one.constant("allowablepaybackperiod") * one.step_h,
        "interest_per_h": (1 + interest) ** (1 / one.step_h) - 1,
    }


def _ends(one: _Entity) -> Tree:
    return {"from": one.text("region_from"), "to": one.text("region_to")}


def _tie(one: _Entity) -> Tree:
    varies = any(map(one.varies, _LIMITS))
    return _ends(one) | {
        "capacity_mw": one.peak("forwardcapacity"),
        "reverse_mw": one.peak("backwardcapacity"),
        "profile": one.profile("forwardcapacity", varies),
        "reverse_profile": one.profile("backwardcapacity", varies),
    }


def read_pras(path: Path) -> Tree:
    file, origin = open_pras(path), Origin(path)
    for group, datasets in file.datasets.items():
        if unknown := [name for name in datasets if name not in _KNOWN.get(group, ())]:
            raise InputError(f"{path}: {group}/{unknown[0]} is not known, and cannot be modelled")
    regions = _entities(file, "regions")
    if not regions:
        raise InputError(f"{path}: has no regions")

    def rows(convert: Any, *groups: str) -> list[Tree]:
        def area(one: _Entity) -> str | None:
            return one.text("region") if len(regions) > 1 and one.group != "lines" else None

        entities = (one for group in groups for one in _entities(file, group))
        return [
            located({"name": one.text("name"), "area": area(one)} | convert(one) | one.rates(), origin)
            for one in entities
        ]

    tree: Tree = {
        "units": rows(_unit, "generators"),
        "storage": rows(_store, "storages", "generatorstorages"),
        "demand_response": rows(_response, "demandresponses"),
        "ties": rows(_tie, "lines"),
    }
    if len(regions) == 1:
        return located(tree | {"load": regions[0].series("load")}, origin)
    joined = [{tie["from"], tie["to"]} for tie in tree["ties"]]
    tree["areas"] = [located({"name": one.text("name"), "load": one.series("load")}, origin) for one in regions]
    tree["interfaces"] = [
        located(_ends(one) | {"capacity_mw": limits[0], "reverse_mw": limits[1]}, origin)
        for one in _entities(file, "interfaces")
        if set(_ends(one).values()) in joined
        and min(limits := (one.constant("forwardcapacity"), one.constant("backwardcapacity")))
        < _NO_LIMIT * file.power_mw
    ]
    return located(tree, origin)
