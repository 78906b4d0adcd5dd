"""What the networks of other programs share: rows that have types, and a list of what was not taken over."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

from planner.core import snapshot
from planner.core.model import canonical
from planner.core.origins import Origin, origin_of
from planner.study_files.document import Tree, located
from planner.study_files.merge import merge, row_name
from planner.system.outages import Repairable

NO_LIMIT_MW = 1e8
_TYPES = "<types>"
"""The key under which a row has its types, until the system is whole."""
_TABLES = ("units", "wind", "pv", "storage", "ties")
_OUTAGE_KEYS = {*Repairable.model_fields, "failure_probability", "outage_rate_by_temperature"}
_MOST_NAMED = 3


class LeftOut:
    """Gathers what a file has and the system does not, for one warning."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._names: dict[str, list[str]] = defaultdict(list)

    def add(self, what: str, *names: str) -> None:
        self._names[what] += names

    def tell(self) -> None:
        if listed := [f"{what} ({some(names)})" if names else what for what, names in self._names.items()]:
            snapshot.note(f"{self._path.name}: not taken over: {'; '.join(listed)}")


def some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def typed(row: Tree, types: Iterable[object], origin: Origin) -> Tree:
    """The types are those by which `outage_types` may name it, the narrowest first."""
    return located(row | {_TYPES: [str(one) for one in types if one]}, origin)


def at_one_load(loads_mw: Mapping[str, float], origin: Origin) -> Tree:
    """`system.load` for a file that has one value for each bus: a year at their sum."""
    return located({"values_mw": [sum(loads_mw.values())], "repeat": 8760}, origin)


def with_outage_types(system: Tree) -> Tree:
    """With the outage data of its type under each row that has types. Types that no row has stay, as unused keys."""
    listed = system.get("outage_types")
    by_name = {row_name(row): row for row in listed if isinstance(row, dict)} if isinstance(listed, list) else {}
    whole, used = dict(system), set()
    for table in _TABLES:
        rows, firm = system.get(table), []
        if not (isinstance(rows, list) and any(isinstance(row, dict) and _TYPES in row for row in rows)):
            continue
        whole[table] = []
        for row in rows:
            if isinstance(row, dict) and _TYPES in row:
                types, row = row[_TYPES], {key: value for key, value in row.items() if key != _TYPES}
                used.update(types)
                if name := next((name for name in types if name in by_name), None):
                    row = row | merge({key: own for key, own in by_name[name].items() if key != "name"}, row, None)
                if not _OUTAGE_KEYS & set(map(canonical, row)) and table in ("units", "ties"):
                    firm.append((row, types))
            whole[table].append(row)
        _tell_of_firm_rows(table, firm)
    if by_name and isinstance(listed, list):
        whole["outage_types"] = [row for row in listed if row_name(row) not in used]
    return whole


def _tell_of_firm_rows(table: str, firm: list[tuple[Tree, list[str]]]) -> None:
    if firm and (origin := origin_of(firm[0][0])):
        types = list(dict.fromkeys(name for _, own in firm for name in own))
        snapshot.note(
            f"{Path(origin.source).name}: {len(firm):,} {table} have no outage data, and never fail "
            f"({some([row['name'] for row, _ in firm])}); give them some by name, or in system.outage_types by "
            f"type: {', '.join(types[:20])}"
        )
