"""How often the 95% intervals hold the true value, on simulated data.

    ./run python -m benchmarks.interval_coverage [--runs 20] [--methods pl dc] [--cases weak strong]

prints the table of docs/uncertainty.md. Each run has a model and samples of its own.
"""

import argparse
import warnings
from dataclasses import dataclass

import numpy as np

import dcinverse as dci
from dcinverse.base.model import Floats, Samples, Spins
from dcinverse.statistics.empirical import empirical_moments
from dcinverse.study.ensembles import random_model


@dataclass(frozen=True)
class Case:
    """A random 3-regular graph with couplings ±`coupling` and normal fields."""

    n_spins: int
    coupling: float
    n_samples: int
    methods: tuple[str, ...]
    in_time: bool = False
    as_moments: bool = False


SAMPLE_METHODS = ("pl", "ml", "dc", "dc-sparse", "pl-sparse", "auto")
CASES = {
    "weak": Case(16, 0.25, 2000, SAMPLE_METHODS),
    "strong": Case(16, 0.6, 2000, SAMPLE_METHODS),
    "few": Case(16, 0.25, 200, SAMPLE_METHODS),
    "large": Case(50, 0.4, 10_000, ("pl", "dc", "auto")),
    "moments": Case(16, 0.25, 2000, ("dc", "dc-sparse", "auto"), as_moments=True),
    "series": Case(16, 0.25, 20_000, ("pl", "ml", "dc", "auto"), in_time=True),
}
COLUMNS = ("case", "method", "edges", "non-edges", "fields", "edges supported", "false alarms")


def simulate(case: Case, run: int) -> tuple[dci.Ising, Spins]:
    graph = {"kind": "random_regular", "n": case.n_spins, "degree": 3}
    couplings, fields = {"kind": "binary", "scale": case.coupling}, {"kind": "normal", "scale": 0.3}
    model = random_model(graph, couplings, fields, seed=95, instance=run)
    if case.in_time:
        return model, slow_chain(model, case.n_samples, run)
    return model, dci.sample(model, case.n_samples, seed=run)


def slow_chain(model: dci.Ising, length: int, seed: int) -> Spins:
    """Glauber dynamics, with only a quarter of the spins redrawn from one row to the next."""
    random = np.random.default_rng(seed)
    state, rows = dci.sample(model, 1, seed=seed)[0], np.empty((length, model.n_spins), np.int8)
    for row in rows:
        for i in random.integers(model.n_spins, size=model.n_spins // 4):
            mean = np.tanh(model.couplings[i] @ state + model.fields[i])
            state[i] = 1 if 2 * random.random() - 1 < mean else -1
        row[:] = state
    return rows


def score(model: dci.Ising, fit: dci.Fit) -> Floats:
    """The last five columns for one run; NaN if it has no errors."""
    if (errors := fit.uncertainty) is None:
        return np.full(5, np.nan)
    edges = model.couplings != 0
    others = ~edges & ~np.eye(model.n_spins, dtype=bool)
    held = np.abs(fit.couplings - model.couplings) <= 1.96 * errors.coupling_errors
    fields = np.abs(fit.fields - model.fields) <= 1.96 * errors.field_errors
    found, invented = errors.supported[edges], errors.supported[others].any()
    return np.array(
        [held[edges].mean(), held[others].mean(), fields.mean(), found.mean(), invented]
    )


def report(name: str, methods: list[str], runs: int) -> None:
    case = CASES[name]
    instances = [simulate(case, run) for run in range(runs)]
    for method in (method for method in case.methods if method in methods):
        for ordered in (False, True) if case.in_time else (False,):
            scores = []
            for model, spins in instances:
                data = empirical_moments(Samples(spins)) if case.as_moments else spins
                scores.append(score(model, dci.fit(data, method=method, ordered=ordered)))
            *shares, alarms = np.transpose(scores)
            cells = [name, f"`{method}`" + ", ordered" * ordered]
            cells += [f"{np.nanmean(share):.0%}" for share in shares]
            cells += [f"{np.nansum(alarms):.0f} of {np.isfinite(alarms).sum()}"]
            print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--methods", nargs="+", choices=SAMPLE_METHODS, default=SAMPLE_METHODS)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", dci.DcinverseWarning)
    print("|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
    for name in arguments.cases:
        report(name, arguments.methods, arguments.runs)


if __name__ == "__main__":
    main()
