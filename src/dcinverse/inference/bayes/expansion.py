"""Each spin's log-likelihood given the others, expanded about a point.

A point is one matrix: row i holds spin i's couplings, with its field on the diagonal.
"""

from dataclasses import dataclass

import numpy as np

from dcinverse.inference.conditionals import Patterns
from dcinverse.model import Floats, Samples

_BLOCK_VALUES = 2**18
# Curvatures that would take more multiplications than this come from a sketch of the samples.
_CURVATURE_BUDGET = 5e10
_SMALLEST_SKETCH = 20_000
_MOST_HALVINGS = 20
# The skew of a Poisson count: a coupling multiplies the rate of a rare pair by exp(4J).
_LARGEST_SKEW = 4


@dataclass(frozen=True, eq=False)
class Expansion:
    """`curvatures[i]` is minus spin i's Hessian, and `skews` the growth rate of its diagonal."""

    point: Floats
    values: Floats
    slopes: Floats
    curvatures: Floats
    skews: Floats


class Likelihoods:
    """The likelihoods of all spins. They are cheapest where +1 is each spin's rarer value."""

    def __init__(self, samples: Samples) -> None:
        self._spins = np.arange(samples.n_spins)
        self._patterns = Patterns.of(samples)
        ups = np.count_nonzero(self._patterns.columns[:-1] > 0) / len(self._patterns)
        affordable = _CURVATURE_BUDGET / (max(ups, 1) * samples.n_spins**2 / 2)
        self._sketch = self._patterns.sketch(int(max(affordable, _SMALLEST_SKETCH)))

    def expand(self, point: Floats) -> Expansion:
        losses, gradients = self._patterns.losses_and_gradients(_as_rows(point), self._spins)
        np.fill_diagonal(gradients[:, :-1], gradients[:, -1])
        products, second, third = _indicator_sums(self._sketch, _as_rows(point))
        curvatures = _curvatures(products, second[:, -1:])
        return Expansion(point, -losses, -gradients[:, :-1], curvatures, _skews(second, third))

    def trusted(self, about: Expansion, step: Floats) -> Floats:
        """The step, halved for each spin until its likelihood bends about as was foreseen."""
        rise = np.einsum("ij,ij->i", about.slopes, step)
        bend = np.einsum("ij,ij->i", step, (about.curvatures @ step[:, :, None])[:, :, 0]) / 2
        rounding = 10 * np.finfo(self._patterns.dtype).eps * np.abs(about.values)
        lengths, spins = np.ones(len(step)), self._spins
        for _ in range(_MOST_HALVINGS):
            rows = _as_rows(about.point + lengths[:, None] * step)[spins]
            least = about.values + lengths * rise - 1.6 * lengths**2 * bend - rounding - 0.05
            spins = spins[-self._patterns.losses(rows, spins) < least[spins]]
            if not spins.size:
                break
            lengths[spins] /= 2
        return lengths[:, None] * step


def _as_rows(point: Floats) -> Floats:
    return np.column_stack([point - np.diag(point.diagonal()), point.diagonal()])


def _indicator_sums(patterns: Patterns, rows: Floats) -> tuple[Floats, Floats, Floats]:
    """Sums of each spin's conditional cumulants over the samples in which other spins are up.

    The first, [j, k, i] for k ≥ j, sums the variance of spin i where j and k are up. The others,
    [i, j], sum its variance and its third cumulant where j is up, and in a last column everywhere.
    """
    n = patterns.n_spins
    products, second, third = np.zeros((n, n, n)), np.zeros((n, n + 1)), np.zeros((n, n + 1))
    for start in range(0, len(patterns), _BLOCK_VALUES // n):
        block = slice(start, start + _BLOCK_VALUES // n)
        columns = patterns.columns[:, block]
        spins = columns.T.astype(patterns.dtype, order="C")
        means = np.tanh(spins @ rows.T.astype(patterns.dtype))
        variances = (1 - means**2) * patterns.counts[block, None].astype(patterns.dtype)
        ups = np.maximum(spins, 0)
        second += variances.T @ ups
        third -= 2 * (variances * means).T @ ups
        for j, column in enumerate(columns[:-1] > 0):
            where = np.flatnonzero(column)
            products[j, j:] += ups[where, j:-1].T @ variances.take(where, axis=0)
    return products, second, third


def _curvatures(products: Floats, totals: Floats) -> Floats:
    """From sums over indicators x to sums over s = 2x − 1, with 1 in each spin's own place."""
    spins = np.arange(len(products))
    curvatures = np.ascontiguousarray(products.transpose(2, 0, 1))
    for matrix, total, spin in zip(curvatures, totals, spins, strict=True):
        matrix += np.triu(matrix, 1).T
        singles = matrix.diagonal().copy()
        matrix[:] = 4 * matrix - 2 * np.add.outer(singles, singles) + total
        matrix[spin] = matrix[:, spin] = 2 * singles - total
        matrix[spin, spin] = total[0]
    return curvatures


def _skews(second: Floats, third: Floats) -> Floats:
    """Third over second derivative along each coupling, while the field holds the spin's mean."""
    up = second[:, :-1] / (second[:, -1:] + 1e-30)
    centred = third[:, :-1] * (1 - up) ** 3 - (third[:, -1:] - third[:, :-1]) * up**3
    skews = 2 * centred / (np.abs(second[:, :-1] * (1 - up)) + 1e-9)
    np.fill_diagonal(skews, 0)
    return np.clip(skews, -_LARGEST_SKEW, _LARGEST_SKEW)
