"""What a model of sequences says of its family: contacts, and the effects of mutations."""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.categorical import Potts
from dcinverse.base.model import Booleans, Floats, Integers

# In ångströms, and in sites along the chain: the usual definition of a contact worth predicting.
CONTACT_DISTANCE, LEAST_SEPARATION = 8.0, 6


@dataclass(frozen=True, eq=False)
class Family:
    """`scores` rank the pairs of sites, which lie at these `positions` of the alignment, from 1.

    `first` is the first sequence, as codes, and `consensus` stands in for its ambiguous letters.
    `distances` are those of a `structure`, and NaN where it lacks a site.
    """

    scores: Floats
    positions: Integers
    first: Integers
    consensus: Integers
    distances: Floats | None = None
    structure: str | None = None

    def ranked(self, separation: int = 1) -> tuple[Integers, Integers]:
        """The pairs that lie at least so far apart, best first."""
        apart = np.abs(self.positions[:, None] - self.positions)
        first, second = np.nonzero(np.triu(apart >= separation, 1))
        order = np.argsort(-self.scores[first, second], kind="stable")
        return first[order], second[order]

    def network(self) -> Booleans:
        """The best distant pairs, as many as there are sites."""
        n = len(self.positions)
        edges, (first, second) = np.zeros((n, n), bool), self.ranked(LEAST_SEPARATION)
        edges[first[:n], second[:n]] = True
        return edges | edges.T

    def precision(self) -> Floats:
        """The share of contacts among the best 1, 2, 3 … distant pairs that the structure has."""
        if self.distances is None:
            return np.empty(0)
        distances = self.distances[self.ranked(LEAST_SEPARATION)]
        right = distances[~np.isnan(distances)] < CONTACT_DISTANCE
        return np.cumsum(right) / np.arange(1, len(right) + 1)

    def precisions(self) -> dict[str, tuple[int, float]]:
        """The size and the precision of the top L/2, L and 2L, where L is the number of sites."""
        curve, n = self.precision(), len(self.positions)
        tops = {"L/2": n // 2, "L": n, "2L": 2 * n}
        return {name: (k, float(curve[k - 1])) for name, k in tops.items() if 0 < k <= len(curve)}


def mutation_effects(model: Potts, family: Family) -> Floats:
    """sites × letters: the change in ln p when that letter goes there, in the first sequence.

    It is NaN for the gap, and where the sequence has a gap or an ambiguous letter.
    """
    context = np.where(family.first < 0, family.consensus, family.first)
    local = model.local_fields(context[None])[0]
    effects = local - np.take_along_axis(local, context[:, None], axis=1)
    effects[family.first <= 0] = effects[:, 0] = np.nan
    return effects
