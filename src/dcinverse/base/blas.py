"""Hold the linear algebra of small fits to one thread."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from threading import Lock

from threadpoolctl import ThreadpoolController

# On smaller matrices more BLAS threads gain nothing, and on a busy machine they lose severalfold.
_THREADED_FROM = 1000
# SciPy brings a BLAS of its own, which can be limited only once it is loaded. A fit of this size
# may load it half-way, and a smaller one should not have to wait for it.
_SCIPY_FROM = 100

_lock = Lock()


@contextmanager
def blas_threads_for(n_spins: int) -> Iterator[None]:
    if n_spins >= _THREADED_FROM:
        yield
        return
    if n_spins >= _SCIPY_FROM:
        import_module("scipy.linalg")
    with one_blas_thread():
        yield


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Fits may overlap in several threads: the last to end leaves the process as it was."""
    limit = ExitStack()
    with _lock:
        blas = _loaded_blas("scipy.linalg" in sys.modules)
        # A library at one thread may be under another fit's limit, which is not ours to restore.
        free = [pool["filepath"] for pool in blas.info() if pool["num_threads"] != 1]
        limit.enter_context(blas.select(filepath=free).limit(limits=1))
    try:
        yield
    finally:
        with _lock:
            limit.close()


@cache
def _loaded_blas(with_scipy: bool) -> ThreadpoolController:
    """The search is slow, so it is made again only when SciPy has come in."""
    return ThreadpoolController().select(user_api="blas")
