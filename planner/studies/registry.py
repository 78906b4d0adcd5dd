"""The kinds of study by name. Each is imported when it is first needed."""

from collections.abc import Iterator, Mapping
from importlib import import_module

from planner.studies.kind import Kind
from planner.study_files.study import StudyConfig

MODULES = {
    "adequacy": "planner.studies.adequacy",
    "expansion": "planner.studies.expansion",
    "weather": "planner.studies.weather",
    "penetration": "planner.studies.penetration",
    "wind-siting": "planner.studies.wind_siting",
    "hybrid-sizing": "planner.studies.hybrid_sizing",
    "storage-sizing": "planner.studies.storage_sizing",
    "microgrid": "planner.studies.microgrid",
    "distribution": "planner.studies.distribution",
}
"""The module that holds the `KIND` of each. A line here is all the registration that a kind needs."""


def kind(name: str) -> Kind:
    found: Kind = import_module(MODULES[name]).KIND
    return found


class _Configs(Mapping[str, type[StudyConfig]]):
    def __getitem__(self, name: str) -> type[StudyConfig]:
        return kind(name).config

    def __iter__(self) -> Iterator[str]:
        return iter(MODULES)

    def __len__(self) -> int:
        return len(MODULES)


CONFIGS = _Configs()
"""The model of each kind's study file."""
