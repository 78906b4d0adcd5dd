"""Stopping promptly on Ctrl-C or SIGTERM, even from inside a solver."""

import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_GRACE_S = 8


class Terminated(KeyboardInterrupt):
    """SIGTERM, as a batch queue sends it."""


def _terminate(number: int, frame: FrameType | None) -> None:
    raise Terminated


@contextmanager
def interruptible() -> Iterator[None]:
    """Python handles signals only between its own steps. If compiled code keeps it, the process ends anyway.

    Checkpoints are written as the run goes, so there is nothing to save first.
    """
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    finished = threading.Event()

    def watch() -> None:
        with reader:
            while caught := reader.recv(1):
                if caught[0] in (signal.SIGINT, signal.SIGTERM) and not finished.wait(_GRACE_S):
                    os._exit(128 + caught[0])

    earlier, earlier_wakeup = signal.signal(signal.SIGTERM, _terminate), signal.set_wakeup_fd(writer.fileno())
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        finished.set()
        signal.set_wakeup_fd(earlier_wakeup)
        signal.signal(signal.SIGTERM, earlier)
        writer.close()
