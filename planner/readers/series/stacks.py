"""Files with one row for each zone, meter or register and each time."""

import re
from dataclasses import replace

import numpy as np

from planner.core.arrays import Ints
from planner.readers.numbers import looks_numeric
from planner.readers.series.column import Column
from planner.readers.series.headings import quantity_of_unit, read_heading, unit_in
from planner.readers.series.sheet import Sheet, is_blank
from planner.readers.series.time_columns import TimeColumns
from planner.readers.series.units import find_unit
from planner.readers.zones import ABBREVIATIONS

_MOST_LABELS = 1000
_OF_UNITS = re.compile("units?|uom|einheit|unité|unidad", re.IGNORECASE)


def label_columns(sheet: Sheet, times: TimeColumns) -> list[int]:
    """Those that tell the rows of one time apart: words first, and whole numbers only if they leave no doubt."""
    if times.stamps is None or len(np.unique(times.stamps.minutes)) > 0.75 * len(sheet.rows):
        return []
    groups = _codes(times.stamps.minutes)
    codes = {column: _codes(sheet.column(column)) for column in range(sheet.width) if _may_label(sheet, times, column)}
    is_text = {column: not any(map(looks_numeric, sheet.sample(column))) for column in codes}
    ordered = sorted(
        codes, key=lambda column: (not is_text[column], -codes[column].max() if is_text[column] else column)
    )

    def within(groups: Ints, column: int) -> Ints | None:
        """The finer groups, if the column is a label. A measurement does not come back with every time."""
        count = codes[column].max() + 1
        finer = _codes(groups * count + codes[column])
        gain = (finer.max() + 1) / (groups.max() + 1)
        return (
            finer if count <= _MOST_LABELS and gain > (1.01 if is_text[column] else max(1.25, 0.75 * count)) else None
        )

    for column in ordered:
        if (finer := within(groups, column)) is not None and finer.max() + 1 > 0.99 * len(finer):
            return [column]
    chosen = []
    for column in ordered:
        if (finer := within(groups, column)) is not None:
            chosen.append(column)
            groups = finer
    return chosen


def _may_label(sheet: Sheet, times: TimeColumns, column: int) -> bool:
    cells = [cell for cell in sheet.sample(column) if not is_blank(cell)]
    if column in times.used or not cells or set(cells) <= ABBREVIATIONS.keys():
        return False
    heading = read_heading(sheet.header[column] if column < len(sheet.header) else "")
    if all(cell.isdigit() for cell in cells):
        return heading.unit is None and heading.quantity in (None, "coordinate")
    return not any(map(looks_numeric, cells))


def _codes(cells: list[str] | Ints) -> Ints:
    return np.asarray(np.unique(cells, return_inverse=True)[1], np.int64)


def unstacked(sheet: Sheet, labelling: list[int], columns: list[Column]) -> list[Column]:
    """A series for each label, named `column: label`."""
    if not labelling:
        return columns
    labels = [" ".join(cells).strip() for cells in zip(*map(sheet.column, labelling), strict=True)]
    names, label_of_row = np.unique(labels, return_inverse=True)
    if len(names) > _MOST_LABELS:
        return columns
    parts = []
    for index, label in enumerate(names.tolist()):
        rows, said = np.flatnonzero(label_of_row == index), read_heading(label)
        for column in columns:
            heading = replace(column.heading, name=f"{column.heading.name}: {label}")
            if other := re.search(r"\b(DF|NG|TI)\b", label) if column.heading.name.lower() == "value" else None:
                heading.quantity = "load_forecast" if other[1] == "DF" else "output"
            elif heading.quantity is None:
                heading = replace(said, name=heading.name, unit=heading.unit or said.unit)
            parts.append(Column(heading, column.values[rows], rows, column.place))
    return parts


def take_units_from_columns(sheet: Sheet, columns: list[Column]) -> set[int]:
    """A column of units speaks for the values on its left, as do labels like `Import (kW)`. Returns their places."""
    named = {place for place, name in enumerate(sheet.header) if place and _OF_UNITS.fullmatch(name)}
    for column in columns:
        place = sheet.width if column.place is None else column.place + 1
        if column.heading.unit or place >= sheet.width:
            continue
        if place not in named and not any(cell.endswith(")") for cell in sheet.sample(place)):
            continue
        cells = sheet.column(place)
        texts = {cells[row] for row in column.rows[~np.isnan(column.values)].tolist()} - {""}
        units = set(map(find_unit if place in named else unit_in, texts))
        if len(units) == 1 and None not in units:
            column.heading.unit = units.pop()
            column.heading.quantity = column.heading.quantity or quantity_of_unit(column.heading.unit)
            named.add(place)
    return named
