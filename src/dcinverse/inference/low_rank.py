"""Stacks of matrices that are each a diagonal plus a few outer products.

With K products of length P, a solve costs K² P and not P³. With K = P nothing is approximated.
"""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Floats
from dcinverse.base.threads import slices

# Matrices are taken in batches whose copies in float64 stay in the processor's cache.
_BATCH_VALUES = 2**16


@dataclass(frozen=True, eq=False)
class LowRank:
    """Matrix b is diag(`diagonal[b]`) + `factors[b]`ᵀ `factors[b]`."""

    diagonal: Floats
    factors: Floats


class Inverse:
    """Of a `LowRank` with a positive diagonal `added`, by Woodbury's identity."""

    def __init__(self, matrices: LowRank, added: Floats) -> None:
        self._matrices = matrices
        self._loose = 1 / (matrices.diagonal + added.astype(np.float64))
        count, rank, width = matrices.factors.shape
        self._batches = slices(count, _BATCH_VALUES // (rank * width))
        cores = np.empty((count, rank, rank))
        for batch in self._batches:
            factors = self._factors(batch)
            cores[batch] = (factors * self._loose[batch, None]) @ factors.mT
        self._cores = np.linalg.inv(cores + np.eye(rank))

    def times(self, vectors: Floats) -> Floats:
        solved = self._loose * vectors
        for batch in self._batches:
            factors = self._factors(batch)
            taken = (self._cores[batch] @ (factors @ solved[batch, :, None])).mT @ factors
            solved[batch] -= self._loose[batch] * taken[:, 0]
        return solved

    def cavities(self) -> Floats:
        """Each unknown's precision once the others have adjusted, less what was added to it."""
        shared = np.empty_like(self._loose)
        for batch in self._batches:
            factors = self._factors(batch)
            shared[batch] = np.einsum("bkp,bkp->bp", self._cores[batch] @ factors, factors)
        return self._matrices.diagonal + shared / np.maximum(1 - self._loose * shared, 1e-12)

    def _factors(self, batch: slice) -> Floats:
        return self._matrices.factors[batch].astype(np.float64, copy=False)


def cholesky(matrices: Floats, slack: float) -> Floats:
    """Of matrices that rounding may have left indefinite: their diagonals grow until it works."""
    padded, diagonals = matrices.astype(np.float64), np.einsum("...ii->...i", matrices)
    while True:
        np.einsum("...ii->...i", padded)[:] = np.abs(diagonals) * (1 + slack) + slack
        try:
            return np.linalg.cholesky(padded)
        except np.linalg.LinAlgError:
            if slack > 1:
                raise
            slack *= 30
