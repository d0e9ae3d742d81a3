"""Test log-likelihoods on published data.

    ./run python -m benchmarks.likelihood

The data are in the folder DCINVERSE_DATA.
"""

import os
import warnings
from pathlib import Path

import numpy as np

import dcinverse as dci
from benchmarks.timing import print_header, print_row

# Markov networks with features of any order: Lowd and Rooshenas, AISTATS 2013.
PUBLISHED = {"nltcs": -6.01, "plants": -12.89, "baudio": -40.32}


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
    published()
