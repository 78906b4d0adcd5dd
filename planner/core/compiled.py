"""Decorators that compile kernels with numba and keep the machine code between runs."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _source_stamp() -> str:
    """A digest of every module that holds compiled code."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if b"core.compiled import" in source:
            digest.update(source)
    return digest.hexdigest()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, so threads run it in parallel."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    try:
        compiled.enable_caching()
    except RuntimeError:
        # A read-only install with no home folder has nowhere to cache, and compiles on each run.
        return cast(Function, compiled)
    # numba watches only the kernel's own file, and would keep stale code for helpers from other files.
    compiled._cache._cache_file._source_stamp = _source_stamp()
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Compile a helper into the kernels that call it. It may not allocate arrays.

    Without numba's reference counting, passing it tuples of arrays costs nothing.
    """
    return cast(Function, numba.njit(error_model="numpy", forceinline=True, _nrt=False)(function))


def called(function: Function) -> Function:
    """Like `inlined`, for a helper that is too large to copy into each place that calls it."""
    return cast(Function, numba.njit(error_model="numpy", _nrt=False)(function))
