"""Runs the cases of a study and has the results written."""

import json
import time
import traceback
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from planner.batch import provenance
from planner.batch.checking import check
from planner.batch.publish import REPORT, publish
from planner.batch.store import CaseStore, Stored, pack
from planner.core.context import Context, Progress, available_cores, silent
from planner.core.errors import InputError
from planner.results.folder import MANIFEST, open_folder, read_manifest
from planner.results.hdf5 import FORMAT_VERSION
from planner.results.outcome import Outcome
from planner.studies import registry
from planner.studies.kind import Kind
from planner.study_files.cases import Case, Study

_WORTH_A_POOL_S = 2.0


@dataclass(frozen=True)
class Options:
    workers: int | None = None
    progress: Progress = silent
    report: bool = True
    resume: bool = False
    shard: tuple[int, int] | None = None
    """Which, from 1, and of how many."""
    scheduler: str | None = None


def run_study(study: Study, out: Path, options: Options) -> dict[str, Any]:
    """Returns what run.json holds."""
    started, clock = datetime.now(UTC), time.perf_counter()
    checked, kind = check(study), registry.kind(study.kind)
    shard, shards = options.shard or (1, 1)
    identity = {"fingerprint": checked.fingerprint} | ({"shard": [shard, shards]} if options.shard else {})
    with open_folder(out) as folder, ExitStack() as stack:
        tables = [f"{name}.csv" for name in ("summary", "cases", *kind.tables)]
        folder.require_free([*tables, *kind.files, "results.h5", MANIFEST, *[REPORT] * options.report])
        earlier, checkpoint = read_manifest(out), folder.work / "checkpoint"
        is_finished = (
            all(earlier.get(key) == identity.get(key) for key in ("fingerprint", "shard"))
            and earlier["status"] != "failed"
        )
        if options.resume and is_finished and not checkpoint.exists():
            return earlier
        store = CaseStore(checkpoint, json.dumps(identity), options.resume)
        context = _context(study, options, stack)
        numbered = list(enumerate(study.overrides, start=1))[shard - 1 :: shards]
        for parts in _solve_all(
            study, [(number, name) for number, name in numbered if number not in store], store, context
        ):
            store.save(parts)
        stack.close()
        resolved = study.resolved()
        timings = {
            "started": started.isoformat(timespec="seconds"),
            "seconds": time.perf_counter() - clock,
            "workers": context.workers,
        }
        info = {
            "program": "planner",
            "format_version": FORMAT_VERSION,
            "name": study.name,
            "status": None,
            "seed": resolved["seed"],
        }
        info |= {"study": resolved, "versions": provenance.versions(), "inputs": checked.inputs, "timings": timings}
        return publish(folder, store, info | identity, options.report)


def _context(study: Study, options: Options, stack: ExitStack) -> Context:
    execution = study.case(next(iter(study.overrides))).config.execution
    if not options.scheduler and not execution:
        return Context(options.workers or available_cores(), options.progress)
    from planner.batch.cluster import connect

    remote = stack.enter_context(connect(options.scheduler, execution))
    return Context(remote.count, options.progress, remote=remote)


class _Job(NamedTuple):
    """A case with its files read, so that it can run anywhere."""

    kind: Kind
    case: Case
    prepared: Any
    number: int
    is_only: bool
    overrides: dict[str, Any]
    context: Context


def _solve_all(study: Study, left: list[tuple[int, str]], store: CaseStore, context: Context) -> Iterator[list[Stored]]:
    """Workers take whole cases while there are enough of them; otherwise they share the work of each."""
    total, begun = len(study.overrides), time.perf_counter()

    def job(number: int, name: str, own: Context) -> _Job:
        case = study.case(name)
        with case.locating():
            prepared = registry.kind(study.kind).prepare(case.config)
        return _Job(registry.kind(study.kind), case, prepared, number, total == 1, study.overrides[name], own)

    for done, (number, name) in enumerate(left):
        # Many quick cases are over before a pool of processes has started.
        trying = (
            len(left) > 2 * context.workers and time.perf_counter() - begun < _WORTH_A_POOL_S and not context.remote
        )
        if len(left) - done >= context.workers > 1 and not trying:
            jobs = (
                job(n, name, Context(checkpoints=None if context.remote else store.checkpoints(n)))
                for n, name in left[done:]
            )
            yield from context.track("cases", context.spread(_solve, jobs), len(left) - done)
            return
        prefix = f"case {number} of {total}, {name}: " * (total > 1)

        def progress(label: str, done: float, of: float, prefix: str = prefix) -> None:
            context.progress(prefix + label, done, of)

        yield _solve(job(number, name, replace(context, progress=progress, checkpoints=store.checkpoints(number))))


def _solve(job: _Job) -> list[Stored]:
    begun = time.perf_counter()
    try:
        # One thread in the libraries keeps sums in one order, and leaves the cores to the workers.
        with job.case.locating(), threadpool_limits(1):
            outcome = job.kind.solve(job.case.config, job.prepared, job.context)
    except Exception as error:
        if job.is_only or isinstance(error, OSError):
            raise
        cause = str(error) if isinstance(error, InputError) else traceback.format_exception_only(error)[-1]
        outcome = Outcome(status="failed", message=cause.strip())
    return pack(
        outcome, job.kind.metrics, job.case.name, job.number, job.is_only, job.overrides, time.perf_counter() - begun
    )
