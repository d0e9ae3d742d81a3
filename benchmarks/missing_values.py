"""Filling in missing values against dropping their rows, on simulated data.

    ./run python -m benchmarks.missing_values

Prints the table of docs/data.md.
"""

import warnings
from collections.abc import Callable

import numpy as np

import dcinverse as dci
from dcinverse.base.model import Floats, Spins
from dcinverse.study.ensembles import random_model
from dcinverse.study.evaluation import relative_error

N_SPINS, N_SAMPLES, INSTANCES = 20, 2000, 10
FIRST_THREE = np.arange(N_SPINS) < 3

# The chance that each value is missing.
PATTERNS: dict[str, Callable[[Spins], float | Floats]] = {
    "nothing": lambda spins: 0.0,
    "2% of values": lambda spins: 0.02,
    "10% of values": lambda spins: 0.1,
    "20% of values": lambda spins: 0.2,
    "50% of values": lambda spins: 0.5,
    "60% of three columns": lambda spins: 0.6 * FIRST_THREE,
    "30% where s1 is +1": lambda spins: 0.3 * (spins[:, :1] > 0) * ~FIRST_THREE,
}


def measure(chance: Callable[[Spins], float | Floats], instance: int) -> list[float]:
    model = random_model(
        {"kind": "random_regular", "n": N_SPINS, "degree": 3},
        {"kind": "binary", "scale": 0.4},
        {"kind": "normal", "scale": 0.3},
        seed=1,
        instance=instance,
    )
    spins = dci.sample(model, N_SAMPLES, seed=instance, thin=20)
    gaps = np.random.default_rng(instance).random(spins.shape) < chance(spins)
    data, whole_rows = np.where(gaps, np.nan, spins), spins[~gaps.any(axis=1)]

    def error(rows: Floats | Spins, method: str) -> float:
        if len(rows) < 10:
            return np.nan
        return relative_error(dci.fit(rows, method).couplings.ravel(), model.couplings.ravel())

    fit, pairs = dci.fit(data, "pl"), np.triu_indices(N_SPINS, 1)
    covered = np.abs(fit.couplings - model.couplings)[pairs] < 1.96 * fit.coupling_errors[pairs]
    errors = [error(rows, method) for method in ("auto", "dc") for rows in (data, whole_rows)]
    return [len(whole_rows), *errors, covered.mean()]


def main() -> None:
    warnings.simplefilter("ignore", dci.DcinverseWarning)
    print("| missing | whole rows | `auto` | `auto`, dropped | `dc` | `dc`, dropped | coverage |")
    print("|---" * 7 + "|")
    for name, chance in PATTERNS.items():
        rows, *errors, coverage = np.mean([measure(chance, k) for k in range(INSTANCES)], axis=0)
        cells = ["–" if np.isnan(error) else f"{error:.2f}" for error in errors]
        print(f"| {name} | {rows:.0f} | {' | '.join(cells)} | {coverage:.1%} |")


if __name__ == "__main__":
    main()
