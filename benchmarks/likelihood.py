"""The errors of annealing against exact values, and test log-likelihoods on published data.

    ./run python -m benchmarks.likelihood errors|published

Prints tables of docs/analysis.md. The data are in the folder DCINVERSE_DATA.
"""

import os
import sys
import time
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
from numpy.random import SeedSequence

import dcinverse as dci
from benchmarks.centrality_coverage import questionnaire
from benchmarks.timing import print_header, print_row
from dcinverse.analysis.partition.annealing import anneal

# Markov networks with features of any order: Lowd and Rooshenas, AISTATS 2013.
PUBLISHED = {"nltcs": -6.01, "plants": -12.89, "baudio": -40.32}
RUNS = 12


def on_graph(graph: nx.Graph, mean: float, deviation: float, field: float) -> dci.Ising:
    random, edges = np.random.default_rng(0), np.triu(nx.to_numpy_array(graph))
    upper = edges * random.normal(mean, deviation, edges.shape)
    return dci.Ising(upper + upper.T, random.normal(0, field, len(edges)))


def errors() -> None:
    models = {
        "bfi questionnaire, 25": questionnaire("bfi"),
        "spin glass, 24": on_graph(nx.complete_graph(24), 0, 0.4, 0.2),
        "ferromagnet in two phases, 26": on_graph(nx.complete_graph(26), 0.1, 0.02, 0.05),
        "random lattice, 10 × 10": on_graph(nx.grid_2d_graph(10, 10), 0, 0.6, 0.3),
        "tree, 500": on_graph(nx.random_labeled_tree(500, seed=0), 0.3, 0.3, 0.3),
    }
    print_header(
        "model, N", "error of ln Z", "actual / stated", "of entropy", "actual / stated", "CPU s"
    )
    for name, model in models.items():
        exact, start = dci.log_partition(model), time.process_time()
        assert exact.exact
        runs = [anneal(model, SeedSequence(seed), 1) for seed in range(RUNS)]
        gaps = np.array([(run.log_z - exact.value, run.entropy - exact.entropy) for run in runs])
        stated = np.array([(run.log_z_error, run.entropy_error) for run in runs])
        ratios = np.sqrt(np.mean((gaps / stated) ** 2, axis=0))
        cells = [f"{x:.2g}" for pair in zip(stated.mean(axis=0), ratios, strict=True) for x in pair]
        print_row(name, *cells, f"{(time.process_time() - start) / RUNS:.1f}")


def published() -> None:
    folder = Path(os.environ["DCINVERSE_DATA"], "benchmark")
    print_header("set", "variables", "dcinverse", "error from ln Z", "published")
    for name, theirs in PUBLISHED.items():
        train, test = (
            np.loadtxt(folder / f"{name}.{part}.data.gz", delimiter=",")
            for part in ("train", "test")
        )
        logs = dci.fit(train, as_is=True).log_likelihood(test)
        print_row(name, train.shape[1], f"{logs.mean():.2f}", f"{logs.attrs['error']:.2f}", theirs)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "(?!A few)", dci.DcinverseWarning)
    {"errors": errors, "published": published}[sys.argv[1]]()
