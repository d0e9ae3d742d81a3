"""The pseudo-likelihood: one term for each spin, given all the others.

Row i of a point holds spin i's couplings, with its field on the diagonal, and then the effects of
any covariates. The two ends of a pair see much the same evidence about it, so each counts for a
share, of about a half. The evidence on a spin's own parameters counts in full.
"""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Floats, Integers, Moments, Samples
from dcinverse.base.threads import slices
from dcinverse.inference.bayes.beliefs import symmetric
from dcinverse.inference.bayes.expansion import Doubts, Expansion, Hessian
from dcinverse.inference.low_rank import LowRank
from dcinverse.inference.pl.conditionals import Patterns
from dcinverse.inference.pl.curvature import Sketch
from dcinverse.statistics.empirical import with_pseudocount

# The ends of a strong edge agree more than those of the typical pair, so no more than this.
_LEAST_SHARE, _MOST_SHARE = 0.5, 0.6
_SPINS_FOR_SHARE = 128
# The skew of a Poisson count: a coupling multiplies the rate of a rare pair by exp(4J).
_LARGEST_SKEW = 4
_BLOCK_SPINS = 128
# In multiplications: work below the first is not worth a second thread.
_SMALL_WORK, _CHEAP_WORK = 1e7, 3e8


@dataclass(frozen=True, eq=False)
class SharedExpansion(Expansion):
    """`own` holds the curvature between each spin's own parameters, at `slots`, and all the rest.

    `follows` is how far the own parameters fall, to make up for a rise in each of the rest.
    """

    share: float
    slots: Integers
    own: Floats
    follows: Floats

    def counted_once(self, slopes: Floats) -> Floats:
        at_slots = np.take_along_axis(slopes, self.slots, axis=1)
        return self.share * slopes + (1 - self.share) * (at_slots[:, None] @ self.follows)[:, 0]

    def make_up_for(self, losses: Floats, owners: Integers, parameters: Floats) -> None:
        own = np.take_along_axis(owners, self.slots, axis=1)
        parameters[own] += (self.follows @ losses[..., None])[..., 0]


class ConditionalLikelihood:
    """The covariates of the samples should be standardised."""

    def __init__(self, samples: Samples, moments: Moments) -> None:
        self._patterns, n = Patterns.of(samples), samples.n_spins
        self._sketch, self._covariance = Sketch(self._patterns), moments.covariance
        self._unexplained: dict[int, Floats] = {}
        self.share, self.n_pairs, self.n_fields = _LEAST_SHARE, n * (n - 1) // 2, n

        n_covariates = len(self._sketch.columns) - n - 1
        numbers = symmetric(np.arange(self.n_pairs), self.n_pairs + np.arange(n))
        effects = self.n_pairs + n + np.arange(n * n_covariates).reshape(n, n_covariates)
        self.owners: Integers = np.hstack([numbers, effects]).astype(np.int32)
        self.start: Floats = np.zeros(self.owners.shape, self._patterns.dtype)
        np.fill_diagonal(self.start, np.arctanh(with_pseudocount(moments).magnetizations))

        small = len(self._patterns) * n**2 < _SMALL_WORK
        self.blocks = slices(n, n if small else -(-n // (2 * -(-n // (2 * _BLOCK_SPINS)))))
        self.rounding = max(10 * float(np.finfo(self._patterns.dtype).eps), 1e-12)
        self.solver_steps = 2 if self._sketch.is_exact else 3
        self.is_cheap = self._sketch.work < _CHEAP_WORK

    def evaluate(self, point: Floats, rows: Integers) -> tuple[Floats, Floats]:
        losses, gradients = self._patterns.losses_and_gradients(self._unfolded(point, rows), rows)
        return -losses, -self._folded(gradients, rows)

    def expand(self, point: Floats, rows: Integers, doubts: Doubts | None) -> SharedExpansion:
        sketch, n = self._sketch, self.n_fields
        means, weights = self._conditionals(point, rows)
        own = self._folded(sketch.sums(weights[:, None] * sketch.columns[n:]), rows)
        slots = np.column_stack([rows, np.tile(np.arange(n, point.shape[1]), (len(rows), 1))])
        gram = np.take_along_axis(own, slots[:, None], axis=2) + 1e-9 * np.eye(own.shape[1])
        skews = _skews(own[:, 0], self._folded(sketch.sums(-2 * weights * means), rows), rows, n)

        if doubts is None:
            spreads = np.sqrt(np.abs(self._covariance.diagonal()) + 1e-12)
            importance = np.abs(self._covariance[rows]) / spreads
        else:
            importance = doubts.variances * doubts.precisions
            if not sketch.is_exact:
                # The many doubtful couplings that are not treated exactly blur each local field.
                loose = self._unfolded(doubts.variances, rows) * self._unexplained[rows[0]]
                weights /= 1 + weights * sketch.noise(loose)
        found = sketch.hessians(rows, weights, importance)
        self._unexplained[rows[0]] = found.unexplained
        factors = self._folded(found.matrices.factors, rows)
        factors[:, own.shape[1] :] *= self.share**0.5
        curvature = LowRank(self.share * self._folded(found.matrices.diagonal, rows), factors)
        follows = np.linalg.solve(gram, own)
        return SharedExpansion(
            curvature,
            skews.astype(point.dtype),
            self.share,
            slots,
            own,
            follows,
            exact=sketch.is_exact,
        )

    def hessian(self, point: Floats, rows: Integers, expansion: Expansion) -> Hessian:
        assert isinstance(expansion, SharedExpansion)
        weights, share = self._conditionals(point, rows)[1], expansion.share

        def times(direction: Floats) -> tuple[Floats, Floats]:
            changes = self._sketch.local_fields(self._unfolded(direction, rows))
            changes *= weights
            product = self._folded(self._sketch.sums(changes), rows)
            whole = ((expansion.own @ direction[..., None]).mT @ expansion.follows)[:, 0]
            return share * product + (1 - share) * whole, product

        return times

    def settle(self, point: Floats) -> None:
        """Set the share by how closely the scores of a pair's two ends go together."""
        rows = np.arange(self.n_fields)[:: -(-self.n_fields // _SPINS_FOR_SHARE)]
        centred, counts = self._sketch.columns[rows], self._sketch.counts
        residuals = (
            centred + self._sketch.means[rows, None] - self._conditionals(point[rows], rows)[0]
        )
        together = (residuals * centred * counts) @ (residuals * centred).T
        apart = (residuals**2 * counts) @ (centred**2).T
        scale = (
            1 / (np.outer(apart.sum(axis=1), apart.sum(axis=0)) + 1e-30) * (1 - np.eye(len(rows)))
        )
        scale = np.minimum(scale, scale.T)
        correlation = (together * scale).sum() / ((apart * scale).sum() + 1e-30)
        self.share = float(np.clip(1 / (1 + abs(correlation)), _LEAST_SHARE, _MOST_SHARE))

    def _conditionals(self, point: Floats, rows: Integers) -> tuple[Floats, Floats]:
        """Each spin's mean in each pattern of the sketch, and its variance times the count."""
        means = np.tanh(self._sketch.local_fields(self._unfolded(point, rows)))
        return means, (1 + 1e-7 - means**2) * self._sketch.counts

    def _unfolded(self, point: Floats, rows: Integers) -> Floats:
        """With the field in a column of its own, as the regressions have it."""
        places = np.arange(len(rows)), rows
        parameters = np.insert(point, self.n_fields, point[places], axis=1)
        parameters[places] = 0
        return parameters

    def _folded(self, values: Floats, rows: Integers) -> Floats:
        folded = np.delete(values, self.n_fields, axis=-1)
        folded[np.arange(len(rows)), ..., rows] = values[..., self.n_fields]
        return folded


def _skews(second: Floats, third: Floats, rows: Integers, n_spins: int) -> Floats:
    """Third over second derivative along each coupling, while the field holds the spin's mean.

    The arguments sum a spin's variance, and its third cumulant, times each regressor.
    """
    places = np.arange(len(rows)), rows
    variance, cumulant = second[places][:, None] + 1e-30, third[places][:, None]
    up, where_up = (1 + second / variance) / 2, (cumulant + third) / 2
    centred = where_up * (1 - up) ** 3 - (cumulant - where_up) * up**3
    skews = 2 * centred / (np.abs(variance * up * (1 - up)) + 1e-9)
    skews[places] = skews[:, n_spins:] = 0
    return np.clip(skews, -_LARGEST_SKEW, _LARGEST_SKEW)
