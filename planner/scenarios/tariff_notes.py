"""What a rate says that its bill here does not follow, and what had to be assumed."""

from collections.abc import Iterator
from typing import Any

from planner.system.grid import GridTie
from planner.system.tariff import Tariff

_UNFOLLOWED = {
    "demandreactivepowercharge": "a charge on reactive power, which is not modelled",
    "coincidentratestructure": "a charge on the load at the utility's own peak, whose time is not known",
}
_FREE_TEXT = ("energyattrs", "demandattrs", "fixedattrs")
_USUAL_WINDOW_MINUTES = 30


def tariff_notes(grid: GridTie, step_minutes: int, has_plants: bool) -> list[str]:
    if grid.tariff is None:
        return []
    notes = [*_left_out(grid.tariff), *_assumed(grid.tariff), *_on_peaks(grid.tariff, step_minutes)]
    buys_back = grid.tariff.is_net_metered or any(t.sell for tiers in grid.tariff.energyratestructure for t in tiers)
    if buys_back and has_plants and "export_mw" not in grid.model_fields_set:
        notes.append("it would credit what is sold, but nothing can be sold until system.grid.export_kw is given")
    return [f"system.grid.tariff: {note}" for note in notes]


def _says_something(value: Any) -> bool:
    if isinstance(value, dict):
        return any(_says_something(item) for key, item in value.items() if key not in ("max", "unit"))
    if isinstance(value, list | tuple):
        return any(map(_says_something, value))
    return value is not None and str(value).strip("0.") != ""


def _left_out(tariff: Tariff) -> Iterator[str]:
    others = [name for name, value in (tariff.model_extra or {}).items() if _says_something(value)]
    for name in others:
        if name not in _FREE_TEXT:
            yield f"the bill leaves out {name}, {_UNFOLLOWED.get(name, 'a field that is not known')}"
    if texts := [name for name in others if name in _FREE_TEXT]:
        yield f"the bill leaves out any terms in the free text of {' and '.join(texts)}"


def _assumed(tariff: Tariff) -> Iterator[str]:
    for structure, key in (("flatdemandstructure", "flatdemandunit"), ("demandratestructure", "demandrateunit")):
        if getattr(tariff, structure) and (getattr(tariff, key) or tariff.demandunits) == "kVA":
            yield f"{key if getattr(tariff, key) else 'demandunits'} is kVA, which was taken at a power factor of 1"
    if any(tier.unit == "kWh/kVA" for tiers in tariff.energyratestructure for tier in tiers[:-1]):
        yield "the unit kWh/kVA in energyratestructure was taken at a power factor of 1"
    key = "lookbackpercent" if tariff.lookbackpercent else "demandratchetpercentage"
    if any(tariff.ratchets) and not (tariff.lookbackrange or any(tariff.lookbackmonths)):
        yield f"{key} was taken to look back 11 months; if it does not, set lookbackrange"
    if any(tariff.ratchets) and tariff.demandratestructure and not tariff.flatdemandstructure:
        yield f"{key} acts on flat demand, which this rate does not charge, and not on demandratestructure"
    if tariff.fixedchargefirstmeter and tariff.fixedmonthlycharge:
        yield "fixedchargefirstmeter takes the place of fixedmonthlycharge"
    if not tariff.energyratestructure:
        yield "it has no energyratestructure, so energy is free"


def _on_peaks(tariff: Tariff, step_minutes: int) -> Iterator[str]:
    if not (tariff.has_demand_charges or tariff.tiers_follow_demand):
        return
    if step_minutes > (tariff.demandwindow or _USUAL_WINDOW_MINUTES):
        window = f"demandwindow is {tariff.demandwindow} minutes" if tariff.demandwindow else "meters mostly use less"
        yield f"peaks are means over {step_minutes} minutes, and {window}, so real demand charges may be higher"
    elif step_minutes < _USUAL_WINDOW_MINUTES / 2 and not tariff.demandwindow:
        yield f"peaks are those of {step_minutes} minutes; if the meter averages over longer, set demandwindow"
