"""Print the accuracy tables of docs/dc-sparse.md, docs/likelihood.md and docs/direct.md.

python -m benchmarks.methods dc-sparse | ml | direct | boltzmann --data FOLDER
"""

import argparse
import warnings
from itertools import product
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from scipy.io import loadmat

import dcinverse as dci
from benchmarks.accuracy import OTHERS, PANELS, cases, graph, law
from dcinverse.base.model import Samples
from dcinverse.inference.dispatch import infer
from dcinverse.statistics.empirical import empirical_moments
from dcinverse.study.ensembles import random_model

SEED, INSTANCES = 7, 10
SMALL = {
    "1b": OTHERS["1b"],
    "2a": (graph("erdos_renyi", n=20, degree=3), law("normal", 1), law("constant", 1)),
    "2b": (graph("square", side=4, keep=0.7), law("uniform", 1), law("binary", 0.5)),
    "2c": (graph("random_regular", n=20, degree=4), law("constant", 1), law("constant", 0.1)),
    "2d": (graph("triangular", side=4), law("constant", -1), law("binary", 0.6)),
}
SPARSE_CELLS = {
    "3a": [(0.2, 10_000), (0.7, 1_000)],
    "3b": [(0.4, 1_000)],
    "3c": [(0.7, 100), (1.0, 10_000)],
    "3d": [(0.7, 10_000)],
}


def small_models(betas):
    for panel, beta, instance in product(SMALL, betas, range(INSTANCES)):
        model = random_model(*SMALL[panel], SEED, instance)
        yield {"panel": panel, "beta": beta}, dci.Ising(beta * model.couplings, beta * model.fields)


def sparse_table():
    rows = []
    for panel, instance in product(PANELS, range(INSTANCES)):
        for case in cases(panel, SEED, instance):
            if (case.beta, case.samples.n_samples) in SPARSE_CELLS[panel]:
                true = case.truth.couplings
                fits = {
                    "dc": infer("dc", case.samples),
                    "dc-sparse": infer("dc-sparse", case.samples),
                    "true graph": infer("dc-sparse", case.samples, graph=true != 0),
                }
                cell = {"panel": panel, "beta": case.beta, "M": case.samples.n_samples}
                gaps = {name: fit.model.couplings - true for name, fit in fits.items()}
                rows.append(
                    cell | {k: np.sqrt((v**2).sum() / (true**2).sum()) for k, v in gaps.items()}
                )
    return pd.DataFrame(rows).groupby(["panel", "beta", "M"]).agg(["mean", "median"])


def recovery_table():
    rows = []
    for cell, model in small_models([0.5, 1, 1.5]):
        found = infer("ml", dci.exact_moments(model)).model
        gaps = np.append(found.couplings - model.couplings, found.fields - model.fields)
        rows.append(cell | {"error": np.abs(gaps).max()})
    return pd.DataFrame(rows).pivot_table("error", "panel", "beta", aggfunc="max")


def direct_table():
    warnings.simplefilter("ignore", dci.DcinverseWarning)
    rows = []
    for cell, model in small_models([0.3, 0.5, 1]):
        exact = dci.exact_moments(model).magnetizations
        for method in ("bp", "dc", "ep"):
            found = dci.marginals(model, method)
            error = np.abs(found.magnetizations - exact).mean()
            rows.append(cell | {"method": method, "error": error, "converged": found.converged})
    return pd.DataFrame(rows).pivot_table(["error", "converged"], ["panel", "beta"], "method")


def boltzmann_table(folder):
    """Judged by eight million samples that the fit never saw."""
    with h5py.File(folder / "example50.mat") as file:
        raster = file["spikes50"][:]
    retina = loadmat(folder / "bint_fishmovie32_100.mat")["bint"].transpose(0, 2, 1)
    rows = {}
    for name, spikes in {"raster": raster, "retina": retina.reshape(-1, 160)[:, :100]}.items():
        spins = 2 * spikes.astype(np.int8) - 1
        estimate, wanted = infer("ml", Samples(spins)), firing_together(spins)
        draws = (dci.sample(estimate.model, 10**6, seed=seed, thin=10) for seed in range(8))
        found = np.mean([firing_together(draw) for draw in draws], axis=0)
        errors = np.sqrt(np.maximum(wanted, 1 / len(spins)) * (1 - wanted) / len(spins))
        misfits = np.abs(found - wanted) / errors
        rows[name] = {key: estimate.details[key] for key in ("converged", "iterations", "misfit")}
        rows[name] |= {"fresh misfit": np.sqrt(np.mean(misfits**2)), "fresh worst": misfits.max()}
    return pd.DataFrame(rows).T


def firing_together(spins):
    moments = empirical_moments(Samples(spins))
    rates = (1 + moments.magnetizations) / 2
    return (moments.covariance / 4 + np.outer(rates, rates))[np.triu_indices(len(rates))]


if __name__ == "__main__":
    tables = {"dc-sparse": sparse_table, "ml": recovery_table, "direct": direct_table}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=[*tables, "boltzmann"])
    parser.add_argument("--data", type=Path, default=".", help="folder of the two recordings")
    given = parser.parse_args()
    table = boltzmann_table(given.data) if given.table == "boltzmann" else tables[given.table]()
    print(table.to_string(float_format="{:.3g}".format))
