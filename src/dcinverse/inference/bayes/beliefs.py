"""From posteriors of the couplings and fields to a model with its uncertainty."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dcinverse.base.model import Floats, Ising, Uncertainty
from dcinverse.inference.bayes.evidence import Evidence
from dcinverse.inference.bayes.prior import COUPLING_RANGE, Posterior, Prior
from dcinverse.inference.support import judged


@dataclass(frozen=True, eq=False)
class Beliefs:
    """The `couplings` are those of the pairs i < j, row by row, from this `prior` and `evidence`.

    The `effects` of covariates are listed spin by spin.
    """

    couplings: Posterior
    fields: Posterior
    prior: Prior
    evidence: Evidence
    effects: Posterior | None = None

    def model(self) -> Ising:
        return Ising(symmetric(self.couplings.mean), self.fields.mean)

    def agree_with(self, other: "Beliefs") -> bool:
        """Whether couplings and fields both differ by less than the other's errors, on average."""
        parts = (self.couplings, other.couplings), (self.fields, other.fields)
        return all(np.mean(((a.mean - b.mean) / b.error) ** 2) < 1 for a, b in parts)

    def uncertainty(
        self, model: Ising, fdr: float, basis: str, inflation: Floats | None = None
    ) -> Uncertainty:
        """About a `model` near the means. `inflation` multiplies each variance, as N × N."""
        pairs, evidence = above_diagonal(model.couplings), self.evidence
        errors = np.hypot(self.couplings.error, pairs - self.couplings.mean)
        field_errors = np.hypot(self.fields.error, model.fields - self.fields.mean)
        if inflation is not None:
            evidence = evidence.weakened(above_diagonal(inflation))
            errors *= np.sqrt(above_diagonal(inflation))
            field_errors *= np.sqrt(np.maximum(inflation.diagonal(), 1))
        probabilities = symmetric(self.prior.probabilities(evidence, pairs))
        return judged(model.couplings, symmetric(errors), field_errors, probabilities, fdr, basis)


def edge_probabilities(couplings: Floats, errors: Floats) -> Floats:
    """For any method's couplings, taken as normal about the truth, under a learnt prior."""
    known = np.triu(errors > 0, 1) & np.isfinite(errors)
    probabilities = np.zeros_like(couplings)
    if known.any():
        values, spreads = couplings[known], errors[known]
        prior = Prior(float(np.median(spreads)) ** -2, COUPLING_RANGE)
        evidence = Evidence.normal(values, spreads**2)
        prior.learn(evidence)
        probabilities[known] = prior.probabilities(evidence, values)
    return probabilities + probabilities.T


def above_diagonal(matrix: NDArray[Any]) -> NDArray[Any]:
    """The values of the pairs i < j, row by row."""
    return matrix[~np.tri(len(matrix), dtype=bool)]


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
