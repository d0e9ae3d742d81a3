"""The pseudo-likelihood: one block for each spin, given all the others.

Row i of a point holds spin i's couplings, with its field on the diagonal.
"""

from dataclasses import replace

import numpy as np

from dcinverse.base.model import Floats, Integers, Moments, Samples
from dcinverse.inference.bayes.beliefs import symmetric
from dcinverse.inference.bayes.expansion import Expansion
from dcinverse.inference.pl.conditionals import Patterns
from dcinverse.statistics.empirical import with_pseudocount

# The two ends of a pair see nearly the same evidence about it, so each counts for half.
_SHARE = 0.5
_BLOCK_VALUES = 2**18
# Curvatures that would take more multiplications than this come from a sketch of the samples.
_CURVATURE_BUDGET = 5e10
_SMALLEST_SKETCH = 20_000
# The skew of a Poisson count: a coupling multiplies the rate of a rare pair by exp(4J).
_LARGEST_SKEW = 4


class ConditionalLikelihood:
    """Spins are flipped so that +1 is the rarer value, which makes spike data cheap to sum."""

    def __init__(self, samples: Samples, moments: Moments) -> None:
        n, m = samples.n_spins, with_pseudocount(moments).magnetizations
        flips = np.where(m > 0, -1, 1).astype(np.int8)
        self._spins = np.arange(n)
        self._patterns = Patterns.of(replace(samples, spins=samples.spins * flips))
        ups = np.count_nonzero(self._patterns.columns[:-1] > 0) / len(self._patterns)
        affordable = _CURVATURE_BUDGET / (max(ups, 1) * n**2 / 2)
        self._sketch = self._patterns.sketch(int(max(affordable, _SMALLEST_SKETCH)))

        i, j = np.triu_indices(n, 1)
        self.owners: Integers = symmetric(np.arange(len(i)), len(i) + self._spins).astype(np.intp)
        self.signs: Floats = np.append(flips[i] * flips[j], flips).astype(float)
        self.start: Floats = np.diag(np.arctanh(flips * m))
        self.rounding = max(10 * float(np.finfo(self._patterns.dtype).eps), 1e-12)

    def expand(self, point: Floats) -> Expansion:
        losses, gradients = self._patterns.losses_and_gradients(_as_rows(point), self._spins)
        np.fill_diagonal(gradients[:, :-1], gradients[:, -1])
        products, second, third = _indicator_sums(self._sketch, _as_rows(point))
        curvatures = _curvatures(products, second[:, -1:])
        return Expansion(point, -losses, -gradients[:, :-1], curvatures, _skews(second, third))

    def values(self, point: Floats, blocks: Integers) -> Floats:
        return -self._patterns.losses(_as_rows(point)[blocks], blocks)

    def counted_once(self, expansion: Expansion) -> tuple[Floats, Floats]:
        """Evidence on the couplings is halved; that on a spin's own mean stays whole."""
        own = expansion.curvatures[self._spins, self._spins]
        means = (1 - _SHARE) * own / (own.diagonal()[:, None] + 1e-9)
        curvatures = _SHARE * expansion.curvatures
        curvatures += own[:, :, None] * means[:, None, :]
        return _SHARE * expansion.slopes + means * expansion.slopes.diagonal()[:, None], curvatures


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
