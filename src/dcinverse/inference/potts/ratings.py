"""The default for ratings: the propagation and the priors of binary data, on other regressions.

Row i of a point holds variable i's couplings, with a tilt of its thresholds on the diagonal, and
then their other contrasts. Both ends of a pair see the same evidence, so each term counts for half.
"""

from dataclasses import replace

import numpy as np
from scipy.special import log_softmax

from dcinverse.base.categorical import Categories, Ordinal, PottsEstimate, level_mask
from dcinverse.base.errors import InputError
from dcinverse.base.model import Caveat, Floats, Integers, Moments
from dcinverse.base.threads import slices
from dcinverse.inference.bayes.beliefs import above_diagonal, symmetric
from dcinverse.inference.bayes.expansion import Doubts, Expansion, Hessian
from dcinverse.inference.bayes.propagation import propagate
from dcinverse.inference.low_rank import LowRank, cholesky
from dcinverse.inference.potts.bases import Bases

# Every regression has its whole Hessian, so the time grows as rows × variables³.
MAX_RATED_VARIABLES = 300
_LARGEST_SKEW = 4
# The prior deviation of a threshold from a smooth curve through the others.
_ROUGHNESS = 2.0


def rating_model(data: Categories, fdr: float) -> PottsEstimate:
    if data.n_spins > MAX_RATED_VARIABLES:
        raise InputError(
            f"the default method for ratings stops at {MAX_RATED_VARIABLES} variables, and these "
            f"data have {data.n_spins:,}. Choose fewer columns, or use the method 'pl'."
        )
    likelihood = RatingLikelihood(data)
    solution = propagate(likelihood, *likelihood.like_spins())
    beliefs, n = solution.beliefs, data.n_spins
    assert beliefs.effects is not None
    couplings = symmetric(beliefs.couplings.mean, beliefs.fields.mean)
    point = np.hstack([couplings, beliefs.effects.mean.reshape(n, -1)])
    basis = "Errors and probabilities are those of the posterior, under the pseudo-likelihood."
    found = beliefs.uncertainty(beliefs.model(), fdr, basis, data.scarcity)
    found = replace(
        found,
        coupling_errors=found.coupling_errors / np.outer(likelihood.units, likelihood.units),
        field_errors=likelihood.threshold_errors(point),
    )
    reason = (
        "The ordinal Markov random field was fitted by pseudo-likelihood, under a prior learnt "
        "from the data. Couplings with weak evidence are shrunk towards zero."
    )
    details = {"reason": reason, "converged": solution.converged, "iterations": solution.rounds}
    unsettled = Caveat("The fit did not settle, so the weaker couplings are rough.")
    caveats = () if solution.converged else (unsettled,)
    return PottsEstimate(likelihood.model(point), details, caveats, found)


class RatingLikelihood:
    """Of complete rows. Ratings are counted in `units` that suit the prior: ½ for two levels."""

    rounding, solver_steps, is_cheap = 1e-10, 1, True

    def __init__(self, data: Categories) -> None:
        self._bases, self._data, n = Bases.of(data), data, data.n_spins
        self._exists = level_mask(data.levels)
        self.units = (np.maximum(self._exists.sum(axis=1) ** 2 - 1, 3) / 48) ** 0.25
        self._scores = self._bases.vectors[..., 0] / self.units[:, None]
        self._regressors = self._scores[np.arange(n), data.codes]
        self._shapes = _threshold_shapes(self._scores, self._exists)
        self._weights = data.row_weights / 2

        self.n_pairs, self.n_fields = n * (n - 1) // 2, n
        numbers = symmetric(np.arange(self.n_pairs), self.n_pairs + np.arange(n))
        own = self.n_pairs + n + np.arange(self._shapes[:, 0].size).reshape(n, -1)
        self.owners: Integers = np.hstack([numbers, own]).astype(np.int32)
        self.start: Floats = np.zeros(self.owners.shape)
        self.blocks = slices(n, max(1, 2**19 // (len(data.codes) * self._exists.shape[1])))

    def like_spins(self) -> tuple[Moments, float]:
        """The correlations, and the number of samples of spins that would be as informative."""
        covariance = self._regressors.T * self._data.row_weights @ self._regressors
        spreads = np.sqrt(covariance.diagonal() + 1e-9)
        correlations = covariance / np.outer(spreads, spreads)
        size = self._data.n_samples
        variance = np.median(spreads) ** 2 / size
        return Moments(np.zeros(len(spreads)), correlations, size), size * max(variance, 1)

    def evaluate(self, point: Floats, rows: Integers) -> tuple[Floats, Floats]:
        logs, seen = self._log_chances(point, rows), self._data.codes.T[rows, None]
        misses = ((np.arange(logs.shape[1])[:, None] == seen) - np.exp(logs)) * self._weights
        pulls = (self._scores[rows, None] @ misses)[:, 0]
        slopes = np.hstack(
            [pulls @ self._regressors, (misses.sum(axis=2)[:, None] @ self._shapes[rows])[:, 0]]
        )
        slopes[np.arange(len(rows)), rows] = pulls.sum(axis=1)
        return np.take_along_axis(logs, seen, axis=1)[:, 0] @ self._weights, slopes

    def expand(self, point: Floats, rows: Integers, doubts: Doubts | None) -> Expansion:
        hessians, skews = zip(*map(self._curvature, point, rows), strict=True)
        factors = cholesky(np.array(hessians), 1e-7).mT
        return Expansion(LowRank(np.zeros_like(point), factors), np.array(skews))

    def hessian(self, point: Floats, rows: Integers, expansion: Expansion) -> Hessian:
        factors = expansion.curvature.factors

        def times(direction: Floats) -> tuple[Floats, Floats]:
            product = ((factors @ direction[..., None]).mT @ factors)[:, 0]
            return product.copy(), product

        return times

    def settle(self, point: Floats) -> None:
        """There is nothing to learn."""

    def model(self, point: Floats) -> Ordinal:
        n = self.n_fields
        couplings = above_diagonal(point[:, :n] / np.outer(self.units, self.units))
        fields = self._thresholds(point, np.arange(n)) + point.diagonal()[:, None] * self._scores
        model = self._bases.model(fields, couplings[:, None, None])
        assert isinstance(model, Ordinal)
        return model

    def threshold_errors(self, point: Floats) -> Floats:
        """Of each against the lowest, with all other ratings at their lowest; by a vague prior."""
        errors = np.full(self._exists.shape, np.nan)
        for i, row in enumerate(point):
            lowest = np.where(np.arange(self.n_fields) == i, 1, self._scores[:, 0])
            slopes = np.hstack([np.outer(self._scores[i], lowest), self._shapes[i]])
            slopes = (slopes - slopes[0])[self._exists[i]]
            precision = 2 * self._curvature(row, i)[0] + np.eye(len(row))
            errors[i, : len(slopes)] = np.sqrt(
                np.vecdot(np.linalg.solve(precision, slopes.T).T, slopes)
            )
        return errors

    def _thresholds(self, point: Floats, rows: Integers) -> Floats:
        shifts = self._shapes[rows] @ point[:, self.n_fields :, None]
        return self._bases.independent_fields[rows] + shifts[..., 0]

    def _log_chances(self, point: Floats, rows: Integers) -> Floats:
        """terms × levels × rows of the data."""
        couplings, own = point[:, : self.n_fields].copy(), (np.arange(len(rows)), rows)
        couplings[own] = 0
        local = couplings @ self._regressors.T + point[own][:, None]
        logits = (
            self._scores[rows, :, None] * local[:, None] + self._thresholds(point, rows)[..., None]
        )
        return log_softmax(logits, axis=1)

    def _curvature(self, row: Floats, i: int) -> tuple[Floats, Floats]:
        """One term's Hessian, and its third over its second derivative along each coupling."""
        chances = np.exp(self._log_chances(row[None], np.array([i]))[0])
        design, shapes, weighted = self._regressors.copy(), self._shapes[i], chances * self._weights
        design[:, i] = 1
        offsets = self._scores[i, :, None] - self._scores[i] @ chances
        second = (moved := weighted * offsets) * offsets
        variances, thirds = second.sum(axis=0), (second * offsets).sum(axis=0)
        rooted, across = design * np.sqrt(variances)[:, None], shapes.T @ (moved @ design)
        own = shapes.T @ (np.diag(weighted.sum(axis=1)) - weighted @ chances.T) @ shapes
        design -= variances @ design / (variances.sum() + 1e-30)
        skews = thirds @ ((squares := design * design) * design) / (variances @ squares + 1e-9)
        skews = np.pad(np.clip(skews, -_LARGEST_SKEW, _LARGEST_SKEW), (0, len(own)))
        return np.block([[rooted.T @ rooted, across.T], [across, own]]), skews


def _threshold_shapes(scores: Floats, exists: np.ndarray) -> Floats:
    """variables × levels × contrasts: a bend, which couplings call for, and what no curve gives."""
    curves = np.stack([np.ones_like(scores), scores, scores**2], axis=2) * exists[..., None]
    rough = exists[..., None] * np.eye(exists.shape[1]) - curves @ np.linalg.pinv(curves)
    bends = curves[..., 2:] * (exists.sum(axis=1) > 2)[:, None, None]
    return np.concatenate([bends, _ROUGHNESS * rough], axis=2)
