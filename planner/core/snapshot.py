"""One version of each input file for a whole run, however the file changes on disk meanwhile."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path


@dataclass(eq=False)
class Snapshot:
    """Each file as it was when it was first asked for."""

    real_paths: dict[Path, Path] = field(default_factory=dict)
    contents: dict[Path, bytes] = field(default_factory=dict)
    """By real path, and so are the digests."""
    digests: dict[Path, str] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)
    """What was repaired or assumed in study files and their tables, each once."""

    @contextmanager
    def in_use(self) -> Iterator[None]:
        token = _in_use.set(self)
        try:
            yield
        finally:
            _in_use.reset(token)


_in_use: ContextVar[Snapshot | None] = ContextVar("snapshot", default=None)


def _current() -> Snapshot:
    return _in_use.get() or Snapshot()


def note(text: str) -> None:
    _current().notes[text] = None


def is_file(path: Path) -> bool:
    return path in _current().real_paths or path.is_file()


def real_path(path: Path) -> Path:
    """Without links, which may be turned to another file during a run."""
    known = _current().real_paths
    if path not in known:
        known[path] = path.resolve()
        known.setdefault(known[path], known[path])
    return known[path]


def content(path: Path, most_bytes: int) -> bytes:
    """Cut off after so many bytes."""
    snapshot, path = _current(), real_path(path)
    if path in snapshot.contents:
        return snapshot.contents[path][:most_bytes]
    with path.open("rb") as file:
        data = file.read(most_bytes)
    if len(data) < most_bytes:
        snapshot.contents[path], snapshot.digests[path] = data, hashlib.sha256(data).hexdigest()
    return data


def digest(path: Path) -> str:
    """The SHA-256 of the version that is held, or else of the file as it is now."""
    path = real_path(path)
    if held := _current().digests.get(path):
        return held
    status = path.stat()
    return _digest_on_disk(path, status.st_ino, status.st_mtime_ns, status.st_ctime_ns, status.st_size)


@lru_cache(maxsize=1024)
def _digest_on_disk(path: Path, *version: int) -> str:
    """`version` serves only the cache, so that a file that has changed is read again."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
