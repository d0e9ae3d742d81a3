"""The pseudo-likelihood on a graph, with one coupling shared by the two ends of each edge.

The ends see nearly the same evidence about it, so the objective is half the sum of the spins'
log-likelihoods, plus a weak Gaussian prior. Work grows with the edges, not with all the pairs.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

from dcinverse.base.model import Booleans, Floats, Integers, Ising, Samples
from dcinverse.inference.pl.conditionals import Patterns

_PRIOR_PRECISION = 1.0
_ROUNDING = 1e-13


class JointFit:
    """Each refit starts from the last. Row i of `_rows` is spin i's couplings, then its field."""

    def __init__(self, samples: Samples) -> None:
        self.patterns = Patterns.of(samples)
        n, total = samples.n_spins, samples.n_samples
        means = np.array([column @ self.patterns.counts for column in self.patterns.columns[:n]])
        self._rows = np.column_stack([np.zeros((n, n)), np.arctanh(means / (total + 1))])

    def model(self) -> Ising:
        return Ising(self._rows[:, :-1], self._rows[:, -1])

    def refit(self, edges: Booleans, tolerance: float, most_steps: int) -> bool:
        """Newton's method, until a step would gain less than `tolerance`; whether it got there."""
        i, j = np.nonzero(np.triu(edges))
        numbers = np.full(self._rows.shape, -1)
        numbers[i, j] = numbers[j, i] = np.arange(len(i))
        numbers[:, -1] = len(i) + np.arange(len(edges))
        values = np.append(self._rows[i, j], self._rows[:, -1])

        loss, gradient, hessian = self._move_to(values, numbers)
        for _ in range(most_steps):
            preconditioner = sparse.diags_array(1 / hessian.diagonal())
            step, _ = cg(hessian, -gradient, rtol=1e-6, M=preconditioner)
            if -gradient @ step / 2 < tolerance + _ROUNDING * loss:
                self._rows = np.where(numbers < 0, 0, (values + step)[numbers])
                return True
            step /= max(1, np.abs(step).max())
            while (trial := self._move_to(values + step, numbers))[0] > loss * (1 + _ROUNDING):
                step /= 2
            values, (loss, gradient, hessian) = values + step, trial
        return False

    def statistics(self, edges: Booleans) -> Floats:
        """For each pair, a χ² of one degree of freedom: Wald's on an edge, the score's off it."""
        slopes, curvatures = np.zeros((2, *self._rows.shape))
        # A spin's likelihood counts in full here, so the prior is doubled to match.
        prior = 2 * _PRIOR_PRECISION
        free = np.column_stack([edges, np.ones(len(edges), bool)])
        for spin, own, design, local in self._regressions(free):
            residuals, variances = self._cumulants(spin, local)
            weighted = np.vstack([design * variances, residuals]).astype(self.patterns.dtype)
            sums = (weighted @ self._table).astype(float)
            cross, scores, present = sums[:-1], sums[-1], self._rows[spin, own]
            inverse = np.linalg.inv(cross[:, own] + prior * np.eye(len(own)))
            # What is left of each score and its variance once the spin's own parameters adjust.
            step = inverse @ (scores[own] - prior * present)
            slopes[spin] = scores - step @ cross
            left = cross[-1, -1] - np.einsum("kj,kj->j", inverse @ cross, cross)
            curvatures[spin] = np.maximum(left, 0) + prior
            curvatures[spin, own] = 1 / inverse.diagonal()
            slopes[spin, own] = (present + step) / inverse.diagonal()
        slopes, curvatures = slopes[:, :-1], curvatures[:, :-1]
        np.fill_diagonal(slopes, 0)
        return (slopes + slopes.T) ** 2 / (2 * (curvatures + curvatures.T))

    @cached_property
    def _table(self) -> Floats:
        return self.patterns.columns.T.astype(self.patterns.dtype)

    def _move_to(self, values: Floats, numbers: Integers) -> tuple[float, Floats, sparse.csr_array]:
        """Adopt these values; return minus the objective there, its gradient and its Hessian."""
        self._rows = np.where(numbers < 0, 0, values[numbers])
        loss, gradient = _PRIOR_PRECISION * values @ values / 2, _PRIOR_PRECISION * values
        everything = np.arange(len(values))
        entries = [(np.full(len(values), _PRIOR_PRECISION), everything, everything)]
        for spin, own, design, local in self._regressions(numbers >= 0):
            against = -2 * local * self.patterns.columns[spin]
            surprises = np.maximum(against, 0) + np.log1p(np.exp(-np.abs(against)))
            loss += self.patterns.counts @ surprises / 2
            residuals, variances = self._cumulants(spin, local)
            places = numbers[spin, own]
            gradient[places] -= design @ residuals / 2
            block = design * variances @ design.T / 2
            entries.append((block.ravel(), places.repeat(len(own)), np.tile(places, len(own))))
        data, first, second = (np.concatenate(part) for part in zip(*entries, strict=True))
        return float(loss), gradient, sparse.csr_array((data, (first, second)))

    def _regressions(self, free: Booleans) -> Iterator[tuple[int, Integers, Floats, Floats]]:
        """Each spin, its free columns, their values, and its local field in every pattern."""
        for spin, row in enumerate(free):
            own = np.flatnonzero(row)
            design = self.patterns.columns[own].astype(float)
            yield spin, own, design, self._rows[spin, own] @ design

    def _cumulants(self, spin: int, local: Floats) -> tuple[Floats, Floats]:
        """A spin's residual and variance in every pattern, times that pattern's count."""
        means, counts = np.tanh(local), self.patterns.counts
        return counts * (self.patterns.columns[spin] - means), counts * (1 - means**2)
