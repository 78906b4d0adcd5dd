"""What a long computation is given: workers to spread over, and somewhere to report progress."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

Task = TypeVar("Task")
Answer = TypeVar("Answer")

Progress = Callable[[str, float, float], None]
"""Takes what is being done, how much of it is finished, and how much there is."""


def silent(label: str, done: float, total: float) -> None:
    """Report nothing."""


def available_cores() -> int:
    """The cores that this job may use, which on a cluster are not all of the node's."""
    import joblib

    return int(joblib.cpu_count())


@dataclass(frozen=True)
class Context:
    workers: int = 1
    progress: Progress = silent

    def track(self, label: str, answers: Iterable[Answer], total: int) -> Iterator[Answer]:
        for done, answer in enumerate(answers, start=1):
            self.progress(label, done, total)
            yield answer

    def map(self, function: Callable[[Task], Answer], tasks: Iterable[Task]) -> Iterator[Answer]:
        """Answers in the order of the tasks. The function should spend its time in kernels."""
        return self._run(function, tasks, "threading")

    def spread(self, function: Callable[[Task], Answer], tasks: Sequence[Task]) -> Iterator[Answer]:
        """Like `map`, in processes: for Python code and for solvers. Function and tasks must pickle."""
        return self._run(function, tasks, "loky") if len(tasks) > 1 else map(function, tasks)

    def _run(self, function: Callable[[Task], Answer], tasks: Iterable[Task], backend: str) -> Iterator[Answer]:
        if self.workers == 1:
            return map(function, tasks)
        import joblib

        pool = joblib.Parallel(self.workers, backend=backend, return_as="generator", batch_size=1)
        answers: Iterator[Answer] = pool(joblib.delayed(function)(task) for task in tasks)
        return answers
