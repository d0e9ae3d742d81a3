"""Choose a graph from a Pearson matrix, by adding and dropping edges stepwise."""

from itertools import product

import numpy as np

from dcinverse.base.model import Booleans, Floats, Integers, Moments
from dcinverse.inference.algebra import symmetric_inverse, without_diagonal
from dcinverse.inference.support import edge_threshold

# A squared partial correlation below this is rounding error, or the trace of the jitter.
_ROUNDING = 1e-16
# Spins are not Gaussian: round a loop, an uncoupled pair with Pearson coefficient r keeps a partial
# correlation of up to about this times r², however many samples there are.
_LOOP_BIAS = 0.3
# Adding and dropping can go round in circles; an edge dropped this often stays out.
_MOST_DROPS = 3


def learn_graph(moments: Moments, pearson: Floats) -> Booleans:
    """The pairs whose partial correlation stands out from both the noise and the loops' bias."""
    # A tree has no such bias, so the strongest spanning tree is spared.
    bias = np.where(_spanning_tree(np.abs(pearson)), 0, _LOOP_BIAS * pearson**2)
    if (n_samples := moments.n_samples) is None:
        return _squared_partials(symmetric_inverse(pearson)) > bias**2 + _ROUNDING
    noise = edge_threshold(n_samples, len(pearson)) / n_samples
    return _stepwise(pearson, bias**2, noise * _exaggeration(moments, pearson))


def _exaggeration(moments: Moments, pearson: Floats) -> Floats:
    """By how much r² overstates the evidence in a pair's table, forgiving a small excess.

    One coincidence of two rare events makes a large r, but holds little mutual information.
    """
    m, information = moments.magnetizations, np.zeros_like(pearson)
    for a, b in product((1, -1), repeat=2):
        apart = np.outer(1 + a * m, 1 + b * m) / 4
        excess = np.maximum(a * b * moments.covariance / (4 * apart), _ROUNDING - 1)
        information += apart * ((1 + excess) * np.log1p(excess) - excess)
    ratio = (pearson**2 + _ROUNDING) / (2 * information + _ROUNDING)
    ratio = (ratio + ratio.T) / 2
    return np.maximum(np.minimum(ratio, 1), ratio - 1)


def _spanning_tree(strengths: Floats) -> Booleans:
    """Prim's algorithm."""
    n = len(strengths)
    tree, outside = np.zeros((n, n), bool), np.ones(n, bool)
    best, source, spin = np.full(n, -1.0), np.zeros(n, np.intp), 0
    for _ in range(n - 1):
        outside[spin] = False
        source[strengths[spin] > best] = spin
        best = np.maximum(best, strengths[spin])
        spin = int(np.where(outside, best, -1).argmax())
        tree[spin, source[spin]] = tree[source[spin], spin] = True
    return tree


def _stepwise(pearson: Floats, bias: Floats, noise: Floats) -> Booleans:
    """Each round drops the weakest edges or, if all hold, adds the strongest pairs."""
    graph = np.zeros(pearson.shape, bool)
    drops = np.zeros(pearson.shape, np.int8)
    from_each_end = without_diagonal(pearson**2)
    while True:
        # Both ends must pass the bias; against the noise they pool their evidence.
        pooled = np.sqrt(from_each_end * from_each_end.T)
        margins = np.minimum(np.minimum(from_each_end, from_each_end.T), pooled - noise) - bias
        changed, partners = mutual_best(np.where(graph, -margins, 0))
        drops[changed, partners] += 1
        if not changed.size:
            changed, partners = mutual_best(np.where(graph | (drops >= _MOST_DROPS), 0, margins))
        if not changed.size:
            return graph
        graph[changed, partners] ^= True
        for spin in changed:
            from_each_end[spin] = _given_neighbours(pearson, spin, graph[spin])


def mutual_best(gains: Floats) -> tuple[Integers, Integers]:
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
