"""Load from system operators and from meters."""

import re

from planner.readers.series.formats.layout import (
    Layout,
    names_of,
    number_after,
)
from planner.readers.series.headings import words
from planner.readers.series.sheet import Sheet
from planner.readers.series.units import find_unit
from planner.readers.zones import fixed_zone, parse_zone

_ENTSOE_ZONES = {"cet": "Europe/Brussels", "eet": "Europe/Athens", "wet": "Europe/Lisbon", "utc": "UTC"}


def entsoe(sheet: Sheet) -> Layout | None:
    names = names_of(sheet)
    if not any("total load" in name and re.search("actual|forecast", name) for name in names):
        return None
    zone = next((parse_zone(zone) for key, zone in _ENTSOE_ZONES.items() if key in " ".join(names).split()), None)
    return Layout("entsoe", zone=zone, ending=False).assume(sheet, {"load": "MW", "load_forecast": "MW"})


def ercot(sheet: Sheet) -> Layout | None:
    if not ({"coast", "east"} <= set(names_of(sheet)) or ("ercot" in names_of(sheet) and "end" in names_of(sheet)[0])):
        return None
    layout = Layout("ercot", zone=parse_zone("America/Chicago"), ending=True).assume(sheet, {})
    for heading in layout.headings:
        if heading.quantity is None:
            heading.quantity, heading.unit = "load", find_unit("MW")
    return layout


def pjm(sheet: Sheet) -> Layout | None:
    if not any(re.fullmatch("datetime (beginning|ending) (utc|ept)", name) for name in names_of(sheet)):
        return None
    return Layout("pjm", zone=parse_zone("America/New_York"), day_first=False).assume(sheet, {"load": "MW"})


def eia930(sheet: Sheet) -> Layout | None:
    names = names_of(sheet)
    by_interface = {"period", "respondent", "value"} <= set(names)
    if not (by_interface or {"balancing authority", "ba", "ba code", "region code"} & set(names)):
        return None
    if not by_interface and not any(name == "d" or "demand" in name for name in names):
        return None
    layout = Layout("eia-930", zone=fixed_zone(0) if by_interface else None, ending=True, day_first=False)
    for heading in layout.assume(sheet, {"load": "MW", "load_forecast": "MW"}).headings:
        name = words(heading.name)
        if name in ("d", "df", "value"):
            heading.quantity, heading.unit = "load_forecast" if name == "df" else "load", find_unit("MW")
        elif heading.quantity == "load" and not re.fullmatch(r"demand( mwh?)?", name):
            heading.quantity = "load_variant"
    return layout


def meter(sheet: Sheet) -> Layout | None:
    """The sheets that `meters` makes."""
    title = sheet.preamble.partition("\n")[0]
    if title not in ("NEM12", "Green Button") or sheet.header[:1] != ["start"]:
        return None
    layout = Layout(title.lower().replace(" ", "-"), ending=False).assume(sheet, {})
    if (seconds := number_after("seconds: #", sheet.preamble)) is not None:
        layout.local_offset_h = seconds / 3600
    for heading in layout.headings[1:]:
        heading.quantity = "load" if "load" in heading.name else "output" if "export" in heading.name else None
        is_a_part = f"{heading.name.split()[0]} whole load" in sheet.header and "whole" not in heading.name
        heading.is_hinted = is_a_part or heading.name.startswith("net")
    return layout
