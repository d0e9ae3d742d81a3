"""How much memory this process may use."""

import os
from contextlib import suppress
from pathlib import Path

from dcinverse.base.errors import InputError

# Where the system does not say.
_ASSUMED = 16 * 2**30


def memory_limit() -> int:
    """In bytes: the least of the machine's memory, a container's or job's share, and `ulimit`."""
    limits = []
    with suppress(AttributeError, ValueError, OSError, ImportError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
        group = Path(Path("/proc/self/cgroup").read_text().split("::")[-1].strip())
        for folder in (group, *group.parents):
            with suppress(ValueError, OSError):
                limits.append(int(Path(f"/sys/fs/cgroup{folder}/memory.max").read_text()))
    return min((limit for limit in limits if limit > 0), default=_ASSUMED)


def require_memory(n_spins: int, bytes_per_pair: float, what: str = "variables") -> None:
    """Refuse a model that would not fit, before the system ends the process without a word."""
    needed, limit = bytes_per_pair * n_spins**2 / 2, memory_limit()
    if needed > limit:
        most = int((1.6 * limit / bytes_per_pair) ** 0.5)
        raise InputError(
            f"a model of {n_spins:,} {what} needs about {needed / 1e9:,.1f} GB of memory, "
            f"and there are {limit / 1e9:,.1f} GB. "
            f'Choose at most {most:,} of them, as in --columns FIRST:LAST (columns="FIRST:LAST").'
        )
