"""The default on public data: held-out rows beside its rivals, and its samples beside the data.

DCINVERSE_DATA=FOLDER ./run python -m benchmarks.real_data [--no-peer] [SET...]
"""

import argparse
import time
import warnings

import numpy as np
from scipy.sparse import csr_array
from sklearn.linear_model import LogisticRegressionCV

import dcinverse as dci
from benchmarks.public_sets import Split, data_folder, splits
from benchmarks.timing import figure, print_header, print_row
from dcinverse.base.model import Floats, Samples, Spins
from dcinverse.statistics.empirical import empirical_moments, sampling_gaps

# L1-penalised regressions, for each variable: Lowd and Davis, JMLR 15 (2014), Table 3.
PUBLISHED_PSEUDOLIKELIHOODS = {
    "nltcs": -0.309,
    "plants": -0.136,
    "baudio": -0.362,
    "dna": -0.326,
    "accidents": -0.112,
    "bbc": -0.246,
}
# Markov networks with features of any order, for each row: Lowd and Rooshenas, AISTATS 2013.
PUBLISHED_LIKELIHOODS = {"nltcs": -6.01, "plants": -12.89, "baudio": -40.32}
STRENGTHS, FOLDS = [0.03, 0.1, 0.3, 1, 3], 3
MOST_ROWS_FOR_PEER = 50_000
# The draws, and the sweeps between them, for narrow sets and for wide ones.
NARROW, SAMPLING, WIDE_SAMPLING = 200, (64_000, 100), (16_000, 20)


def pseudolikelihood(local_fields: Floats, spins: Spins) -> float:
    return -np.logaddexp(0, -2 * spins * local_fields).sum(axis=1).mean()


def score(model: dci.Ising, spins: Spins) -> float:
    return pseudolikelihood(spins @ model.couplings + model.fields, spins)


def independent_fields(spins: Spins) -> Floats:
    return np.arctanh(spins.sum(axis=0) / (len(spins) + 1))


def regressions(split: Split) -> Floats:
    """The local fields of the test rows, by one L1 regression for each variable."""
    train, test = (csr_array(part > 0, dtype=float) for part in (split.train, split.test))
    local = np.tile(independent_fields(split.train), (len(split.test), 1))
    peer = LogisticRegressionCV(
        Cs=STRENGTHS,
        cv=FOLDS,
        l1_ratios=[1],
        solver="liblinear",
        scoring="neg_log_loss",
        intercept_scaling=10,
        tol=1e-3,
        random_state=0,
    )
    for i, column in enumerate(split.train.T):
        if min((column > 0).sum(), (column < 0).sum()) >= FOLDS:
            others = np.arange(len(local.T)) != i
            local[:, i] = peer.fit(train[:, others], column).decision_function(test[:, others]) / 2
    return local


def prediction(split: Split, fit: dci.Fit, *, with_peer: bool) -> list[str]:
    from_moments = dci.fit(empirical_moments(Samples(split.train))).model
    independent = pseudolikelihood(independent_fields(split.train), split.test)
    cells = [f"{value:.2f}" for value in (independent, score(fit.model, split.test))]
    with_peer &= len(split.train) <= MOST_ROWS_FOR_PEER
    cells += [f"{pseudolikelihood(regressions(split), split.test):.2f}" if with_peer else ""]
    published = PUBLISHED_PSEUDOLIKELIHOODS.get(split.name)
    cells += [f"{published * split.width:.1f}" if published else ""]
    return [*cells, f"{score(from_moments, split.test):.2f}"]


def sampling(split: Split, fit: dci.Fit) -> list[str]:
    count, thin = SAMPLING if fit.model.n_spins <= NARROW else WIDE_SAMPLING
    drawn = dci.sample(fit.model, count, seed=1, thin=thin)
    gaps = sampling_gaps(*(empirical_moments(Samples(spins)) for spins in (split.train, drawn)))
    plain = dci.fit(split.train, calibrate=False).model
    cost = score(fit.model, split.test) / score(plain, split.test) - 1
    warned = any("not its samples" in warning for warning in fit.warnings)
    return ["; ".join(f"{gap:.1f}" for gap in gaps) + ", warned" * warned, f"{cost:.1%}"]


def likelihood(split: Split, fit: dci.Fit) -> list[str]:
    fields = independent_fields(split.train)
    independent = pseudolikelihood(fields, split.test)
    values = independent, fit.log_likelihood(split.test).mean(), PUBLISHED_LIKELIHOODS[split.name]
    return [f"{value:.2f}" for value in values]


def main(names: list[str] | None = None, *, with_peer: bool = True) -> None:
    if not (folder := data_folder()):
        return
    warnings.simplefilter("ignore")
    print_header(
        *("set", "rows × variables", "independent", "default", "scikit-learn", "published"),
        *("from moments", "samples' gaps", "their cost", "CPU seconds"),
    )
    likelihoods = []
    for split in splits(folder, names or []):
        start = time.process_time()
        fit = dci.fit(split.train)
        seconds, size = time.process_time() - start, "{:,} × {:,}".format(*split.train.shape)
        cells = *prediction(split, fit, with_peer=with_peer), *sampling(split, fit)
        print_row(split.name, size, *cells, figure(round(seconds, 1)))
        if split.name in PUBLISHED_LIKELIHOODS:
            likelihoods.append((split.name, *likelihood(split, fit)))
    print()
    print_header("log-likelihood", "independent", "default", "published")
    for row in likelihoods:
        print_row(*row)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET")
    parser.add_argument("--no-peer", action="store_true", help="leave out scikit-learn")
    arguments = parser.parse_args()
    main(arguments.sets, with_peer=not arguments.no_peer)
