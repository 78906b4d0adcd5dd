"""What a long computation is given: workers, checkpoints, and somewhere to report progress."""

import os
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol, TypeVar

from planner.core.checkpoints import Checkpoint, Folder, Shelf

Task = TypeVar("Task")
Answer = TypeVar("Answer")

Progress = Callable[[str, float, float], None]
"""Takes what is being done, how much of it is finished, and how much there is."""

_GRANTED_CORES = ("SLURM_CPUS_PER_TASK", "NCPUS", "NSLOTS", "LSB_DJOB_NUMPROC")


def silent(label: str, done: float, total: float) -> None:
    """Report nothing."""


def available_cores() -> int:
    """The cores that this job was given, which on a cluster are not all of the node's."""
    import joblib

    settings = [os.environ.get(name, "") for name in _GRANTED_CORES]
    granted = [int(value) for value in settings if value.isdecimal()]
    return max(min([int(joblib.cpu_count()), *granted]), 1)


class Remote(Protocol):
    """Workers on other machines."""

    def run(self, function: Callable[[Task], Answer], tasks: Iterable[Task]) -> Iterator[Answer]: ...

    def mirror(self, folder: Folder) -> Shelf:
        """A shelf that the workers can reach. It begins as the folder is, and the folder follows it."""

    def forget(self, folder: Folder) -> None:
        """Empty that shelf, and leave the folder alone from now on."""


@dataclass(frozen=True)
class Context:
    workers: int = 1
    progress: Progress = silent
    checkpoints: Shelf | None = None
    remote: Remote | None = None

    def checkpoint(self, *key: object) -> Checkpoint:
        return Checkpoint.on(self.checkpoints, *key)

    def track(self, label: str, answers: Iterable[Answer], total: int) -> Iterator[Answer]:
        for done, answer in enumerate(answers, start=1):
            self.progress(label, done, total)
            yield answer

    def map(self, function: Callable[[Task], Answer], tasks: Iterable[Task]) -> Iterator[Answer]:
        """Answers in the order of the tasks, from threads. The function should spend its time in kernels."""
        return self._run(function, tasks, "threading")

    def spread(self, function: Callable[[Task], Answer], tasks: Iterable[Task]) -> Iterator[Answer]:
        """Like `map`, from processes: for Python code and for solvers."""
        is_single = isinstance(tasks, Sequence) and len(tasks) < 2
        if is_single and not self.remote:
            return map(function, tasks)
        return self._run(function, tasks, "loky")

    def spread_kept(
        self, label: str, function: Callable[[Task], Answer], tasks: Sequence[Task], *key: object
    ) -> list[Answer]:
        """Like `spread`, with a checkpoint after each task. Label and key must tell this call from others."""
        kept = [self.checkpoint(label, index, *key) for index in range(len(tasks))]
        answers = [checkpoint.restore() for checkpoint in kept]
        missing = [index for index, answer in enumerate(answers) if answer is None]
        fresh = self.spread(function, [tasks[index] for index in missing])
        for index, answer in zip(missing, fresh, strict=True):
            answers[index] = answer
            kept[index].save(answer)
            self.progress(label, index + 1, len(tasks))
        return answers

    def _run(self, function: Callable[[Task], Answer], tasks: Iterable[Task], backend: str) -> Iterator[Answer]:
        if self.remote:
            return self.remote.run(function, tasks)
        if self.workers == 1:
            return map(function, tasks)
        import joblib

        # A process that was idle or has grown is replaced, and its tasks are not lost.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs were given")
        processes = {"max_nbytes": None} if backend == "loky" else {}
        pool = joblib.Parallel(self.workers, backend=backend, return_as="generator", batch_size=1, **processes)
        answers: Iterator[Answer] = pool(joblib.delayed(_call)(os.getpid(), function, task) for task in tasks)
        return answers


def _call(parent: int, function: Callable[[Task], Answer], task: Task) -> Answer:
    if parent != os.getpid():
        _serve(parent)
    return function(task)


@cache
def _serve(parent: int) -> Any:
    """Set a worker process up: one thread in the libraries, and no life after `kill -9` of its parent."""
    from threadpoolctl import threadpool_limits

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    if os.getppid() == parent:
        threading.Thread(target=watch, daemon=True).start()
    return threadpool_limits(1)
