"""The statistics on which a model is compared with data, and the variance of each.

Since s² = 1, the moments of a few spins fix their whole table of probabilities. So the variances
need no moments beyond those that are being compared.
"""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from dcinverse.base.model import Floats, Integers, Moments, Samples
from dcinverse.statistics.empirical import covariance_variances, empirical_moments
from dcinverse.statistics.resampling import row_weights

_MOST_TRIPLETS = 1000
_BLOCK_ROWS = 512


@dataclass(frozen=True, eq=False)
class Summary:
    """Moments; and, where known, ⟨s_i s_j s_k⟩ of the `triplets` and the law of the count of +1."""

    moments: Moments
    triplets: Integers
    triple_products: Floats | None = None
    active: Floats | None = None

    def statistics(self) -> dict[str, tuple[Floats, Floats]]:
        """By kind, the values and one sample's share of their variance."""
        m, covariance = self.moments.magnetizations, self.moments.covariance
        found = {"means": (m, 1 - m**2)}
        if len(m) > 1:
            i, j = np.triu_indices(len(m), 1)
            found["correlations"] = (
                covariance[i, j],
                covariance_variances(m[i], m[j], covariance[i, j]),
            )
        if self.triple_products is not None and len(m) > 2:
            found["triplets"] = _third_moments(m, covariance, self.triplets, self.triple_products)
        if self.active is not None:
            found["active"] = (self.active, self.active * (1 - self.active))
        return found


def choose_triplets(n_spins: int) -> Integers:
    """3 × triplets: all of them if they are few, otherwise a fixed random choice."""
    random = np.random.default_rng(0)
    if n_spins <= 30:
        triplets = np.array(list(combinations(range(n_spins), 3)), np.intp).reshape(-1, 3)
    else:
        triplets = np.unique(
            np.sort(random.integers(n_spins, size=(3 * _MOST_TRIPLETS, 3))), axis=0
        )
        triplets = triplets[np.diff(triplets).all(axis=1)]
    return triplets[np.sort(random.permutation(len(triplets))[:_MOST_TRIPLETS])].T


def summarise(data: Samples | Moments, triplets: Integers) -> Summary:
    if isinstance(data, Moments):
        return Summary(data, triplets)
    products, active = (_counted if data.weights is None else _weighted)(data, triplets)
    return Summary(empirical_moments(data), triplets, products, active)


def _counted(data: Samples, triplets: Integers) -> tuple[Floats, Floats]:
    """With 64 rows to a word, a product is negative where an odd number of its bits are set."""
    (i, j, k), n = triplets, data.n_spins
    negative, active = np.zeros(len(i)), np.zeros(n + 1)
    for start in range(0, len(data.spins), 8 * _BLOCK_ROWS):
        down = np.zeros((n, 8 * _BLOCK_ROWS), bool)
        block = data.spins[start : start + 8 * _BLOCK_ROWS]
        down[:, : len(block)] = (block < 0).T
        words = np.packbits(down, axis=1).view(np.uint64)
        negative += np.bitwise_count(words[i] ^ words[j] ^ words[k]).sum(axis=1, dtype=np.int32)
        active += np.bincount(n - down.sum(axis=0, dtype=np.int16)[: len(block)], minlength=n + 1)
    return 1 - 2 * negative / len(data.spins), active / len(data.spins)


def _weighted(data: Samples, triplets: Integers) -> tuple[Floats, Floats]:
    shares, (i, j, k) = row_weights(data) / data.n_samples, triplets
    products, active = np.zeros(len(i)), np.zeros(data.n_spins + 1)
    for start in range(0, len(shares), _BLOCK_ROWS):
        rows = slice(start, start + _BLOCK_ROWS)
        columns = data.spins[rows].T.copy()
        products += (columns[i] * columns[j] * columns[k]).astype(np.float64) @ shares[rows]
        active += np.bincount((columns > 0).sum(axis=0), shares[rows], len(active))
    return products, active


def _third_moments(
    m: Floats, covariance: Floats, triplets: Integers, triple_products: Floats
) -> tuple[Floats, Floats]:
    i, j, k = triplets
    means, others = m[triplets], np.array([covariance[j, k], covariance[i, k], covariance[i, j]])
    central = triple_products - (means * others).sum(axis=0) - means.prod(axis=0)
    variance = -(central**2)
    for signs in np.array(list(product((1, -1), repeat=3)))[..., None]:
        alone, centred = 1 + signs * means, signs - means
        linked = (signs * alone * others).sum(axis=0) + central
        probability = (alone.prod(axis=0) + signs.prod() * linked) / 8
        # The second term is there because the means are estimated too.
        variance += probability * (centred.prod(axis=0) - (centred * others).sum(axis=0)) ** 2
    return central, variance
