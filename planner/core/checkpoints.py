"""State that lets a killed run go on. A file is whole or absent, whenever the run dies."""

import hashlib
import os
import pickle
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_LEAST_INTERVAL_S = 2.0
_MOST_SHARE_OF_TIME = 0.02


def write_whole(path: Path, *values: Any) -> None:
    unfinished = path.with_name(f"{path.name}.{os.getpid()}.part")
    try:
        with unfinished.open("wb") as file:
            for value in values:
                pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def read_first(path: Path) -> Any:
    """None if the file is absent, or was damaged by a loss of power."""
    try:
        with path.open("rb") as file:
            return pickle.load(file)
    except (FileNotFoundError, EOFError, pickle.UnpicklingError):
        return None


@dataclass
class Checkpoint:
    """The saved state of one computation. Without a path it keeps nothing."""

    path: Path | None = None
    _due: float = 0.0

    @classmethod
    def within(cls, folder: Path | None, *key: object) -> "Checkpoint":
        """The key must say all that tells this computation from the others of its case."""
        name = hashlib.sha256(repr(key).encode()).hexdigest()[:24]
        return cls(folder and folder / name, time.monotonic() + _LEAST_INTERVAL_S)

    def restore(self) -> Any:
        return read_first(self.path) if self.path else None

    def save(self, state: Any) -> None:
        if self.path:
            begun = time.monotonic()
            self.path.parent.mkdir(exist_ok=True)
            write_whole(self.path, state)
            self._due = begun + max(_LEAST_INTERVAL_S, (time.monotonic() - begun) / _MOST_SHARE_OF_TIME)

    def save_now_and_then(self, state: Any) -> None:
        if time.monotonic() >= self._due:
            self.save(state)
