"""The law "Every key counts", over every key in the schema of every kind of study.

Each key that is given is changed until a result changes. All that are listed as unused are changed together, and
nothing may change. A key that is added to a model fails here until one of the studies gives it.
"""

import copy
from typing import NamedTuple

import numpy as np
import pytest
from pydantic import ValidationError

from planner import InputError
from planner.batch.checking import check, open_study
from planner.core.context import Context
from planner.core.model import AdequacyOnly, Model, field_names, shapes
from planner.readers.sources import FileFacts, SeriesFile
from planner.studies import registry
from planner.study_files.study import StudyConfig
from planner.system.load import Load
from planner.system.outages import Repairable
from planner.system.tariff import EnergyTier, Tariff, Tier
from tests.keys.studies import STUDIES, write_files

ON_NO_RESULT = {
    *StudyConfig.model_fields,  # they say which cases are run, where, and on which random numbers
    "base",  # the next five are resolved before a study is validated
    "by_bus",
    "outage_types",
    "periods",
    "remove",
    "name",  # it only says which row is meant
    "gap",  # the next five say how, and for how long, the same optimum is sought
    "time_limit_s",
    "options",
    "HybridSolver.method",
    "PenetrationSolver.method",
    "Sized.node",  # these two are only written into system.yaml
    "Sized.seamless",
    "Area.position",  # it only says where a bus is drawn
}
REFUSED = {
    "microgrid": {"Unit.maintenance_weeks"},
    "hybrid-sizing": {"Unit.maintenance_weeks", "Unit.life_running_h", "Storage.life_cycles"},
    "storage-sizing": {"Unit.maintenance_weeks", "Unit.life_running_h", "Storage.life_cycles"},
    "wind-siting": {"Site.weibull"},
}
QUICK = ("distribution", "weather")
"""The other kinds simulate, schedule or search some hundred times, which `make trials` has the time for."""
MOST_ROWS = 4
"""Further rows of a table only give the same keys again."""
BY_METHOD = ("Unit", "Storage.", "Operation", "GridTie")
CHECKED = {*SeriesFile.model_fields, "repeat", "probability", "from", "to", "type"}
SHARED = (FileFacts, SeriesFile, Repairable)
"""One function reads the keys of these, wherever they stand."""


class Place(NamedTuple):
    path: str
    """As `--set` spells it."""
    steps: tuple
    block: type
    key: str
    value: object

    @property
    def title(self):
        return f"{self.block.__name__}.{self.key}"


def places(node, block, path="", steps=()):
    for key, value in node.items():
        if value is None:
            continue
        here = Place(f"{path}{key}", (*steps, key), block, key, value)
        yield here
        inner = shapes(block)[key].block if key in shapes(block) else None
        if inner and isinstance(value, dict):
            yield from places(value, inner, f"{here.path}.", here.steps)
        for index, row in enumerate(
            value[:MOST_ROWS] if inner and isinstance(value, list) and block is not Tariff else ()
        ):
            yield from places(row, inner, f"{here.path}.{row.get('name', index)}.", (*here.steps, index))


def is_exempt(block, key):
    return key in ON_NO_RESULT or any(f"{parent.__name__}.{key}" in ON_NO_RESULT for parent in block.__mro__)


def whole_tree(study, overrides):
    """With the overrides in it, and no part shared between two places."""

    def plain(node):
        if isinstance(node, dict):
            return {key: plain(value) for key, value in node.items()}
        return [plain(item) for item in node] if isinstance(node, list) else node

    return plain(open_study(study, overrides).case("base").tree)


def validated(tree):
    return registry.kind(tree["study"]).config.model_validate(tree)


def result_of(tree):
    config = validated(tree)
    kind = registry.kind(config.study)
    outcome = kind.solve(config, kind.prepare(config), Context())
    found = {}
    for case, one in (outcome.cases or {"": outcome}).items():
        found[case, "status"] = np.array([one.status, *(name for name in one.files)])
        for title, table in (one.tables | {"summary": one.summary(kind.metrics)}).items():
            found |= {(case, title, column): np.asarray(values) for column, values in table.items()}
    return found


def differences(a, b):
    def same(x, y):
        if x.shape != y.shape or x.dtype.kind not in "fi":
            return np.array_equal(x, y)
        return np.allclose(x, y, rtol=1e-9, atol=1e-12, equal_nan=True)

    return [key for key in a.keys() | b.keys() if key not in a or key not in b or not same(a[key], b[key])]


def changed(tree, place, value):
    tree = node = dict(tree)
    for step in place.steps[:-1]:
        node[step] = copy.copy(node[step])
        node = node[step]
    if value is None:
        del node[place.key]
    else:
        node[place.key] = value
    return tree


OTHER_VALUES = {
    "area": ["a", "b"],
    "node": ["B"],
    "from": ["c", "B"],
    "to": ["c", "B"],
    "site": ["dune", "dale", "idle"],
    "turbine": ["small"],
    "sector": ["farm"],
    "supplies": [["A"]],
    "column": ["temperature", "load"],
    "unit": ["W", "$/kWh"],
    "file": ["other.csv"],
    "type": ["cable"],
    "sheet": ["Other"],
    "timezone": ["UTC+1"],
    "first_day": ["2021-01-31", "2021-02-02"],
    "last_day": ["2021-02-02"],
    "members": [["oil"]],
    "resources": [["firm"], ["p"]],
    "max_costs": [{"utility_cost": 1}],
    **dict.fromkeys(
        ("energyratestructure", "flatdemandstructure", "demandratestructure"), ([[{"rate": 1}]] * 2, [[{"rate": 1}]])
    ),
}


def other_values(place):
    """None stands for leaving the key out."""
    value, shape = place.value, shapes(place.block).get(place.key)
    if shape and shape.choices:
        return [choice for choice in shape.choices if choice != value] + [None]
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int | float):
        scaled = [value * factor for factor in (0.5, 2, 0.95, 0.1, 10, 1e-4, 1e4)] + [value + 1, 0.5, 9]
        return [round(x) if x == round(x) else x for x in scaled if x != value] + [None]
    if isinstance(value, list) and all(isinstance(item, int | float) for item in value):
        return [value[::-1], [item / 2 for item in value], [item - 1 for item in value], None]
    return [*OTHER_VALUES.get(place.key, ()), None]


def valid_changes(tree, place):
    for value in other_values(place):
        other = changed(tree, place, value)
        try:
            validated(other)
        except ValidationError:
            continue
        yield other


def acts(tree, place, base):
    """A key that chooses a method, or that other input is checked against, also shows itself by a refusal."""
    shape = shapes(place.block).get(place.key)
    is_choice = bool(shape and shape.choices)
    for value in other_values(place):
        other = changed(tree, place, value)
        try:
            if differences(base, result_of(other)):
                return True
        except (InputError, ValidationError):
            if value is not None and (is_choice or place.key in CHECKED or place.value == 0):
                return True
        else:
            if is_choice and place.path in check(open_study(other)).unused.paths:
                return True
    return False


def with_unused_changed(tree, unused):
    for place in reversed(unused):
        try:
            tree = next(valid_changes(tree, place), tree)
        except KeyError:
            continue
    return tree


def schema_keys(block, kind, seen):
    """Of a block and all below it: each key that a study of this kind accepts."""
    if block in seen:
        return
    seen.add(block)
    for key, field in field_names(block).items():
        is_refused = AdequacyOnly in block.model_fields[field].metadata and kind not in ("adequacy", "expansion")
        if not (is_refused or is_exempt(block, key) or f"{block.__name__}.{key}" in REFUSED.get(kind, ())):
            yield owner(block, key), key
            if inner := shapes(block)[key].block:
                yield from schema_keys(inner, kind, seen)


def owner(block, key):
    return next((shared for shared in SHARED if issubclass(block, shared) and key in shared.model_fields), block)


@pytest.fixture
def files(tmp_path, monkeypatch):
    write_files(tmp_path)
    monkeypatch.chdir(tmp_path)


def variants(kind):
    return [(name, whole_tree(study, overrides)) for name, study, overrides in STUDIES[kind]()]


def methods(kind):
    groups = []
    for name, tree in variants(kind):
        if not name.startswith("+"):
            groups.append([])
        groups[-1].append((name, tree))
    return groups


@pytest.mark.parametrize("kind", registry.MODULES)
def test_the_studies_give_every_key_of_the_schema(kind, files):
    root = registry.kind(kind).config
    given = {(owner(place.block, place.key), place.key) for _, tree in variants(kind) for place in places(tree, root)}
    if kind != "adequacy":
        given.add((Load, "shape"))  # a whole year is too slow here, and one function reads every kind's load
    if kind != "microgrid":  # and one function bills them all
        given |= {(Tariff, key) for key in Tariff.model_fields}
    given |= {(block, key) for block in (Tier, EnergyTier) for key in block.model_fields}  # a structure acts as a whole
    missing = set(schema_keys(root, kind, set())) - given
    assert sorted(f"{block.__name__}.{key}" for block, key in missing) == []


@pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=[pytest.mark.trial] * (kind not in QUICK)) for kind in registry.MODULES]
)
def test_each_key_changes_a_result_or_is_listed_and_changes_none(kind, files):
    root, faults, shown = registry.kind(kind).config, [], set()
    for method in methods(kind):
        # Another method may ignore what the last one followed.
        shown = {title for title in shown if not (title.startswith(BY_METHOD) or "Solver" in title)}
        taken = set()
        for name, tree in method:
            base, listed = result_of(tree), check(open_study(tree)).unused.paths
            every = [place for place in places(tree, root) if not is_exempt(place.block, place.key)]
            unused = [place for place in every if any(f"{place.path}.".startswith(f"{path}.") for path in listed)]
            if moved := differences(base, result_of(with_unused_changed(tree, unused))):
                faults.append(f"{name}: keys that are listed as unused change {moved[:3]}")
            for place in every:
                if place not in unused and not _holds_blocks(place):
                    taken.add(place.title)
                    if place.title not in shown and acts(tree, place, base):
                        shown.add(place.title)
        faults += [f"{method[0][0]}: {title} is not listed, and changes nothing" for title in sorted(taken - shown)]
    assert not faults, "\n".join(faults)


def _holds_blocks(place):
    shape = shapes(place.block).get(place.key)
    return place.block is not Tariff and shape and shape.block and issubclass(shape.block, Model)
