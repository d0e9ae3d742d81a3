"""Samples as lists of the spins at their rarer value, and sums over the pairs in each list.

A row of k such spins costs k²/2 rather than N², which for neurons is hundreds of times less.
"""

from typing import Any

import numpy as np

from dcinverse.base.jit import kernel
from dcinverse.base.model import Floats, Spins
from dcinverse.inference.ml.targets import Targets


class Events:
    """The matrix of x_i x_j, with a row for each sample, never written out."""

    def __init__(self, spins: Spins, targets: Targets) -> None:
        self._targets, self.n_rows = targets, len(spins)
        places = np.flatnonzero(spins != targets.common_values.astype(np.int8))
        starts = np.searchsorted(places, np.arange(len(spins) + 1) * targets.n_spins)
        self._lists = starts.astype(np.uint64), (places % targets.n_spins).astype(np.uint32)

    def times(self, weights: Floats) -> Floats:
        """Σ_{i≤j} weights_ij x_i x_j in each row."""
        totals = np.empty(self.n_rows)
        _gather(*self._lists, self._targets.matrix(weights), totals)
        return totals

    def mean(self, values: Floats | None = None) -> Floats:
        """The mean over the rows of x_i x_j, or of `values` times it."""
        sums = np.zeros(2 * [self._targets.n_spins])
        _scatter(*self._lists, np.ones(self.n_rows) if values is None else values, sums)
        return sums[self._targets.pairs] / self.n_rows

    @property
    def products_work(self) -> float:
        """The number of additions that `products` takes."""
        sizes = np.diff(self._lists[0]).astype(np.float64)
        return float(np.sum(sizes**2 * (sizes + 1) ** 2) / 8)

    def products(self) -> Floats:
        """The mean of x_i x_j x_k x_l, with a row for each pair and a column for each pair."""
        size = len(self._targets.frequencies)
        upper = np.zeros((size, size))
        _count_products(*self._lists, self._targets.matrix(np.arange(size, dtype=np.uint32)), upper)
        upper += np.triu(upper, 1).T
        upper /= self.n_rows
        return upper


@kernel
def _gather(starts: Any, spins: Any, matrix: Any, totals: Any) -> None:
    for row in range(len(totals)):
        total = 0.0
        for first in range(starts[row], starts[row + 1]):
            line, part = matrix[spins[first]], 0.0
            for second in range(first, starts[row + 1]):
                part += line[spins[second]]
            total += part
        totals[row] = total


@kernel
def _scatter(starts: Any, spins: Any, values: Any, sums: Any) -> None:
    for row in range(len(values)):
        value = values[row]
        for first in range(starts[row], starts[row + 1]):
            line = sums[spins[first]]
            for second in range(first, starts[row + 1]):
                line[spins[second]] += value


@kernel
def _count_products(starts: Any, spins: Any, numbers: Any, counts: Any) -> None:
    present = np.empty(len(counts), np.uint32)
    for row in range(len(starts) - 1):
        size = 0
        for first in range(starts[row], starts[row + 1]):
            for second in range(first, starts[row + 1]):
                present[size] = numbers[spins[first], spins[second]]
                size += 1
        for one in range(size):
            line = counts[present[one]]
            for other in present[one:size]:
                line[other] += 1
