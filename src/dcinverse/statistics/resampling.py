"""Parts and replicates of a data set, for cross-validation and the bootstrap."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from dcinverse.base.model import Floats, Samples


def folds(samples: Samples, count: int, *, ordered: bool) -> Iterator[tuple[Samples, Samples]]:
    """Pairs of training and test samples; the `count` test sets share out the data.

    Rows in time order are cut into stretches, so that a test row has no near copy in training.
    Otherwise each observation falls in a fold by chance, and so a weighted row is split too.
    """
    weights, rows = row_weights(samples), np.arange(len(samples.spins))
    random = np.random.default_rng(0)
    owners = (rows if ordered else random.permutation(rows)) * count // len(rows)
    # The first observation of each row is dealt out evenly, so that no fold is left empty.
    dealt = weights if ordered else np.where(weights > 0, weights - np.ceil(weights) + 1, 0)
    undrawn = np.rint(weights - dealt).astype(np.int64)
    for fold in range(count):
        drawn = random.binomial(undrawn, 1 / (count - fold))
        undrawn -= drawn
        held = dealt * (owners == fold) + drawn.astype(np.float64)
        if 0 < held.sum() < weights.sum():
            yield reweighted(samples, weights - held), reweighted(samples, held)


def resample(samples: Samples, random: Generator, block: int = 1) -> Samples:
    """A bootstrap replicate, of single observations or of circular blocks of `block` rows."""
    weights = row_weights(samples)
    if block == 1:
        draws = max(1, round(samples.n_samples))
        counts = random.multinomial(draws, weights / weights.sum())
        return reweighted(samples, np.asarray(counts, np.float64))
    length = len(weights)
    starts = random.integers(length, size=-(-length // block))
    rows = (starts[:, None] + np.arange(block)).ravel()[:length] % length
    return reweighted(samples, np.bincount(rows, minlength=length) * weights)


def row_weights(samples: Samples) -> Floats:
    return np.ones(len(samples.spins)) if samples.weights is None else samples.weights


def reweighted(samples: Samples, weights: Floats) -> Samples:
    """The rows that have any of the new weight."""
    kept = np.flatnonzero(weights > 1e-12)
    plain = (weights[kept] == 1).all()
    return Samples(samples.spins.take(kept, axis=0), None if plain else weights[kept])
