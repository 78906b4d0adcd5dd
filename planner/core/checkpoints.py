"""State that lets a killed run go on. A file is whole or absent, whenever the run dies."""

import hashlib
import os
import pickle
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

_LEAST_INTERVAL_S = 2.0
_MOST_SHARE_OF_TIME = 0.02


def write_whole(path: Path, value: Any) -> None:
    Folder(path.parent).put(path.name, pickle.dumps(value, pickle.HIGHEST_PROTOCOL))


def read_whole(path: Path) -> Any:
    return _unpickled(Folder(path.parent).get(path.name))


def _unpickled(data: bytes | None) -> Any:
    """None if there is nothing, or if it was damaged by a loss of power."""
    try:
        return pickle.loads(data) if data else None
    except (EOFError, pickle.UnpicklingError):
        return None


class Shelf(Protocol):
    """Where the checkpoints of one case are kept."""

    def get(self, name: str) -> bytes | None: ...

    def put(self, name: str, data: bytes) -> None: ...


@dataclass(frozen=True)
class Folder:
    path: Path

    @property
    def names(self) -> list[str]:
        return [path.name for path in self.path.glob("*") if path.suffix != ".part"]

    def get(self, name: str) -> bytes | None:
        try:
            return (self.path / name).read_bytes()
        except FileNotFoundError:
            return None

    def put(self, name: str, data: bytes) -> None:
        self.path.mkdir(exist_ok=True)
        unfinished = self.path / f"{name}.{os.getpid()}.part"
        try:
            unfinished.write_bytes(data)
            unfinished.replace(self.path / name)
        finally:
            unfinished.unlink(missing_ok=True)


@dataclass
class Checkpoint:
    """The saved state of one computation. Without a shelf it keeps nothing."""

    shelf: Shelf | None
    name: str
    _due: float = 0.0

    @classmethod
    def on(cls, shelf: Shelf | None, *key: object) -> "Checkpoint":
        """The key must say all that tells this computation from the others of its case."""
        name = hashlib.sha256(repr(key).encode()).hexdigest()[:24]
        return cls(shelf, name, time.monotonic() + _LEAST_INTERVAL_S)

    def restore(self) -> Any:
        return _unpickled(self.shelf.get(self.name)) if self.shelf else None

    def save(self, state: Any) -> None:
        if self.shelf:
            begun = time.monotonic()
            self.shelf.put(self.name, pickle.dumps(state, pickle.HIGHEST_PROTOCOL))
            self._due = begun + max(_LEAST_INTERVAL_S, (time.monotonic() - begun) / _MOST_SHARE_OF_TIME)

    def save_now_and_then(self, state: Any) -> None:
        if time.monotonic() >= self._due:
            self.save(state)
