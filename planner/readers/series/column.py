"""The columns of a sheet that hold values."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.errors import InputError
from planner.readers.numbers import Decimal, find_decimal, looks_numeric, parse_number
from planner.readers.series.formats.layout import Layout
from planner.readers.series.headings import SUNLIGHT, Heading, quantity_of_unit
from planner.readers.series.marks import without_marks
from planner.readers.series.sheet import Sheet, is_blank
from planner.readers.series.units import IRRADIANCE, find_unit

_WITH_SUFFIX = re.compile(r"([-+\d.,]+)( ?[^\d\s.,%].*)")
_CALM = re.compile("calm[aeo]?|windstill?e?|stille?|штиль|静穏|静风", re.IGNORECASE)
_PRESSURES = {"Pa": (45_000, 110_000), "hPa": (450, 1100), "kPa": (45, 110)}


@dataclass
class Column:
    heading: Heading
    values: Floats
    """In the file's own unit; NaN where there is no number. Marks such as -999 are still in it."""
    rows: Ints
    """The rows of the sheet that they stand in."""
    place: int | None = None
    """Its column of the sheet, if it has one."""

    def cleared(self, step_minutes: int | None) -> Floats:
        """Without the marks of the quantity that its heading names."""
        return without_marks(self.values, self.heading.quantity, self.heading.unit, step_minutes)


def value_columns(sheet: Sheet, layout: Layout, taken: set[int], decimal: Decimal | None) -> dict[int, Column]:
    """By their place. `taken` are the columns of times and labels."""
    cells = {}
    for index, heading in enumerate(layout.headings):
        if index not in taken and heading.quantity not in ("flag", "coordinate"):
            written = _without_unit(sheet.column(index), heading)
            if _holds_numbers(written, heading):
                cells[index] = written
    if layout.format in ("eia-930", "ercot", "pjm") and sheet.delimiter == ",":
        decimal = decimal or "point"
    marked = ((row, cell) for column in cells.values() for row, cell in enumerate(column) if not cell.isdigit())
    placed = ((sheet.place(row), cell) for row, cell in marked)
    decimal = decimal or find_decimal(placed, sheet.delimiter, "set decimal to point or comma")
    columns = {
        index: Column(
            layout.headings[index],
            _values(sheet, written, layout.headings[index], decimal),
            np.arange(len(written)),
            index,
        )
        for index, written in cells.items()
    }
    first = columns[min(columns)] if len(columns) > 1 else None
    if first and first.heading.quantity is None and (np.diff(first.values) == 1).all():
        del columns[min(columns)]  # it numbers the rows
    _guess_units(list(columns.values()))
    return columns


def _holds_numbers(cells: list[str], heading: Heading) -> bool:
    distinct = [cell for cell in dict.fromkeys(cells[:: len(cells) // 20_000 + 1]) if not is_blank(cell)][:200]
    numbers = sum(map(looks_numeric, distinct))
    return 2 * numbers >= len(distinct) > 0 or bool(heading.unit and (numbers or not distinct))


def _guess_units(columns: list[Column]) -> None:
    """Only one unit puts the midday sun in the hundreds, and the parts of sunlight share it. Pressure is as plain."""
    bare = [column for column in columns if not column.heading.unit and np.isfinite(column.cleared(None)).any()]
    sunny = [column for column in bare if column.heading.quantity in SUNLIGHT]
    peaks = [np.nanmax(column.cleared(None)) for column in sunny]
    for column, peak in zip(sunny, peaks, strict=True):
        if peak < 1500 and (peak > 300 or (column.heading.quantity in ("dni", "dhi") and 300 < max(peaks) < 1500)):
            column.heading.unit, column.heading.has_guessed_unit = find_unit(IRRADIANCE), True
    for column in (column for column in bare if column.heading.quantity == "pressure"):
        usual = np.nanmedian(column.cleared(None))
        column.heading.unit = find_unit(
            next((name for name, (low, high) in _PRESSURES.items() if low < usual < high), "")
        )


def _without_unit(cells: list[str], heading: Heading) -> list[str]:
    """Cells such as `12 kW` give their unit to the heading, unless it has another."""
    suffix = _WITH_SUFFIX.fullmatch(cells[len(cells) // 2])
    unit = find_unit(suffix[2]) if suffix else None
    if suffix is None or unit is None or heading.unit not in (None, unit):
        return cells
    heading.unit, heading.quantity = unit, heading.quantity or quantity_of_unit(unit)
    return [cell.removesuffix(suffix[2]) for cell in cells]


def _values(sheet: Sheet, cells: list[str], heading: Heading, decimal: Decimal) -> Floats:
    known: dict[str, float] = {}
    distinct = dict.fromkeys(cells)
    heading.has_percent_signs = any(cell.endswith("%") for cell in distinct)
    # A workbook holds 40 % as 0.4, and shows it so in a cell that lacks the format.
    bare_factor = 100 if heading.has_percent_signs and not (sheet.delimiter or heading.unit) else 1
    for cell in distinct:
        number = parse_number(cell, decimal)
        if number is None and not is_blank(cell):
            number = _worded(cell, heading, decimal, partial(_place_of, sheet, cells))
        known[cell] = np.nan if number is None else number * (1 if cell.endswith("%") else bare_factor)
    if heading.has_percent_signs:
        heading.unit = heading.unit or find_unit("%")
    values = np.array([known[cell] for cell in cells])
    is_missing = ~np.isfinite(values) | (values >= (heading.missing_from or np.inf))
    return np.where(is_missing, np.nan, values + 0.0)


def _place_of(sheet: Sheet, cells: list[str], cell: str) -> str:
    return sheet.place(cells.index(cell))


def _worded(cell: str, heading: Heading, decimal: Decimal, place: Callable[[str], str]) -> float | None:
    """The value of a cell that is no plain number. None if it is a missing one."""
    if looks_numeric(cell):
        raise InputError(f"{place(cell)}: '{cell}' does not use the decimal {decimal} of the other values")
    if heading.quantity == "wind_speed" and _CALM.fullmatch(cell):
        return 0.0
    suffixed = _WITH_SUFFIX.fullmatch(cell)
    own, unit = heading.unit, find_unit(suffixed[2]) if suffixed and len(suffixed[2].strip()) > 1 else None
    if suffixed and own and unit and (unit.inner, unit.per_step, unit.offset) == (own.inner, own.per_step, own.offset):
        number = parse_number(suffixed[1], decimal)
        return None if number is None else number * unit.factor / own.factor
    heading.stray_word = heading.stray_word or cell
    return None


def derived_columns(columns: list[Column]) -> list[Column]:
    """Wind speed from two components at one height, and a plane's irradiance from its parts."""
    derived = []
    for u in (column for column in columns if column.heading.quantity == "wind_u"):
        for v in (column for column in columns if column.heading.quantity == "wind_v"):
            if (u.heading.height_m, u.heading.unit) == (v.heading.height_m, v.heading.unit) and np.array_equal(
                u.rows, v.rows
            ):
                name = f"speed of {u.heading.name} and {v.heading.name}"
                heading = replace(u.heading, name=name, quantity="wind_speed")
                derived.append(Column(heading, np.hypot(u.cleared(None), v.cleared(None)), u.rows))
    parts = [column for column in columns if column.heading.quantity == "poa_part"]
    if len(parts) > 1 and all(np.array_equal(part.rows, parts[0].rows) for part in parts):
        heading = replace(parts[0].heading, name=" + ".join(p.heading.name for p in parts), quantity="poa")
        derived.append(Column(heading, np.sum([part.cleared(None) for part in parts], axis=0), parts[0].rows))
    return derived
