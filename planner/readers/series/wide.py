"""A table of days by times of day becomes one row for each step."""

import re

import numpy as np

from planner.core.errors import InputError
from planner.readers.numbers import looks_numeric
from planner.readers.series import periods, stamps
from planner.readers.series.headings import unit_in
from planner.readers.series.sheet import Sheet, is_blank
from planner.readers.series.time_names import parts_named

_FEWEST_STEPS = 23
_IDENTITY = re.compile(r"\b(id|zone|customer|meter|station|site|nr|no|number|code)\b", re.IGNORECASE)


def unfold(sheet: Sheet) -> None:
    """Only if its headings are the steps of a day, or are days."""
    days = [column for column, name in enumerate(sheet.header) if stamps.looks_like_date(name)]
    if len(days) > 1 and days == list(range(1, days[-1] + 1)) and len(sheet.rows) >= _FEWEST_STEPS:
        _by_columns(sheet, days)
        return
    steps, labels = _steps_of_a_day(sheet.header)
    has_hours = any(map(stamps.looks_like_clock, sheet.rows[0])) or "hour" in parts_named(
        sheet.header[: min(steps, default=0)]
    )
    if steps and not has_hours and not _has_clock(sheet, steps):
        _by_rows(sheet, steps, labels)


def _has_clock(sheet: Sheet, steps: list[int]) -> bool:
    """Then the numbered columns are zones or turbines."""
    cells = (cell for column in range(steps[0]) for cell in sheet.sample(column))
    return steps[0] == 0 or any(stamps.looks_like_date(cell) and re.search(r"[1-9]\d?:\d\d", cell) for cell in cells)


def _steps_of_a_day(header: list[str]) -> tuple[list[int], list[str]]:
    """The columns, and what to call each in a column of times."""
    bare = [re.sub(r"\s*[(\[].*[)\]]$", "", name) for name in header]
    clocks = {column: re.sub(r"^\D+ (?=\d\d?:)", "", name) for column, name in enumerate(bare)}
    clocks = {column: name for column, name in clocks.items() if ":" in name and stamps.looks_like_clock(name)}
    if len(clocks) >= _FEWEST_STEPS:
        return list(clocks), list(clocks.values())
    numbered = {
        column: found[0] for column, name in enumerate(bare) if (found := periods.numbers_in([name])) is not None
    }
    columns, numbers = list(numbered), np.array(list(numbered.values()))
    if len(numbers) >= _FEWEST_STEPS and numbers[0] <= 1 and np.isin(np.diff(numbers), (0, 1)).all():
        return (columns, [str(number) for number in numbers]) if periods.steps_a_day(numbers) else ([], [])
    return [], []


def _by_rows(sheet: Sheet, steps: list[int], labels: list[str]) -> None:
    for index, row in enumerate(sheet.rows):
        if len(row) > len(sheet.header):
            raise InputError(f"{sheet.place(index)}: {len(row)} cells, but the header has {len(sheet.header)}")
    parts = parts_named(sheet.header).values()
    others = [column for column in range(sheet.width) if column not in steps]
    kept = [column for column in others if column in parts or _says_which(sheet, column)]
    if not kept:
        raise InputError(f"{sheet.path}: its columns are the steps of a day, and none gives the date")
    passed = [f"'{sheet.header[column]}'" for column in others if column not in kept and column < len(sheet.header)]
    note = f"a table of days by {len(steps)} times of day was read as one series"
    sheet.notes.append(f"{note}, without the columns {', '.join(passed)}" if passed else note)
    rows, lines = [], []
    for row, line in zip(sheet.rows, sheet.lines, strict=True):
        cells = [*row, *[""] * sheet.width]
        filled = [not is_blank(cells[column]) for column in steps]
        # The places of an hour that only the longest day has are empty on the others.
        count = len(steps) if all(filled) or not any(filled) else len(filled) - filled[::-1].index(True)
        for column, label in list(zip(steps, labels, strict=True))[:count]:
            if labels.count(label) == 1 or not is_blank(cells[column]):
                rows.append([*(cells[other] for other in kept), label, cells[column]])
                lines.append(line)
    unit = next((name for name in (sheet.header[steps[0]], *sheet.units[steps[0] : steps[0] + 1]) if unit_in(name)), "")
    header = [*(sheet.header[column] if column < len(sheet.header) else "" for column in kept), "period", "value"]
    sheet.rows, sheet.lines, sheet.header, sheet.units = rows, lines, header, [*[""] * (len(header) - 1), unit]


def _says_which(sheet: Sheet, column: int) -> bool:
    """Whether it names the day or the meter, and is no sum or peak of the day."""
    name, cells = sheet.header[column] if column < len(sheet.header) else "", list(filter(None, sheet.sample(column)))
    is_date = all(re.fullmatch(r"(19|20)\d{6}", cell) for cell in cells) or re.search("dat[eua]", name, re.IGNORECASE)
    if any(map(stamps.looks_like_clock, cells)) or not cells:
        return False
    return bool(is_date or _IDENTITY.search(name.replace("_", " ")) or not any(map(looks_numeric, cells)))


def _by_columns(sheet: Sheet, days: list[int]) -> None:
    rows = [[sheet.header[day], row[0], row[day] if day < len(row) else ""] for day in days for row in sheet.rows]
    sheet.notes.append(f"a table of times of day by {len(days)} days was read as one series")
    sheet.rows, sheet.lines, sheet.units = rows, sheet.lines * len(days), []
    sheet.header = ["date", sheet.header[0] or "period", "value"]
