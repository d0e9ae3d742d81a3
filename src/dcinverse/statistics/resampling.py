"""Parts and replicates of a data set, for cross-validation and the bootstrap."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from dcinverse.base.model import Floats, Integers, Samples


def folds(samples: Samples, count: int, *, ordered: bool) -> Iterator[tuple[Samples, Samples]]:
    """Pairs of training and test samples; the `count` test sets share out the data.

    Clusters are kept whole, and rows in time order are cut into stretches, so that a test row has
    no near copy in training. Otherwise each observation falls in a fold by chance, and so a counted
    row is split too.
    """
    counts, units = row_counts(samples), row_units(samples)
    random, n_units = np.random.default_rng(0), units.max() + 1
    in_order = ordered and samples.clusters is None
    owners = (units if in_order else random.permutation(n_units)[units]) * count // n_units
    # The first observation of each row is dealt out evenly, so that no fold is left empty.
    whole = ordered or samples.clusters is not None
    dealt = counts if whole else np.where(counts > 0, counts - np.ceil(counts) + 1, 0)
    undrawn = np.rint(counts - dealt).astype(np.int64)
    for fold in range(count):
        drawn = random.binomial(undrawn, 1 / (count - fold))
        undrawn -= drawn
        held = dealt * (owners == fold) + drawn.astype(np.float64)
        if 0 < held.sum() < counts.sum():
            yield recounted(samples, counts - held), recounted(samples, held)


def resample(samples: Samples, random: Generator) -> Samples:
    """A bootstrap replicate, of whole clusters or else of single observations."""
    counts = row_counts(samples)
    if samples.clusters is None:
        drawn = random.multinomial(max(1, round(counts.sum())), counts / counts.sum())
        return recounted(samples, np.asarray(drawn, np.float64))
    units = row_units(samples)
    n_units = units.max() + 1
    times = np.bincount(random.integers(n_units, size=n_units), minlength=n_units)
    return recounted(samples, times[units] * counts)


def row_weights(samples: Samples) -> Floats:
    return np.ones(len(samples.spins)) if samples.weights is None else samples.weights


def row_counts(samples: Samples) -> Floats:
    """How many observations each row stands for."""
    if samples.sampling_weights is None:
        return row_weights(samples)
    return np.round(row_weights(samples) / samples.sampling_weights, 9)


def row_units(samples: Samples) -> Integers:
    """Each row's cluster, or else its own number; from 0, with none left out."""
    if samples.clusters is None:
        return np.arange(len(samples.spins))
    return np.unique(samples.clusters, return_inverse=True)[1]


def distinct_rows(table: np.ndarray) -> tuple[Integers, Integers]:
    """One row of each kind, and each row's kind. Much quicker than `np.unique` along an axis."""
    table = np.ascontiguousarray(table)
    keys = table.view(np.dtype((np.void, table.shape[1] * table.itemsize))).ravel()
    _, first, kinds = np.unique(keys, return_index=True, return_inverse=True)
    return first, kinds


def recounted(samples: Samples, counts: Floats) -> Samples:
    """The rows that have any of the new `counts`."""
    weights = counts if samples.sampling_weights is None else counts * samples.sampling_weights
    part = replace(samples, weights=weights).take(np.flatnonzero(counts > 1e-12))
    return replace(part, weights=None) if np.all(part.weights == 1) else part
