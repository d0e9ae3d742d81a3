"""The curvature of each spin's regression, at a cost of M N² and not M N³.

A few regressors are treated exactly: the spin's own (its field and the covariates), the spins
that matter most to it, and the data's main axes. What the other spins have apart from those is
taken to be uncorrelated. Where the spins are few, all of them are treated exactly.

Parameters are laid out as in `conditionals`.
"""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Floats, Integers
from dcinverse.base.threads import slices
from dcinverse.inference.low_rank import LowRank, cholesky
from dcinverse.inference.pl.conditionals import Patterns

# Curvatures come from at most this many patterns.
_SKETCH_SIZE = 20_000
# As many regressors are exact as this many multiplications pay for, within the bounds.
_WORK, _LEAST_RANK, _MOST_RANK = 2.5e9, 8, 64
_SHARE_OF_AXES = 0.25
_POWER_STEPS = 8
_BATCH_VALUES = 2**20


@dataclass(frozen=True, eq=False)
class Curvature:
    """The Hessians of some spins' losses, whose first factors are those of their own regressors.

    `unexplained` is the share of each regressor's variance that is left to the diagonal.
    """

    matrices: LowRank
    unexplained: Floats


class Sketch:
    """Patterns that stand for all, held centred so that rare spins lose nothing to rounding."""

    def __init__(self, patterns: Patterns) -> None:
        sketch = patterns.sketch(_SKETCH_SIZE)
        self.n_spins, self.dtype = sketch.n_spins, sketch.dtype
        self.counts = sketch.counts.astype(self.dtype)
        self.columns = sketch.regressors(slice(None))
        n = self.n_spins
        self.means = np.zeros(len(self.columns), self.dtype)
        self.means[:n] = self.columns[:n] @ (self.counts / self.counts.sum())
        self.columns -= self.means[:, None]

        rank = int(np.clip(_WORK / (len(sketch) * n**2), _LEAST_RANK, _MOST_RANK))
        self.is_exact = rank >= n
        n_axes = 0 if self.is_exact else int(_SHARE_OF_AXES * rank)
        self.n_chosen = min(rank, n) - 1 - n_axes
        self._axes = self._main_axes(n_axes)
        self._projections = self._axes.T @ self.columns

    @property
    def work(self) -> float:
        """The multiplications that all the spins' curvatures take."""
        return self.columns.size * self.n_spins * (1 + self.n_chosen + self._axes.shape[1])

    def local_fields(self, parameters: Floats) -> Floats:
        """spins × patterns."""
        centred = parameters.astype(self.dtype)
        centred[:, self.n_spins] += parameters @ self.means
        return centred @ self.columns

    def sums(self, values: Floats) -> Floats:
        """For spins × patterns, their sums times each regressor: the transpose of the above."""
        centred = (values @ self.columns.T).astype(np.float64)
        return centred + centred[..., self.n_spins, None] * self.means

    def hessians(self, spins: Integers, weights: Floats, importance: Floats) -> Curvature:
        """For the patterns' `weights` in each regression, given each other spin's `importance`."""
        n, (width, length) = self.n_spins, self.columns.shape
        ranks = -importance[:, :n]
        ranks[np.arange(len(spins)), spins] = np.inf
        chosen = np.argpartition(ranks, self.n_chosen, axis=1)[:, : self.n_chosen]
        exact = np.hstack([np.tile(np.arange(n, width), (len(spins), 1)), chosen])
        rank = exact.shape[1] + self._axes.shape[1]

        factors = np.empty((len(spins), rank, width), self.dtype)
        if self.is_exact:
            cross = self._whole_hessians(weights)[np.arange(len(spins))[:, None], exact]
            factors[:] = self._factors(exact, cross)
        else:
            for batch in slices(len(spins), _BATCH_VALUES // (rank * length) + 1):
                cross = self._rows_of_hessians(exact[batch], weights[batch])
                factors[batch] = self._factors(exact[batch], cross)
        # A spin is ±1, so its square is a line through its value.
        firsts = factors[:, 0] * factors[:, 0, n, None]
        squares = (1 - self.means**2) * firsts[:, n, None] - 2 * self.means * firsts
        left = np.maximum(squares - np.einsum("bkp,bkp->bp", factors, factors), 0)
        left[:, n:] = 0
        np.put_along_axis(left, chosen, 0, axis=1)
        factors[:, 0] += factors[:, 0, n, None] * self.means
        factors[np.arange(len(spins)), :, spins] = left[np.arange(len(spins)), spins] = 0
        return Curvature(LowRank(left, factors), left / (np.abs(squares) + 1e-9))

    def noise(self, variances: Floats) -> Floats:
        """spins × patterns: the variance of a local field whose parameters vary independently."""
        squares = (variances @ (1 - self.means**2)).astype(self.dtype)
        lines = (-2 * self.means * variances).astype(self.dtype) @ self.columns
        return np.maximum(squares[:, None] + lines, 0)

    def _whole_hessians(self, weights: Floats) -> Floats:
        """The product of each pair of regressors is formed once, and serves all the spins."""
        width, length = self.columns.shape
        first, second = np.tril_indices(width)
        sums = np.zeros((len(first), len(weights)))
        table = np.empty((len(first), min(length, _BATCH_VALUES // len(first) + 1)), self.dtype)
        for block in slices(length, table.shape[1]):
            columns, products = self.columns[:, block].copy(), table[:, : block.stop - block.start]
            for j, column in enumerate(columns):
                np.multiply(columns[: j + 1], column, out=products[j * (j + 1) // 2 :][: j + 1])
            sums += products @ weights[:, block].T
        hessians = np.empty((len(weights), width, width), self.dtype)
        hessians[:, first, second] = hessians[:, second, first] = sums.T
        return hessians

    def _rows_of_hessians(self, exact: Integers, weights: Floats) -> Floats:
        count, n_exact = exact.shape
        weighted = np.empty((count, n_exact + len(self._projections), len(self.counts)), self.dtype)
        np.multiply(self.columns[exact], weights[:, None], out=weighted[:, :n_exact])
        np.multiply(self._projections, weights[:, None], out=weighted[:, n_exact:])
        cross = weighted.reshape(-1, len(self.counts)) @ self.columns.T
        return cross.reshape(count, -1, len(self.columns))

    def _factors(self, exact: Integers, cross: Floats) -> Floats:
        gram = np.dstack([np.take_along_axis(cross, exact[:, None], axis=2), cross @ self._axes])
        roots = cholesky(gram, 30 * float(np.finfo(self.dtype).eps))
        return np.linalg.inv(roots) @ cross

    def _main_axes(self, count: int) -> Floats:
        """regressors × `count`: roughly the first principal axes of the standardised spins."""
        axes, spins = np.zeros((len(self.columns), count), self.dtype), self.columns[: self.n_spins]
        if not count:
            return axes
        variances = 1 - self.means[: self.n_spins, None] ** 2 + 1 / self.counts.sum()
        # Starting from patterns, and not from axes, makes the spins' order and coding no matter.
        scores = np.random.default_rng(0).normal(size=(count, len(self.counts))).astype(self.dtype)
        for _ in range(_POWER_STEPS):
            loadings = np.linalg.qr(spins @ (scores * self.counts).T / np.sqrt(variances))[0]
            axes[: self.n_spins] = loadings / np.sqrt(variances)
            scores = axes.T @ self.columns
        return axes
