"""What the other variables suggest of a pair's coupling, before its own correlation is seen."""

import numpy as np

from dcinverse.base.model import Floats, Moments

# A pair shares its noise with the pairs beside it, so chance correlations would hint at edges that
# are not there. Every correlation loses this many standard errors.
_CHANCE = 2.0


def likeness(moments: Moments) -> Floats:
    """For each pair i < j, the cosine between their correlations with all the other variables.

    In real data, variables that relate alike to the rest are far likelier to be linked, and
    linked with that sign. Recoding a variable flips the sign, as it does the coupling's.
    """
    covariance, chance = moments.covariance, _CHANCE / np.sqrt(moments.n_samples or np.inf)
    scale = 1 / np.sqrt(np.maximum(covariance.diagonal(), 1e-12))
    correlations = (covariance * scale * scale[:, None]).astype(np.float32)
    correlations -= correlations.clip(-chance, chance)
    np.fill_diagonal(correlations, 0)
    products = correlations @ correlations
    lengths = np.maximum(products.diagonal()[:, None] - correlations**2, 0)
    products /= np.sqrt(lengths * lengths.T + 1e-12)
    return products[~np.tri(len(products), dtype=bool)]
