"""How many cores are ours, and how many of them are at work."""

import os
import sys
from contextlib import suppress
from contextvars import ContextVar
from functools import cache
from math import ceil
from pathlib import Path
from threading import Lock

# Snakemake and joblib set the first for their jobs, and SLURM the others.
_GRANTS = ("OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE")
_CONTAINER_QUOTA = Path("/sys/fs/cgroup/cpu.max")


class Team:
    """The threads that share an allowance, which is by default what the process is granted."""

    def __init__(self, allowance: int | None = None) -> None:
        self._allowance, self._at_work, self._lock = allowance, 0, Lock()

    @property
    def size(self) -> int:
        return self._allowance or granted_cores()

    def join(self) -> None:
        with self._lock:
            self._at_work += 1

    def recruit(self, wanted: int) -> int:
        """As many more threads as there is room for. Each must `leave`."""
        with self._lock:
            count = max(0, min(wanted, self.size - self._at_work))
            self._at_work += count
        return count

    def leave(self) -> None:
        with self._lock:
            self._at_work -= 1


present_team: ContextVar[Team | None] = ContextVar("team", default=None)


def thread_count() -> int:
    """The most threads that the present call may use."""
    return (present_team.get() or Team()).size


def granted_cores() -> int:
    """The least of what the system, a container and a scheduler allow."""
    words = (os.environ.get(name, "").partition(",")[0].strip() for name in _GRANTS)
    grants = [int(word) for word in words if word.isdecimal() and int(word)]
    processes = sys.modules.get("multiprocessing")
    if not os.environ.get(_GRANTS[0]) and processes and processes.parent_process():
        # A pool's worker has siblings, and nothing says how many.
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, *grants, _container_cores())


@cache
def _container_cores() -> int:
    with suppress(OSError, ValueError):
        quota, period = map(int, _CONTAINER_QUOTA.read_text().split())
        return ceil(quota / period)
    return sys.maxsize
