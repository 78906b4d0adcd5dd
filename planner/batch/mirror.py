"""The checkpoints of a case on a Dask worker. The scheduler holds them, and the run copies them to its folder.

So the case goes on from them on another worker if its own dies, and after `--resume` if the run does.
"""

import uuid
from dataclasses import dataclass
from typing import Any

from planner.core.checkpoints import Folder


@dataclass(frozen=True)
class OnScheduler:
    """The worker's side."""

    key: str

    def get(self, name: str) -> bytes | None:
        from distributed import get_client

        data: bytes | None = get_client().get_metadata([self.key, "data", name], None)
        return data

    def put(self, name: str, data: bytes) -> None:
        from distributed import get_client

        get_client().set_metadata([self.key, "data", name], data)
        get_client().set_metadata([self.key, "versions", name], uuid.uuid4().hex)


class Mirror:
    """The side of the run."""

    def __init__(self, client: Any, folder: Folder) -> None:
        self.shelf = OnScheduler(f"planner-{uuid.uuid4().hex}")
        self._client, self._folder = client, folder
        self._versions: dict[str, str] = {}
        for name in folder.names:
            client.set_metadata([self.shelf.key, "data", name], folder.get(name))

    def follow(self) -> None:
        """Copy what the worker has saved since the last time."""
        versions = self._client.get_metadata([self.shelf.key, "versions"], {})
        for name, _ in versions.items() - self._versions.items():
            if name.isalnum():
                self._folder.put(name, self._client.get_metadata([self.shelf.key, "data", name]))
        self._versions = versions

    def close(self) -> None:
        self._client.set_metadata([self.shelf.key], {})
