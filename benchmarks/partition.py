"""How far annealing is from exact values of ln Z and the entropy, in units of its own errors.

    ./run python -m benchmarks.partition [RUNS]

Prints a table of docs/analyses.md. `log_partition` would sum most of these models exactly, so the
annealing is called by itself.
"""

import sys
import time

import networkx as nx
import numpy as np
from numpy.random import SeedSequence
from scipy.special import gammaln, logsumexp

import dcinverse as dci
from benchmarks.centrality_coverage import questionnaire
from benchmarks.timing import print_header, print_row
from dcinverse.analysis.partition.annealing import anneal

Case = tuple[dci.Ising, float, float]


def summed(model: dci.Ising) -> Case:
    found = dci.log_partition(model)
    assert found.exact
    return model, found.value, found.entropy


def glass(graph: nx.Graph, deviation: float) -> Case:
    random, edges = np.random.default_rng(0), nx.to_numpy_array(graph)
    upper = np.triu(edges * random.normal(0, deviation, edges.shape), 1)
    return summed(dci.Ising(upper + upper.T, random.normal(0, 0.2, len(edges))))


def magnet(n: int, coupling: float, field: float) -> Case:
    """All pairs alike, so that the number of +1 settles the energy."""
    up = np.arange(n + 1)
    weights = coupling * ((2 * up - n) ** 2 - n) / 2 + field * (2 * up - n)
    logs = weights + gammaln(n + 1) - gammaln(up + 1) - gammaln(n - up + 1)
    log_z = logsumexp(logs)
    model = dci.Ising(coupling * (1 - np.eye(n)), np.full(n, field))
    return model, log_z, log_z - np.exp(logs - log_z) @ weights


def main(runs: str = "10") -> None:
    cases = {
        "the bfi questionnaire": summed(questionnaire("bfi")),
        "all pairs, J ~ N(0, 0.4²)": glass(nx.complete_graph(24), 0.4),
        "an 8 × 50 grid, J ~ N(0, 0.6²)": glass(nx.grid_2d_graph(8, 50), 0.6),
        "a magnet with two phases": magnet(100, 0.015, 0.003),
    }
    print_header("model", "N", "error of ln Z", "RMS miss", "of the entropy", "RMS miss", "CPU s")
    for name, (model, log_z, entropy) in cases.items():
        start = time.process_time()
        found = [anneal(model, SeedSequence(seed), 1) for seed in range(int(runs))]
        seconds = (time.process_time() - start) / len(found)
        errors = np.array([(one.log_z_error, one.entropy_error) for one in found])
        gaps = np.array([(one.log_z - log_z, one.entropy - entropy) for one in found])
        misses = np.sqrt(np.mean((gaps / errors) ** 2, axis=0))
        cells = [f"{e:.3f} | {m:.1f}" for e, m in zip(errors.mean(axis=0), misses, strict=True)]
        print_row(name, model.n_spins, *cells, f"{seconds:.1f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
