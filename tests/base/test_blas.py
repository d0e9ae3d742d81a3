import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from dcinverse.base.blas import one_blas_thread


def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_holders_that_overlap_keep_the_limit_until_the_last_one_leaves():
    with one_blas_thread():
        pass  # Loads every BLAS, so that the limit of two reaches them all.
    first, second = one_blas_thread(), one_blas_thread()
    with threadpool_limits(2), ThreadPoolExecutor(1) as other:
        first.__enter__()
        other.submit(second.__enter__).result()
        first.__exit__(None, None, None)
        assert threads() == {1}
        other.submit(second.__exit__, None, None, None).result()
        assert threads() == {2}
        with pytest.raises(ZeroDivisionError), one_blas_thread():
            raise ZeroDivisionError
        assert threads() == {2}


def test_the_limit_reaches_a_scipy_that_is_first_used_under_it(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    script = """
import numpy, threadpoolctl
from dcinverse.base.blas import one_blas_thread
with one_blas_thread():
    import scipy.linalg
    print({pool["num_threads"] for pool in threadpoolctl.threadpool_info()})
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "{1}"
