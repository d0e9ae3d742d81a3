"""How often the 95% intervals of centrality hold the true value, and how wide they are.

    ./run python -m benchmarks.centrality_coverage [METHOD] [RUNS]

Prints a table of docs/analyses.md. The questionnaires' models are in the folder DCINVERSE_DATA.
"""

import os
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import dcinverse as dci
from benchmarks.timing import print_header, print_row
from dcinverse.study.ensembles import random_model

MEASURES = ["strength", "expected_influence", "bridge_strength", "predictability"]


def questionnaire(name: str, n_spins: int | None = None) -> dci.Ising:
    """The model that IsingFit gives for a published questionnaire, or its first variables."""
    path = Path(os.environ["DCINVERSE_DATA"], "questionnaires", f"{name}.csv")
    square = np.loadtxt(path, delimiter=",")[:n_spins, :n_spins]
    return dci.Ising(square - np.diag(square.diagonal()), square.diagonal())


def dense_model(n: int) -> dci.Ising:
    """Many couplings, each too weak to see: the hardest case for a sum of sizes."""
    upper = np.triu(np.random.default_rng(0).normal(0, 0.06, (n, n)), 1)
    return dci.Ising(upper + upper.T, np.full(n, -0.2))


def truth(model: dci.Ising, fit: dci.Fit, fresh: np.ndarray) -> pd.DataFrame:
    """Predictability is that of the fitted model, in rows that it never saw."""
    weights, codes = 4 * model.couplings, fit.communities().to_numpy()
    wrong = ((fresh @ fit.couplings + fit.fields > 0) != (fresh > 0)).mean(axis=0)
    columns = [
        np.abs(weights).sum(axis=1),
        weights.sum(axis=1),
        (np.abs(weights) * (codes[:, None] != codes)).sum(axis=1),
        1 - wrong / ((1 - np.abs(fresh.mean(axis=0))) / 2),
    ]
    return pd.DataFrame(dict(zip(MEASURES, columns, strict=True)), index=list(fit.names))


def measure(model: dci.Ising, n_rows: int, method: str, runs: int) -> list[str]:
    fresh, results = dci.sample(model, 20_000, seed=0, thin=10), []
    for run in range(runs):
        fit = dci.fit(dci.sample(model, n_rows, seed=run + 1, thin=20), method)
        found, true = fit.centrality(), truth(model, fit, fresh)
        low, high = (found[[f"{m}_{end}" for m in MEASURES]].to_numpy() for end in ("low", "high"))
        results.append([((low <= true) & (true <= high)).mean(), (high - low).mean(axis=0) / 2])
    return [f"{held:.0%} (±{reach:.2f})" for held, reach in np.mean(results, axis=0).T]


def main(method: str = "auto", runs: str = "10") -> None:
    warnings.simplefilter("ignore", dci.DcinverseWarning)
    graph = {"kind": "random_regular", "n": 30, "degree": 3}
    sizes = ({"kind": "binary", "scale": scale} for scale in (0.3, 0.2))
    models = {name: questionnaire(name) for name in ("ability", "bfi", "epi")}
    models |= {"sparse": random_model(graph, *sizes, 1, 0), "dense and weak": dense_model(20)}
    print_header("model", "rows", *(name.replace("_", " ") for name in MEASURES))
    for name, model in models.items():
        for n_rows in (300, 1500):
            print_row(
                f"{name}, N = {model.n_spins}", n_rows, *measure(model, n_rows, method, int(runs))
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
