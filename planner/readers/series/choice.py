"""Which column of a file a study means, and in what unit."""

from dataclasses import replace

import numpy as np

from planner.core.arrays import Floats
from planner.core.errors import InputError, suggest
from planner.readers.series.column import Column
from planner.readers.series.headings import INNER_UNITS, SUNLIGHT, Heading, words
from planner.readers.series.record import Record
from planner.readers.series.registers import PLUS, summed
from planner.readers.series.units import SHARE, Unit, find_unit, unit_names
from planner.readers.text import garbled

_NEVER_STANDS_IN = ("wind_u", "wind_v", "poa", "poa_part", "dni", "dhi")


def named_columns(record: Record, name: str) -> list[Column]:
    """Columns with this heading or, failing that, with these words in theirs."""
    tests = (
        lambda heading: heading == name,
        lambda heading: words(heading) == words(name),
        lambda heading: f" {words(name)} " in f" {words(heading)} ",
    )
    for test in tests:
        if found := [column for column in record.columns if test(column.heading.name)]:
            return found
    if len(parts := name.split(PLUS if PLUS in name else "+")) > 1 and all(parts):
        return [summed(record, [_only_column(record, part) for part in parts])]
    hint = suggest(name, (column.heading.name for column in record.columns))
    if garbled("".join(column.heading.name for column in record.columns)) and not name.isascii():
        hint += " If the headings are garbled, set encoding"
    raise InputError(f"{record.path}: has no column '{name}'; {hint}", "column")


def _only_column(record: Record, name: str) -> Column:
    first, *others = named_columns(record, name)
    if others:
        listed = ", ".join(f"'{column.heading.name}'" for column in (first, *others[:30]))
        raise InputError(f"{record.path}: '{name}' could be any of {listed}", "column")
    return first


def stated_unit(text: str) -> Unit:
    if unit := find_unit(text):
        return unit
    known = unit_names(tuple(inner for units in INNER_UNITS.values() for inner in units))
    raise InputError(f"'{text}' is no known unit; expected one of {known}, or a multiple such as 0.1 m/s", "unit")


def choose_column(record: Record, quantity: str, name: str | None, height_m: float | None) -> Column:
    pool = named_columns(record, name) if name else record.columns
    found = [column for column in pool if column.heading.quantity == quantity]
    if not found and (name or (len(pool) == 1 and _may_be_anything(pool[0].heading))):
        found = pool
    if len(found) > 1:
        found = _narrowed(record, found, quantity, height_m)
    if len(found) == 1:
        return found[0]
    listed = ", ".join(f"'{column.heading.name}'" for column in (found or pool)[:30])
    if found:
        raise InputError(f"{record.path}: has several columns of {quantity}; set column to one of {listed}", "column")
    if quantity == "ghi" and any(column.heading.quantity == "poa" for column in pool):
        listed = ", ".join(f"'{column.heading.name}'" for column in pool if column.heading.quantity != "poa")
    if quantity == "wind_speed" and any(column.heading.quantity in ("wind_u", "wind_v") for column in pool):
        message = f"a wind speed needs both components at one height, and the file has {listed}"
        raise InputError(f"{record.path}: {message}", "file")
    remedy = f"set column to one of {listed}" + ", or give it a file of its own" * (quantity == "temperature")
    raise InputError(f"{record.path}: has no column known as {quantity}; {remedy}", "column")


def _may_be_anything(heading: Heading) -> bool:
    return heading.quantity in (None, "irradiance", "load") or (heading.quantity == "output" and heading.is_hinted)


def rival_loads(record: Record, chosen: Column) -> list[str]:
    """A note, if columns of no known quantity are about as large as the one that its heading made the load."""
    size = _usual_size(chosen)
    unknown = (column for column in record.columns if column is not chosen and column.heading.quantity is None)
    rivals = [f"'{column.heading.name}'" for column in unknown if size * 0.7 < _usual_size(column) < size * 1.5]
    if not rivals or words(chosen.heading.name).removesuffix(" mw").removesuffix(" kw") in ("load", "demand"):
        return []
    return [f"was taken as the load by its name; if that is {' or '.join(rivals[:5])}, set column"]


def _usual_size(column: Column) -> float:
    known = column.values[~np.isnan(column.values)]
    return float(np.median(known)) if len(known) else 0.0


def _narrowed(record: Record, found: list[Column], quantity: str, height_m: float | None) -> list[Column]:
    found = [column for column in found if not column.heading.is_hinted] or found
    plainly = [column for column in found if words(column.heading.name) == quantity and quantity in SUNLIGHT]
    found = plainly or found
    if quantity == "pressure":
        found = [column for column in found if column.heading.height_m is not None] or found
    heights = [column.heading.height_m for column in found]
    if quantity in ("temperature", "pressure") and None not in heights and len(set(heights)) == len(heights):
        height_m = min(filter(None, heights), default=None) if 0 not in heights else 0
    found = [column for column in found if column.heading.height_m == height_m is not None] or found
    return [joined] if (joined := _in_turns(record, found)) else found


def _in_turns(record: Record, found: list[Column]) -> Column | None:
    """Labels of one column that never share a time, such as a meter's registers by day and by night, are one series."""
    sources = {(column.heading.name.partition(": ")[0], column.heading.unit) for column in found}
    if len(found) < 2 or len(sources) > 1 or record.times.stamps is None:
        return None
    times = np.concatenate([np.unique(record.times.stamps.minutes[column.rows]) for column in found])
    if len(np.unique(times)) < len(times):
        return None
    rows, values = (np.concatenate([getattr(column, part) for column in found]) for part in ("rows", "values"))
    heading = replace(found[0].heading, name=" with ".join(column.heading.name for column in found))
    return Column(heading, values[np.argsort(rows)], np.sort(rows))


def unit_for(column: Column, quantity: str, given: str | None, usual: str | None, label: str, notes: list[str]) -> Unit:
    """The user's unit, or the file's. `usual` is what the user gave for a like column, and beats only a guess."""
    heading = column.heading
    if heading.quantity in _NEVER_STANDS_IN and heading.quantity != quantity in ("wind_speed", "ghi"):
        remedy = "; name it under poa" if heading.quantity == "poa" else ""
        raise InputError(f"{label}: holds {heading.quantity}, which cannot stand for {quantity}{remedy}", "column")
    own = None if heading.has_guessed_unit and (given or usual) else heading.unit
    unit = stated_unit(given) if given else own or (stated_unit(usual) if usual else None)
    if heading.has_percent_signs and unit and unit.inner == SHARE:
        unit = stated_unit("%")
    if unit is None and quantity == "temperature":
        unit = _unit_of_temperature(column.cleared(None), notes)
    choices = unit_names(INNER_UNITS[quantity])
    if unit is None:
        raise InputError(f"{label}: the file states no unit; set unit to one of {choices}", "unit")
    if unit.inner not in INNER_UNITS[quantity]:
        raise InputError(f"{label}: {unit.name} is no unit of {quantity}; expected one of {choices}", "unit")
    if heading.unit and heading.unit[1:] != unit[1:]:
        notes.append(f"read as {unit.name}, although the file says {heading.unit.name}")
    if heading.stray_word:
        notes.append(f"text such as '{heading.stray_word[:30]}' was taken for a missing value")
    if heading.quantity not in (quantity, None, "irradiance") and (
        heading.quantity == "output" or not heading.is_hinted
    ):
        notes.append(f"read as {quantity}, although it looks like {heading.quantity}")
    return unit


def _unit_of_temperature(values: Floats, notes: list[str]) -> Unit | None:
    """Only a winter in °F could be mistaken for °C."""
    known = values[~np.isnan(values)]
    for name, low, high in (("degC", -60, 50), ("K", 200, 330)):
        if len(known) and low < known.min() and known.max() < high and np.median(known) < high - 15:
            notes.append(f"states no unit, and was taken to be in {name}; if it is not, set unit")
            return find_unit(name)
    return None
