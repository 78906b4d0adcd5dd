"""The matrices of a MATPOWER case, from its .m file or a .mat file. No code in it is run."""

import io
import re
from pathlib import Path
from typing import NamedTuple

from planner.core.errors import InputError
from planner.readers.text import decode, read_bytes

_STRING_OR_COMMENT = re.compile(r"""('[^'\n]*'|"[^"\n]*")|^[ \t]*%\{[ \t]*$[\s\S]*?^[ \t]*%\}|%.*""", re.MULTILINE)
_STATEMENT = re.compile(
    r"""[\s;]*(?:function\b.*|end\b|return\b|define_constants\b"""
    r"""|\w+\.([\w.]+)\s*=\s*(?:\[([^\]]*)\]|\{((?:'[^'\n]*'|"[^"\n]*"|[^}'"])*)\}|('[^'\n]*'|[-+.\w]+))"""
    r"""[ \t]*(?=;|\n|$))"""
)
_CELL = re.compile(r"""'([^'\n]*)'|"([^"\n]*)"|([^\s,;]+)|(;)""")


class Row(NamedTuple):
    cells: list[str]
    line: int


def read_case(path: Path) -> dict[str, list[Row]]:
    """By field of the case."""
    data = read_bytes(path)
    return _from_binary(data, path) if path.suffix.lower() == ".mat" else _from_text(decode(data, path).text, path)


def _from_text(text: str, path: Path) -> dict[str, list[Row]]:
    text = _STRING_OR_COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text).rstrip("; \t\n")
    fields, place, line = {}, 0, 1
    while place < len(text):
        found = _STATEMENT.match(text, place)
        if found is None:
            rest = text[place:].lstrip("; \t\n")
            line = text.count("\n", 0, len(text) - len(rest)) + 1
            raise InputError(
                f"{path}:{line}: '{rest.splitlines()[0][:60].strip()}' is code, which may change the case and "
                "is not run; write the case out again with MATPOWER's savecase"
            )
        if found[1]:
            body = next(group for group in (2, 3, 4) if found[group] is not None)
            fields[found[1]] = _rows(found[body], line + text.count("\n", place, found.start(body)))
        place, line = found.end(), line + found[0].count("\n")
    return fields


def _rows(body: str, first_line: int) -> list[Row]:
    rows, cells = [], list[str]()
    for line, text in enumerate(body.split("\n"), first_line):
        text, goes_on, _ = text.partition("...") if "'" not in text else (text, "", "")
        for single, double, bare, ends in _CELL.findall(text if goes_on else f"{text};"):
            if not ends:
                cells.append((single or double or bare).strip())
            elif cells:
                rows.append(Row(cells, line))
                cells = []
    return rows


def _from_binary(data: bytes, path: Path) -> dict[str, list[Row]]:
    import numpy as np
    from scipy.io import loadmat, matlab

    try:
        saved = loadmat(io.BytesIO(data), simplify_cells=True)
    except (ValueError, OSError, TypeError, IndexError, NotImplementedError, matlab.MatReadError) as error:
        raise InputError(f"{path}: is no MAT file of version 7 or older ({error})") from None
    case = next((own for own in (*saved.values(), saved) if isinstance(own, dict) and "bus" in own), {})
    fields = {}
    for name, value in case.items():
        matrix = np.atleast_1d(value)
        matrix = matrix[:, None] if matrix.ndim == 1 and matrix.dtype.kind in "OU" else np.atleast_2d(matrix)
        fields[name] = [Row([str(cell).strip() for cell in row], 0) for row in matrix.tolist() if row]
    return fields
