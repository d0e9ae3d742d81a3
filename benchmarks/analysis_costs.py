"""The CPU time and peak memory of each analysis, at a usual size and at ten times that.

    OMP_NUM_THREADS=1 ./run python -m benchmarks.analysis_costs

Prints a table of docs/analyses.md.
"""

import time
import tracemalloc
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

import dcinverse as dci
from benchmarks.timing import print_header, print_row, regular_model

SIZES = [(1000, 20), (10_000, 20), (1000, 200)]


def analyses(n_rows: int, n_spins: int) -> dict[str, Callable[[], Any]]:
    rows = dci.sample(regular_model(n_spins), n_rows, seed=0, thin=5).astype(float)
    gapped = np.where(np.random.default_rng(0).random(rows.shape) < 0.02, np.nan, rows)
    fit = dci.fit(gapped)
    return {
        "`dci.fit`, for scale": lambda: dci.fit(gapped),
        "that, and `centrality`": lambda: dci.fit(gapped).centrality(),
        "`predict`": fit.predict,
        "`log_likelihood`": fit.log_likelihood,
        "`multi_information`": fit.multi_information,
        "`interventions`": fit.interventions,
        "`compare`, of two halves": lambda: dci.compare(np.split(rows, 2)),
    }


def cost(work: Callable[[], Any]) -> str:
    """Tracing slows the work, so it is timed in a second run, which has nothing to import."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    start = time.process_time()
    work()
    return f"{time.process_time() - start:.2g} s, {max(peak / 1e6, 1):.0f} MB"


if __name__ == "__main__":
    warnings.simplefilter("ignore", dci.DcinverseWarning)
    for work in analyses(100, 6).values():
        work()
    columns = [{name: cost(work) for name, work in analyses(*size).items()} for size in SIZES]
    print_header("call", *(f"{n_rows:,} × {n_spins}" for n_rows, n_spins in SIZES))
    for name in columns[0]:
        print_row(name, *(column[name] for column in columns))
    print("\nThe landscape of 24 variables:", cost(lambda: dci.landscape(regular_model(24))))
