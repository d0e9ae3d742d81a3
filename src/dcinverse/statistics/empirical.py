"""Moments of samples."""

import numpy as np

from dcinverse.base.model import Moments, Samples

# Sums of ±1 over a block stay far below 2^24, so float32 counts them exactly.
_BLOCK_ROWS = 4096


def empirical_moments(samples: Samples) -> Moments:
    """Plain means and covariance, in blocks so that memory does not grow with the rows."""
    n = samples.n_spins
    sums, products = np.zeros(n), np.zeros((n, n))
    for start in range(0, len(samples.spins), _BLOCK_ROWS):
        rows = slice(start, start + _BLOCK_ROWS)
        if samples.weights is None:
            block = samples.spins[rows].astype(np.float32)
            sums += np.ones(len(block), np.float32) @ block
            products += block.T @ block
        else:
            weighted = samples.spins[rows] * samples.weights[rows, None]
            sums += weighted.sum(axis=0)
            products += weighted.T @ samples.spins[rows].astype(np.float64)
    total = samples.n_samples
    # M Σss − (Σs)² is a difference of integers, so nothing cancels when |m| is near 1.
    products *= total
    products -= np.outer(sums, sums)
    products /= total**2
    return Moments(sums / total, products, total)


def with_pseudocount(moments: Moments) -> Moments:
    """Mix in a share 1/M of independent fair spins, so that no pair of values is impossible."""
    if moments.n_samples is None:
        return moments
    share = 1 / max(moments.n_samples, 2)
    means = moments.magnetizations
    covariance = np.outer(means, means)
    covariance *= share
    covariance += moments.covariance
    covariance *= 1 - share
    np.fill_diagonal(covariance, 1 - ((1 - share) * means) ** 2)
    return Moments((1 - share) * means, covariance, moments.n_samples)
