"""Differences between two groups: in each coupling, in each variable's strength, and overall."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array
from scipy.special import stdtr, stdtrit
from scipy.stats import false_discovery_control

from dcinverse.analysis.comparison.networks import Network
from dcinverse.base.model import Floats, Integers

# A coupling counts towards strength once it is this many errors from zero.
_CLEAR = 2.0


@dataclass(frozen=True, eq=False)
class Contrasts:
    """Each array has a row for each pair of groups, in the order of `itertools.combinations`."""

    first: Floats
    second: Floats
    errors: Floats
    freedom: Integers

    @property
    def differences(self) -> Floats:
        return self.second - self.first

    @property
    def margins(self) -> Floats:
        """Half the width of each 95% interval."""
        return stdtrit(self.freedom[:, None], 0.975) * self.errors

    @property
    def p_values(self) -> Floats:
        scores = np.abs(self.differences) / np.maximum(self.errors, 1e-12)
        return 2 * stdtr(self.freedom[:, None], -scores)

    @property
    def q_values(self) -> Floats:
        """Benjamini and Hochberg's, over all the rows together."""
        return false_discovery_control(self.p_values.ravel()).reshape(self.errors.shape)


def edge_contrasts(networks: Sequence[Network], unit_counts: Integers) -> Contrasts:
    rows = []
    for a, b in combinations(range(len(networks)), 2):
        first, second = networks[a], networks[b]
        variances = ((second.influences - first.influences) ** 2).sum(axis=0)
        errors = np.sqrt(variances + first.own_variances + second.own_variances)
        rows.append((first.couplings, second.couplings, errors, unit_counts[[a, b]].min() - 1))
    return Contrasts(*map(np.array, zip(*rows, strict=True)))


def edge_signs(networks: Sequence[Network], edges: Contrasts) -> Floats:
    """groups × pairs: the sign with which each coupling counts towards strength, or 0.

    Noise adds to a sum of |couplings|, and the more in the smaller group. So the sums run over the
    clear edges only, each with the sign that it has in all groups together. That choice is
    independent of the groups' differences, and leaves sums that are linear, with normal errors.
    Only where an edge does differ has each group a sign of its own.
    """
    couplings = np.array([network.couplings for network in networks])
    precisions = 1 / np.array([network.variances for network in networks])
    # One weight for each group: weights that followed each edge's noise would favour one side.
    shares = np.median(precisions, axis=1) / np.median(precisions, axis=1).sum()
    pooled = shares @ couplings / np.sqrt(shares**2 @ (1 / precisions))
    differs = (edges.q_values <= 0.05).any(axis=0)
    scores = np.where(differs, couplings * np.sqrt(precisions), pooled)
    return np.sign(scores) * (np.abs(scores) > _CLEAR)


def strength_contrasts(
    networks: Sequence[Network], signs: Floats, freedom: Integers, n_spins: int
) -> tuple[Contrasts, Contrasts]:
    """Of the whole network, and of each variable."""
    couplings = np.array([network.couplings for network in networks])
    # Each pair adds to the sums of its two ends, and to the last one, of the whole network.
    pairs = np.triu_indices(n_spins, 1)
    ends = np.concatenate([*pairs, np.full(signs.shape[1], n_spins)])
    adding = csr_array((np.ones(len(ends)), (np.tile(np.arange(signs.shape[1]), 3), ends)))
    sums, moves, own = (signs * couplings) @ adding, [], []
    for network, sign in zip(networks, signs, strict=True):
        moves.append((network.influences * sign) @ adding)
        added = (network.influences * (sign * np.sqrt(network.gaps))) @ adding
        own.append((added**2).sum(axis=0) + (network.unseen * sign**2) @ adding)
    a, b = np.array(list(combinations(range(len(networks)), 2))).T
    shared = np.array([((moves[j] - moves[i]) ** 2).sum(axis=0) for i, j in zip(a, b, strict=True)])
    errors = np.sqrt(shared + np.array(own)[a] + np.array(own)[b])

    def part(columns: slice) -> Contrasts:
        return Contrasts(sums[a, columns], sums[b, columns], errors[:, columns], freedom)

    return part(slice(-1, None)), part(slice(-1))
