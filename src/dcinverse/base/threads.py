"""Work on several cores, with results that do not depend on how many there are."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar, copy_context
from typing import TypeVar

from dcinverse.base.blas import one_blas_thread

T = TypeVar("T")
R = TypeVar("R")

# Snakemake and joblib set the first for their jobs, and SLURM the second.
_GRANTS = ("OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK")

_allowed: ContextVar[int | None] = ContextVar("threads", default=None)


def thread_count() -> int:
    """The cores that this process may use."""
    if (allowed := _allowed.get()) is not None:
        return allowed
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    granted = (os.environ.get(name, "").partition(",")[0].strip() for name in _GRANTS)
    return max(1, min([cores or 1, *(int(word) for word in granted if word.isdecimal())]))


def parallel_map(function: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """`function` of each item, in order. It gains only where it releases the GIL, as NumPy does.

    Cut the work by its shape and never by `thread_count`, or rounding will depend on the machine.
    """
    tasks = list(items)
    workers = min(thread_count(), len(tasks))

    def alone(task: T) -> R:
        _allowed.set(1)
        return function(task)

    with one_blas_thread():
        if workers < 2:
            return [function(task) for task in tasks]
        pool = ThreadPoolExecutor(workers)
        try:
            futures = [pool.submit(copy_context().run, alone, task) for task in tasks]
            return [future.result() for future in futures]
        finally:
            # So that Ctrl-C does not wait for the work that has yet to start.
            pool.shutdown(cancel_futures=True)


def slices(length: int, longest: int) -> list[slice]:
    """As few stretches of a like length as will cover `length`."""
    count = max(1, -(-length // max(1, longest)))
    return [slice(k * length // count, (k + 1) * length // count) for k in range(count)]
