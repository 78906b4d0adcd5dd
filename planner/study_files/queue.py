"""The `execution` block: workers that a batch queue starts for the run."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from planner.core.errors import InputError
from planner.core.model import Model, Positive, Whole


def _plain_word(text: str) -> str:
    """These go into a job script, so they may hold nothing that a shell or a queue would act on."""
    if not text or text[0] == "-" or not all(c.isascii() and (c.isalnum() or c in "_.-@+,") for c in text):
        raise InputError(f"expected letters, digits and _ . - @ + , only, found {text[:60]!r}")
    return text


Word = Annotated[str, AfterValidator(_plain_word)]


class Execution(Model):
    """Start Dask workers as jobs on a queue. It needs the extra `cluster`, and changes no result."""

    cluster: Literal["slurm", "pbs"]
    """The batch system."""
    jobs: Annotated[Whole, Field(ge=1, le=1000)] = 1
    """Jobs to submit."""
    cores: Annotated[Whole, Field(ge=1, le=1024)] = 1
    """Cores of each job, with a worker on each."""
    memory_gb: Positive = 4
    """Memory of each job."""
    walltime_h: Annotated[float, Field(ge=0.02, le=10_000)] = 1
    """Time limit of each job."""
    queue: Word | None = None
    """The partition or queue."""
    account: Word | None = None
    """The account to charge."""
    host: Word | None = None
    """The name or address of this machine on the cluster's own network. Default: its host name."""
    wait_h: Positive = 1
    """Give up after this long without any worker."""
