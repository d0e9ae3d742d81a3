"""Choose a graph from a Pearson matrix, by adding and dropping edges stepwise."""

import numpy as np

from dcinverse.inference.algebra import symmetric_inverse, without_diagonal
from dcinverse.model import Booleans, Floats, Integers

# A squared partial correlation below this is rounding error, or the trace of the jitter.
_ROUNDING = 1e-16
# Adding and dropping can go round in circles; an edge dropped this often stays out.
_MOST_DROPS = 3


def learn_graph(pearson: Floats, n_samples: float | None) -> Booleans:
    """The pairs whose partial correlation stands out from the noise of `n_samples` samples."""
    if n_samples is None:
        return _squared_partials(symmetric_inverse(pearson)) > _ROUNDING
    threshold = 0.5 * np.log(max(n_samples, 2)) + 1.5 * np.log(len(pearson))
    return _stepwise(pearson, threshold / n_samples)


def _stepwise(pearson: Floats, threshold: float) -> Booleans:
    """Each round drops the weakest edges or, if all hold, adds the strongest pairs."""
    graph = np.zeros(pearson.shape, bool)
    drops = np.zeros(pearson.shape, np.int8)
    from_each_end = without_diagonal(pearson**2)
    while True:
        margins = np.minimum(from_each_end, from_each_end.T) - threshold
        changed, partners = _mutual_best(np.where(graph, -margins, 0))
        drops[changed, partners] += 1
        if not changed.size:
            changed, partners = _mutual_best(np.where(graph | (drops >= _MOST_DROPS), 0, margins))
        if not changed.size:
            return graph
        graph[changed, partners] ^= True
        for spin in changed:
            from_each_end[spin] = _given_neighbours(pearson, spin, graph[spin])


def _mutual_best(gains: Floats) -> tuple[Integers, Integers]:
    """Spins that gain most from each other. No two such pairs share a spin, so all can change."""
    spins, partners = np.arange(len(gains)), gains.argmax(axis=1)
    chosen = (partners[partners] == spins) & (gains[spins, partners] > 0)
    return spins[chosen], partners[chosen]


def _given_neighbours(pearson: Floats, spin: int, neighbours: Booleans) -> Floats:
    """A spin's squared partial correlation with each other, given the rest of its neighbours."""
    rows = pearson[neighbours]
    inverse = np.linalg.inv(rows[:, neighbours])
    slopes = inverse @ rows
    variances = np.maximum(1 - np.einsum("kj,kj->j", slopes, rows), _ROUNDING)
    squares = (pearson[spin] - slopes[:, spin] @ rows) ** 2 / (variances * variances[spin])
    explained = slopes[:, spin] ** 2 / inverse.diagonal()
    squares[neighbours] = explained / (explained + variances[spin])
    squares[spin] = 0
    return squares


def _squared_partials(precision: Floats) -> Floats:
    return without_diagonal(precision**2 / np.outer(precision.diagonal(), precision.diagonal()))
