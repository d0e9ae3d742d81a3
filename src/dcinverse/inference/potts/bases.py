"""Couplings written on a basis for each variable: J_ij = B_i T_ij B_jᵀ.

The basis says what kind of model it is. For ratings it is the one column 0, 1, 2 …; for categories,
all contrasts; for sequences, contrasts that are wider where letters differ more.
"""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.categorical import Categories, Ordinal, Potts, level_mask
from dcinverse.base.memory import require_memory
from dcinverse.base.model import Floats

# Added to the count of each level, so that one that was never seen stays possible.
_PSEUDO_COUNT = 0.05
# The optimiser's history and its working copies, or mean field's matrices, in sets of all T_ij.
_COPIES = 19


@dataclass(frozen=True, eq=False)
class Bases:
    """`vectors` (variables × levels × rank) have no mean and no covariance in the data.

    That keeps the curvature of a fit nearly diagonal. Their `variances` are variables × rank.
    """

    data: Categories
    frequencies: Floats
    vectors: Floats
    variances: Floats

    @classmethod
    def of(cls, data: Categories, shapes: Floats | None = None) -> "Bases":
        """A rotation of `shapes`, on which a ridge is a normal prior of the same width."""
        exists = level_mask(data.levels)
        counts = (data.counts + _PSEUDO_COUNT) * exists
        frequencies = counts / counts.sum(axis=1, keepdims=True)
        if shapes is None:
            steps = np.arange(exists.shape[1], dtype=float)[:, None]
            shapes = steps if data.scale == "ordinal" else _contrasts(exists.sum(axis=1))
        centred = (shapes - frequencies[:, None] @ shapes) * exists[..., None]
        variances, turns = np.linalg.eigh(centred.mT @ (frequencies[..., None] * centred))
        return cls(data, frequencies, centred @ turns, np.maximum(variances, 0))

    @property
    def pairs(self) -> tuple[np.ndarray, ...]:
        return np.triu_indices(self.data.n_spins, 1)

    @property
    def independent_fields(self) -> Floats:
        """With a huge negative number for a level that does not exist."""
        return np.log(
            self.frequencies, np.full_like(self.frequencies, -1e9), where=self.frequencies > 0
        )

    def features(self, rows: slice) -> Floats:
        """rows × variables × rank, with zeros for a missing value."""
        padded = np.pad(self.vectors, [(0, 0), (0, 1), (0, 0)]).astype(np.float32)
        return padded[np.arange(len(padded)), self.data.codes[rows]]

    def square(self, blocks: Floats) -> Floats:
        """The blocks of the pairs i < j, as one symmetric matrix."""
        n, _, rank = self.vectors.shape
        matrix, (first, second) = np.zeros((n, rank, n, rank), blocks.dtype), self.pairs
        matrix[first, :, second], matrix[second, :, first] = blocks, blocks.mT
        return matrix.reshape(n * rank, -1)

    def blocks_of(self, matrix: Floats) -> Floats:
        """The reverse of `square`."""
        n, _, rank = self.vectors.shape
        return matrix.reshape(n, rank, n, rank)[self.pairs[0], :, self.pairs[1]]

    def model(self, fields: Floats, blocks: Floats) -> Potts | Ordinal:
        """In the usual gauge, from the fields and the T_ij of a fit on these bases."""
        data, (first, second) = self.data, self.pairs
        exists = level_mask(data.levels)
        origin = np.eye(exists.shape[1])[[0] * data.n_spins] if data.scale == "ordinal" else exists
        origin = origin / origin.sum(axis=1, keepdims=True)
        shifts = origin[:, None] @ self.vectors
        pulls = np.zeros(self.variances.shape)
        np.add.at(pulls, first, (blocks @ shifts[second].astype(blocks.dtype).mT)[..., 0])
        np.add.at(pulls, second, (shifts[first].astype(blocks.dtype) @ blocks)[:, 0])
        fields = fields + (self.vectors @ pulls[..., None])[..., 0]
        fields = np.where(exists, fields - (origin * fields).sum(axis=1, keepdims=True), np.nan)
        if data.scale == "ordinal":
            return Ordinal(self.square(blocks).astype(float), fields, data.levels)
        vectors = ((self.vectors - shifts) * exists[..., None]).astype(np.float32)
        full = np.zeros((data.n_spins, *exists.shape, exists.shape[1]), np.float32)
        for i in range(data.n_spins):
            full[i, i + 1 :] = vectors[i] @ blocks[first == i] @ vectors[i + 1 :].mT
            full[i + 1 :, i] = full[i, i + 1 :].mT
        return Potts(full, fields, data.levels, data.alphabet)


def _contrasts(sizes: np.ndarray) -> Floats:
    """Helmert's, which are orthonormal, padded with zeros to the size of the largest."""
    level, column = np.arange(sizes.max())[:, None], np.arange(1, sizes.max())
    helmert = ((level < column) - column * (level == column)) / np.sqrt(column * (column + 1))
    return helmert * (column < sizes[:, None, None])


def check_memory(data: Categories) -> None:
    width = max(map(len, data.levels))
    # Ratings have one coupling a pair, but the sampler lays out whole blocks.
    per_pair = 16 * width**2 + 1000 if data.scale == "ordinal" else 4 * _COPIES * (width - 1) ** 2
    what = "sites" if data.alphabet else "variables"
    require_memory(data.n_spins, per_pair, f"{what} with up to {width} values each")
