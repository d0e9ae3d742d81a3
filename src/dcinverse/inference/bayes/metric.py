"""Which changes of a fitted model its data mind least.

Changes and gradients are N × N: a number for each pair, and on the diagonal one for each spin. They
refer to the energy Σ_{i<j} J_ij x_i x_j + Σ_i b_i x_i of the centred spins x = s − m.
"""

import numpy as np

from dcinverse.base.model import Floats, Ising
from dcinverse.base.threads import parallel_map, slices
from dcinverse.inference.bayes.conditional import SharedExpansion
from dcinverse.inference.bayes.terms import Terms
from dcinverse.inference.low_rank import Inverse, LowRank

# A coupling that the prior holds at zero may still move, as if its prior were this many times as
# sharp as its evidence. Many small changes cost less in prediction than a few large ones.
_SHARPEST_PRIOR = 3.0
_LEAST_PRECISION = 10.0


class Metric:
    """The posterior's covariance, roughly, from the terms of a pseudo-likelihood."""

    def __init__(self, terms: list[Terms], means: Floats) -> None:
        self.means = means
        parts = parallel_map(self._part, terms)
        self._inverses = [(rows, inverse) for rows, inverse, _, _ in parts]
        # Where a spin is in doubt, the others' means are not their usual ones.
        self._offsets = (np.vstack([part[2] for part in parts]) - means).astype(np.float32)
        np.fill_diagonal(self._offsets, 0)
        self.field_precisions = np.concatenate([part[3] for part in parts])

    def change(self, gradient: Floats, field_freedom: float = 1.0) -> Floats:
        """The covariance times a gradient; that of the fields is scaled by `field_freedom`."""
        on_fields = gradient.diagonal()
        drag = self._offsets * on_fields[:, None]
        on_pairs = gradient - drag - drag.T
        np.fill_diagonal(on_pairs, 0)
        ends = np.vstack(
            parallel_map(lambda part: part[1].times(on_pairs[part[0]]), self._inverses)
        )
        change = (ends + ends.T) / 2
        followed = np.vecdot(change, self._offsets)
        np.fill_diagonal(change, field_freedom * on_fields / self.field_precisions - followed)
        return change

    def changed(self, model: Ising, change: Floats) -> Ising:
        couplings = change - np.diag(change.diagonal())
        fields = model.fields + change.diagonal() - couplings @ self.means
        return Ising(model.couplings + couplings, fields)

    @staticmethod
    def _part(terms: Terms) -> tuple[slice, Inverse, Floats, Floats]:
        expansion = terms.expansion
        assert isinstance(expansion, SharedExpansion)
        spins, curvature = expansion.slots[:, 0], expansion.curvature
        added = np.minimum(terms.sites.precision, _SHARPEST_PRIOR * terms.messages.precision)
        apart_from_field = LowRank(curvature.diagonal, curvature.factors[:, 1:])
        inverse = Inverse(apart_from_field, added + _LEAST_PRECISION)
        precisions = expansion.own[np.arange(len(spins)), 0, spins] + 1
        return slice(spins[0], spins[-1] + 1), inverse, expansion.follows[:, 0], precisions


def product(first: Floats, second: Floats) -> float:
    """Of a change and a gradient, with each pair counted once."""
    return float(np.vdot(first, second) + first.diagonal() @ second.diagonal()) / 2


def energies(change: Floats, centred: Floats) -> Floats:
    """What a change adds to the log-weight of each of these centred states."""
    halved = (change / 2).astype(np.float32)
    np.fill_diagonal(halved, 0)
    own = change.diagonal().astype(np.float32)
    parts = (centred[rows] for rows in _halves(centred))
    return np.concatenate(parallel_map(lambda x: np.vecdot(x @ halved + own, x), parts))


def gradient_of(weights: Floats, centred: Floats) -> Floats:
    """That of the weighted sum of the states' log-weights: the transpose of the above."""
    weights = weights.astype(np.float32)
    sums = parallel_map(lambda r: centred[r].T * weights[r] @ centred[r], _halves(centred))
    total = sum(sums, np.zeros(sums[0].shape))
    total = (total + total.T) / 2
    np.fill_diagonal(total, weights @ centred)
    return total


def _halves(states: Floats) -> list[slice]:
    return slices(len(states), (len(states) + 1) // 2 if states.size > 2**18 else len(states))
