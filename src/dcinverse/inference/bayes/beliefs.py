"""From posteriors of the couplings and fields to a model with its uncertainty."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dcinverse.base.model import Floats, Ising, Uncertainty
from dcinverse.inference.bayes.prior import Posterior
from dcinverse.inference.support import Z_95

_LEAST_PROBABILITY = 0.95


@dataclass(frozen=True, eq=False)
class Beliefs:
    """The `couplings` are those of the pairs i < j, row by row."""

    couplings: Posterior
    fields: Posterior

    def model(self) -> Ising:
        return Ising(symmetric(self.couplings.mean), self.fields.mean)

    def agree_with(self, other: "Beliefs") -> bool:
        """Whether couplings and fields both differ by less than the other's errors, on average."""
        parts = (self.couplings, other.couplings), (self.fields, other.fields)
        return all(np.mean(((a.mean - b.mean) / b.error) ** 2) < 1 for a, b in parts)

    def uncertainty(self, source: str) -> Uncertainty:
        couplings = self.couplings
        clear = np.abs(couplings.mean) > Z_95 * couplings.error
        supported = symmetric(clear & (couplings.nonzero > _LEAST_PROBABILITY)) > 0
        basis = (
            f"Errors come from {source}, allow for the shrinkage, and take the samples to be "
            f"independent. An edge is supported if it is at least {_LEAST_PROBABILITY:.0%} "
            "probable and its 95% interval leaves out zero."
        )
        return Uncertainty(symmetric(couplings.error), self.fields.error, supported, basis)


def symmetric(pairs: NDArray[Any], diagonal: ArrayLike = 0.0) -> Floats:
    """The matrix that holds the values of the pairs i < j on both sides of its diagonal."""
    n = round((1 + np.sqrt(1 + 8 * len(pairs))) / 2)
    matrix = np.zeros((n, n))
    matrix[np.triu(np.ones((n, n), bool), 1)] = pairs
    matrix += matrix.T
    np.fill_diagonal(matrix, diagonal)
    return matrix


def as_model(parameters: Floats) -> Ising:
    """From the couplings of the pairs i < j, followed by the fields."""
    n = int(np.sqrt(2 * len(parameters)))
    return Ising(symmetric(parameters[:-n]), parameters[-n:])
