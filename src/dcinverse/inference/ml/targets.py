"""What maximum likelihood has to match, in the variables in which it is solved.

Each spin becomes x_i = 1 at its rarer value and 0 at the other. Every moment is then the
probability of an event, a sum of positive terms, so a rare one keeps its relative precision where
⟨s_i s_j⟩ would round to ±1. A vector lists the upper triangle of a matrix, diagonal included:
since x_i x_i = x_i, the diagonal holds the one-spin terms.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dcinverse.base.model import Booleans, Floats, Integers, Ising, Moments
from dcinverse.inference.algebra import symmetric_inverse, without_diagonal

# The precision of a Gaussian prior on the weight ±4J of x_i x_j, for a unit variance in J.
_PRIOR_PRECISION = 1 / 16
# A cell of a pair's table that holds less than this share of one sample is empty.
_EMPTY_COUNT = 0.01
# Where the moments come with no sample size and one is needed, it is taken to be at least this.
_NOMINAL_SAMPLES = 1e5


@dataclass(frozen=True, eq=False)
class Targets:
    """The `frequencies` of x_i x_j, and which of their weights are `penalised` by the prior."""

    common_values: Floats
    frequencies: Floats
    penalised: Booleans
    constant: Booleans
    n_samples: float

    @property
    def n_spins(self) -> int:
        return len(self.common_values)

    @cached_property
    def pairs(self) -> tuple[Integers, Integers]:
        i, j = np.triu_indices(self.n_spins)
        return i, j

    @cached_property
    def single(self) -> Booleans:
        return np.equal(*self.pairs)

    @cached_property
    def penalty(self) -> Floats:
        """The prior's precision, per sample."""
        return self.penalised * (_PRIOR_PRECISION / self.n_samples)

    def all_penalised(self) -> "Targets":
        return replace(self, penalised=~self.single)

    def independent_weights(self) -> Floats:
        weights, rates = np.zeros(len(self.frequencies)), self.frequencies[self.single]
        weights[self.single] = np.log(rates / (1 - rates))
        return weights

    def matrix(self, vector: Floats) -> Floats:
        i, j = self.pairs
        matrix = np.empty((self.n_spins, self.n_spins), vector.dtype)
        matrix[i, j] = matrix[j, i] = vector
        return matrix

    def model(self, weights: Floats) -> Ising:
        """The model with p ∝ exp(Σ_{i≤j} weights_ij x_i x_j)."""
        quarters, signs = self.matrix(weights / 4), self.common_values
        fields = -signs * (quarters.sum(axis=1) + quarters.diagonal())
        return Ising(without_diagonal(quarters * np.outer(signs, signs)), fields)

    def weights(self, model: Ising) -> Floats:
        signs = self.common_values
        matrix = 4 * model.couplings * np.outer(signs, signs)
        np.fill_diagonal(matrix, -2 * signs * model.fields - matrix.sum(axis=1) / 2)
        return matrix[self.pairs]

    def standard_errors(self, fisher: Floats) -> tuple[Floats, Floats]:
        """Of the couplings and of the fields, from one sample's Fisher matrix of the weights."""
        scale = np.sqrt(fisher.diagonal())
        covariance = symmetric_inverse(fisher / scale / scale[:, None])
        covariance /= scale * self.n_samples
        covariance /= scale[:, None]
        spins = np.arange(self.n_spins)[:, None]
        to_fields = sum((spins == end) / 4 for end in self.pairs)
        field_variances = np.einsum("ip,ip->i", to_fields @ covariance, to_fields)
        coupling_errors = self.matrix(np.sqrt(covariance.diagonal()) / 4)
        return without_diagonal(coupling_errors), np.sqrt(field_variances)


def find_targets(moments: Moments) -> Targets:
    """Only pairs with an empty cell are penalised: their plain couplings would be infinite."""
    signs = np.where(moments.magnetizations < 0, -1.0, 1.0)
    rates = _rates(moments)
    joint = moments.covariance * np.outer(signs, signs) / 4 + np.outer(rates, rates)
    smaller = np.minimum.outer(rates, rates)
    rarest_cell = np.minimum(joint, smaller - joint)
    np.fill_diagonal(rarest_cell, rates)

    if moments.n_samples is None:
        # A cell below zero shows how coarsely the moments were rounded.
        magnitude = np.maximum(joint, np.outer(rates, rates))
        empty = rarest_cell <= np.maximum(1e-15 * magnitude, -10 * rarest_cell.min())
        n_samples = max(_NOMINAL_SAMPLES, 1 / rarest_cell[~empty].min(initial=1))
    else:
        n_samples = moments.n_samples
        empty = rarest_cell * n_samples < _EMPTY_COUNT

    # A spin that never varies gets half a sample of its other value, independent of the rest.
    constant = empty.diagonal().copy()
    rates[constant] = 0.5 / max(n_samples, 2)
    unseen = constant[:, None] | constant
    joint = np.where(unseen, np.outer(rates, rates), np.clip(joint, 0, smaller))
    np.fill_diagonal(joint, rates)
    np.fill_diagonal(empty, False)
    upper = np.triu_indices(len(rates))
    return Targets(signs, joint[upper], empty[upper], constant, n_samples)


def _rates(moments: Moments) -> Floats:
    """(1 − |m|) / 2, read from the variance where that has kept more of its digits."""
    size = np.abs(moments.magnetizations)
    plain, from_variance = (1 - size) / 2, moments.covariance.diagonal() / (2 + 2 * size)
    return np.where(np.abs(plain - from_variance) < 1e-14, from_variance, plain)
