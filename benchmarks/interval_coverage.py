"""How often the 95% intervals hold the true value, on simulated data.

    ./run python -m benchmarks.interval_coverage [--runs 20] [--methods pl dc] [--cases weak strong]

prints the table of docs/uncertainty.md. Each run has a model and samples of its own.
"""

import argparse
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import dcinverse as dci
from benchmarks.timing import print_header, print_row
from dcinverse.base.model import Floats, Samples, Spins
from dcinverse.statistics.empirical import empirical_moments
from dcinverse.study.ensembles import random_model

# The samples, and the options that say how they were drawn.
Drawn = tuple[Spins | dci.Moments, dict[str, Any]]
VISITS = 8


def independent(model: dci.Ising, size: int, seed: int) -> Drawn:
    return dci.sample(model, size, seed=seed), {}


def moments(model: dci.Ising, size: int, seed: int) -> Drawn:
    return empirical_moments(Samples(dci.sample(model, size, seed=seed))), {}


def series(model: dci.Ising, size: int, seed: int) -> Drawn:
    return slow_chains(model, 1, size, seed), {"ordered": True}


def visits(model: dci.Ising, size: int, seed: int) -> Drawn:
    return slow_chains(model, size // VISITS, VISITS, seed), {"cluster": np.arange(size) // VISITS}


def survey(model: dci.Ising, size: int, seed: int) -> Drawn:
    """Of a population four times as large, those with many of the first four spins up reply."""
    people = dci.sample(model, 4 * size, seed=seed)
    chances = 0.05 + 0.8 * (people[:, :4].sum(axis=1) > 0)
    replied = np.random.default_rng(seed).random(len(people)) < chances
    return people[replied], {"sampling_weights": 1 / chances[replied]}


def slow_chains(model: dci.Ising, count: int, length: int, seed: int) -> Spins:
    """Glauber dynamics, with only a quarter of the spins redrawn from one row to the next."""
    random, states = np.random.default_rng(seed), dci.sample(model, count, seed=seed)
    rows = np.empty((count, length, model.n_spins), np.int8)
    for step in range(length):
        for i in random.integers(model.n_spins, size=(model.n_spins // 4, count)):
            means = np.tanh(np.vecdot(model.couplings[i], states) + model.fields[i])
            states[np.arange(count), i] = np.where(2 * random.random(count) - 1 < means, 1, -1)
        rows[:, step] = states
    return rows.reshape(-1, model.n_spins)


@dataclass(frozen=True)
class Case:
    """A random 3-regular graph with couplings ±`coupling` and normal fields."""

    n_spins: int
    coupling: float
    n_samples: int
    methods: tuple[str, ...]
    draw: Callable[[dci.Ising, int, int], Drawn] = independent


SAMPLE_METHODS = ("auto", "pl", "ml", "dc", "dc-sparse", "pl-sparse")
CASES = {
    "weak": Case(16, 0.25, 2000, ("auto", "pl", "ml", "dc")),
    "strong": Case(16, 0.6, 2000, SAMPLE_METHODS),
    "few": Case(16, 0.25, 200, SAMPLE_METHODS),
    "large": Case(50, 0.4, 10_000, ("auto", "pl", "dc")),
    "moments": Case(16, 0.25, 2000, ("auto", "dc"), moments),
    "series": Case(16, 0.25, 20_000, ("auto", "pl"), series),
    "visits": Case(16, 0.25, 2400, ("auto", "pl"), visits),
    "survey": Case(16, 0.25, 2000, ("auto", "pl"), survey),
}
COLUMNS = ("case", "method", "edges", "non-edges", "fields", "edges supported", "false share")


def simulate(case: Case, run: int) -> tuple[dci.Ising, Drawn]:
    graph = {"kind": "random_regular", "n": case.n_spins, "degree": 3}
    couplings, fields = {"kind": "binary", "scale": case.coupling}, {"kind": "normal", "scale": 0.3}
    model = random_model(graph, couplings, fields, seed=95, instance=run)
    return model, case.draw(model, case.n_samples, run)


def score(model: dci.Ising, fit: dci.Fit) -> Floats:
    """The last five columns for one run; NaN if it has no errors."""
    if (errors := fit.uncertainty) is None:
        return np.full(5, np.nan)
    edges = model.couplings != 0
    others = ~edges & ~np.eye(model.n_spins, dtype=bool)
    held = np.abs(fit.couplings - model.couplings) <= 1.96 * errors.coupling_errors
    fields = np.abs(fit.fields - model.fields) <= 1.96 * errors.field_errors
    wrong = (fit.couplings * model.couplings <= 0)[errors.supported]
    shares = held[edges], held[others], fields, errors.supported[edges]
    return np.array([*map(np.mean, shares), wrong.sum() / max(1, len(wrong))])


def report(name: str, methods: list[str], runs: int) -> None:
    case = CASES[name]
    instances = [simulate(case, run) for run in range(runs)]
    design = instances[0][1][1]
    for method in (method for method in case.methods if method in methods):
        for told in (False, True) if design else (False,):
            scores = [
                score(model, dci.fit(data, method, **(options if told else {})))
                for model, (data, options) in instances
            ]
            label = ", ".join(f"`{word}`" for word in [method, *(design if told else [])])
            print_row(name, label, *(f"{share:.0%}" for share in np.nanmean(scores, axis=0)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--methods", nargs="+", choices=SAMPLE_METHODS, default=SAMPLE_METHODS)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", dci.DcinverseWarning)
    print_header(*COLUMNS)
    for name in arguments.cases:
        report(name, arguments.methods, arguments.runs)


if __name__ == "__main__":
    main()
