"""How often `compare` calls two groups different, beside a permutation test of L1 fits.

    ./run python -m benchmarks.comparison size|power [RUNS]

Prints tables of docs/analyses.md. The first group has 500 rows, from the first 20 variables of the
bfi questionnaire's model, which is in the folder DCINVERSE_DATA with ADHD.rda.

The permutation test is NetworkComparisonTest's: L1 fits chosen by EBIC, with the largest difference
in an edge (M) and the difference in overall strength (S). To save a thousandfold in time each run
is permuted once, and the permutations of all runs give the critical values (Giacomini, Politis and
White, 2013).
"""

import os
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import dcinverse as dci
from benchmarks.centrality_coverage import questionnaire
from benchmarks.timing import print_header, print_row

N_ROWS = 500
random = np.random.default_rng(0)
Draw = Callable[[int], np.ndarray]


def source(couplings: np.ndarray, fields: np.ndarray) -> Draw:
    pool = dci.sample(dci.Ising(couplings, fields), 200_000, seed=1, thin=10)
    return lambda n_rows: pool[random.integers(len(pool), size=n_rows)].astype(float)


def diagnosed() -> list[Draw]:
    """Children without ADHD and with it: one set of couplings, and fields that are far apart."""
    fit = dci.fit(Path(os.environ["DCINVERSE_DATA"], "ADHD.rda"), covariates="group")
    assert fit.effects is not None
    shifts = fit.effects.shifts(np.array([[0], [1]]))
    return [source(fit.couplings, fit.fields + shift) for shift in shifts]


def size(model: dci.Ising, runs: int) -> None:
    same, lower, far = (source(model.couplings, model.fields - by) for by in (0, 0.3, 0.6))

    without, with_it = diagnosed()

    def alike(rows: np.ndarray, fresh: np.ndarray) -> np.ndarray:
        return np.where(random.random((len(rows), 1)) < 0.5, rows, fresh)

    def paired() -> tuple[Any, Any]:
        first = same(N_ROWS)
        return [first, alike(first, same(N_ROWS))], np.arange(N_ROWS)

    def nested() -> tuple[Any, Any]:
        tables = [alike(draw(50).repeat(10, axis=0), draw(N_ROWS)) for draw in (same, lower)]
        return tables, np.arange(100).repeat(10)

    def gapped() -> tuple[Any, Any]:
        return [
            same(N_ROWS),
            np.where(random.random((N_ROWS, 20)) < 0.1, np.nan, lower(N_ROWS)),
        ], None

    cases: dict[str, Callable[[], tuple[Any, Any]]] = {
        "the same": lambda: ([same(N_ROWS), same(N_ROWS)], None),
        "fields lower by 0.3": lambda: ([same(N_ROWS), lower(N_ROWS)], None),
        "that, and 150 rows": lambda: ([same(N_ROWS), lower(150)], None),
        "fields lower by 0.6": lambda: ([same(N_ROWS), far(N_ROWS)], None),
        "lower fields, 10% missing": gapped,
        "lower fields, clusters of 10": nested,
        "the same people again": paired,
        "two more groups, of 300 and 150": lambda: ([same(N_ROWS), same(300), lower(150)], None),
        "both as in the ADHD data": lambda: ([without(209), with_it(146)], None),
    }
    print_header("second group", "any difference", "strength", "any edge", "intervals that hold")
    for name, case in cases.items():
        results = []
        for run in range(runs):
            tables, cluster = case()
            found = dci.compare(tables, cluster=cluster, seed=run)
            edges = found.tests.edges
            p_values = [found.p_value, found.strength_p_value, edges.q_values.min()]
            results.append([*np.less_equal(p_values, 0.05), (edges.p_values > 0.05).mean()])
        print_row(name, *(f"{share:.1%}" for share in np.mean(results, axis=0)))


def network_statistics(first: np.ndarray, second: np.ndarray) -> tuple[float, float]:
    a, b = (
        dci.fit(rows, "pl", penalty="l1", strength="ebic").couplings for rows in (first, second)
    )
    return np.abs(a - b).max(), abs(np.abs(a).sum() - np.abs(b).sum())


def power(model: dci.Ising, runs: int) -> None:
    couplings, fields = model.couplings, model.fields
    strongest = np.abs(couplings) == np.abs(couplings).max()
    noise = np.triu(np.random.default_rng(1).normal(0, 0.04, couplings.shape), 1)
    same = source(couplings, fields)
    cases = {
        "fields lower by 0.3 (no difference)": source(couplings, fields - 0.3),
        "the strongest edge quartered": source(
            np.where(strongest, couplings / 4, couplings), fields
        ),
        "all edges at 85%": source(0.85 * couplings, fields),
        "all edges at 60%": source(0.6 * couplings, fields),
        "every pair moved, by N(0, 0.04²)": source(couplings + noise + noise.T, fields),
    }
    print_header("second group", "`compare`", "permutations, M", "permutations, S")
    seconds = np.zeros(2)
    for name, other in cases.items():
        ours, observed, permuted = [], [], []
        for run in range(runs):
            tables, start = [same(N_ROWS), other(N_ROWS)], time.process_time()
            ours.append(dci.compare(tables, seed=run).p_value <= 0.05)
            middle = time.process_time()
            observed.append(network_statistics(*tables))
            seconds += middle - start, time.process_time() - middle
            permuted.append(network_statistics(*np.split(random.permutation(np.vstack(tables)), 2)))
        theirs = (np.array(observed) > np.quantile(permuted, 0.95, axis=0)).mean(axis=0)
        print_row(name, *(f"{share:.0%}" for share in (np.mean(ours), *theirs)))
    ours_each, theirs_each = seconds / runs / len(cases)
    print(f"\nCPU seconds: {ours_each:.2f} for compare, {1000 * theirs_each:.0f} to permute 1,000×")


if __name__ == "__main__":
    warnings.simplefilter("ignore", dci.DcinverseWarning)
    part = {"size": size, "power": power}[sys.argv[1]]
    part(questionnaire("bfi", 20), int(sys.argv[2]) if sys.argv[2:] else 200)
