"""Rows of sums in a table. Each would be read as one more component, as large as all the others."""

import math
import re

from planner.core import snapshot
from planner.core.errors import InputError
from planner.core.origins import origin_of
from planner.study_files.document import Tree

_WORDS = r"((grand|sub|zwischen)[- ]?)?(total[se]?|sums?|summe|somme|suma|soma|totaal|(ins)?gesamt|итого|всего|razem)"
_ONLY_TOTAL = re.compile(rf"{_WORDS}:?", re.IGNORECASE)
_SAYS_TOTAL = re.compile(rf"(?<![^\W_])({_WORDS}|all|overall|Σ)(?![^\W_])|合計|合计|总计|합계", re.IGNORECASE)
_SIZES = re.compile(r".*_[km]wh?|count|customers|hours|length_km")


def without_totals(rows: list[Tree]) -> list[Tree]:
    """A row is left out if both its label and its numbers say that it is a sum. One sign alone is warned of."""
    kept: list[Tree] = []
    group_start = 0
    for row in rows:
        first = next(iter(row.values()))
        label = str(row.get("name", first))
        if _SAYS_TOTAL.search(f"{first} {label}") and (_is_sum(row, kept) or _is_sum(row, kept[group_start:])):
            snapshot.note(f"{origin_of(row)}: '{label}' is the sum of the rows above it, and was left out")
            group_start = len(kept)
            continue
        if _ONLY_TOTAL.fullmatch(str(first)):
            raise InputError(f"{origin_of(row)}: '{first}' looks like a row of sums; delete it, or rename it")
        is_bare_sum = row is rows[-1] and len(kept) > 1 and len(row) < min(map(len, kept)) and _is_sum(row, kept)
        if is_bare_sum or re.match(rf"{_WORDS}\b", label, re.IGNORECASE):
            snapshot.note(f"{origin_of(row)}: '{label}' may be a row of sums, and was kept; if it is one, delete it")
        kept.append(row)
    return kept


def _is_sum(row: Tree, others: list[Tree]) -> bool:
    """In any column of sizes, with or without each row's count."""

    def adds_up(key: str, weight: str) -> bool:
        try:
            total = sum(float(other.get(key, 0)) * float(other.get(weight, 1)) for other in others)
            return total > 0 and math.isclose(total, float(row[key]), rel_tol=1e-3)
        except (TypeError, ValueError):
            return False

    return any(adds_up(key, weight) for key in row if _SIZES.fullmatch(key) for weight in ("", "count"))
