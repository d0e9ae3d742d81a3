"""What the other variables suggest of a pair's coupling, before its own correlation is seen."""

import numpy as np

from dcinverse.base.model import Floats


def likeness(covariance: Floats) -> Floats:
    """For each pair i < j, the cosine between their correlations with all the other variables.

    In real data, variables that relate alike to the rest are far likelier to be linked, and
    linked with that sign. Recoding a variable flips the sign, as it does the coupling's.
    """
    scale = 1 / np.sqrt(np.maximum(covariance.diagonal(), 1e-12))
    correlations = (covariance * scale * scale[:, None]).astype(np.float32)
    np.fill_diagonal(correlations, 0)
    products = correlations @ correlations
    lengths = np.maximum(products.diagonal()[:, None] - correlations**2, 0)
    products /= np.sqrt(lengths * lengths.T + 1e-12)
    return products[~np.tri(len(products), dtype=bool)]
