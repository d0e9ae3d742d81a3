import subprocess
import sys

import pytest

# Each script has a process of its own, in which SciPy is not yet loaded.
PRELUDE = """
from concurrent.futures import ThreadPoolExecutor
import numpy, threadpoolctl
from dcinverse.base.blas import blas_threads_for

def threads():
    return {pool["num_threads"] for pool in threadpoolctl.threadpool_info()}

usual = threads()
"""
OVERLAPPING = """
first, second = blas_threads_for(5), blas_threads_for(5)
with ThreadPoolExecutor(1) as other:
    first.__enter__()
    other.submit(second.__enter__).result()
    assert threads() == {1}
    first.__exit__(None, None, None)
    other.submit(second.__exit__, None, None, None).result()
"""
SCIPY_HALF_WAY = """
with blas_threads_for(500):
    import scipy.linalg
    assert threads() == {1}
"""
SCIPY_BETWEEN_FITS = """
with blas_threads_for(5):
    pass
import scipy.linalg
with blas_threads_for(5):
    assert threads() == {1}
"""
LARGE = """
with blas_threads_for(1000):
    assert threads() == usual
"""


@pytest.mark.parametrize(
    "script",
    [OVERLAPPING, SCIPY_HALF_WAY, SCIPY_BETWEEN_FITS, LARGE],
    ids=["overlapping", "scipy half-way", "scipy between fits", "large"],
)
def test_small_fits_have_one_thread_and_give_the_rest_back(script, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    whole = f"{PRELUDE}{script}assert threads() == usual"
    run = subprocess.run([sys.executable, "-c", whole], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
