"""Which keys a study acts on. A key that nothing takes is reported as unused, so a new key cannot be lost."""

from planner.core.model import Model


class Usage:
    """The keys that have been taken, for each block of one validated study.

    A key counts as taken if the method reads it into a result, even where its value is 0 or nothing depends on it
    at the sizes that are given. A key that holds a block need not be taken: taking any key inside it will do.
    """

    def __init__(self) -> None:
        self._taken: dict[int, frozenset[str]] = {}

    def take(self, block: Model, *keys: str, when: object = True) -> None:
        """Keys have the names of the block's fields."""
        known = type(block).model_fields
        if unknown := [key for key in keys if key not in known and key not in (block.model_extra or ())]:
            raise KeyError(f"{type(block).__name__} has no key {unknown[0]}")
        if when:
            self._taken[id(block)] = self.of(block).union(keys)

    def drop(self, block: Model, key: str) -> None:
        """For a key that an engine would read, but whose value the study replaces first."""
        self._taken[id(block)] = self.of(block) - {key}

    def of(self, block: Model) -> frozenset[str]:
        return self._taken.get(id(block), frozenset())
