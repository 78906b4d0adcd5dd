"""HiGHS in a process of its own, which can be ended on time.

On a large mixed-integer programme HiGHS goes for minutes without a look at its clock. So the process sends each
better solution and bound as it finds them, and the last of each stands if it is killed.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import IO, Any

import numpy as np

from planner.core.arrays import Floats
from planner.optimize.milp.highs import Program, Solution
from planner.optimize.milp.limits import Stopped
from planner.optimize.milp.matrix import Matrix

_TO_WIND_UP_S = 0.5


def solve_apart(matrix: Matrix, gap: float, seconds: float, start: Floats | None) -> Solution:
    ends = time.time() + seconds
    found: dict[str, Any] = {"value": math.inf, "bound": -math.inf, "x": np.zeros(0)}
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-m", __name__]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
    talking = threading.Thread(target=_talk, args=(process, (matrix, gap, ends - _TO_WIND_UP_S, start), found))
    try:
        talking.start()
        talking.join(seconds)
        has_ended = not talking.is_alive()
    finally:
        process.kill()
        talking.join()
        with suppress(OSError):
            process.communicate()
    if has_ended and "is_final" not in found and found["value"] == math.inf:
        raise Stopped("HiGHS ended without an answer, perhaps for want of memory")
    return Solution(found["value"], min(found["bound"], found["value"]), found["x"], np.zeros(0))


def _talk(process: Any, task: object, found: dict[str, Any]) -> None:
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        _send(process.stdin, task)
        while "is_final" not in found:
            found.update(pickle.load(process.stdout))


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(0)


def _serve() -> None:
    matrix, gap, ends, start = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    # Whatever a library prints must not get among the messages.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    program = Program(matrix)
    program.tell(lambda news: _send(pipe, news))
    found = program.solve(gap, max(ends - time.time(), 0.0), start)
    _send(pipe, {"value": found.value, "bound": found.bound, "x": found.x, "is_final": True})


if __name__ == "__main__":
    with suppress(KeyboardInterrupt, Stopped):
        _serve()
