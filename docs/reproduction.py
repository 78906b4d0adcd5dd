"""Writes reproduction.md from the reproduction.csv that is named on the command line."""

import csv
import sys
from collections import Counter
from itertools import groupby
from pathlib import Path

HEAD = """<!-- Written by `make reproduction`. -->
# Reproduction

`planner reproduce` sets our figures beside published ones. A figure is `matched` within the tolerance that its
study file states, and `not-reproducible` where the source leaves out inputs that it needs.
"""


def _section(study: str, rows: list[dict[str, str]]) -> list[str]:
    notes = list(dict.fromkeys(row["note"] for row in rows if row["note"]))
    lines = [f"## {study}", "", "| Source | Quantity | Published | Ours | Status | Note |", "|---|---|---|---|---|---|"]
    for row in rows:
        figures = (f"{float(row[key]):.8g}" for key in ("published", "obtained"))
        note = str(notes.index(row["note"]) + 1) if row["note"] else ""
        lines.append(f"| {' | '.join([row['source'], row['quantity'], *figures, row['status'], note])} |")
    return [*lines, "", *(f"{number}. {note}" for number, note in enumerate(notes, start=1)), *[""] * bool(notes)]


def main() -> None:
    with Path(sys.argv[1]).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    counts = ", ".join(f"{count} `{status}`" for status, count in Counter(row["status"] for row in rows).most_common())
    lines = [HEAD, f"Of {len(rows)} figures: {counts}.", ""]
    for study, own in groupby(rows, key=lambda row: row["study"]):
        lines += _section(study, list(own))
    Path(__file__).with_suffix(".md").write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
