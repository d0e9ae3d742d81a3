"""The rows of all the groups together."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from dcinverse.base.model import Floats, Integers, Spins

_MOST_UNITS = 2000


@dataclass(frozen=True, eq=False)
class GroupedRows:
    """Complete `spins`. `groups` and `clusters` are codes from 0, and `weights` are a survey's.

    If they are `rated`, the spins are levels, from 1.
    """

    spins: Spins
    groups: Integers
    clusters: Integers | None = None
    weights: Floats | None = None
    covariates: Floats | None = None
    rated: bool = False

    @property
    def n_groups(self) -> int:
        return int(self.groups.max()) + 1

    @property
    def units(self) -> Integers:
        """Rows of different units are independent."""
        return np.arange(len(self.spins)) if self.clusters is None else self.clusters

    @property
    def pooled_units(self) -> Integers:
        """As `units`, but so few that a table with a row for each stays small."""
        return self.units % _MOST_UNITS

    def unit_counts(self) -> Integers:
        """In each group."""
        return np.array(
            [len(np.unique(self.units[self.groups == g])) for g in range(self.n_groups)]
        )

    def scaled_weights(self) -> Floats:
        """With a mean of 1 in each group."""
        if self.weights is None:
            return np.ones(len(self.spins))
        means = np.bincount(self.groups, self.weights) / np.bincount(self.groups)
        return self.weights / means[self.groups]

    def design(self, *, by_level: bool = False) -> Floats:
        """The spins, the covariates in standard units, and last a column of ones.

        `by_level`, a rating gives a spin for each place at which it can be cut in two.
        """
        columns = [self.spins.astype(np.float64)]
        if by_level and self.rated:
            columns = [np.where(x[:, None] > np.unique(x)[:-1], 1.0, -1.0) for x in self.spins.T]
        if self.covariates is not None:
            centred = self.covariates - self.covariates.mean(axis=0)
            columns.append(centred / np.maximum(centred.std(axis=0), 1e-300))
        return np.column_stack([*columns, np.ones(len(self.spins))])


def cluster_totals(values: Floats, clusters: Integers) -> Floats:
    """For each row, the sum of `values` over its cluster."""
    members = csr_array((np.ones(len(clusters)), (clusters, np.arange(len(clusters)))))
    return (members @ values)[clusters]
