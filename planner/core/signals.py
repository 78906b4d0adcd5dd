"""Stopping promptly on Ctrl-C or SIGTERM, even from inside a solver."""

import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

ADVICE = "earlier results are untouched; go on with --resume"
_GRACE_S = 3

_raised: list[KeyboardInterrupt] = []
"""By the signals that have come within `interruptible`."""


class Terminated(KeyboardInterrupt):
    """SIGTERM, as a batch queue sends it."""


def _interrupt(number: int, frame: FrameType | None) -> None:
    _raised.append(Terminated() if number == signal.SIGTERM else KeyboardInterrupt())
    raise _raised[-1]


def _interrupt_behind(error: BaseException) -> KeyboardInterrupt | None:
    cause: BaseException | None = error
    while cause is not None and not isinstance(cause, KeyboardInterrupt):
        cause = cause.__cause__ or cause.__context__
    return cause or (_raised[0] if _raised else None)


@contextmanager
def keeping_interrupts() -> Iterator[None]:
    """An interrupt that meets compiled code comes out as another error, such as SystemError. This turns it back."""
    try:
        yield
    except Exception as error:
        if interrupt := _interrupt_behind(error):
            raise interrupt from None
        raise


@contextmanager
def interruptible() -> Iterator[None]:
    """Python handles signals only between its own steps. If compiled code keeps it, the process ends anyway.

    Checkpoints are written as the run goes, so there is nothing to save first. A shell has its background jobs
    ignore Ctrl-C, and that is left as it is.
    """
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    finished = threading.Event()

    def watch() -> None:
        with reader:
            while caught := reader.recv(1):
                if caught[0] in (signal.SIGINT, signal.SIGTERM) and not finished.wait(_GRACE_S):
                    os.write(2, f"interrupted: {ADVICE}\n".encode())
                    os._exit(128 + caught[0])

    is_ignored = signal.getsignal(signal.SIGINT) == signal.SIG_IGN
    handled = [signal.SIGTERM] if is_ignored else [signal.SIGTERM, signal.SIGINT]
    earlier = {number: signal.signal(number, _interrupt) for number in handled}
    earlier_wakeup = signal.set_wakeup_fd(writer.fileno())
    threading.Thread(target=watch, daemon=True).start()
    try:
        with keeping_interrupts():
            yield
    finally:
        finished.set()
        signal.set_wakeup_fd(earlier_wakeup)
        for number, handler in earlier.items():
            signal.signal(number, handler)
        _raised.clear()
        writer.close()
