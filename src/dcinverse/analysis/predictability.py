"""How well the rest of a row predicts each variable, in rows that the fit did not see.

It is 1 − (mistakes of the model) / (mistakes of always guessing the commoner value). The model's
mistakes are counted in all rows, and then raised by how many more a refit makes in rows that were
held out from it. That has the mean of the held-out count, and much less noise.
"""

from dataclasses import dataclass

import numpy as np

from dcinverse.analysis.centrality import Measure
from dcinverse.base.model import Booleans, Floats, Integers, Ising, Spins
from dcinverse.inference.support import Z_95

_BLOCK_VALUES = 2**20


@dataclass(frozen=True, eq=False)
class Marks:
    """A small whole number for each row and variable. Rows of different `clusters` are independent.

    Without clusters, a row stands for `weights` independent observations.
    """

    values: Spins
    weights: Floats
    clusters: Integers | None = None

    def mean(self) -> Floats:
        return np.einsum("r,ri->i", self.weights, self.values) / self.weights.sum()

    def covariance(self, other: "Marks") -> Floats:
        """Of the two means, for marks of the same rows."""
        shares = self.weights / self.weights.sum()
        if self.clusters is None:
            products = np.einsum("r,ri->i", shares, self.values * other.values)
            return (products - self.mean() * other.mean()) / self.weights.sum()
        # Slow to import, and only clusters need it.
        from scipy.sparse import csr_array

        members = csr_array((shares, (self.clusters, np.arange(len(shares)))))
        sizes = members.sum(axis=1)[:, None]
        first, second = (members @ m.values - sizes * m.mean() for m in (self, other))
        return (first * second).sum(axis=0)


def mistakes(model: Ising, spins: Spins, shifts: Floats | None = None) -> Booleans:
    """Where the likelier value, given the rest of the row, is not the one observed."""
    couplings, wrong = model.couplings.astype(np.float32), np.empty(spins.shape, bool)
    step = max(256, _BLOCK_VALUES // model.n_spins)
    for start in range(0, len(spins), step):
        rows = slice(start, start + step)
        local = spins[rows].astype(np.float32) @ couplings + model.fields
        wrong[rows] = (local + (0 if shifts is None else shifts[rows]) > 0) != (spins[rows] > 0)
    return wrong


def predictability(spins: Marks, wrong: Marks, added: Marks, observed: Floats) -> Measure:
    """`wrong` marks the fit's mistakes in the rows of `spins`; `added`, the refit's less the fit's.

    `observed` is the share of each variable's values that were not filled in.
    """
    rare = Marks(
        (spins.values == np.where(spins.mean() > 0, -1, 1)).view(np.int8),
        spins.weights,
        spins.clusters,
    )
    # The grain is one observation: a count of no mistakes is not known exactly either.
    grain = 1 / spins.weights.sum()
    minority = np.maximum(rare.mean(), grain)
    ratio = np.maximum(wrong.mean() + added.mean(), 0) / minority
    variance = wrong.covariance(wrong) - 2 * ratio * wrong.covariance(rare)
    variance += ratio**2 * rare.covariance(rare) + added.covariance(added)
    margin = Z_95 * np.sqrt((np.maximum(variance, 0) + grain**2) / observed) / minority
    values = np.where(rare.mean() > 0, 1 - ratio, 0)
    return Measure(values, values - margin, np.minimum(values + margin, 1))
