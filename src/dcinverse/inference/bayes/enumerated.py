"""The exact likelihood of a few spins, as one block. It needs only their moments."""

from dataclasses import replace

import numpy as np

from dcinverse.base.model import Floats, Integers, Moments
from dcinverse.inference.bayes.beliefs import as_model
from dcinverse.inference.bayes.expansion import Expansion
from dcinverse.inference.bayes.tables import pair_skews
from dcinverse.inference.ml.exact_likelihood import Transform
from dcinverse.inference.ml.targets import find_targets
from dcinverse.statistics.empirical import with_pseudocount
from dcinverse.statistics.exact import exact_moments


class EnumeratedLikelihood:
    def __init__(self, moments: Moments) -> None:
        targets = find_targets(moments)
        count, self._n_spins = len(targets.frequencies), moments.n_spins
        self._transform = Transform(replace(targets, penalised=np.zeros(count, bool)))
        self._n_samples = targets.n_samples
        self._to_weights = np.array([targets.weights(as_model(unit)) for unit in np.eye(count)])
        self.owners: Integers = np.arange(count)[None]
        self.signs: Floats = np.ones(count)
        self.start: Floats = np.zeros((1, count))
        self.start[0, -self._n_spins :] = np.arctanh(with_pseudocount(moments).magnetizations)
        self.rounding = 1e-12

    def expand(self, point: Floats) -> Expansion:
        loss, gradient, fisher = self._transform.derivatives(point[0] @ self._to_weights)
        scaled = self._n_samples * self._to_weights
        skews = np.append(pair_skews(exact_moments(as_model(point[0]))), np.zeros(self._n_spins))
        values, curvatures = (
            np.array([-self._n_samples * loss]),
            scaled @ fisher @ self._to_weights.T,
        )
        return Expansion(point, values, -(scaled @ gradient)[None], curvatures[None], skews[None])

    def values(self, point: Floats, blocks: Integers) -> Floats:
        losses = [self._transform.derivatives(row @ self._to_weights)[0] for row in point[blocks]]
        return -self._n_samples * np.array(losses)

    def counted_once(self, expansion: Expansion) -> tuple[Floats, Floats]:
        return expansion.slopes, expansion.curvatures.copy()
