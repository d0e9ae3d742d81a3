"""Limits on the threads of the linear algebra."""

import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from importlib import import_module
from threading import Lock

from threadpoolctl import ThreadpoolController

from dcinverse.base.cores import thread_count

# On smaller matrices more BLAS threads gain nothing, and on a busy machine they lose severalfold.
_THREADED_FROM = 1000
# SciPy brings a BLAS of its own, which can be limited only once it is loaded. A fit of this size
# may load it half-way, and a smaller one should not have to wait for it.
_SCIPY_FROM = 100

_lock = Lock()
_limits: list[int] = []
_usual: dict[str, int] = {}


def blas_threads_for(n_spins: int) -> AbstractContextManager[None]:
    if n_spins >= _SCIPY_FROM:
        import_module("scipy.linalg")
    return blas_limit(thread_count() if n_spins >= _THREADED_FROM else 1)


def one_blas_thread() -> AbstractContextManager[None]:
    return blas_limit(1)


@contextmanager
def blas_limit(threads: int) -> Iterator[None]:
    """Calls may overlap: the strictest rules, and the last to end leaves the process as it was."""
    with _lock:
        _limits.append(threads)
        _apply()
    try:
        yield
    finally:
        with _lock:
            _limits.remove(threads)
            _apply()


def _apply() -> None:
    for library in _loaded_blas("scipy.linalg" in sys.modules).lib_controllers:
        present = library.num_threads
        wanted = min([_usual.setdefault(library.filepath, present), *_limits])
        if wanted != present:
            library.set_num_threads(wanted)
            # Newer threadpoolctl would from now on ignore every other thread, ours and the user's.
            if hasattr(library, "clear_controlling_thread"):
                library.clear_controlling_thread()
    if not _limits:
        _usual.clear()


@cache
def _loaded_blas(with_scipy: bool) -> ThreadpoolController:
    """The search is slow, so it is made again only when SciPy has come in."""
    return ThreadpoolController().select(user_api="blas")
