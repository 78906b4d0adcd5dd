"""Writes reproduction.md from the reproduction.csv that is named on the command line."""

import csv
import sys
from collections import Counter
from itertools import groupby
from pathlib import Path

Row = dict[str, str]

HEAD = """<!-- Written by `make reproduction`. -->
# Reproduction

`planner reproduce` sets our figures beside published ones. The first four columns count the figures that match, by
the evidence that the match rests on.
"""
KEY = """
- `independent` figures come from the source's own inputs, and agree within its printed precision, the rounding of
  those inputs, or the sampling error. Only these test the program.
- `fitted` figures rest on an input or a convention that was chosen with the figure in view. Each has a note.
- `direction` compares only the sign of a change, so 0.71 matches 0.26.
- `approximate` figures have a wider tolerance, or a stand-in for an input.

A figure `differs` if it is outside its tolerance. It is `not-reproducible` where the source leaves out inputs that it
needs, or does not follow from them. The notes give the causes.
"""
PAPERS = ("Mohamad", "Abdulgalil", "Rakhshani", "Adefarati", "Jadidoleslam")
OTHERS = "The test systems"
COUNTS = ("independent", "fitted", "direction", "approximate", "differs", "not-reproducible")


def _line(cells: list[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def _table(headings: list[object], rows: list[list[object]]) -> list[str]:
    return [_line(headings), "|" + "---|" * len(headings), *map(_line, rows)]


def _paper(row: Row) -> str:
    return row["source"].partition(",")[0] if row["source"].startswith(PAPERS) else OTHERS


def _overview(rows: list[Row]) -> list[str]:
    papers = sorted({_paper(row) for row in rows}, key=lambda paper: (paper == OTHERS, paper))
    groups = {paper: [row for row in rows if _paper(row) == paper] for paper in papers} | {"All": rows}
    lines: list[list[object]] = []
    for paper, own in groups.items():
        counts = Counter(row["evidence"] if row["status"] == "matched" else row["status"] for row in own)
        lines.append([paper, *(counts[name] for name in COUNTS), len(own)])
    return _table(["Source", *(f"`{name}`" for name in COUNTS), "All"], lines)


def _section(study: str, rows: list[Row]) -> list[str]:
    notes = list(dict.fromkeys(row["note"] for row in rows if row["note"]))
    lines: list[list[object]] = []
    for row in rows:
        figures = (f"{float(row[key]):.8g}" for key in ("published", "obtained"))
        note = notes.index(row["note"]) + 1 if row["note"] else ""
        lines.append([row["source"], row["quantity"], *figures, row["status"], row["evidence"], note])
    table = _table(["Source", "Quantity", "Published", "Ours", "Status", "Evidence", "Note"], lines)
    listed = [f"{number}. {note}" for number, note in enumerate(notes, start=1)]
    return [f"## {study}", "", *table, "", *listed, *[""] * bool(notes)]


def main() -> None:
    with Path(sys.argv[1]).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    lines = [HEAD, *_overview(rows), KEY]
    for study, own in groupby(rows, key=lambda row: row["study"]):
        lines += _section(study, list(own))
    Path(__file__).with_suffix(".md").write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
