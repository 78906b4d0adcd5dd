"""A PRAS file as a system. Series stay in the file, and the tree names them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from planner.core.errors import InputError
from planner.core.origins import Origin
from planner.readers.pras import PrasFile, open_pras
from planner.study_files.document import Tree, located

_NO_LIMIT = 4294967295
_RATES = {"failureprobability", "repairprobability"}
_STORE = _RATES | {
    "chargecapacity",
    "dischargecapacity",
    "energycapacity",
    "chargeefficiency",
    "dischargeefficiency",
    "carryoverefficiency",
}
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


class _Range(NamedTuple):
    least: float
    most: float


@dataclass(frozen=True)
class _Entity:
    """One region, generator, store or line of the file."""

    file: PrasFile
    group: str
    row: dict[str, str]
    ranges: dict[str, _Range]
    """Of each dataset, over all steps."""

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

    def require(self, dataset: str) -> None:
        if dataset not in self.ranges:
            raise self.refuse(dataset, "is missing")

    def peak(self, dataset: str) -> float:
        self.require(dataset)
        return self.ranges[dataset].most

    def varies(self, dataset: str) -> bool:
        return self.peak(dataset) != self.ranges[dataset].least

    def constant(self, dataset: str) -> float:
        if self.varies(dataset):
            raise self.refuse(dataset, "changes with time, which cannot be modelled")
        return self.peak(dataset)

    def series(self, dataset: str) -> Tree:
        self.require(dataset)
        return {"file": self.file.path, "column": f"{self.group}/{dataset}/{self.text('name')}"}

    def profile(self, dataset: str, always: bool = False) -> Tree | None:
        if not (always or self.varies(dataset)):
            return None
        return self.series(dataset) | {"rated_mw": self.peak(dataset) or 1}

    def rates(self) -> Tree:
        """Where a process in continuous time has these very odds from step to step, its mean times."""
        fails = self.peak("failureprobability")
        mends = self.peak("repairprobability")
        if not fails:
            return {}
        varies = self.varies("failureprobability") or self.varies("repairprobability")
        if varies or not 0 < mends < 1 - fails:
            return {
                "failure_probability": self.series("failureprobability"),
                "repair_probability": self.series("repairprobability"),
            }
        hours = self.step_h * (fails + mends) / -math.log1p(-fails - mends)
        return {"mttf_h": hours / fails, "mttr_h": hours / mends}


def _entities(file: PrasFile, group: str) -> list[_Entity]:
    rows = file.rows.get(group, [])
    if not rows:
        return []
    ranges: list[dict[str, _Range]] = [{} for _ in rows]
    for dataset in file.datasets[group]:
        for own, values in zip(ranges, file.values(group, dataset), strict=True):
            own[dataset] = _Range(float(values.min()), float(values.max()))
    return [_Entity(file, group, row, own) for row, own in zip(rows, ranges, strict=True)]


def _unit(one: _Entity) -> Tree:
    return {"capacity_mw": one.peak("capacity"), "profile": one.profile("capacity")}


def _store(one: _Entity) -> Tree:
    charge = one.constant("chargecapacity")
    discharge = one.constant("dischargecapacity")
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
    return store | {
        "power_mw": one.constant("gridinjectioncapacity"),
        "charge_power_mw": one.constant("gridwithdrawalcapacity"),
        "inflow": one.series("inflow"),
        "fill_mw": charge,
        "release_mw": discharge,
    }


def _response(one: _Entity) -> Tree:
    for dataset in _LOSSES:
        if dataset in one.ranges and one.constant(dataset) != 1:
            raise one.refuse(dataset, "is not 1, which cannot be modelled")
    spelling = next((name for name in _INTEREST if name in one.ranges), _INTEREST[0])
    interest = one.constant(spelling)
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
        "profile": one.profile("forwardcapacity", always=varies),
        "reverse_profile": one.profile("backwardcapacity", always=varies),
    }


def _interfaces(file: PrasFile, ties: list[Tree]) -> list[Tree]:
    """Those that have lines, and a limit in at least one direction."""
    joined = [{tie["from"], tie["to"]} for tie in ties]
    interfaces = []
    for one in _entities(file, "interfaces"):
        ends = _ends(one)
        if set(ends.values()) not in joined:
            continue
        limits = {"capacity_mw": one.constant("forwardcapacity"), "reverse_mw": one.constant("backwardcapacity")}
        if min(limits.values()) < _NO_LIMIT * file.power_mw:
            interfaces.append(located(ends | limits, Origin(file.path)))
    return interfaces


def _rows(file: PrasFile, group: str, convert: Callable[[_Entity], Tree]) -> list[Tree]:
    """A row for each entity of a group: its name and area, the keys that `convert` gives, and its outages."""
    has_area = len(file.rows["regions"]) > 1 and group != "lines"
    rows = []
    for one in _entities(file, group):
        common = {"name": one.text("name"), "area": one.text("region") if has_area else None}
        rows.append(located(common | convert(one) | one.rates(), Origin(file.path)))
    return rows


def _check_datasets(file: PrasFile) -> None:
    for group, datasets in file.datasets.items():
        for dataset in datasets:
            if dataset not in _KNOWN.get(group, ()):
                raise InputError(f"{file.path}: {group}/{dataset} is not known, and cannot be modelled")


def read_pras(path: Path) -> Tree:
    file = open_pras(path)
    origin = Origin(path)
    _check_datasets(file)
    regions = _entities(file, "regions")
    if not regions:
        raise InputError(f"{path}: has no regions")
    tree: Tree = {
        "units": _rows(file, "generators", _unit),
        "storage": _rows(file, "storages", _store) + _rows(file, "generatorstorages", _store),
        "demand_response": _rows(file, "demandresponses", _response),
        "ties": _rows(file, "lines", _tie),
    }
    if len(regions) == 1:
        tree["load"] = regions[0].series("load")
    else:
        tree["areas"] = [located({"name": one.text("name"), "load": one.series("load")}, origin) for one in regions]
        tree["interfaces"] = _interfaces(file, tree["ties"])
    return located(tree, origin)
