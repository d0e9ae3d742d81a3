"""The exact likelihood of a few spins, as one term. It needs only their moments."""

from dataclasses import replace

import numpy as np

from dcinverse.base.model import Floats, Integers, Moments
from dcinverse.inference.bayes.beliefs import as_model
from dcinverse.inference.bayes.expansion import Doubts, Expansion, Hessian
from dcinverse.inference.bayes.tables import pair_skews
from dcinverse.inference.low_rank import LowRank, cholesky
from dcinverse.inference.ml.exact_likelihood import Transform
from dcinverse.inference.ml.targets import find_targets
from dcinverse.statistics.empirical import with_pseudocount
from dcinverse.statistics.exact import exact_moments


class EnumeratedLikelihood:
    rounding, solver_steps, is_cheap = 1e-12, 1, True

    def __init__(self, moments: Moments) -> None:
        targets = find_targets(moments)
        count, self.n_fields = len(targets.frequencies), moments.n_spins
        self.n_pairs, self.blocks = count - self.n_fields, [slice(0, 1)]
        self._transform = Transform(replace(targets, penalised=np.zeros(count, bool)))
        self._n_samples = targets.n_samples
        self._to_weights = np.array([targets.weights(as_model(unit)) for unit in np.eye(count)])
        self.owners: Integers = np.arange(count)[None]
        self.start: Floats = np.zeros((1, count))
        self.start[0, self.n_pairs :] = np.arctanh(with_pseudocount(moments).magnetizations)

    def evaluate(self, point: Floats, rows: Integers) -> tuple[Floats, Floats]:
        loss, gradient, self._fisher = self._transform.derivatives(point[0] @ self._to_weights)
        slopes = self._to_weights @ gradient
        return -self._n_samples * np.array([loss]), -self._n_samples * slopes[None]

    def expand(self, point: Floats, rows: Integers, doubts: Doubts | None) -> Expansion:
        """About the point that was last evaluated."""
        curvature = self._n_samples * self._to_weights @ self._fisher @ self._to_weights.T
        skews = np.append(pair_skews(exact_moments(as_model(point[0]))), np.zeros(self.n_fields))
        factors = cholesky(curvature, self.rounding).T
        return Expansion(LowRank(np.zeros_like(point), factors[None]), skews[None])

    def hessian(self, point: Floats, rows: Integers, expansion: Expansion) -> Hessian:
        factors = expansion.curvature.factors[0]

        def times(direction: Floats) -> tuple[Floats, Floats]:
            product = direction @ factors.T @ factors
            return product.copy(), product

        return times

    def settle(self, point: Floats) -> None:
        """There is nothing to learn."""
