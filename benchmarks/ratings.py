"""Ratings and categories: the tables of docs/ratings.md.

    ./run python -m benchmarks.ratings

The real data are Wenchuan.rda, in the folder DCINVERSE_DATA.
"""

import os
import warnings
from pathlib import Path

import numpy as np

import dcinverse as dci
from benchmarks.timing import print_header, print_row
from dcinverse.base.categorical import Ordinal, Potts
from dcinverse.base.model import Floats
from dcinverse.study.held_out import folds, mean_and_error, scores

N_VARIABLES, N_LEVELS, N_RUNS = 20, 5, 10
LEVELS = (tuple(map(str, range(N_LEVELS))),) * N_VARIABLES
PAIRS = np.triu_indices(N_VARIABLES, 1)


def edges(random: np.random.Generator) -> Floats:
    """Above the diagonal, with a mean degree of 3."""
    return np.triu(random.random((N_VARIABLES, N_VARIABLES)) < 3 / (N_VARIABLES - 1), 1)


def rating_model(random: np.random.Generator) -> Ordinal:
    """Couplings of 0.1 to 0.35, a fifth of them negative, and answers that lean low."""
    present = edges(random)
    signs = random.choice([-1, 1], present.shape, p=[0.2, 0.8])
    couplings = present * signs * random.uniform(0.1, 0.35, present.shape)
    couplings += couplings.T
    steps, middles = np.arange(N_LEVELS), random.uniform(0.8, 2, N_VARIABLES)
    fields = -0.5 * (steps - middles[:, None]) ** 2 - np.outer(couplings @ middles, steps)
    return Ordinal(couplings, fields - fields[:, :1], LEVELS)


def category_model(random: np.random.Generator) -> Potts:
    """Blocks of normal couplings, with a deviation of 0.15 to 0.45."""
    spreads = edges(random) * random.uniform(0.15, 0.45, (N_VARIABLES, N_VARIABLES))
    blocks = spreads[..., None, None] * random.normal(size=(*spreads.shape, N_LEVELS, N_LEVELS))
    for axis in (2, 3):
        blocks -= blocks.mean(axis=axis, keepdims=True)
    fields = random.normal(0, 0.5, (N_VARIABLES, N_LEVELS))
    return Potts(blocks + blocks.transpose(1, 0, 3, 2), fields, LEVELS)


def one_run(truth: Ordinal | Potts, n_rows: int, missing: float, seed: int) -> list[float]:
    """True edges found, false share, coverage of true edges, and the true edges of each cut."""
    rows = dci.sample(truth, n_rows, seed=seed, thin=10).astype(float)
    rows[np.random.default_rng(seed).random(rows.shape) < missing] = np.nan
    fit, real = dci.fit(rows, scale=truth.scale, as_is=True), truth.couplings[PAIRS] != 0
    found = fit.supported[PAIRS]
    covered = np.abs(fit.couplings - truth.couplings) <= 1.96 * fit.coupling_errors
    cuts = ["median", *range(N_LEVELS - 2)] * (truth.scale == "ordinal")
    return [
        found[real].mean(),
        (found & ~real).sum() / max(found.sum(), 1),
        covered[PAIRS][real].mean(),
        *(dci.fit(rows, threshold=cut, as_is=True).supported[PAIRS][real].mean() for cut in cuts),
    ]


def simulated() -> None:
    print_header(
        "scale", "rows", "missing", "true edges found", "by the best cut", "false", "covered"
    )
    for make in (rating_model, category_model):
        truths = [make(np.random.default_rng(seed)) for seed in range(N_RUNS)]
        for n_rows, missing in [(250, 0), (1000, 0), (1000, 0.2)]:
            runs = np.array([one_run(t, n_rows, missing, seed) for seed, t in enumerate(truths)])
            found, false, covered = (f"{share:.0%}" for share in runs[:, :3].mean(axis=0))
            cut = f"{runs[:, 3:].max(axis=1).mean():.0%}" if runs[:, 3:].size else ""
            print_row(truths[0].scale, f"{n_rows:,}", f"{missing:.0%}", found, cut, false, covered)


def held_out(path: Path) -> None:
    print_header("scale", "method", "gain in ln p for each row, over no edges")
    for scale in ("ordinal", "categorical"):
        for method in ("auto", "pl", "mf"):
            parts = folds(dci.read(path, scale=scale), 5, np.random.default_rng(0), ordered=False)
            found = [scores(dci.fit(train, method), train, test) for train, test, _ in parts]
            rows = {name: np.concatenate([part[name] for part in found]) for name in found[0]}
            rows["unit"] = np.array([-1])
            gain, error = mean_and_error(rows["score"] - rows["independent"], rows)
            print_row(scale, f"`{method}`", f"{gain:.2f} ± {error:.2f}")


def main() -> None:
    warnings.simplefilter("ignore", dci.DcinverseWarning)
    if (path := Path(os.environ.get("DCINVERSE_DATA", "."), "Wenchuan.rda")).exists():
        held_out(path)
    else:
        print("Held-out rows are skipped: set DCINVERSE_DATA to the folder of Wenchuan.rda.")
    print()
    simulated()


if __name__ == "__main__":
    main()
