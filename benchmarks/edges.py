"""How many true edges the default supports, and how many false, on models of real questionnaires.

DCINVERSE_DATA=FOLDER ./run python -m benchmarks.edges [--runs 30]
"""

import argparse
import warnings

import numpy as np

import dcinverse as dci
from benchmarks.public_sets import data_folder
from benchmarks.timing import print_header, print_row

# The share of true edges that IsingFit 0.4 finds at its defaults, and the share of its edges that
# are false, from ten samples of each size.
ISINGFIT = {
    ("ability", 250): (0.184, 0.011),
    ("ability", 1000): (0.613, 0.031),
    ("bfi", 250): (0.130, 0.019),
    ("bfi", 1000): (0.450, 0.014),
    ("epi", 250): (0.031, 0.019),
    ("epi", 1000): (0.132, 0.002),
}
FIRST_SEED = 7000


def tally(truth: dci.Ising, size: int, run: int) -> tuple[int, int]:
    """The supported edges that have the true sign, and the rest."""
    fit = dci.fit(dci.sample(truth, size, seed=FIRST_SEED + run))
    right = fit.couplings * truth.couplings > 0
    return (fit.supported & right).sum() // 2, (fit.supported & ~right).sum() // 2


def main(runs: int = 30) -> None:
    if not (folder := data_folder()):
        return
    warnings.simplefilter("ignore", dci.DcinverseWarning)
    print_header("model, rows", "default", "IsingFit", "ratio")
    ratios = []
    for (name, size), (rival, rival_false) in ISINGFIT.items():
        matrix = np.loadtxt(folder / "questionnaires" / f"{name}.csv", delimiter=",")
        truth = dci.Ising(matrix - np.diag(matrix.diagonal()), matrix.diagonal().copy())
        true, false = np.mean([tally(truth, size, run) for run in range(runs)], axis=0)
        found = true / (np.count_nonzero(truth.couplings) / 2)
        ratios.append(found / rival)
        cells = f"{found:.3f} ({false / (true + false):.1%})", f"{rival:.3f} ({rival_false:.1%})"
        print_row(f"{name}, {size:,}", *cells, f"{ratios[-1]:.2f}")
    print_row("geometric mean", "", "", f"{np.exp(np.log(ratios).mean()):.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=30)
    main(parser.parse_args().runs)
