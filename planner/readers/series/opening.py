"""Any file of series as a sheet, by what it holds and not by its name."""

import re
from pathlib import Path

from planner.readers.binary import is_binary_table
from planner.readers.grid import binary_grid, text_grid
from planner.readers.series.block import sheet_of
from planner.readers.series.documents import TMY2_ROW, from_json, from_tmy2
from planner.readers.series.meters import from_green_button, from_nem12, is_nem12
from planner.readers.series.netcdf import from_netcdf, is_netcdf
from planner.readers.series.sheet import Sheet
from planner.readers.text import decode, read_bytes


def read_sheet(path: Path, page: str | None, encoding: str | None) -> Sheet:
    data = read_bytes(path)
    if is_netcdf(data):
        return from_netcdf(data, path)
    if is_binary_table(data):
        grid = binary_grid(data, path, page)
    else:
        decoded = decode(data, path, encoding)
        text = decoded.text.lstrip()
        if re.match(r'\{\s*"|\[\s*\{', text):
            return from_json(text, path)
        if re.match(r"<[?!\w]", text):
            return from_green_button(text, path)
        if any(TMY2_ROW.match(line) for line in text.split("\n", 3)[:3]):
            return from_tmy2(text, path)
        grid = text_grid(decoded, path)
    return from_nem12(grid) if is_nem12(grid) else sheet_of(grid)
