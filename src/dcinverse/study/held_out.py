"""How well models predict rows that they were not fitted to."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from dcinverse.assessment.categorical_goodness import row_scores
from dcinverse.base.errors import InputError
from dcinverse.base.model import Booleans, Floats, Integers, Ising, Samples
from dcinverse.fitting.result import Fit
from dcinverse.output.record import Record
from dcinverse.reading.dataset import Covariates, Dataset, categories_of
from dcinverse.statistics.resampling import row_weights

Columns = Mapping[str, NDArray[Any]]

# Rows in time order are cut into this many stretches, which are taken to be independent.
_STRETCHES = 32
_BLOCK_VALUES = 2**20


def samples_of(dataset: Dataset) -> Samples:
    if dataset.alphabet:
        raise InputError("held-out scores are for tables. Remove `test` or `folds`.")
    if not isinstance(dataset.data, Samples):
        raise InputError("moments have no rows to hold out. Remove `test` or `folds`.")
    return dataset.data


def folds(
    dataset: Dataset, count: int, random: Generator, *, ordered: bool
) -> Iterator[tuple[Dataset, Dataset, Integers]]:
    """The training and test data of each fold, and the test rows' places in the whole.

    A cluster stays whole, and rows in time order go in stretches. Otherwise the observations
    behind a row with a count are dealt out one by one.
    """
    counts, clusters = row_weights(samples_of(dataset)), dataset.clusters
    units = np.arange(len(counts)) if clusters is None else clusters
    n_units, scattered = int(units.max()) + 1, clusters is None and not ordered
    if count > (available := int(counts.sum()) if scattered else n_units):
        kind = "rows" if clusters is None else "clusters"
        raise InputError(f"{available:,} {kind} cannot make {count:,} folds. Lower `folds`.")
    places = np.arange(n_units) if ordered and clusters is None else random.permutation(n_units)
    owners = (places * count // n_units)[units]
    loose = np.maximum(np.ceil(counts).astype(np.int64) - 1, 0) * scattered
    anchored = counts - loose

    def deal(loose: Integers) -> Iterator[tuple[Dataset, Dataset, Integers]]:
        for fold in range(count):
            drawn = random.binomial(loose, 1 / (count - fold))
            loose = loose - drawn
            held = anchored * (owners == fold) + drawn
            if (rows := np.flatnonzero(held > 1e-12)).size:
                usable = _with_covariates_known_from(dataset, counts - held > 1e-12)
                yield _part(usable, counts - held), _part(usable, held), rows

    return deal(loose)


def units_of(dataset: Dataset, *, ordered: bool) -> Integers:
    """For each row, the independent unit that it is part of; -1 if each observation is one."""
    n_rows = len(samples_of(dataset).spins)
    if dataset.clusters is not None:
        return dataset.clusters
    return np.arange(n_rows) * _STRETCHES // n_rows if ordered else np.full(n_rows, -1)


def scores(fit: Fit | Record | None, train: Dataset, test: Dataset) -> Columns:
    """For each test row, Σ ln p(value | the rest), by the fit (NaN if None) and by independence.

    Variables that are constant in training are left out, since no method has seen them vary.
    A missing value is not scored, and stands at its training mean when the rest of its row is.
    """
    spins = samples_of(test).spins
    found = (_spin_scores if train.scale == "binary" else _level_scores)(fit, train, test)
    return {
        "score": found[0] if fit else np.full(len(spins), np.nan),
        "independent": found[1],
        "values": found[2],
        "count": row_weights(samples_of(test)) * (found[2] > 0),
        "weight": np.ones(len(spins)) if test.sampling_weights is None else test.sampling_weights,
    }


def _level_scores(fit: Fit | Record | None, train: Dataset, test: Dataset) -> Floats:
    trained = categories_of(train, samples_of(train))
    model = None if fit is None or isinstance(fit.model, Ising) else fit.model
    return row_scores(model, samples_of(test).spins - 1, trained.counts, train.levels)


def _spin_scores(fit: Fit | Record | None, train: Dataset, test: Dataset) -> Floats:
    means, spins = _means(train), samples_of(test).spins
    varying = np.abs(means) < 1
    independent = np.arctanh(means * varying)
    found = np.empty((3, len(spins)))
    for rows in _blocks(spins):
        block = spins[rows]
        local: Any = np.where(block, block, means) @ fit.couplings + fit.fields if fit else 0
        if fit and fit.effects and test.covariates:
            local += fit.effects.shifts(test.covariates.values[rows])
        scored = (block != 0) & varying
        for line, fields in enumerate([local, independent]):
            found[line, rows] = -np.logaddexp(0, -2 * block * fields).sum(axis=1, where=scored)
        found[2, rows] = scored.sum(axis=1)
    return found


def mean_and_error(values: Floats, rows: Columns) -> tuple[float, float]:
    """The weighted mean, and its standard error by the scatter of the rows' independent units."""
    counts, weights, units = rows["count"], rows["weight"], rows["unit"]
    total = counts @ weights
    mean = (counts * weights) @ values / total
    pulls = weights * (values - mean) / total
    if units.max() < 0:
        n, scatter = counts[weights > 0].sum(), counts @ pulls**2
    else:
        n = np.count_nonzero(np.bincount(units, counts * weights))
        scatter = np.sum(np.bincount(units, counts * pulls) ** 2)
    return float(mean), float(np.sqrt(scatter * n / (n - 1))) if n > 1 else np.nan


def _means(dataset: Dataset) -> Floats:
    """Exactly ±1 for a variable that does not vary."""
    spins, weights = samples_of(dataset).spins, row_weights(samples_of(dataset))
    if dataset.sampling_weights is not None:
        weights = weights * dataset.sampling_weights
    ups, downs = (
        sum(weights[rows] @ (spins[rows] == sign) for rows in _blocks(spins)) for sign in (1, -1)
    )
    return np.divide(ups - downs, ups + downs, out=np.ones(spins.shape[1]), where=ups + downs > 0)


def _blocks(spins: NDArray[Any]) -> list[slice]:
    step = max(1, _BLOCK_VALUES // spins.shape[1])
    return [slice(start, start + step) for start in range(0, len(spins), step)]


def _with_covariates_known_from(dataset: Dataset, rows: Booleans) -> Dataset:
    """A rare category may be absent from the training rows, which then cannot tell its effect."""
    if dataset.covariates is None:
        return dataset
    names, values = dataset.covariates.names, dataset.covariates.values
    seen = (values[rows] - values[rows][0]) / values.std(axis=0)
    products, kept = seen.T @ seen, list[int]()
    for k in range(len(names)):
        if np.linalg.matrix_rank(products[np.ix_([*kept, k], [*kept, k])], rtol=1e-12) > len(kept):
            kept.append(k)
    known = Covariates(tuple(names[k] for k in kept), values[:, kept])
    return replace(dataset, covariates=known if kept else None)


def _part(dataset: Dataset, counts: Floats) -> Dataset:
    kept = np.flatnonzero(counts > 1e-12)
    weights = None if (counts[kept] == 1).all() else counts[kept]
    part = replace(dataset, data=Samples(samples_of(dataset).spins[kept], weights))
    if dataset.clusters is not None:
        present, codes = np.unique(dataset.clusters[kept], return_inverse=True)
        labels = tuple(dataset.cluster_labels[code] for code in present)
        part = replace(part, clusters=codes, cluster_labels=labels)
    if dataset.sampling_weights is not None:
        part = replace(part, sampling_weights=dataset.sampling_weights[kept])
    if (covariates := dataset.covariates) is not None:
        part = replace(part, covariates=replace(covariates, values=covariates.values[kept]))
    return part
