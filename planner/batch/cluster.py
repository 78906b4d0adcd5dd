"""Workers beyond this machine, through Dask. Tasks carry their data, so no file system need be shared."""

import logging
import pickle
import shutil
import socket
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from importlib import metadata
from typing import Any

from planner.batch.mirror import Mirror
from planner.core.checkpoints import Folder, Shelf
from planner.core.context import Answer, Task
from planner.core.errors import InputError
from planner.study_files.queue import Execution

_CONNECT_S = 15
_LOOK_EVERY_S = 1
_WAIT_FOR_WORKERS_S = 600


class NoWorkers(OSError):
    """The cluster has lost or never had its workers. The run can be resumed."""


def _unpack(version: str, pickled: bytes) -> Any:
    if (own := metadata.version("grid-planner")) != version:
        raise InputError(f"a worker has planner {own}, and this is {version}; install the same on all")
    return pickle.loads(pickled)


class DaskWorkers:
    def __init__(self, client: Any, patience_s: float, expected: int = 1) -> None:
        self._client = client
        self._patience_s = patience_s
        self._expected = expected
        self._last_function: object = None
        self._last_sent: Any = None
        self._mirrors: dict[Folder, Mirror] = {}

    def mirror(self, folder: Folder) -> Shelf:
        self._mirrors[folder] = Mirror(self._client, folder)
        return self._mirrors[folder].shelf

    def forget(self, folder: Folder) -> None:
        if mirror := self._mirrors.pop(folder, None):
            mirror.close()

    def close(self) -> None:
        with suppress(OSError):  # the scheduler may be gone
            for folder in list(self._mirrors):
                self.forget(folder)

    @property
    def count(self) -> int:
        return max(sum(self._client.nthreads().values()), self._expected)

    def run(self, function: Callable[[Task], Answer], tasks: Iterable[Task]) -> Iterator[Answer]:
        import cloudpickle

        sent = self._send(function)
        most_running = 4 * self.count
        running: deque[Any] = deque()
        for task in tasks:
            running.append(self._client.submit(_call_packed, sent, cloudpickle.dumps(task), pure=False))
            if len(running) >= most_running:
                yield self._result(running.popleft())
        while running:
            yield self._result(running.popleft())

    def _send(self, function: Callable[[Task], Answer]) -> Any:
        """The function as a task's result: so it is sent once, and can be made again if its worker dies."""
        import cloudpickle

        if function is not self._last_function:
            version = metadata.version("grid-planner")
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._last_sent = self._client.submit(_unpack, version, cloudpickle.dumps(function), pure=False)
            self._last_function = function
        return self._last_sent

    def _result(self, future: Any) -> Any:
        last_seen = time.monotonic()
        while not future.done():
            try:
                future.exception(timeout=_LOOK_EVERY_S)
            except TimeoutError:
                for mirror in self._mirrors.values():
                    mirror.follow()
                if self._client.nthreads():
                    last_seen = time.monotonic()
                if time.monotonic() - last_seen > self._patience_s:
                    raise NoWorkers(f"the cluster has had no worker for {self._patience_s:.0f} s") from None
        return future.result()


def _call_packed(function: Callable[[Any], Answer], task: bytes) -> Answer:
    """Dask would look for its own keys and futures inside a task that it could see into."""
    from threadpoolctl import threadpool_limits

    unpacked = pickle.loads(task)
    with threadpool_limits(1):
        return function(unpacked)


def job_options(execution: Execution) -> dict[str, Any]:
    minutes = round(execution.walltime_h * 60)
    return {
        "job_name": "planner",
        "cores": execution.cores,
        "processes": execution.cores,
        "memory": f"{round(execution.memory_gb * 1024)}MiB",
        "walltime": f"{minutes // 60:02}:{minutes % 60:02}:00",
        "queue": execution.queue,
        "account": execution.account,
        "worker_extra_args": ["--no-dashboard"],
        "scheduler_options": {
            "host": execution.host or socket.gethostname(),
            "dashboard": False,
            "dashboard_address": "127.0.0.1:0",
        },
    }


@contextmanager
def connect(address: str | None, execution: Execution | None) -> Iterator[DaskWorkers]:
    """To a running scheduler, or else to jobs that are submitted now and cancelled at the end."""
    try:
        import dask_jobqueue
        from distributed import Client
    except ImportError:
        raise InputError('a cluster needs Dask; install planner with the extra: pip install ".[cluster]"') from None
    logging.getLogger("distributed").setLevel(logging.ERROR)
    with ExitStack() as stack:
        if address:
            try:
                client = stack.enter_context(Client(address, timeout=_CONNECT_S, set_as_default=False))
            except (OSError, ValueError) as error:
                raise InputError(f"--scheduler {address}: no scheduler answers there ({error})") from None
            workers = DaskWorkers(client, _WAIT_FOR_WORKERS_S)
        else:
            assert execution
            kind = dask_jobqueue.SLURMCluster if execution.cluster == "slurm" else dask_jobqueue.PBSCluster
            cluster = _submit_jobs(kind, execution, stack)
            client = stack.enter_context(Client(cluster, set_as_default=False))
            workers = DaskWorkers(client, 3600 * execution.wait_h, execution.jobs * execution.cores)
        yield stack.enter_context(closing(workers))


def _submit_jobs(kind: Any, execution: Execution, stack: ExitStack) -> Any:
    """A cluster of this kind, whose jobs are cancelled when the stack closes."""
    command = kind.job_cls.submit_command
    if not shutil.which(command):
        raise InputError(f"execution.cluster: this machine has no `{command}` to submit jobs with")
    try:
        return stack.enter_context(kind(n_workers=execution.jobs * execution.cores, **job_options(execution)))
    except RuntimeError as error:
        cause = " ".join(str(error).split())
        raise InputError(f"execution: the jobs could not be started: {cause}") from None
